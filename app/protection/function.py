"""A function, such as 51: one quantity against one curve. Plots and timing tests read these."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, Generic, TypeVar

import numpy as np

from app.dsp.signals import Complexes, Floats
from app.protection.settings.system import GeneralSettings

S = TypeVar("S", bound=GeneralSettings)


class Characteristic(Enum):
    """The kind of curve, which says what a plot finds in the section beside the pickup."""

    DEFINITE_TIME = auto()  # `delay_s`
    INVERSE_TIME = auto()  # `time_dial`
    ENVELOPE = auto()  # `envelope`
    TWO_STAGES = auto()  # `delay_s`, and `fast_hz` for the fast stage


@dataclass(frozen=True)
class Quantity:
    """What a function watches. Its unit chooses the plot: "A", "pu" of voltage, or "Hz"."""

    name: str
    unit: str
    # From phasors as CHANNELS, the frequency and the nominal voltage. None if only traced.
    measure: Callable[[Complexes, Floats, float], Floats] | None = None
    trace: str = ""  # holds the value that the function itself used
    to_ground: bool = False


@dataclass(frozen=True)
class Injection:
    """How a test set drives a function to a level, as a test plan gives it."""

    unit: str  # of the level
    tolerance: float  # of the level, either way
    value: Callable[[Floats, float, GeneralSettings], Floats]  # the quantity, by level and pickup
    state: Callable[[float, GeneralSettings], Mapping[str, float]]  # of an injection scenario
    extra_cycles: float = 0  # to measure it, beyond the time that a magnitude takes


@dataclass(frozen=True, eq=False, kw_only=True)
class Function(Generic[S]):
    name: str  # of its pickup bit
    section: str  # of the settings. It has `enabled`.
    pickup: str  # the key, in that section
    quantity: Quantity
    under: bool = False  # it operates below its pickup
    characteristic: Characteristic = Characteristic.DEFINITE_TIME
    curve: Callable[[S, Floats], Floats] | None = None  # seconds to trip; None for definite time
    injection: Injection | None = None  # None if no test plan can time it
    clock: str = ""  # a trace of the seconds since pickup, where it keeps its own
    colour: str = "accent"  # a role of the theme

    def table(self, settings: GeneralSettings) -> Any:
        return getattr(settings, self.section)

    def is_on(self, settings: GeneralSettings) -> bool:
        return bool(self.table(settings).enabled)

    def threshold(self, settings: GeneralSettings) -> float:
        return float(getattr(self.table(settings), self.pickup))

    def operating_time(self, settings: S, value: Floats | float) -> Floats:
        """Seconds from pickup to trip for a steady value, or infinity where it does not operate.

        The time that it takes to measure the value is not included.
        """
        value = np.asarray(value, float)
        if self.curve is not None:
            return self.curve(settings, value)
        threshold = self.threshold(settings)
        beyond = value < threshold if self.under else value > threshold
        return np.where(beyond, self.table(settings).delay_s, np.inf)
