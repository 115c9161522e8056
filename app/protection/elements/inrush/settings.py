"""Settings of inrush restraint."""

from dataclasses import dataclass

from app.declarations.declaration import flag, number, section
from app.protection.elements.overcurrent.settings import AMPERES, times_nominal_current
from app.protection.settings.system import GeneralSettings


@dataclass(frozen=True)
class Inrush:
    enabled: bool = flag(
        False,
        "Enabled",
        "Blocks every overcurrent function while a transformer is being energised. It can delay "
        "them by a cycle for a fault.",
    )
    second_harmonic_pct: float = number(
        15,
        "Second harmonic",
        "%",
        (5, 50, 1),
        "Of the fundamental, over the three phase currents together. More than this is inrush.",
    )
    unrestrained_a: float = number(
        times_nominal_current(8),
        "Unrestrained above",
        "A",
        AMPERES,
        "A phase current above this is a fault, whatever its harmonics. By default 8 times the "
        "CT's rating.",
    )
    blocks_zones: bool = flag(
        False, "Block the zones too", "Zone 1 then loses its sub-cycle speed for many faults."
    )


@dataclass(frozen=True)
class InrushSettings(GeneralSettings):
    inrush: Inrush = section(Inrush, "Inrush restraint")
