"""What the voltage functions decide. A voltage is NaN where it is not to be trusted."""

import numpy as np

from app.declarations.declaration import Curve
from app.dsp.signals import Bools, Floats
from app.protection.element import Decisions, Measured
from app.protection.elements.voltage.settings import Undervoltage, VoltageSettings
from app.protection.settings.system import GeneralSettings
from app.protection.timers import Since
from app.protection.timing import DefiniteTime, Verdict

CLOCK_TRACE = "27_clock_s"
LOWEST_TRACE, HIGHEST_TRACE = "lowest_voltage_pu", "highest_voltage_pu"

# 27 waits this long after the breaker closes, for the voltage to fill its filter.
_CLOSING_CYCLES = 2


class VoltageElement:
    def __init__(self, settings: VoltageSettings) -> None:
        self._over, self._under = DefiniteTime(settings), RideThrough(settings)
        self._since_open = Since()
        self._settings = settings

    def apply(self, settings: VoltageSettings) -> None:
        self._settings = settings
        if not settings.overvoltage.enabled:
            self._over = DefiniteTime(settings)
        if not settings.undervoltage.enabled:
            self._under = RideThrough(settings)

    def reset(self) -> None:
        """With the targets, forget a dip that is over, so that the next is timed afresh."""
        self._under.reset()

    def process(self, measured: Measured, decisions: Decisions) -> None:
        settings = self._settings
        over, under = settings.overvoltage, settings.undervoltage
        voltages_pu = measured.voltages_pu(settings.system.nominal_v)
        lowest_pu, highest_pu = voltages_pu.min(axis=0), voltages_pu.max(axis=0)
        decisions.traces[LOWEST_TRACE], decisions.traces[HIGHEST_TRACE] = lowest_pu, highest_pu
        if over.enabled:
            self._over(highest_pu > over.pickup_pu, over.delay_s).report("59", decisions)
        if under.enabled:
            if measured.breaker_closed is not None:
                wait = _CLOSING_CYCLES * settings.measurement.samples_per_cycle
                connected = self._since_open(~measured.breaker_closed) > wait
                lowest_pu = np.where(connected, lowest_pu, np.nan)
            verdict, decisions.traces[CLOCK_TRACE] = self._under(lowest_pu, under)
            verdict.report("27", decisions)


class RideThrough:
    """27. It is picked up for as long as its clock runs, which is past a brief recovery."""

    def __init__(self, settings: GeneralSettings) -> None:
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


def envelope_limit(envelope: Curve, clock_s: Floats) -> Floats:
    """The lowest voltage that is ridden through, this long after a dip began."""
    times_s, levels = zip(*envelope, strict=True)
    return np.asarray(np.interp(clock_s, times_s, levels, left=0))


def ride_through_time(table: Undervoltage, voltage_pu: Floats) -> Floats:
    """When the envelope first rises above the voltage."""
    time_s = np.full_like(voltage_pu, np.inf)
    start_s, low = table.envelope[0][0], 0.0
    for end_s, high in table.envelope:
        if high > low:
            crossing_s = np.interp(voltage_pu, (low, high), (start_s, end_s))
            time_s = np.minimum(time_s, np.where(voltage_pu < high, crossing_s, np.inf))
        start_s, low = end_s, high
    return np.where(voltage_pu < table.pickup_pu, time_s, np.inf)
