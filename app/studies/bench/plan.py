"""Test plans, and the one that is generated from a relay's own zones and elements."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from app.model.zone import Circle, Zone
from app.protection.function import Characteristic, Function
from app.protection.registry import enabled_functions
from app.protection.settings.group import Settings
from app.studies.bench.aiming import MOST_CURRENT_PU, head, is_ground
from app.studies.bench.boundary import Boundary
from app.studies.bench.case import Case
from app.studies.bench.distance import MOST_ZONES, Shot, ZoneTime
from app.studies.bench.expectation import Expectation
from app.studies.bench.timing import Timing, level_of

_LOOPS = ("AG", "BG", "CG", "AB", "BC", "CA", "ABC")
_SEARCHED = ("AG", "BC")
_CIRCLE_DEG = (0, -45, 45)  # from the zone's angle
_RESISTIVE_DEG = 10  # from the R axis: a polygon's right side, clear of its lower one
_BEYOND = 1.25  # times the farthest that any zone reaches
_BEHIND = 0.5  # times the shortest reach

# Levels as multiples of the pickup. The first of each must not trip.
_LEVELS = {
    Characteristic.DEFINITE_TIME: (0.95, 1.05),
    Characteristic.INVERSE_TIME: (0.95, 2, 3, 5, 10),
    Characteristic.ENVELOPE: (1.05, 0.95, 0.6, 0.25),
    Characteristic.TWO_STAGES: (0.9, 1.1),
}


@dataclass(frozen=True)
class Plan:
    title: str
    expect: Expectation
    cases: tuple[Case, ...]
    generated: bool = False  # so it is made afresh for other settings

    def expecting(self, other: Settings | Expectation) -> "Plan":
        expect = Expectation(other) if isinstance(other, Settings) else other
        expect = replace(expect, tolerance=self.expect.tolerance)
        return generate_plan(expect) if self.generated else replace(self, expect=expect)

    def applicable(self) -> list[Case]:
        return [case for case in self.cases if not case.why_not(self.expect)]


def generate_plan(expect: Expectation) -> Plan:
    """Each zone's time on every loop and its reach, shots outside them all, and each element."""
    numbers = _numbers(expect)
    cases: list[Case] = [
        ZoneTime(zone=number, type=kind)
        for number in numbers
        for kind in _LOOPS
        if expect.figures(number, is_ground(kind))
    ]
    cases += _outside(expect)
    cases += [
        Boundary(zone=number, type=kind, angle_deg=angle_deg)
        for number in numbers
        for kind in _SEARCHED
        for angle_deg in _angles(expect.figures(number, is_ground(kind)))
    ]
    for function in [] if expect.other else enabled_functions(expect.settings):
        cases += _timings(function, expect)
    return Plan("Commissioning", expect, tuple(cases), generated=True)


def for_every_zone(plan: Plan) -> Plan:
    """Its searches of zone 1, for each zone that is on. Any other plan is returned as it is."""
    searches = [case for case in plan.cases if isinstance(case, Boundary) and case.zone == 1]
    cases = [replace(case, zone=number) for number in _numbers(plan.expect) for case in searches]
    return replace(plan, cases=tuple(cases)) if cases else plan


def _numbers(expect: Expectation) -> list[int]:
    return sorted({z.number for z in expect.zones if z.number and z.number <= MOST_ZONES})


def _angles(figures: list[Zone]) -> list[float]:
    angles: list[float] = []
    for zone in figures:
        if isinstance(zone.figure, Circle):
            angles += _CIRCLE_DEG
        else:
            angles += [0, round(_RESISTIVE_DEG - float(np.angle(head(zone), deg=True)) % 180)]
        if zone.shape in ("offset-mho", "impedance"):
            angles.append(180)
    return list(dict.fromkeys(map(float, angles)))


def _outside(expect: Expectation) -> Iterator[Shot]:
    """Beyond the forward zones, and behind the relay beyond any that looks that way."""
    if not expect.zones:
        return
    line = expect.settings.line.z1 / expect.settings.line.z1_ohm
    shortest = min(abs(head(zone)) for zone in expect.zones)
    for kind in _SEARCHED:
        ground = is_ground(kind)
        edges = np.concatenate([z.outline / expect.scale(z, ground) for z in expect.zones]) / line
        for sign in (1, -1):
            z = sign * line * max(_BEYOND * (sign * edges.real).max(), _BEHIND * shortest)
            yield Shot(type=kind, r_ohm=_typed(z.real), x_ohm=_typed(z.imag))


def _timings(function: Function[Settings], expect: Expectation) -> Iterator[Timing]:
    if function.injection is None:
        return
    settings, name = expect.settings, function.name
    stages = [function.threshold(settings)]
    multiples: tuple[float, ...] = _LEVELS[function.characteristic]
    if function.characteristic is Characteristic.TWO_STAGES:
        stages.append(function.table(settings).fast_hz)
    if function.quantity.unit == "A":
        most = MOST_CURRENT_PU * settings.system.nominal_a / stages[0]
        multiples = (*multiples[:2], *(each for each in multiples[2:] if each <= most))
    levels = (level_of(settings, name, stage) * each for stage in stages for each in multiples)
    for level in dict.fromkeys(map(_typed, levels)):
        yield Timing(element=name, level=max(level, 0.0))


def _typed(value: float) -> float:
    return float(f"{value:.4g}")
