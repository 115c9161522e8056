"""Timing the functions that the elements declare, such as 51, against their curves."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from app.declarations.declaration import Value, choice, number
from app.dsp.signals import Floats
from app.grid.injection import InjectionSetup
from app.grid.scenario import Scenario
from app.protection.registry import FUNCTIONS
from app.protection.settings.group import Settings
from app.studies.bench.case import LONGEST_SHOT_S, TimedCase, Window, isolated
from app.studies.bench.expectation import Expectation

_INJECTIONS = {name: each.injection for name, each in FUNCTIONS.items() if each.injection}
LEVEL_UNITS = {name: injection.unit for name, injection in _INJECTIONS.items()}

_PREFAULT_S = 0.35
_UNTRIPPED_S = 6  # how long a level that should never trip is held, at the least


def curve_time(settings: Settings, element: str, level: Floats) -> Floats:
    """The time that the settings promise at each level; infinite where nothing should trip."""
    return FUNCTIONS[element].operating_time(settings, _quantity(settings, element, level))


def level_of(settings: Settings, element: str, value: float) -> float:
    """The level that injects this value of the element's quantity."""
    at_0, at_1 = _quantity(settings, element, np.array([0.0, 1.0]))
    return float((value - at_0) / (at_1 - at_0))


def _quantity(settings: Settings, element: str, level: Floats) -> Floats:
    return _INJECTIONS[element].value(level, FUNCTIONS[element].threshold(settings), settings)


@dataclass(frozen=True)
class Timing(TimedCase):
    TITLE: ClassVar[str] = "Timing"

    element: str = choice("51", "Element", {name: name for name in LEVEL_UNITS}, "What is timed.")
    level: float = number(
        2,
        "Level",
        "",
        (0, 30, 0.1),
        "Current in multiples of the pickup, voltage in per unit, or hertz from nominal.",
    )

    @property
    def name(self) -> str:
        return f"{self.element} at {self.level:g} {LEVEL_UNITS[self.element]}"

    def why_not(self, expect: Expectation) -> str:
        if expect.other:
            return "Of another maker's relay, only the zones are read."
        return "" if FUNCTIONS[self.element].is_on(expect.settings) else f"{self.element} is off."

    def prepared(self, expect: Expectation, given: Settings) -> Settings:
        return isolated(given, FUNCTIONS[self.element].section)

    def proves(self, expect: Expectation) -> Collection[str]:
        return [f"{self.element} time"] if self.window(expect).timed else []

    def scenario(self, expect: Expectation) -> Scenario:
        settings = expect.settings
        value = float(_quantity(settings, self.element, np.array(self.level)))
        state: dict[str, Value] = dict(_INJECTIONS[self.element].state(value, settings))
        values = InjectionSetup.inherited(settings) | {f"injection.i{p}_a": 0.0 for p in "abc"}
        values["fault.at_s"] = _PREFAULT_S
        return Scenario(
            values, "injection", {"state": [state | {"duration_s": LONGEST_SHOT_S + 1}]}
        )

    def window(self, expect: Expectation) -> Window:
        injection = _INJECTIONS[self.element]
        spread = injection.tolerance * np.array([-1, 1])
        times_s = curve_time(expect.settings, self.element, self.level + spread)
        earliest_s = expect.earliest_s(float(times_s.min()))
        latest_s = expect.latest_s(float(times_s.max()))
        latest_s += injection.extra_cycles * expect.cycle_s
        # A relay that is late is watched a while longer, so that the result says how late.
        delay_s = getattr(FUNCTIONS[self.element].table(expect.settings), "delay_s", 0)
        held_s = max(_UNTRIPPED_S, expect.latest_s(delay_s) + 0.5)
        watch_s = 1.5 * latest_s + 0.5 if np.isfinite(latest_s) else held_s
        return Window([self.element], earliest_s, latest_s, min(watch_s, LONGEST_SHOT_S))
