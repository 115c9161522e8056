"""`mhoscope convert`: save a record, or a part of it, as COMTRADE or CSV."""

import argparse
import json
import math
from dataclasses import replace
from pathlib import Path

from app.analysis.opening import open_record
from app.analysis.sampling import nominal_frequency
from app.cli.record_options import add_record_options, show
from app.formats.comtrade.layout import Form
from app.formats.excerpt import between, with_channels
from app.formats.files import write_record


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("record", metavar="RECORD", type=Path)
    parser.add_argument(
        "out", metavar="OUT", type=Path, help="a name that ends in .cfg, .cff or .csv"
    )
    parser.add_argument(
        "--format",
        choices=[form.value for form in Form],
        default=Form.EXACT.value,
        help="of a .cfg; test sets and older viewers need 1999 (default: exact)",
    )
    parser.add_argument(
        "--channels",
        metavar="IA,IB,...",
        help="keep only these: by name, or analog ones by number from 1",
    )
    for flag, default, end in (("from", -math.inf, "begin"), ("to", math.inf, "end")):
        parser.add_argument(
            f"--{flag}",
            dest=f"{flag}_s",
            metavar="SECONDS",
            type=float,
            default=default,
            help=f"{end} this long after the first sample",
        )
    add_record_options(parser)


def run(arguments: argparse.Namespace) -> int:
    record = open_record(arguments.record, arguments.encoding)
    # Other viewers need a line frequency, which simulators' files do not state.
    record = replace(record, frequency_hz=record.frequency_hz or nominal_frequency(record))
    if arguments.channels is not None:
        record = with_channels(record, [word.strip() for word in arguments.channels.split(",")])
    if (arguments.from_s, arguments.to_s) != (-math.inf, math.inf):
        record = between(record, arguments.from_s, arguments.to_s)
    path = write_record(record, arguments.out, Form(arguments.format))
    if arguments.json:
        print(json.dumps({"record": str(path), "warnings": record.warnings}))
    else:
        show(*(f"Warning: {warning}" for warning in record.warnings), f"Saved {path}")
    return 0
