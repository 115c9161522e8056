"""`mhoscope simulate`: run a scenario through the relay, and save the record."""

import argparse
import json
from pathlib import Path
from typing import Any

from app.closed_loop import Simulation, run_scenario
from app.formats.files import write_record
from app.grid.scenario import Scenario, load_scenario
from app.protection.output import Event
from app.protection.settings.files import load_settings
from app.protection.settings.group import Settings
from app.storage.folders import shipped


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = f"shipped scenarios: {', '.join(shipped('scenarios'))}"
    parser.add_argument("scenario", metavar="SCENARIO", help="a file or a shipped name")
    parser.add_argument(
        "--settings",
        metavar="SETTINGS",
        help="a file or a preset (default: the one that the scenario names, or else line-230kv)",
    )
    parser.add_argument(
        "--out",
        metavar="RECORD",
        type=Path,
        required=True,
        help="the record to write (.cfg, .cff or .csv)",
    )
    parser.add_argument("--json", action="store_true", help="print the outcome as JSON")


def run(arguments: argparse.Namespace) -> int:
    scenario = load_scenario(arguments.scenario)
    settings = load_settings(arguments.settings or scenario.preset)
    result = run_scenario(scenario, settings)
    path = write_record(result.record, arguments.out)
    summary = _summary(result, settings) | {"record": str(path)}
    print(json.dumps(summary) if arguments.json else _for_people(scenario, summary))
    return 0


def _summary(result: Simulation, settings: Settings) -> dict[str, Any]:
    def event(item: Event) -> dict[str, Any]:
        time_s = item.sample / settings.sample_rate_hz
        return {"time_s": time_s, "name": item.name, "state": item.state}

    trip = result.trip
    return {
        "duration_s": result.record.duration_s,
        "inception_s": result.inception_s,
        "trip": trip and {"time_s": result.trip_s, "by": trip.by},
        "operating_time_s": result.operating_time_s,
        "fault_type": trip and trip.fault_type,
        "location_pu": trip and trip.location_pu,
        "events": [event(item) for item in result.output.events],
    }


def _for_people(scenario: Scenario, summary: dict[str, Any]) -> str:
    lines = [f"{scenario.title}. {scenario.watch}".strip()]
    if summary["inception_s"] is not None:
        lines.append(f"Inception at {summary['inception_s']:.4f} s.")
    if trip := summary["trip"]:
        words = [f"Trip by {trip['by']} at {trip['time_s']:.4f} s"]
        if (summary["operating_time_s"] or 0) > 0:
            words.append(f"in {1000 * summary['operating_time_s']:.1f} ms")
        if summary["fault_type"]:
            words.append(f"fault {summary['fault_type']}")
        if summary["location_pu"] is not None:
            words.append(f"at {100 * summary['location_pu']:.1f} % of the line")
        lines.append(f"{', '.join(words)}.")
    else:
        lines.append("No trip.")
    return "\n".join([*lines, f"Saved {summary['record']}"])
