"""`mhoscope convert`: save a record as COMTRADE or CSV."""

import argparse
import json
from dataclasses import replace
from pathlib import Path

from app.analysis.opening import open_record
from app.analysis.sampling import nominal_frequency
from app.cli.record_options import add_record_options, show
from app.formats.files import write_record


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("record", metavar="RECORD", type=Path)
    parser.add_argument(
        "out", metavar="OUT", type=Path, help="a name that ends in .cfg, .cff or .csv"
    )
    add_record_options(parser)


def run(arguments: argparse.Namespace) -> int:
    record = open_record(arguments.record, arguments.encoding)
    # Other viewers need a line frequency, which simulators' files do not state.
    record = replace(record, frequency_hz=record.frequency_hz or nominal_frequency(record))
    path = write_record(record, arguments.out)
    if arguments.json:
        print(json.dumps({"record": str(path), "warnings": record.warnings}))
    else:
        show(*(f"Warning: {warning}" for warning in record.warnings), f"Saved {path}")
    return 0
