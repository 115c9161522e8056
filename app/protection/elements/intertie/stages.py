"""What each element decides from its quantity. A quantity is NaN where it is not to be trusted."""

import numpy as np

from app.dsp.signals import Bools, Floats
from app.protection.elements.intertie.characteristics import FAST_STAGE_CYCLES, envelope_limit
from app.protection.elements.intertie.curves import CURVES
from app.protection.elements.intertie.rocof import RocofMeter
from app.protection.elements.intertie.settings import (
    FrequencyStages,
    RateOfChange,
    TimeOvercurrent,
    Undervoltage,
)
from app.protection.elements.intertie.timing import DefiniteTime, Disc, Pickup, Verdict
from app.protection.settings.group import Settings
from app.protection.timers import Since

_RECOVERY_CYCLES = 6


class InverseTime:
    """51 and 51N, which integrate a varying current as IEEE C37.112 requires."""

    def __init__(self, settings: Settings) -> None:
        self._rate_hz = settings.sample_rate_hz
        self._pickup = Pickup(settings)
        self._disc = Disc()
        self._timing = False

    def __call__(self, current_a: Floats, table: TimeOvercurrent) -> Verdict:
        above = current_a > table.pickup_a
        self._timing = bool(above[-1])
        if self._pickup.idle(above) and self._disc.at_rest:
            return Verdict.at_rest(len(above))
        picked_up = self._pickup(above)
        multiple = np.where(np.isnan(current_a), 1, current_a / table.pickup_a)
        travel = CURVES[table.curve].rate(multiple) / (table.time_dial * self._rate_hz)
        if table.reset == "instantaneous":
            travel[~(above | picked_up)] = -1
        timer_pu = self._disc.turn(travel)
        return Verdict(picked_up, picked_up & (timer_pu >= 1), timer_pu)

    def reset(self) -> None:
        if not self._timing:
            self._disc = Disc()


class RideThrough:
    """27. It is picked up for as long as its clock runs, which is past a brief recovery."""

    def __init__(self, settings: Settings) -> None:
        self._rate_hz = settings.sample_rate_hz
        self._elapsed = -1  # samples on the clock, or −1 while it is stopped
        self._low = False

    def __call__(self, lowest_pu: Floats, table: Undervoltage) -> tuple[Verdict, Floats]:
        """The verdict, and the clock in seconds."""
        low = lowest_pu < table.pickup_pu
        self._low = bool(low[-1])
        if self._elapsed < 0 and not low.any():
            return Verdict.at_rest(len(low)), np.zeros(len(low))
        length = round(table.envelope[-1][0] * self._rate_hz)
        elapsed = self._clock(low, np.isnan(lowest_pu), length)
        running, clock_s = elapsed >= 0, np.maximum(elapsed, 0) / self._rate_hz
        operated = running & (lowest_pu < envelope_limit(table.envelope, clock_s))
        timer_pu = np.where(operated, 1, np.minimum((elapsed + 1) / (length + 1), 1))
        return Verdict(running, operated, timer_pu), clock_s

    def reset(self) -> None:
        if not self._low:
            self._elapsed = -1

    def _clock(self, low: Bools, unknown: Bools, length: int) -> Floats:
        elapsed, now = np.full(len(low), -1.0), 0
        while now < len(low):
            if self._elapsed < 0:
                if not low[now:].any():
                    break
                now += int(low[now:].argmax())
            ticks = self._elapsed + 1 + np.arange(len(low) - now)
            stops = ((ticks >= length) & ~low[now:]) | unknown[now:]
            ran = int(stops.argmax()) if stops.any() else len(ticks)
            elapsed[now : now + ran] = ticks[:ran]
            self._elapsed = -1 if stops.any() else int(ticks[-1])
            now += ran
        return elapsed


class VoltageBlock:
    """Hides the frequency during a dip, and until it has been measured afresh."""

    def __init__(self, settings: Settings) -> None:
        self._wait = _RECOVERY_CYCLES * settings.measurement.samples_per_cycle
        self._since_dip = Since()

    def __call__(self, frequency_hz: Floats, dipped: Bools) -> Floats:
        return np.where(self._since_dip(dipped) > self._wait, frequency_hz, np.nan)


class TwoStages:
    """81O with a sign of 1, and 81U with −1. Its timer is that of the delayed stage."""

    def __init__(self, settings: Settings, sign: int) -> None:
        self._sign = sign
        self._block = VoltageBlock(settings)
        self._fast_s = FAST_STAGE_CYCLES / settings.system.frequency_hz
        self._fast, self._delayed = DefiniteTime(settings), DefiniteTime(settings)

    def __call__(self, frequency_hz: Floats, lowest_pu: Floats, table: FrequencyStages) -> Verdict:
        frequency_hz = self._block(frequency_hz, lowest_pu < table.block_below_pu)
        fast = self._fast(self._sign * (frequency_hz - table.fast_hz) > 0, self._fast_s)
        delayed = self._delayed(self._sign * (frequency_hz - table.delayed_hz) > 0, table.delay_s)
        return Verdict(delayed.picked_up, fast.operated | delayed.operated, delayed.timer_pu)


class Rocof:
    """81R."""

    def __init__(self, settings: Settings) -> None:
        self._block = VoltageBlock(settings)
        self._meter = RocofMeter(settings)
        self._timer = DefiniteTime(settings)

    def __call__(
        self, frequency_hz: Floats, lowest_pu: Floats, table: RateOfChange
    ) -> tuple[Verdict, Floats]:
        """The verdict, and the slope in hertz a second."""
        slope = self._meter(self._block(frequency_hz, lowest_pu < table.block_below_pu))
        return self._timer(np.abs(slope) > table.pickup_hz_per_s, table.delay_s), slope
