"""What every kind of test has in common."""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar

from app.closed_loop import Shot, shoot
from app.declarations.schema import declarations, default_of
from app.grid.scenario import Scenario
from app.protection.registry import ELEMENTS, FUNCTIONS
from app.protection.settings.group import Settings
from app.studies.bench.expectation import Expectation

LONGEST_SHOT_S = 60


@dataclass(frozen=True)
class Check:
    """One line of a plan's results."""

    case: "Case | None"  # None for the comparison of the settings themselves
    name: str
    expected: str
    measured: str
    passed: bool
    value: float | None = None  # seconds to trip, or ohms to a boundary
    by: str | None = None
    shots: int = 0
    injected_s: float = 0.0  # how long the shots would take on a test set

    @property
    def texts(self) -> tuple[str, str, str]:
        return self.name, self.expected, self.measured


@dataclass(frozen=True)
class Played:
    """A shot for a test set, and what the relay should do."""

    scenario: Scenario
    expected: str
    z: complex | None = None  # that the faulted loop is shown


@dataclass(frozen=True)
class Case(ABC):
    """One test. Its declared fields are the keys of its table in a plan."""

    TITLE: ClassVar[str]

    @property
    @abstractmethod
    def name(self) -> str: ...

    def title(self, expect: Expectation) -> str:
        """The name, in the relay's own words."""
        return self.name

    def prepared(self, expect: Expectation, given: Settings) -> Settings:
        """The relay's settings while this is tested."""
        return isolated(given, "distance")

    @abstractmethod
    def why_not(self, expect: Expectation) -> str:
        """Why this test cannot be made, such as a zone that is off. Empty if it can."""

    def is_modelled(self, expect: Expectation) -> bool:
        """Whether our model of another maker's relay is set to do here what that relay is."""
        return True

    def proves(self, expect: Expectation) -> Collection[str]:
        """What a pass shows to be right, such as "Z1 ground reach" or "51 time"."""
        return ()

    @abstractmethod
    def expected(self, expect: Expectation) -> str: ...

    @abstractmethod
    def shots(self, expect: Expectation) -> list[Played]:
        """What a test set would play to make this test."""

    @abstractmethod
    def run(self, expect: Expectation, given: Settings) -> Check: ...


@dataclass(frozen=True)
class Window:
    """Which elements may trip, and when. If `latest_s` is infinite, none has to."""

    elements: Collection[str]
    earliest_s: float
    latest_s: float
    watch_s: float  # how long the shot lasts if nothing trips
    picks_up: str = ""  # a zone that must pick up, although it does not trip
    alone: bool = False  # the other zones are turned off

    @property
    def timed(self) -> str | None:
        """The element that has to trip, if there is just one."""
        must = len(self.elements) == 1 and self.latest_s <= self.watch_s
        return next(iter(self.elements)) if must else None

    def __str__(self) -> str:
        pickup = f"{self.picks_up} picks up; " if self.picks_up else ""
        return pickup + self._trip() + (", with the other zones off" if self.alone else "")

    def _trip(self) -> str:
        if not self.elements or self.earliest_s > self.watch_s:
            return "no trip"
        who = " or ".join(self.elements)
        if self.latest_s > self.watch_s:
            return f"{who} from {_ms(self.earliest_s)} ms, or no trip"
        return f"{who} in {_ms(self.earliest_s)} to {_ms(self.latest_s)} ms"


@dataclass(frozen=True)
class TimedCase(Case):
    """One shot, judged by what trips and when."""

    @abstractmethod
    def scenario(self, expect: Expectation) -> Scenario:
        """The shot, with its `fault.at_s`."""

    @abstractmethod
    def window(self, expect: Expectation) -> Window: ...

    def expected(self, expect: Expectation) -> str:
        return str(self.window(expect))

    def impedance(self, expect: Expectation) -> complex | None:
        return None

    def shots(self, expect: Expectation) -> list[Played]:
        window = self.window(expect)
        scenario = lasting(self.scenario(expect), min(window.latest_s, window.watch_s), expect)
        return [Played(scenario, str(window), self.impedance(expect))]

    def run(self, expect: Expectation, given: Settings) -> Check:
        window = self.window(expect)
        scenario = lasting(self.scenario(expect), window.watch_s, expect)
        shot = shoot(scenario, self.prepared(expect, given), diagnosing=False)
        measured, passed, time_s = _judge(shot, window)
        by, injected_s = shot.trip.by if shot.trip else None, shot.output.count / shot.rate_hz
        name = self.title(expect)
        return Check(self, name, str(window), measured, passed, time_s, by, 1, injected_s)


def _judge(shot: Shot, window: Window) -> tuple[str, bool, float | None]:
    if shot.trip is None:
        held = window.latest_s > window.watch_s
        if not window.picks_up:
            return "no trip", held, None
        if is_picked_up(shot, window.picks_up):
            return f"{window.picks_up} picks up; no trip", held, None
        return "no pickup", False, None
    by, time_s = shot.trip.by, shot.operating_time_s
    if time_s is None or time_s < 0:
        return f"{by} before the fault", False, None
    passed = by in window.elements and window.earliest_s <= time_s <= window.latest_s
    return f"{by} in {_ms(time_s)} ms", passed, time_s


def is_picked_up(shot: Shot, name: str) -> bool:
    status = shot.output.status
    return name in status and bool(status[name][-1] or status[f"{name}_TRIP"][-1])


def lasting(scenario: Scenario, fault_s: float, expect: Expectation) -> Scenario:
    """The fault may wait up to a cycle for its inception angle."""
    at_s = scenario.values["fault.at_s"]
    assert isinstance(at_s, float)
    return scenario.edited({"duration_s": at_s + expect.cycle_s + fault_s})


@lru_cache(maxsize=32)
def isolated(settings: Settings, table: str) -> Settings:
    """With the other protection and the schemes off, so that only this element decides the trip.

    Power-swing blocking stays, because it must not hold a zone back from a fault.
    """
    others = {function.section for function in FUNCTIONS.values()}
    others |= {name for each in ELEMENTS if "PSB" not in each.lamps for name in each.switches}
    changes: dict[str, object] = {}
    for key in declarations(Settings):
        section, _, name = key.partition(".")
        if section in others - {table}:
            if name == "enabled":
                changes[key] = False
            elif f"{section}.enabled" not in declarations(Settings):  # it is off by default
                changes[key] = default_of(Settings, key, settings.values().__getitem__)
    return settings.edited(changes)


def _ms(seconds: float) -> str:
    return f"{1000 * seconds:.{1 if seconds < 1 else 0}f}" if math.isfinite(seconds) else "∞"
