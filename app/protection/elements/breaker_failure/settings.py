"""Settings of breaker failure."""

from dataclasses import dataclass

from app.declarations.declaration import number, section
from app.protection.elements.overcurrent.settings import AMPERES, times_nominal_current
from app.protection.settings.shared import off_by_default
from app.protection.settings.system import GeneralSettings


@dataclass(frozen=True)
class BreakerFailure:
    enabled: bool = off_by_default()
    pickup_a: float = number(
        times_nominal_current(0.1),
        "Current detector",
        "A",
        AMPERES,
        "A pole that carries more has not opened. By default a tenth of the CT's rating.",
    )
    delay_s: float = number(
        0.15,
        "Delay",
        "s",
        (0.02, 2, 0.01),
        "From the trip until BF_TRIP, which is for the breakers around this one.",
    )


@dataclass(frozen=True)
class BreakerFailureSettings(GeneralSettings):
    breaker_failure: BreakerFailure = section(BreakerFailure, "Breaker failure (50BF)")
