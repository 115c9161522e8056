"""Timing the current, voltage and frequency elements against their curves."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from app.declarations.declaration import Value, choice, number
from app.dsp.signals import Floats
from app.grid.injection import InjectionSetup
from app.grid.scenario import Scenario
from app.protection.elements.intertie.characteristics import (
    SECTIONS,
    enabled_elements,
    operating_time,
)
from app.protection.settings.group import Settings
from app.studies.bench.case import LONGEST_SHOT_S, Expectation, TimedCase, Window

# What a level is, for each element.
LEVEL_UNITS = {
    **dict.fromkeys(("50", "51", "50N", "51N"), "× pickup"),
    **dict.fromkeys(("27", "59"), "pu"),
    **dict.fromkeys(("81O", "81U"), "Hz off nominal"),
}

_PREFAULT_S = 0.35
_FREQUENCY_CYCLES = 4  # a frequency takes this much longer to measure than a magnitude
_LEVEL_TOLERANCE = {"× pickup": 0.002, "pu": 0.002, "Hz off nominal": 0.01}
_UNTRIPPED_S = 6  # how long a level that should never trip is held


def curve_time(settings: Settings, element: str, level: Floats) -> Floats:
    """The time that the settings promise at each level; infinite where nothing should trip."""
    return operating_time(settings, element, _quantity(settings, element, level))


def _quantity(settings: Settings, element: str, level: Floats) -> Floats:
    if element.startswith("81"):
        return settings.system.frequency_hz + (level if element == "81O" else -level)
    if element in ("27", "59"):
        return level
    return np.asarray(level * getattr(settings, SECTIONS[element]).pickup_a)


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

    def applies(self, expect: Expectation) -> bool:
        return self.element in enabled_elements(expect.settings)

    def under_test(self) -> str:
        return SECTIONS[self.element]

    def scenario(self, expect: Expectation) -> Scenario:
        settings = expect.settings
        value = float(_quantity(settings, self.element, np.array(self.level)))
        state: dict[str, Value]
        if self.element.startswith("81"):
            state = {"frequency_hz": value}
        elif self.element in ("27", "59"):
            state = {f"v{phase}_v": value * settings.system.nominal_v for phase in "abc"}
        else:
            state = {f"i{phase}_a": value for phase in ("a" if "N" in self.element else "abc")}
        values = InjectionSetup.inherited(settings) | {f"injection.i{p}_a": 0.0 for p in "abc"}
        values["fault.at_s"] = _PREFAULT_S
        return Scenario(
            values, "injection", {"state": [state | {"duration_s": LONGEST_SHOT_S + 1}]}
        )

    def window(self, expect: Expectation) -> Window:
        spread = _LEVEL_TOLERANCE[LEVEL_UNITS[self.element]] * np.array([-1, 1])
        times_s = curve_time(expect.settings, self.element, self.level + spread)
        earliest_s = expect.earliest_s(float(times_s.min()))
        latest_s = expect.latest_s(float(times_s.max()))
        if self.element.startswith("81"):
            latest_s += _FREQUENCY_CYCLES * expect.cycle_s
        # A relay that is late is watched a while longer, so that the result says how late.
        watch_s = 1.5 * latest_s + 0.5 if np.isfinite(latest_s) else _UNTRIPPED_S
        return Window([self.element], earliest_s, latest_s, min(watch_s, LONGEST_SHOT_S))
