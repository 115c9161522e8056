"""Settings of the overcurrent functions."""

from collections.abc import Callable
from dataclasses import dataclass

from app.declarations.declaration import Lookup, choice, number, section
from app.protection.elements.overcurrent.curves import CURVES
from app.protection.settings.shared import DELAYS, off_by_default
from app.protection.settings.system import GeneralSettings

AMPERES = (0.1, 2_000_000, 10)


def times_nominal_current(multiple: float) -> Callable[[Lookup], float]:
    return lambda at: multiple * at("system.ct_ratio") * at("system.ct_secondary_a")


@dataclass(frozen=True)
class Overcurrent:
    enabled: bool = off_by_default()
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
    enabled: bool = off_by_default()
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
class OvercurrentSettings(GeneralSettings):
    overcurrent: Overcurrent = section(Overcurrent, "Overcurrent (50)")
    time_overcurrent: TimeOvercurrent = section(TimeOvercurrent, "Time overcurrent (51)")
    ground_overcurrent: Overcurrent = section(
        Overcurrent,
        "Ground overcurrent (50N)",
        pickup_a=times_nominal_current(1.2),
        delay_s=0.1,
    )
    ground_time_overcurrent: TimeOvercurrent = section(
        TimeOvercurrent,
        "Ground time overcurrent (51N)",
        pickup_a=times_nominal_current(0.3),
    )
