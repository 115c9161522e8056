"""Tests of the distance zones: shots at an impedance, boundary searches and line faults."""

import cmath
import math
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar

import numpy as np

from app.closed_loop import shoot
from app.declarations.declaration import Value, choice, number
from app.dsp.sequence import A
from app.dsp.signals import FAULT_TYPES, Bools, Complexes
from app.grid.injection import InjectionSetup
from app.grid.line.setup import LineSetup
from app.grid.scenario import Scenario
from app.grid.sequencer import phasor_values
from app.protection.characteristics import contains, is_load, outline, reach
from app.protection.elements.distance.settings import Zone
from app.protection.settings.group import Settings
from app.studies.bench.case import (
    LONGEST_SHOT_S,
    Case,
    Check,
    Expectation,
    TimedCase,
    Window,
    isolated,
    lasting,
)

_PREFAULT_S = 0.15
_PICKUP_CYCLES = 7  # a search reads the pickup this long into each shot
_SEARCH_PRECISION = 0.0025  # of the reach
_SEARCH_STRIDES = 7
_SCAN_POINTS = 1000
_LEAST_RADIUS = 0.15  # of the reach: a search at a flatter angle would only graze the zone
_ANGLE_TOLERANCE_DEG = 3
_MOST_CURRENT_PU = 20
_IMPEDANCES = (-20_000, 20_000, 1)


def _fault_type() -> str:
    return choice("AG", "Type", {name: name for name in FAULT_TYPES}, "The phases involved.")


def is_ground(fault_type: str) -> bool:
    return len(fault_type) == 2 and fault_type.endswith("G")


def injection(z: complex, fault_type: str, settings: Settings) -> Scenario:
    """From no load, a step to the phasors that show `z` to the faulted loops.

    The voltage keeps its angle, so that a polarised mho shows its steady circle. It divides as if
    the source were as strong as the line. The step comes at a zero of the current.
    """
    system, size = settings.system, max(abs(z), 1e-6)
    healthy = system.nominal_v * np.array([1, A * A, A])
    faulted = np.array([phase in fault_type for phase in "ABC"])
    source_ohm = max(settings.line.z1_ohm, system.nominal_v / system.nominal_a / _MOST_CURRENT_PU)
    grounded = fault_type.endswith("G")
    drive = (healthy - (0 if grounded else healthy[faulted].mean())) * faulted
    voltages = healthy - drive * source_ohm / (source_ohm + size)
    currents = drive / cmath.rect(source_ohm + size, cmath.phase(z))
    if grounded:
        k0 = settings.line.k0
        currents -= faulted * k0 * currents.sum() / (1 + k0 * faulted.sum())
    currents = settings.loops.with_charging(voltages, currents)
    values = InjectionSetup.inherited(settings) | {f"injection.i{p}_a": 0.0 for p in "abc"}
    values["fault.at_s"] = _PREFAULT_S
    values["fault.inception_deg"] = float(-np.angle(currents[faulted][0], deg=True) % 180)
    state = phasor_values([*voltages, *currents]) | {"duration_s": LONGEST_SHOT_S + 1}
    return Scenario(values, "injection", {"state": [state]})


def _taken_for_load(z: Complexes, fault_type: str, settings: Settings) -> Bools:
    distance = settings.distance
    return is_load(distance, z) & (distance.load_encroachment and fault_type == "ABC")


def _zone_window(z: complex, fault_type: str, expect: Expectation) -> Window:
    """Within the tolerance of a boundary, either side's answer will do."""
    share = expect.tolerance.reach_pct / 100
    turns = np.exp(1j * np.radians(_ANGLE_TOLERANCE_DEG) * np.array([-1, 0, 1]))
    near = z * np.outer([1 / (1 + share), 1, 1 / (1 - share)], turns).ravel()
    # A fault from two phases to ground may be measured by its ground loops or by its phase loop.
    loops = {is_ground(fault_type), fault_type.endswith("G")}
    zones = {f"Z{n}": zone for n, zone in enumerate(expect.settings.zones, 1) if zone.enabled}
    free = ~_taken_for_load(near, fault_type, expect.settings)
    inside = {
        name: np.array([contains(zone, g, near) for g in loops]) & free
        for name, zone in zones.items()
    }
    surely_s = min((zones[name].delay_s for name in zones if inside[name].all()), default=math.inf)
    may = {
        n: zone.delay_s for n, zone in zones.items() if inside[n].any() and zone.delay_s <= surely_s
    }
    longest_s = expect.latest_s(max((zone.delay_s for zone in zones.values()), default=0))
    return Window(
        list(may),
        expect.earliest_s(min(may.values(), default=0)),
        expect.latest_s(surely_s),
        min(longest_s + 2 * expect.cycle_s, LONGEST_SHOT_S),
    )


@dataclass(frozen=True)
class Shot(TimedCase):
    TITLE: ClassVar[str] = "Shots"

    type: str = _fault_type()
    r_ohm: float = number(0, "R", "Ω", _IMPEDANCES, "The resistance that the loop is shown.")
    x_ohm: float = number(10, "X", "Ω", _IMPEDANCES, "The reactance that the loop is shown.")

    @property
    def z(self) -> complex:
        return complex(self.r_ohm, self.x_ohm)

    @property
    def name(self) -> str:
        return f"{self.type} at {self.r_ohm:.4g} {'−+'[self.x_ohm >= 0]} j{abs(self.x_ohm):.4g} Ω"

    def applies(self, expect: Expectation) -> bool:
        return expect.settings.distance.enabled

    def scenario(self, expect: Expectation) -> Scenario:
        return injection(self.z, self.type, expect.settings)

    def window(self, expect: Expectation) -> Window:
        # At the origin itself, only the angle of the injected current tells the direction.
        return _zone_window(self.z or 1e-6, self.type, expect)


@dataclass(frozen=True)
class LineShot(TimedCase):
    """A bolted fault on the unloaded line, with its real transient, as for an SIR diagram."""

    TITLE: ClassVar[str] = "Faults on the line"

    type: str = _fault_type()
    sir: float = number(
        1, "SIR", "", (0.05, 50, 0.5), "The source's impedance over zone 1's reach."
    )
    reach_pct: float = number(50, "Position", "%", (0, 200, 5), "Of zone 1's reach.")
    inception_deg: float = number(
        90, "Inception", "°", (0, 360, 15), "VA's angle from rising zero."
    )

    @property
    def name(self) -> str:
        return f"{self.type} at {self.reach_pct:g} %, SIR {self.sir:g}, {self.inception_deg:g}°"

    def applies(self, expect: Expectation) -> bool:
        return expect.settings.distance.enabled

    def scenario(self, expect: Expectation) -> Scenario:
        settings = expect.settings
        values: dict[str, Value] = {
            **LineSetup.inherited(settings),
            "sources.sir": min(max(self.sir * self._reach_pu(settings), 0.01), 100),
            "sources.far_sir": 5.0,
            "sources.load_deg": 0.0,
            "fault.type": self.type,
            "fault.position_pu": self._position_pu(settings),
            "fault.inception_deg": self.inception_deg,
            "fault.at_s": _PREFAULT_S,
        }
        return Scenario(values)

    def window(self, expect: Expectation) -> Window:
        z = self._position_pu(expect.settings) * expect.settings.line.z1
        return _zone_window(z, self.type, expect)

    def _reach_pu(self, settings: Settings) -> float:
        return abs(reach(settings.zone1, is_ground(self.type))) / settings.line.z1_ohm

    def _position_pu(self, settings: Settings) -> float:
        return min(max(self.reach_pct / 100 * self._reach_pu(settings), 0.001), 2)


@dataclass(frozen=True)
class Boundary(Case):
    """Searches outward from the origin for the impedance at which a zone stops picking up."""

    TITLE: ClassVar[str] = "Boundaries"

    zone: int = choice(1, "Zone", {1: "1", 2: "2", 3: "3"}, "The zone to search.")
    type: str = _fault_type()
    angle_deg: float = number(0, "Angle", "°", (-180, 180, 15), "From the zone's own angle.")

    @property
    def name(self) -> str:
        return f"Z{self.zone} {self.type} at {self.angle_deg:+g}°"

    def heading(self, settings: Settings) -> complex:
        head = reach(settings.zones[self.zone - 1], False)
        return cmath.rect(1, cmath.phase(head) + math.radians(self.angle_deg))

    def band(self, expect: Expectation) -> tuple[float, float]:
        """The ohms to the nominal boundary, and the tolerance either side of it."""
        zone, ground = expect.settings.zones[self.zone - 1], is_ground(self.type)
        radius = _radius(zone, ground, self.heading(expect.settings))
        return radius, max(radius, abs(reach(zone, ground))) * expect.tolerance.reach_pct / 100

    def applies(self, expect: Expectation) -> bool:
        zone, ground = expect.settings.zones[self.zone - 1], is_ground(self.type)
        if not (expect.settings.distance.enabled and zone.enabled):
            return False
        # Along a side that runs through the origin, there is no one boundary to find.
        turn = cmath.rect(1, math.radians(_ANGLE_TOLERANCE_DEG))
        headings = self.heading(expect.settings) * np.array([1 / turn, turn])
        if not contains(zone, ground, _LEAST_RADIUS * abs(reach(zone, ground)) * headings).all():
            return False
        outer = sum(self.band(expect)) * headings
        return not _taken_for_load(outer, self.type, expect.settings).any()

    def shots(self, expect: Expectation) -> list[Scenario]:
        radius, tolerance = self.band(expect)
        points = self.heading(expect.settings) * (radius + np.array([-tolerance, tolerance]))
        shots = (Shot(type=self.type, r_ohm=z.real, x_ohm=z.imag) for z in points)
        return [scenario for shot in shots for scenario in shot.shots(expect)]

    def run(self, expect: Expectation, given: Settings) -> Check:
        radius, tolerance = self.band(expect)
        probe = _Probe(self, expect, given)
        step = _SEARCH_PRECISION * abs(reach(expect.settings.zones[self.zone - 1], False))
        found = probe.boundary(radius, step)
        return Check(
            self,
            self.name,
            f"{radius:.4g} ± {tolerance:.2g} Ω",
            "none found" if found is None else f"{found:.4g} Ω ({found / radius - 1:+z.1%})",
            found is not None and abs(found - radius) <= tolerance,
            value=found,
            shots=probe.shots,
            injected_s=probe.injected_s,
        )


@lru_cache(maxsize=1024)
def _radius(zone: Zone, ground: bool, heading: complex) -> float:
    """How far the zone runs from the origin this way, by a coarse scan and then a fine one."""
    inner, span = 0.0, 1.01 * float(np.abs(outline(zone, ground)).max())
    for _ in range(2):
        span /= _SCAN_POINTS
        scanned = inner + span * np.arange(1, _SCAN_POINTS + 1)
        inner += span * int(contains(zone, ground, scanned * heading).sum())
    return inner


class _Probe:
    def __init__(self, case: Boundary, expect: Expectation, given: Settings) -> None:
        self._case, self._expect, self._given = case, expect, isolated(given, "distance")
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
        scenario = injection(ohm * case.heading(expect.settings), case.type, expect.settings)
        scenario = lasting(scenario, _PICKUP_CYCLES * expect.cycle_s, expect)
        shot = shoot(scenario, self._given, diagnosing=False)
        self.shots += 1
        self.injected_s += shot.output.count / shot.rate_hz
        name, status = f"Z{case.zone}", shot.output.status
        return name in status and bool(status[name][-1] or status[f"{name}_TRIP"][-1])
