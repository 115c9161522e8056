"""`mhoscope test`."""

import argparse
import json
from pathlib import Path
from typing import Any

from app.cli.settings_options import add_settings_options, chosen_settings
from app.errors import MhoscopeError
from app.formats.comtrade.layout import Form
from app.storage.atomic import write_bytes
from app.storage.folders import shipped
from app.storage.guard import check_report
from app.studies.bench.expectation import Expectation, expect_of
from app.studies.bench.export import export_shots
from app.studies.bench.files import COMMISSIONING, load_plan, save_plan
from app.studies.bench.plan import Plan
from app.studies.bench.runner import Results, run_against


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "plan",
        metavar="PLAN",
        help=f"{COMMISSIONING}, which is generated from the settings; a file; or one of: "
        f"{', '.join(shipped('plans'))}",
    )
    parser.add_argument(
        "--settings",
        metavar="SETTINGS",
        help="the settings to give the relay (default: those that the plan expects)",
    )
    parser.add_argument(
        "--expect", metavar="SETTINGS", help="expect these settings, in place of the plan's own"
    )
    parser.add_argument("--save", metavar="PLAN.toml", type=Path, help="save the plan")
    parser.add_argument("--report", metavar="OUT.pdf", type=Path, help="save a report")
    parser.add_argument("--export", metavar="DIR", type=Path, help="save the shots as COMTRADE")
    parser.add_argument(
        "--format",
        choices=[form.value for form in Form],
        default=Form.BINARY_1999.value,
        help="of the exported shots (default: 1999-binary)",
    )
    parser.add_argument("--json", action="store_true", help="print an object")
    add_settings_options(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.report:
        inputs = (arguments.plan, arguments.settings, arguments.expect)
        check_report(arguments.report, filter(None, inputs))
    plan, relay = _plan_and_relay(arguments)
    if arguments.save:
        save_plan(plan, arguments.save)
    if arguments.export:  # first, because a test set can make tests that our model cannot
        export_shots(plan, arguments.export, form=Form(arguments.format))
    results = run_against(plan, relay)
    if arguments.json:
        print(json.dumps(_as_json(results)))
    else:
        print(plan.title)
        for check in results.failures:
            print(f"  {check.name}: expected {check.expected}; got {check.measured}")
        for item in results.untested:
            print(f"  Not tested: {item.what}. {item.why}")
        print(results.summary)
    if arguments.report:
        from app.views.studies.report import draw_test_report  # Qt is slow to import

        write_bytes(arguments.report, draw_test_report(results))
    if not results.passed:
        raise MhoscopeError(f"{len(results.failures)} of {len(results.checks)} checks failed.")
    return 0


def _plan_and_relay(arguments: argparse.Namespace) -> tuple[Plan, Expectation]:
    plan = load_plan(arguments.plan)
    expected, given = (
        expect_of(chosen_settings(name, arguments)) if name else None
        for name in (arguments.expect, arguments.settings)
    )
    if expected := expected or (given if plan.generated else None):
        plan = plan.expecting(expected)
    return plan, given or plan.expect


def _as_json(results: Results) -> dict[str, Any]:
    return {
        "plan": results.plan.title,
        "passed": results.passed,
        "failures": len(results.failures),
        "shots": sum(check.shots for check in results.checks),
        "injected_s": sum(check.injected_s for check in results.checks),
        "model": results.plan.expect.other is not None,
        "not_tested": [{"what": item.what, "why": item.why} for item in results.untested],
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
