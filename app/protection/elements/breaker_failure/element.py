"""A trip starts the timer, and only the end of the current stops it."""

from collections.abc import Iterator

import numpy as np

from app.dsp.streaming import History, running_max
from app.protection.element import Decisions, Measured
from app.protection.elements.breaker_failure.settings import BreakerFailureSettings
from app.protection.logic.terms import (
    TARGET_RESET,
    TRIP_CONDITION,
    Delay,
    Equation,
    Not,
    any_of,
    held,
)

_WINDOW_CYCLES = 3 / 4  # an offset current, or a saturated CT's, is never near zero for so long


class CurrentDetector:
    """The samples drop it out sooner than the DFT alone, which ignores a CT's decaying tail."""

    def __init__(self, settings: BreakerFailureSettings) -> None:
        self._settings = settings
        self._window = round(_WINDOW_CYCLES * settings.measurement.samples_per_cycle)
        self._history = History(self._window - 1)

    def apply(self, settings: BreakerFailureSettings) -> None:
        self._settings = settings

    def reset(self) -> None:
        """Nothing here is latched."""

    def process(self, measured: Measured, decisions: Decisions) -> None:
        peaks = running_max(self._history.extend(np.abs(measured.samples[3:])), self._window)
        amperes = np.minimum(peaks, measured.dft_magnitudes[3:]).max(axis=0)
        decisions.status["50BF"] = amperes > self._settings.breaker_failure.pickup_a


def equations(settings: BreakerFailureSettings) -> Iterator[Equation]:
    yield Equation("BF", held(TRIP_CONDITION, any_of(Not("50BF"), TARGET_RESET)))
    yield Equation("BF_OP", Delay("BF", settings.breaker_failure.delay_s))
