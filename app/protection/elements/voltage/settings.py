"""Settings of the voltage functions."""

from dataclasses import dataclass

from app.declarations.declaration import Curve, curve, number, section
from app.protection.settings.shared import DATED, DELAYS, off_by_default
from app.protection.settings.system import GeneralSettings


@dataclass(frozen=True)
class Overvoltage:
    enabled: bool = off_by_default()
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
    enabled: bool = off_by_default()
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
        "point." + DATED,
    )


@dataclass(frozen=True)
class VoltageSettings(GeneralSettings):
    overvoltage: Overvoltage = section(Overvoltage, "Overvoltage (59)")
    undervoltage: Undervoltage = section(Undervoltage, "Undervoltage (27)")
