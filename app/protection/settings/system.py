"""The settings that belong to no element. Each element's own settings extend these."""

from dataclasses import dataclass
from typing import ClassVar

from app.declarations.declaration import number, section
from app.declarations.system import Installation
from app.protection.metering.settings import Metering


@dataclass(frozen=True)
class Recording:
    prefault_cycles: float = number(
        5, "Before the trigger", "cycles", (1, 60, 1), "How much of a record precedes its trigger."
    )
    postfault_cycles: float = number(
        6, "After the fault", "cycles", (1, 120, 1), "How long recording goes on after dropout."
    )


@dataclass(frozen=True)
class GeneralSettings(Installation):
    LISTED_LAST: ClassVar[tuple[str, ...]] = ("measurement", "recording", "metering")

    recording: Recording = section(Recording, "Recording")
    metering: Metering = section(Metering, "Metering")
