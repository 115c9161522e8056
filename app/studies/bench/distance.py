"""Timed tests of the distance zones: shots at an impedance, a zone's time, and line faults."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import ClassVar

import numpy as np

from app.declarations.declaration import Value, choice, number
from app.dsp.signals import FAULT_TYPES
from app.grid.line.setup import LineSetup
from app.grid.scenario import Scenario
from app.model.zone import Zone
from app.protection.characteristics import reach
from app.protection.settings.group import Settings
from app.protection.settings.mapping import OUR_ZONES
from app.studies.bench.aiming import (
    PREFAULT_S,
    agree,
    around,
    head,
    holds,
    is_ground,
    loops_name,
    shot_at,
    zone_window,
)
from app.studies.bench.case import LONGEST_SHOT_S, Case, TimedCase, Window, isolated
from app.studies.bench.expectation import Expectation

MOST_ZONES = 20

_IMPEDANCES = (-20_000, 20_000, 1)
_NO_ZONE = "No zone is on."
_ALONG = np.linspace(0.1, 0.95, 86)  # the shares of its reach at which a zone may be timed
_SUPERVISING_S = 3  # for which a zone that must not trip is held, at the least


def _fault_type() -> str:
    return choice("AG", "Type", {name: name for name in FAULT_TYPES}, "The phases involved.")


def _timed_zone(window: Window, fault_type: str) -> list[str]:
    label = window.timed or window.picks_up
    return [f"{label} {loops_name(is_ground(fault_type))} time"] if label else []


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

    def why_not(self, expect: Expectation) -> str:
        return "" if expect.zones else _NO_ZONE

    def is_modelled(self, expect: Expectation) -> bool:
        return agree(self.window(expect), self.window(expect.model))

    def proves(self, expect: Expectation) -> Collection[str]:
        return _timed_zone(self.window(expect), self.type)

    def impedance(self, expect: Expectation) -> complex:
        return self.z

    def scenario(self, expect: Expectation) -> Scenario:
        return shot_at(self.z, self.type, expect)

    def window(self, expect: Expectation) -> Window:
        # At the origin itself, only the angle of the injected current tells the direction.
        return zone_window(self.z or 1e-6, self.type, expect)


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

    def why_not(self, expect: Expectation) -> str:
        if expect.other:
            return "A fault on the line needs a Mhoscope relay's settings."
        return "" if expect.zones else _NO_ZONE

    def proves(self, expect: Expectation) -> Collection[str]:
        return _timed_zone(self.window(expect), self.type)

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
            "fault.at_s": PREFAULT_S,
        }
        return Scenario(values)

    def window(self, expect: Expectation) -> Window:
        z = self._position_pu(expect.settings) * expect.settings.line.z1
        return zone_window(z, self.type, expect)

    def _reach_pu(self, settings: Settings) -> float:
        return abs(reach(settings.zone1, is_ground(self.type))) / settings.line.z1_ohm

    def _position_pu(self, settings: Settings) -> float:
        return min(max(self.reach_pct / 100 * self._reach_pu(settings), 0.001), 2)


@dataclass(frozen=True)
class ZoneCase(Case):
    """A test of one zone, which is aimed from that zone's own settings."""

    zone: int = choice(1, "Zone", {n: str(n) for n in range(1, MOST_ZONES + 1)}, "Its number.")
    type: str = _fault_type()

    @property
    def ground(self) -> bool:
        return is_ground(self.type)

    def figures(self, expect: Expectation) -> tuple[Zone, ...]:
        return tuple(expect.figures(self.zone, self.ground))

    def title(self, expect: Expectation) -> str:
        figures = self.figures(expect)
        return self.name.replace(f"Z{self.zone}", figures[0].label, 1) if figures else self.name

    def why_not(self, expect: Expectation) -> str:
        if not (figures := self.figures(expect)):
            return f"Zone {self.zone} is off for the {loops_name(self.ground)} loops."
        if self.ground and expect.k0_of(figures[0]) is None:
            return f"The k0 of {figures[0].label} is unknown."
        return ""


@dataclass(frozen=True)
class ZoneTime(ZoneCase, TimedCase):
    """A shot where this zone is the fastest. If another always is, the others are turned off.

    A zone that only supervises must pick up, and not trip.
    """

    TITLE: ClassVar[str] = "Zone times"

    @property
    def name(self) -> str:
        return f"Z{self.zone} {self.type} time"

    def why_not(self, expect: Expectation) -> str:
        if reason := super().why_not(expect):
            return reason
        zone = self._fastest(expect)
        if zone.trips is not False and zone.delay_s is None:
            return f"The delay of {zone.label} is unknown."
        if expect.latest_s(zone.delay_s or 0) > LONGEST_SHOT_S:
            return f"The delay of {zone.label} is longer than a shot, {LONGEST_SHOT_S} s."
        return "" if _aim(self, expect) else "No shot is well inside the zone."

    def is_modelled(self, expect: Expectation) -> bool:
        z, window = self.impedance(expect), self.window(expect)
        own = self.figures(expect.model)
        if not any(holds(zone, np.array(z), self.type, expect.model).all() for zone in own):
            return False
        return agree(window, zone_window(z, self.type, expect.model, own if window.alone else None))

    def proves(self, expect: Expectation) -> Collection[str]:
        return _timed_zone(self.window(expect), self.type)

    def prepared(self, expect: Expectation, given: Settings) -> Settings:
        given = isolated(given, "distance")
        if not self.window(expect).alone:
            return given
        return given.edited({f"zone{n}.enabled": False for n in OUR_ZONES if n != self.zone})

    def impedance(self, expect: Expectation) -> complex:
        aim = _aim(self, expect)
        assert aim is not None
        return aim[0]

    def scenario(self, expect: Expectation) -> Scenario:
        return shot_at(self.impedance(expect), self.type, expect)

    def window(self, expect: Expectation) -> Window:
        aim, zone = _aim(self, expect), self._fastest(expect)
        assert aim is not None
        timed = zone if zone.trips is False else replace(zone, trips=True)
        window = replace(zone_window(aim[0], self.type, expect, [timed]), alone=aim[1])
        if zone.trips is False:
            return replace(window, picks_up=zone.label, watch_s=max(window.watch_s, _SUPERVISING_S))
        return window

    def _fastest(self, expect: Expectation) -> Zone:
        return min(self.figures(expect), key=_speed)


def _speed(zone: Zone) -> float:
    return np.inf if zone.trips is False else zone.delay_s or 0


@lru_cache(maxsize=1024)
def _aim(case: ZoneTime, expect: Expectation) -> tuple[complex, bool] | None:
    """The shot, and whether the zone must be alone. It is the middle of those that would serve."""
    zone = min(case.figures(expect), key=_speed)
    shots = _ALONG * head(zone) / expect.scale(zone, case.ground)
    near = around(shots, expect)
    inside = holds(zone, near, case.type, expect).any(axis=-1).all(axis=-1)
    first = inside.copy()
    for rival in expect.zones:
        if rival.number != zone.number and rival.trips is not False:
            is_sooner = expect.earliest_s(_speed(rival)) <= expect.latest_s(_speed(zone))
            first &= ~(holds(rival, near, case.type, expect).any(axis=(-1, -2)) & is_sooner)
    for fit, alone in ((shots[first], False), (shots[inside], True)):
        if len(fit):
            return complex(fit[len(fit) // 2]), alone
    return None
