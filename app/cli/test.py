"""`mhoscope test`."""

import argparse
import json
from pathlib import Path
from typing import Any

from app.errors import MhoscopeError
from app.formats.comtrade.layout import Form
from app.protection.settings.files import load_settings
from app.storage.atomic import write_bytes
from app.storage.folders import shipped
from app.storage.guard import check_report
from app.studies.bench.export import export_shots
from app.studies.bench.plan import load_plan
from app.studies.bench.runner import Results, run_plan


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "plan", metavar="PLAN", help=f"a file, or one of: {', '.join(shipped('plans'))}"
    )
    parser.add_argument(
        "--settings",
        metavar="SETTINGS",
        help="the settings to give the relay (default: those that the plan expects)",
    )
    parser.add_argument(
        "--expect", metavar="SETTINGS", help="expect these settings, in place of the plan's own"
    )
    parser.add_argument("--report", metavar="OUT.pdf", type=Path, help="save a report")
    parser.add_argument("--export", metavar="DIR", type=Path, help="save the shots as COMTRADE")
    parser.add_argument(
        "--format",
        choices=[form.value for form in Form],
        default=Form.BINARY_1999.value,
        help="of the exported shots (default: 1999-binary)",
    )
    parser.add_argument("--json", action="store_true", help="print an object")


def run(arguments: argparse.Namespace) -> int:
    if arguments.report:
        inputs = (arguments.plan, arguments.settings, arguments.expect)
        check_report(arguments.report, filter(None, inputs))
    plan = load_plan(arguments.plan)
    if arguments.expect:
        plan = plan.expecting(load_settings(arguments.expect))
    given = load_settings(arguments.settings) if arguments.settings else plan.expect.settings
    results = run_plan(plan, given)
    if arguments.json:
        print(json.dumps(_as_json(results)))
    else:
        print(plan.title)
        for check in results.failures:
            print(f"  {check.name}: expected {check.expected}; got {check.measured}")
        print(results.summary)
    if arguments.report:
        from app.views.studies.report import draw_test_report  # Qt is slow to import

        write_bytes(arguments.report, draw_test_report(results))
    if arguments.export:
        export_shots(plan.applicable(), plan.expect, arguments.export, form=Form(arguments.format))
    if not results.passed:
        raise MhoscopeError(f"{len(results.failures)} of {len(results.checks)} checks failed.")
    return 0


def _as_json(results: Results) -> dict[str, Any]:
    return {
        "plan": results.plan.title,
        "passed": results.passed,
        "failures": len(results.failures),
        "shots": sum(check.shots for check in results.checks),
        "injected_s": sum(check.injected_s for check in results.checks),
        "checks": [
            {
                "name": check.name,
                "expected": check.expected,
                "measured": check.measured,
                "passed": check.passed,
                "trip": check.by and {"time_s": check.value, "by": check.by},
                "boundary_ohm": None if check.by else check.value,
            }
            for check in results.checks
        ],
    }
