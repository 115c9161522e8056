"""`mhoscope info`: describe a record."""

import argparse
import json
from pathlib import Path
from typing import Any

from app.analysis.channels.assignment import Assignment
from app.analysis.channels.guess import guess_channels
from app.analysis.opening import open_record
from app.cli.record_options import add_record_options, show
from app.device.timekeeping import labelled, zoned
from app.model.record import Record


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("record", metavar="RECORD", type=Path)
    add_record_options(parser)


def run(arguments: argparse.Namespace) -> int:
    record = open_record(arguments.record, arguments.encoding)
    assignment = guess_channels(record)
    facts = _facts(record, assignment)
    if arguments.json:
        print(json.dumps(facts))
    else:
        show(*_for_people(record, assignment, facts))
    return 0


def _facts(record: Record, assignment: Assignment) -> dict[str, Any]:
    """A phase channel with no unit in the file gets the guessed one, and a warning says so."""
    circuits = filter(None, (assignment.voltages, assignment.currents))
    guessed = {n: circuit.unit for circuit in circuits for n in circuit.indexes}
    analog = []
    for n, channel in enumerate(record.analog):
        low, high = channel.limits or (None, None)
        unit = channel.unit or guessed.get(n)
        analog.append({"name": channel.name, "unit": unit, "min": low, "max": high})
    unitless = any(n is not None and not record.analog[n].unit for n in guessed)
    return {
        "format": record.format,
        "station": record.station or None,
        "device": record.device or None,
        "analog": analog,
        "digital": [channel.name for channel in record.status],
        "samples": len(record.time_s),
        "duration_s": record.duration_s,
        "frequency_hz": record.frequency_hz,
        "start": record.start.isoformat(timespec="microseconds") if record.start else None,
        "trigger_s": record.trigger_s,
        "warnings": [*record.warnings, *(assignment.notes if unitless else ())],
    }


def _for_people(record: Record, assignment: Assignment, facts: dict[str, Any]) -> list[str]:
    rate = f"at {record.rate_hz:.6g} Hz" if record.rate_hz else "unevenly spaced"
    rows = {
        "Format": record.format,
        "Station": record.station,
        "Device": record.device,
        "Start": record.start and labelled(zoned(record.start, record.zone_offset), "auto"),
        "Trigger": record.trigger_s is not None and f"{record.trigger_s:.4f} s",
        "Samples": f"{len(record.time_s)} over {record.duration_s:.4f} s, {rate}",
        "Frequency": record.frequency_hz and f"{record.frequency_hz:g} Hz",
        "Settings": record.relay_settings and "saved with the record",
        "Channels": assignment.describe(record),
    }
    lines = [f"{name:<10}{value}" for name, value in rows.items() if value]
    lines += ["", f"{len(record.analog)} analog channels"]
    width = min(max((len(channel.name) for channel in record.analog), default=0), 40)
    for n, each in enumerate(facts["analog"], 1):
        span = "no values"
        if each["min"] is not None:
            span = f"{each['min']:>11.6g} to {each['max']:.6g} {each['unit'] or ''}"
        lines.append(f"{n:>4}  {each['name']:<{width}}  {span}")
    changing = [channel.name for channel in record.status if channel.changes]
    lines += ["", f"{len(record.status)} status channels, of which {len(changing)} change"]
    lines += [f"      {', '.join(changing)}"] * bool(changing)
    return lines + [f"Warning: {warning}" for warning in facts["warnings"]]
