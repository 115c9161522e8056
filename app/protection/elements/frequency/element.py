"""What the frequency functions decide. A frequency is NaN where it is not to be trusted."""

import numpy as np

from app.dsp.signals import Bools, Floats
from app.protection.element import Decisions, Measured
from app.protection.elements.frequency.rocof import RocofMeter
from app.protection.elements.frequency.settings import (
    FrequencySettings,
    FrequencyStages,
    RateOfChange,
)
from app.protection.settings.system import GeneralSettings
from app.protection.timers import Since
from app.protection.timing import DefiniteTime, Verdict

ROCOF_TRACE = "rocof_hz_per_s"

# The frequency estimate spans four cycles and ignores phase jumps, so little more is needed.
_FAST_STAGE_CYCLES = 2
_RECOVERY_CYCLES = 6  # after a dip, until none of it is left in the estimate


class FrequencyElement:
    def __init__(self, settings: FrequencySettings) -> None:
        self._over, self._under = TwoStages(settings, 1), TwoStages(settings, -1)
        self._rocof = Rocof(settings)
        self._settings = settings

    def apply(self, settings: FrequencySettings) -> None:
        self._settings = settings
        if not settings.overfrequency.enabled:
            self._over = TwoStages(settings, 1)
        if not settings.underfrequency.enabled:
            self._under = TwoStages(settings, -1)
        if not settings.rocof.enabled:
            self._rocof = Rocof(settings)

    def reset(self) -> None:
        """Nothing here is latched."""

    def process(self, measured: Measured, decisions: Decisions) -> None:
        settings, hertz = self._settings, measured.frequency_hz
        lowest_pu = measured.voltages_pu(settings.system.nominal_v).min(axis=0)
        if settings.overfrequency.enabled:
            self._over(hertz, lowest_pu, settings.overfrequency).report("81O", decisions)
        if settings.underfrequency.enabled:
            self._under(hertz, lowest_pu, settings.underfrequency).report("81U", decisions)
        if settings.rocof.enabled:
            verdict, decisions.traces[ROCOF_TRACE] = self._rocof(hertz, lowest_pu, settings.rocof)
            verdict.report("81R", decisions)


class VoltageBlock:
    """Hides the frequency during a dip, and until it has been measured afresh."""

    def __init__(self, settings: GeneralSettings) -> None:
        self._wait = _RECOVERY_CYCLES * settings.measurement.samples_per_cycle
        self._since_dip = Since()

    def __call__(self, frequency_hz: Floats, dipped: Bools) -> Floats:
        return np.where(self._since_dip(dipped) > self._wait, frequency_hz, np.nan)


class TwoStages:
    """81O with a sign of 1, and 81U with −1. Its timer is that of the delayed stage."""

    def __init__(self, settings: GeneralSettings, sign: int) -> None:
        self._sign = sign
        self._block = VoltageBlock(settings)
        self._fast_s = _FAST_STAGE_CYCLES / settings.system.frequency_hz
        self._fast, self._delayed = DefiniteTime(settings), DefiniteTime(settings)

    def __call__(self, frequency_hz: Floats, lowest_pu: Floats, table: FrequencyStages) -> Verdict:
        frequency_hz = self._block(frequency_hz, lowest_pu < table.block_below_pu)
        fast = self._fast(self._sign * (frequency_hz - table.fast_hz) > 0, self._fast_s)
        delayed = self._delayed(self._sign * (frequency_hz - table.delayed_hz) > 0, table.delay_s)
        return Verdict(delayed.picked_up, fast.operated | delayed.operated, delayed.timer_pu)


class Rocof:
    """81R."""

    def __init__(self, settings: GeneralSettings) -> None:
        self._block = VoltageBlock(settings)
        self._meter = RocofMeter(settings)
        self._timer = DefiniteTime(settings)

    def __call__(
        self, frequency_hz: Floats, lowest_pu: Floats, table: RateOfChange
    ) -> tuple[Verdict, Floats]:
        """The verdict, and the slope in hertz a second."""
        slope = self._meter(self._block(frequency_hz, lowest_pu < table.block_below_pu))
        return self._timer(np.abs(slope) > table.pickup_hz_per_s, table.delay_s), slope


def stage_time(table: FrequencyStages, sign: int, frequency_hz: Floats, nominal_hz: int) -> Floats:
    fast_s = np.where(sign * (frequency_hz - table.fast_hz) > 0, _FAST_STAGE_CYCLES, np.inf)
    delayed_s = np.where(sign * (frequency_hz - table.delayed_hz) > 0, table.delay_s, np.inf)
    return np.minimum(fast_s / nominal_hz, delayed_s)
