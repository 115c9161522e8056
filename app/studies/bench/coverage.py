"""What a plan leaves untested, and why."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from app.declarations.schema import declarations, sections
from app.protection.registry import ELEMENTS, enabled_functions
from app.protection.settings.group import Settings
from app.studies.bench.aiming import loops_name
from app.studies.bench.case import LONGEST_SHOT_S, Case
from app.studies.bench.expectation import Expectation, measures
from app.studies.bench.plan import Plan
from app.studies.bench.timing import Timing

_NO_TEST = "The bench has no test for it."
_NOT_MODELLED = "Our model differs from the relay there. Export these shots to a test set."
_SUPERVISION = ("loss_of_potential", "switch_on_to_fault", "load_encroachment")
_MOST_NAMED = 6  # of the tests that are skipped for one reason


@dataclass(frozen=True)
class Untested:
    what: str
    why: str


def not_tested(plan: Plan, made: Sequence[Case]) -> list[Untested]:
    """The zones and elements that the tests `made` do not prove, then the tests that were not."""
    expect = plan.expect
    proved = {what for case in made for what in case.proves(expect)}
    others = _of_another_maker(expect) if expect.other else _elements(plan, proved)
    return [*_zones(expect, proved), *others, *_skipped(plan, set(made))]


def _zones(expect: Expectation, proved: Collection[str]) -> Iterator[Untested]:
    for label in dict.fromkeys(zone.label for zone in expect.zones):
        own = [zone for zone in expect.zones if zone.label == label]
        loops = [loops_name(g) for g in (False, True) if any(measures(zone, g) for zone in own)]
        parts = [f"{name} {what}" for name in loops for what in ("reach", "time")]
        if missing := [part for part in parts if f"{label} {part}" not in proved]:
            yield Untested(f"{label}: {', '.join(missing)}", "No test that was made measures it.")


def _elements(plan: Plan, proved: Collection[str]) -> Iterator[Untested]:
    settings, tables = plan.expect.settings, sections(Settings)
    timed = {case.element for case in plan.cases if isinstance(case, Timing)}
    for function in enabled_functions(settings):
        if f"{function.name} time" not in proved:
            why = "The plan has no test of it." if function.injection else _NO_TEST
            if function.name in timed:
                why = f"No level in the plan has to trip it within {LONGEST_SHOT_S} s."
            yield Untested(tables[function.section].label, why)
    for element in ELEMENTS:
        on = [name for name in element.switches if getattr(settings, name).enabled]
        if on and on != ["distance"]:
            labels = dict.fromkeys(tables[tables[name].under or name].label for name in on)
            yield Untested(", ".join(labels), _NO_TEST)
    for name in _SUPERVISION if plan.expect.zones else ():
        if getattr(settings.distance, name):
            yield Untested(declarations(Settings)[f"distance.{name}"].label, _NO_TEST)


def _of_another_maker(expect: Expectation) -> Iterator[Untested]:
    yield Untested("Other elements, schemes and logic", "Only the relay's zones are read.")
    for warning in expect.relay.warnings:
        yield Untested("Part of the settings", warning)


def _skipped(plan: Plan, made: Collection[Case]) -> Iterator[Untested]:
    by_reason: dict[str, list[str]] = {}
    for case in plan.cases:
        if case not in made:
            reason = case.why_not(plan.expect) or _NOT_MODELLED
            by_reason.setdefault(reason, []).append(case.title(plan.expect))
    for reason, names in by_reason.items():
        more = f"; and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
        yield Untested(f"Skipped: {'; '.join(names[:_MOST_NAMED])}{more}", reason)
