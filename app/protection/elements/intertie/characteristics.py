"""What the settings promise: each element's operating time for a steady input."""

from collections.abc import Mapping

import numpy as np

from app.declarations.declaration import Curve
from app.dsp.signals import Floats
from app.protection.elements.intertie.curves import CURVES
from app.protection.elements.intertie.settings import FrequencyStages, TimeOvercurrent, Undervoltage
from app.protection.settings.group import Settings

# Each element's table of settings, by the name of its pickup bit.
SECTIONS: Mapping[str, str] = {
    "50": "overcurrent",
    "51": "time_overcurrent",
    "50N": "ground_overcurrent",
    "51N": "ground_time_overcurrent",
    "59": "overvoltage",
    "27": "undervoltage",
    "81O": "overfrequency",
    "81U": "underfrequency",
    "81R": "rocof",
}

# The frequency estimate spans four cycles and ignores phase jumps, so little more is needed.
FAST_STAGE_CYCLES = 2


def enabled_elements(settings: Settings) -> list[str]:
    return [name for name, table in SECTIONS.items() if getattr(settings, table).enabled]


def operating_time(settings: Settings, element: str, value: Floats | float) -> Floats:
    """Seconds from pickup to trip, or infinity where the element does not operate.

    `value` is in amperes for 50, 51, 50N and 51N, per unit for 27 and 59, hertz for 81O and 81U,
    and hertz a second for 81R. The time that it takes to measure the value is not included.
    """
    value = np.asarray(value, float)
    table = getattr(settings, SECTIONS[element])
    match element:
        case "50" | "50N":
            return np.where(value > table.pickup_a, table.delay_s, np.inf)
        case "51" | "51N":
            return _inverse_time(table, value)
        case "59":
            return np.where(value > table.pickup_pu, table.delay_s, np.inf)
        case "27":
            return _ride_through_time(table, value)
        case "81O" | "81U":
            sign = 1 if element == "81O" else -1
            return _stage_time(table, sign, value, settings.system.frequency_hz)
    return np.where(np.abs(value) > table.pickup_hz_per_s, table.delay_s, np.inf)


def envelope_limit(envelope: Curve, clock_s: Floats) -> Floats:
    """The lowest voltage that is ridden through, this long after a dip began."""
    times_s, levels = zip(*envelope, strict=True)
    return np.asarray(np.interp(clock_s, times_s, levels, left=0))


def _inverse_time(table: TimeOvercurrent, current_a: Floats) -> Floats:
    rate = CURVES[table.curve].rate(current_a / table.pickup_a)
    return np.where(rate > 0, table.time_dial / np.where(rate > 0, rate, 1), np.inf)


def _ride_through_time(table: Undervoltage, voltage_pu: Floats) -> Floats:
    """When the envelope first rises above the voltage."""
    time_s = np.full_like(voltage_pu, np.inf)
    start_s, low = table.envelope[0][0], 0.0
    for end_s, high in table.envelope:
        if high > low:
            crossing_s = np.interp(voltage_pu, (low, high), (start_s, end_s))
            time_s = np.minimum(time_s, np.where(voltage_pu < high, crossing_s, np.inf))
        start_s, low = end_s, high
    return np.where(voltage_pu < table.pickup_pu, time_s, np.inf)


def _stage_time(table: FrequencyStages, sign: int, frequency_hz: Floats, nominal_hz: int) -> Floats:
    fast_s = np.where(sign * (frequency_hz - table.fast_hz) > 0, FAST_STAGE_CYCLES, np.inf)
    delayed_s = np.where(sign * (frequency_hz - table.delayed_hz) > 0, table.delay_s, np.inf)
    return np.minimum(fast_s / nominal_hz, delayed_s)
