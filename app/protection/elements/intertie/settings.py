"""Settings of the current, voltage and frequency elements. All are off by default."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from app.declarations.declaration import Curve, Lookup, choice, curve, flag, number
from app.protection.elements.intertie.curves import CURVES

AMPERES = (0.1, 2_000_000, 10)
DELAYS = (0, 600, 0.01)
HERTZ = (40, 70, 0.05)

_DATED = " The default is CFE's limit of 2008: check it against the grid code in force."


def times_nominal_current(multiple: float) -> Callable[[Lookup], float]:
    return lambda at: multiple * at("system.ct_ratio") * at("system.ct_secondary_a")


def off_nominal_frequency(offset_hz: float) -> Callable[[Lookup], float]:
    return lambda at: offset_hz + at("system.frequency_hz")


def _enabled() -> bool:
    return flag(False, "Enabled", "An element that is off neither picks up nor trips.")


def _blocking_voltage() -> float:
    return number(
        0.8,
        "Block below",
        "pu",
        (0.2, 1, 0.01),
        "The element is blocked and reset while any phase voltage is below this, and for six "
        "cycles after.",
        advanced=True,
    )


@dataclass(frozen=True)
class Overcurrent:
    enabled: bool = _enabled()
    pickup_a: float = number(
        times_nominal_current(6),
        "Pickup",
        "A",
        AMPERES,
        "RMS current of the highest phase for 50, and of IA + IB + IC for 50N. By default 6 "
        "times the CT's rating for 50, and 1.2 times for 50N.",
    )
    delay_s: float = number(0, "Delay", "s", DELAYS, "Time from pickup to trip.")


@dataclass(frozen=True)
class TimeOvercurrent:
    enabled: bool = _enabled()
    pickup_a: float = number(
        times_nominal_current(1.5),
        "Pickup",
        "A",
        AMPERES,
        "RMS current of the highest phase for 51, and of IA + IB + IC for 51N. By default 1.5 "
        "times the CT's rating for 51, and 0.3 times for 51N.",
    )
    curve: str = choice(
        "ieee-moderately-inverse",
        "Curve",
        {name: shape.label for name, shape in CURVES.items()},
        "A curve of IEEE C37.112 or IEC 60255-151.",
    )
    time_dial: float = number(
        1, "Time dial", "", (0.01, 15, 0.05), "Multiplies the curve's times. IEC calls it TMS."
    )
    reset: str = choice(
        "inverse",
        "Reset",
        {"inverse": "Inverse time", "instantaneous": "Instantaneous"},
        "Below pickup the timer runs back like an induction disc, or returns to zero at once.",
    )


@dataclass(frozen=True)
class Overvoltage:
    enabled: bool = _enabled()
    pickup_pu: float = number(
        1.2, "Pickup", "pu", (1, 2, 0.01), "The highest phase voltage, over nominal."
    )
    delay_s: float = number(
        0,
        "Delay",
        "s",
        DELAYS,
        "Time from pickup to trip. About 0.2 s rides through the swell on the healthy phases "
        "during a network fault.",
    )


@dataclass(frozen=True)
class Undervoltage:
    enabled: bool = _enabled()
    pickup_pu: float = number(
        0.8,
        "Pickup",
        "pu",
        (0.05, 1, 0.01),
        "The ride-through clock starts when the lowest phase voltage falls below this.",
    )
    envelope: Curve = curve(
        ((0, 0), (0.15, 0), (1, 0.8)),
        "Envelope",
        "pu",
        (0, 1, 0.01),
        "It trips when the lowest phase is below this line. The limit is zero before the first "
        "point and level after the last. The clock runs on through a recovery, up to the last "
        "point." + _DATED,
    )


@dataclass(frozen=True)
class FrequencyStages:
    """What over- and underfrequency have in common. Their sections give the thresholds."""

    enabled: bool = _enabled()
    delayed_hz: float = number(60, "Delayed stage", "Hz", HERTZ, "Its pickup." + _DATED)
    delay_s: float = number(
        5, "Delay", "s", (0.1, 600, 0.1), "The delayed stage's time from pickup to trip."
    )
    fast_hz: float = number(
        60,
        "Fast stage",
        "Hz",
        HERTZ,
        "Pickup of the fast stage, which trips two cycles after the frequency is measured."
        + _DATED,
    )
    block_below_pu: float = _blocking_voltage()


@dataclass(frozen=True)
class Overfrequency(FrequencyStages):
    def problems(self) -> Iterator[tuple[str, str]]:
        if self.fast_hz < self.delayed_hz:
            yield "fast_hz", f"must not be below the delayed stage, {self.delayed_hz:g} Hz."


@dataclass(frozen=True)
class Underfrequency(FrequencyStages):
    def problems(self) -> Iterator[tuple[str, str]]:
        if self.fast_hz > self.delayed_hz:
            yield "fast_hz", f"must not be above the delayed stage, {self.delayed_hz:g} Hz."


@dataclass(frozen=True)
class RateOfChange:
    enabled: bool = _enabled()
    pickup_hz_per_s: float = number(
        1, "Pickup", "Hz/s", (0.1, 20, 0.1), "Rate of change of frequency, rising or falling."
    )
    delay_s: float = number(0.1, "Delay", "s", (0, 60, 0.05), "Time from pickup to trip.")
    block_below_pu: float = _blocking_voltage()
