"""Running a plan, on every core."""

import math
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, wait
from dataclasses import dataclass, replace
from functools import cached_property

from app.declarations.schema import SettingError, declarations, lookup_from
from app.errors import MhoscopeError
from app.processes import LOOK_S, process_pool
from app.progress import Progress
from app.protection.settings.compare import Difference, differences, title
from app.protection.settings.group import Settings
from app.studies.bench.case import Case, Check
from app.studies.bench.coverage import Untested, not_tested
from app.studies.bench.expectation import Expectation
from app.studies.bench.plan import Plan

_CASES_A_WORKER = 25  # with fewer, a process takes longer to start than it saves
_BATCH = 8  # small, because a batch that has begun cannot be cancelled
_MOST_REASONS = 3
_MOST_WORKERS = 60  # Windows allows no more
_SAME_WITHIN = 0.002  # a number that was rounded to be typed is the same, unless a frequency
_NOT_PROTECTION = ("system.name", "recording.", "metering.")


@dataclass(frozen=True)
class Results:
    plan: Plan
    given: Settings
    checks: tuple[Check, ...]

    @property
    def failures(self) -> list[Check]:
        return [check for check in self.checks if not check.passed]

    @property
    def passed(self) -> bool:
        return not self.failures and any(check.case for check in self.checks)

    @cached_property
    def untested(self) -> list[Untested]:
        return not_tested(self.plan, [check.case for check in self.checks if check.case])

    @property
    def summary(self) -> str:
        total, shots = len(self.checks), sum(check.shots for check in self.checks)
        where = " on our model of the relay" if self.plan.expect.other else ""
        if self.passed:
            text = f"PASS{where}: all {total} checks passed, in {shots} shots."
        else:
            text = f"FAIL{where}: {len(self.failures)} of {total} checks failed, in {shots} shots."
        if count := len(self.untested):
            text += f" Not tested: {count} {'item' if count == 1 else 'items'}."
        return text


def run_plan(
    plan: Plan, given: Settings, progress: Progress | None = None, workers: int | None = None
) -> Results:
    """Test a relay that has the `given` settings. With one worker, no process is started."""
    cases, progress = plan.applicable(), progress or Progress()
    if plan.expect.other:
        cases = [case for case in cases if case.is_modelled(plan.expect)]
    if not cases:
        reasons = dict.fromkeys(item.why for item in not_tested(plan, [])[::-1])
        why = " ".join([*reasons][:_MOST_REASONS]) or "Every zone and element is off."
        raise MhoscopeError(f"{plan.title} has nothing to test. {why}")
    if workers is None:
        workers = min(_cores(), math.ceil(len(cases) / _CASES_A_WORKER), _MOST_WORKERS)
    is_model = plan.expect.other is not None and given == plan.expect.settings
    checks = [] if is_model else list(_compare(plan.expect.settings, given))
    if workers > 1:
        checks += _in_processes(cases, plan.expect, given, progress, workers)
    else:
        for done, case in enumerate(cases):
            progress.report(done, len(cases))
            checks += _run([case], plan.expect, given)
    return Results(plan, given, tuple(checks))


def run_against(plan: Plan, relay: Expectation, progress: Progress | None = None) -> Results:
    """Test any relay's settings. Another maker's are tested on our model of them."""
    if (plan.expect.other is None) != (relay.other is None):
        raise MhoscopeError(f"{plan.title} was made for another kind of relay.")
    results = run_plan(plan, relay.settings, progress)
    if plan.expect.other and relay.other and plan.expect.other.zones != relay.other.zones:
        check = Check(None, "Zones", "as in the plan", "not as in the plan", passed=False)
        return replace(results, checks=(check, *results.checks))
    return results


def _compare(expected: Settings, given: Settings) -> Iterator[Check]:
    """A shot cannot show every wrong setting: a CT ratio, say, or a reach within its tolerance."""
    changes = [change for change in differences(expected, given) if _matters(change, expected)]
    for change in changes:
        yield Check(None, title(change.key), *change.texts, passed=False)
    if not changes:
        yield Check(None, "Every setting", "as in the plan", "as in the plan", passed=True)


def _matters(change: Difference, expected: Settings) -> bool:
    applies = declarations(Settings)[change.key].applies
    unused = applies and not applies(lookup_from(change.key, expected.values().__getitem__))
    if unused or change.key.startswith(_NOT_PROTECTION):
        return False
    if isinstance(change.old, float) and isinstance(change.new, float):
        return change.key.endswith("_hz") or not math.isclose(
            change.old, change.new, rel_tol=_SAME_WITHIN
        )
    return True


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _in_processes(
    cases: Sequence[Case], expect: Expectation, given: Settings, progress: Progress, workers: int
) -> list[Check]:
    starts = range(0, len(cases), _BATCH)
    try:
        with process_pool(workers) as pool:
            batches = [pool.submit(_run, cases[n : n + _BATCH], expect, given) for n in starts]
            waiting = set(batches)
            while waiting:
                progress.report(len(batches) - len(waiting), len(batches))
                waiting = wait(waiting, LOOK_S, FIRST_COMPLETED).not_done
            return [check for batch in batches for check in batch.result()]
    except (BrokenExecutor, OSError) as error:
        raise MhoscopeError(
            "A process that was running the plan stopped. Free some memory, and run it again."
        ) from error


def _run(cases: Sequence[Case], expect: Expectation, given: Settings) -> list[Check]:
    checks = []
    for case in cases:
        try:
            checks.append(case.run(expect, given))
        except SettingError as error:
            measured = f"beyond the test set: {error}"
            checks.append(Check(case, case.title(expect), "a shot", measured, False))
    return checks
