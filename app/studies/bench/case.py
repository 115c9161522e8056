"""What every kind of test has in common."""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar

from app.closed_loop import shoot
from app.declarations.declaration import number
from app.grid.scenario import Scenario
from app.protection.registry import FUNCTIONS
from app.protection.settings.group import Settings

LONGEST_SHOT_S = 60


@dataclass(frozen=True)
class Tolerance:
    reach_pct: float = number(5, "Reach", "%", (0.1, 50, 0.5), "Of a zone's reach, either way.")
    time_pct: float = number(1, "Time", "%", (0, 50, 0.5), "Of the time that is set, either way.")
    measuring_cycles: float = number(
        3, "Measuring time", "cycles", (0.1, 60, 0.5), "Allowed on top of the time that is set."
    )


@dataclass(frozen=True)
class Expectation:
    """Shots are aimed and judged by these settings, whatever the relay has been given."""

    settings: Settings
    tolerance: Tolerance

    @property
    def cycle_s(self) -> float:
        return 1 / self.settings.system.frequency_hz

    def earliest_s(self, set_s: float) -> float:
        return set_s * (1 - self.tolerance.time_pct / 100)

    def latest_s(self, set_s: float) -> float:
        measuring_s = self.tolerance.measuring_cycles * self.cycle_s
        return set_s * (1 + self.tolerance.time_pct / 100) + measuring_s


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


@dataclass(frozen=True)
class Case(ABC):
    """One test. Its declared fields are the keys of its table in a plan."""

    TITLE: ClassVar[str]

    @property
    @abstractmethod
    def name(self) -> str: ...

    def under_test(self) -> str:
        """The table of settings of the protection that this tests."""
        return "distance"

    @abstractmethod
    def applies(self, expect: Expectation) -> bool:
        """False if the expected settings have nothing here to test, such as a zone that is off."""

    @abstractmethod
    def shots(self, expect: Expectation) -> list[Scenario]:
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

    def __str__(self) -> str:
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

    def shots(self, expect: Expectation) -> list[Scenario]:
        window = self.window(expect)
        return [lasting(self.scenario(expect), min(window.latest_s, window.watch_s), expect)]

    def run(self, expect: Expectation, given: Settings) -> Check:
        window = self.window(expect)
        scenario = lasting(self.scenario(expect), window.watch_s, expect)
        shot = shoot(scenario, isolated(given, self.under_test()), diagnosing=False)
        injected_s = shot.output.count / shot.rate_hz
        if shot.trip is None:
            passed = window.latest_s > window.watch_s
            return Check(self, self.name, str(window), "no trip", passed, None, None, 1, injected_s)
        by, time_s = shot.trip.by, shot.operating_time_s
        if time_s is None or time_s < 0:
            measured, passed, time_s = f"{by} before the fault", False, None
        else:
            measured = f"{by} in {_ms(time_s)} ms"
            passed = by in window.elements and window.earliest_s <= time_s <= window.latest_s
        return Check(self, self.name, str(window), measured, passed, time_s, by, 1, injected_s)


def lasting(scenario: Scenario, fault_s: float, expect: Expectation) -> Scenario:
    """The fault may wait up to a cycle for its inception angle."""
    at_s = scenario.values["fault.at_s"]
    assert isinstance(at_s, float)
    return scenario.edited({"duration_s": at_s + expect.cycle_s + fault_s})


@lru_cache(maxsize=32)
def isolated(settings: Settings, table: str) -> Settings:
    """With the other protection off, so that it cannot trip first."""
    others = {"distance", *(function.section for function in FUNCTIONS.values())} - {table}
    return settings.edited({f"{other}.enabled": False for other in others})


def _ms(seconds: float) -> str:
    return f"{1000 * seconds:.{1 if seconds < 1 else 0}f}" if math.isfinite(seconds) else "∞"
