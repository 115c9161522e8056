"""The search for a zone's reach."""

import cmath
import math
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar

import numpy as np

from app.closed_loop import shoot
from app.declarations.declaration import number
from app.dsp.signals import Bools, Complexes
from app.grid.scenario import Scenario
from app.model.zone import Zone, covers
from app.protection.settings.group import Settings
from app.studies.bench.aiming import (
    ANGLE_TOLERANCE_DEG,
    has_polarised_top,
    head,
    injection,
    loops_name,
    taken_for_load,
)
from app.studies.bench.case import LONGEST_SHOT_S, Check, Played, is_picked_up, lasting
from app.studies.bench.distance import ZoneCase
from app.studies.bench.expectation import Expectation

_PICKUP_CYCLES = 7  # a search reads the pickup this long into each shot
_SEARCH_PRECISION = 0.0025  # of the reach
_SEARCH_STRIDES = 7
_SCAN_POINTS = 1000
_LEAST_RADIUS = 0.15  # of the reach: a search at a flatter angle would only graze the zone
_LEAST_OFFSET = 0.075  # straight behind, it meets an offset circle squarely


@dataclass(frozen=True)
class Boundary(ZoneCase):
    """Searches outward from the origin for the impedance at which a zone stops picking up.

    Its ohms are those that the zone sees, with its own k0.
    """

    TITLE: ClassVar[str] = "Boundaries"

    angle_deg: float = number(0, "Angle", "°", (-180, 180, 15), "From the zone's own angle.")

    @property
    def name(self) -> str:
        return f"Z{self.zone} {self.type} at {self.angle_deg:+g}°"

    def heading(self, expect: Expectation) -> complex:
        return cmath.rect(1, cmath.phase(self._head(expect)) + math.radians(self.angle_deg))

    def band(self, expect: Expectation) -> tuple[float, float]:
        """The ohms to the nominal boundary, and the tolerance either side of it."""
        radius = _radius(self.figures(expect), self.heading(expect))
        return radius, max(radius, abs(self._head(expect))) * expect.tolerance.reach_pct / 100

    def aim(self, ohm: float, expect: Expectation) -> complex:
        """The shot that the zone sees this far out."""
        return ohm * self.heading(expect) / expect.scale(self.figures(expect)[0], self.ground)

    def scenario(self, ohm: float, expect: Expectation) -> Scenario:
        turning = any(map(has_polarised_top, self.figures(expect)))
        return injection(self.aim(ohm, expect), self.type, expect.settings, turning)

    def why_not(self, expect: Expectation) -> str:
        if reason := super().why_not(expect):
            return reason
        # Along a side that runs through the origin, there is no one boundary to find.
        turn = cmath.rect(1, math.radians(ANGLE_TOLERANCE_DEG))
        headings = self.heading(expect) * np.array([1 / turn, turn])
        share = _LEAST_OFFSET if abs(self.angle_deg) == 180 else _LEAST_RADIUS
        least = share * abs(self._head(expect)) * headings
        if not (_inside(self.figures(expect), least).all() and self.band(expect)[0]):
            return "The zone has too little extent at that angle."
        if taken_for_load(sum(self.band(expect)) * headings, self.type, expect).any():
            return "The boundary lies in the load region."
        return ""

    def is_modelled(self, expect: Expectation) -> bool:
        radius, tolerance = self.band(expect)
        if self.why_not(expect.model):
            return False
        ours = self.aim(self.band(expect.model)[0], expect.model)
        return abs(ours - self.aim(radius, expect)) <= abs(self.aim(tolerance / 2, expect))

    def proves(self, expect: Expectation) -> Collection[str]:
        return [f"{self.figures(expect)[0].label} {loops_name(self.ground)} reach"]

    def expected(self, expect: Expectation) -> str:
        radius, tolerance = self.band(expect)
        return f"{radius:.4g} ± {tolerance:.2g} Ω"

    def shots(self, expect: Expectation) -> list[Played]:
        radius, tolerance = self.band(expect)
        label, played = self.figures(expect)[0].label, []
        delay_s = max(zone.delay_s or 0 for zone in self.figures(expect))
        held_s = min(expect.latest_s(delay_s) + _PICKUP_CYCLES * expect.cycle_s, LONGEST_SHOT_S)
        for ohm, pickup in ((radius - tolerance, "picks up"), (radius + tolerance, "stays out")):
            scenario = lasting(self.scenario(ohm, expect), held_s, expect)
            played.append(Played(scenario, f"{label} {pickup}", self.aim(ohm, expect)))
        return played

    def run(self, expect: Expectation, given: Settings) -> Check:
        radius, tolerance = self.band(expect)
        probe = _Probe(self, expect, given)
        found = probe.boundary(radius, _SEARCH_PRECISION * abs(self._head(expect)))
        return Check(
            self,
            self.title(expect),
            self.expected(expect),
            "none found" if found is None else _with_error(found, radius),
            found is not None and abs(found - radius) <= tolerance,
            value=found,
            shots=probe.shots,
            injected_s=probe.injected_s,
        )

    def _head(self, expect: Expectation) -> complex:
        return head(self.figures(expect)[0])


def _with_error(found_ohm: float, nominal_ohm: float) -> str:
    error = round(100 * (found_ohm / nominal_ohm - 1), 1)
    return f"{found_ohm:.4g} Ω ({error:{'+' if error else 'z'}.1f} %)"


def _inside(zones: tuple[Zone, ...], z: Complexes) -> Bools:
    return np.asarray(np.any([covers(zone.figure, z) for zone in zones], axis=0))


@lru_cache(maxsize=1024)
def _radius(zones: tuple[Zone, ...], heading: complex) -> float:
    """How far the zone runs from the origin this way, by a coarse scan and then a fine one."""
    inner, span = 0.0, 1.01 * max(float(np.abs(zone.outline).max()) for zone in zones)
    for _ in range(2):
        span /= _SCAN_POINTS
        scanned = inner + span * np.arange(1, _SCAN_POINTS + 1)
        inner += span * int(np.cumprod(_inside(zones, scanned * heading)).sum())
    return inner


class _Probe:
    def __init__(self, case: Boundary, expect: Expectation, given: Settings) -> None:
        self._case, self._expect, self._given = case, expect, case.prepared(expect, given)
        self.shots = 0
        self.injected_s = 0.0

    def boundary(self, nominal: float, step: float) -> float | None:
        """Stride from the nominal boundary until the answer changes, and then halve the gap."""
        near = nominal - step
        inside = self._picks_up(near)
        for _ in range(_SEARCH_STRIDES):
            stride = 2 * step * 3 ** (self.shots - 1)
            far = near + stride if inside else max(near - stride, near / 3)
            if self._picks_up(far) != inside:
                break
            near = far
        else:
            return None
        while abs(far - near) > 2.01 * step:
            middle = (near + far) / 2
            near, far = (middle, far) if self._picks_up(middle) == inside else (near, middle)
        return (near + far) / 2

    def _picks_up(self, ohm: float) -> bool:
        case, expect = self._case, self._expect
        scenario = lasting(case.scenario(ohm, expect), _PICKUP_CYCLES * expect.cycle_s, expect)
        shot = shoot(scenario, self._given, diagnosing=False)
        self.shots += 1
        self.injected_s += shot.output.count / shot.rate_hz
        return is_picked_up(shot, f"Z{case.zone}")
