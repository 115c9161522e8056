"""`mhoscope study`."""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from app.grid.network.files import load_network
from app.grid.network.model import Network, NetworkError, Terminal
from app.protection.settings.files import load_settings
from app.storage.atomic import write_bytes
from app.storage.guard import check_report
from app.studies.zones.outages import OutageTable, all_reaches, single_outages, zones_in_force
from app.studies.zones.reaches import ohms, polar
from app.studies.zones.study import DEFAULT_ZONE1, ZONE1_RANGE, Study, study


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("network", metavar="NETWORK", help="a file, infeed-230kv or nine-bus")
    parser.add_argument("--line", metavar="NAME", help="the protected line (default: the file's)")
    parser.add_argument("--at", metavar="BUS", help="the end of that line where the relay is")
    parser.add_argument(
        "--out-of-service",
        metavar="NAME",
        action="append",
        default=[],
        help="an element to take out; may be repeated",
    )
    parser.add_argument(
        "--zone1",
        metavar="PERCENT",
        type=_zone1_fraction,
        default=DEFAULT_ZONE1,
        help=f"the share of a line that zone 1 covers (default: {100 * DEFAULT_ZONE1:g})",
    )
    parser.add_argument(
        "--settings",
        metavar="SETTINGS",
        help="the present settings, for the outage table (default: the study's own result)",
    )
    parser.add_argument("--report", metavar="OUT.pdf", type=Path, help="save a report")
    parser.add_argument("--json", action="store_true", help="print an object")


def run(arguments: argparse.Namespace) -> int:
    if arguments.report:
        check_report(arguments.report, filter(None, (arguments.network, arguments.settings)))
    network = load_network(arguments.network).switched(arguments.out_of_service, False)
    result = study(network, _relay(network, arguments.line, arguments.at), arguments.zone1)
    present = load_settings(arguments.settings) if arguments.settings else None
    table = single_outages(result, zones_in_force(present) if present else result.zones)
    if arguments.json:
        print(json.dumps(_as_json(result, table)))
    else:
        print("\n".join(_as_text(result, table, arguments.settings or "these results")))
    if arguments.report:
        from app.views.studies.study_report import draw_study_report  # Qt is slow to import

        checked = f"the settings of {present.system.name}" if present else "the adaptive zone 2"
        write_bytes(arguments.report, draw_study_report(result, table, checked))
    return 0


def _zone1_fraction(text: str) -> float:
    low, high = (100 * limit for limit in ZONE1_RANGE)
    try:
        if low <= float(text) <= high:
            return float(text) / 100
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"must be a percentage from {low:g} to {high:g}")


def _relay(network: Network, line: str | None, bus: str | None) -> Terminal:
    if line is not None and bus is not None:
        return Terminal(line, bus)
    if network.relay is None or line not in (None, network.relay.line):
        raise NetworkError("say where the relay is, with --line NAME --at BUS.")
    return Terminal(network.relay.line, bus or network.relay.bus)


def _as_json(result: Study, table: OutageTable) -> dict[str, Any]:
    reaches = {
        "zone1": result.zone1,
        "zone2_conventional": result.conventional,
        "zone2_least_infeed": result.least_infeed,
        "zone2_adaptive": result.adaptive,
        "zone2_every_outage": table.fixed,
        "zone3": result.zone3,
    }
    return {
        **{f"{name}_ohm": reach.ohm for name, reach in reaches.items()},
        "angle_deg": result.angle_deg,
        "working": {name: reach.working for name, reach in reaches.items()},
        "coverage": [
            {
                "line": row.line,
                "conventional_pu": row.conventional,
                "adaptive_pu": row.adaptive,
                "zone3_pu": row.zone3,
            }
            for row in result.coverage
        ],
        "outages": [
            {
                "element": row.element,
                "limit_ohm": None if row.limit_ohm is None else abs(row.limit_ohm),
                "zone2_adaptive_ohm": row.adaptive_ohm,
                "overreach": row.overreach,
                "underreach": row.underreach,
            }
            for row in table.rows
        ],
        "needs_adaptive": table.needs_adaptive,
        "warnings": result.warnings,
    }


def _as_text(result: Study, table: OutageTable, present: str) -> Iterator[str]:
    view = result.view
    yield f"Relay at {view.relay.bus} on {view.line.name}: primary ohms at {result.angle_deg:.1f}°"
    if out := view.network.out_of_service:
        yield f"Out of service: {', '.join(sorted(out))}"
    for name, reach in all_reaches(result, table).items():
        yield f"\n{name}: {ohms(reach.ohm)}"
        yield from (f"  {step}" for step in reach.working)
    if result.coverage:
        yield f"\n{'Share covered':<16}{'Conventional':>14}{'Adaptive':>10}{'Zone 3':>10}"
    for row in result.coverage:
        yield f"{row.line:<16}{row.conventional:>14.1%}{row.adaptive:>10.1%}{row.zone3:>10.1%}"
    yield f"\n{'Outage':<16}{'Nearest limit':>18}{'Adaptive':>12}   With {present}"
    for outage in table.rows:
        limit = "—" if outage.limit_ohm is None else polar(outage.limit_ohm)
        name = outage.element or "(none)"
        yield f"{name:<16}{limit:>18}{ohms(outage.adaptive_ohm):>12}   {outage.finding}"
    yield f"\n{table.verdict}"
    yield from (f"Warning: {warning}" for warning in result.warnings)
