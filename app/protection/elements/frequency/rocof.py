"""The rate of change of frequency."""

import numpy as np

from app.dsp.signals import Floats
from app.dsp.streaming import History
from app.protection.settings.system import GeneralSettings

# Longer than a phase jump disturbs the frequency estimate for.
_SPAN_CYCLES = 5


class RocofMeter:
    """The gentler of the slopes over two spans in a row, and zero if their signs differ.

    A ramp gives its slope. A step, or the blip of a phase jump, is in one span only or reverses
    in the next, and gives nothing.
    """

    def __init__(self, settings: GeneralSettings) -> None:
        self._span = _SPAN_CYCLES * settings.measurement.samples_per_cycle
        self._span_s = _SPAN_CYCLES / settings.system.frequency_hz
        self._history = History(2 * self._span, np.nan)

    def __call__(self, frequency_hz: Floats) -> Floats:
        """In hertz a second, and NaN where the frequency was not known."""
        past = self._history.extend(frequency_hz)
        changes = past[self._span :] - past[: -self._span]
        earlier, later = changes[: -self._span], changes[self._span :]
        rising = np.maximum(np.minimum(earlier, later), 0)
        falling = np.minimum(np.maximum(earlier, later), 0)
        slope: Floats = (rising + falling) / self._span_s
        return slope
