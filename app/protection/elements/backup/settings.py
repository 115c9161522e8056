"""Settings of the backup overcurrent."""

from dataclasses import dataclass

from app.declarations.declaration import number, section
from app.protection.elements.distance.settings import DistanceSettings
from app.protection.elements.overcurrent.settings import AMPERES, times_nominal_current
from app.protection.settings.shared import DELAYS, off_by_default


@dataclass(frozen=True)
class Backup:
    enabled: bool = off_by_default()
    pickup_a: float = number(
        times_nominal_current(1.5),
        "Phase pickup",
        "A",
        AMPERES,
        "Of the highest phase, only while potential is lost. By default 1.5 times the CT's rating.",
    )
    ground_pickup_a: float = number(
        times_nominal_current(0.3),
        "Ground pickup",
        "A",
        AMPERES,
        "Of IA + IB + IC. By default 0.3 times the CT's rating.",
    )
    delay_s: float = number(0.3, "Delay", "s", DELAYS, "Time from pickup to trip.")


@dataclass(frozen=True)
class BackupSettings(DistanceSettings):
    backup_overcurrent: Backup = section(Backup, "Backup overcurrent")
