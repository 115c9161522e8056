"""Settings of the directional overcurrent functions."""

from dataclasses import dataclass

from app.declarations.declaration import choice, flag, number, section
from app.protection.elements.overcurrent.settings import AMPERES, times_nominal_current
from app.protection.settings.shared import DELAYS, off_by_default
from app.protection.settings.system import GeneralSettings


@dataclass(frozen=True)
class Directional:
    enabled: bool = off_by_default()
    pickup_a: float = number(
        times_nominal_current(0.2),
        "Pickup",
        "A",
        AMPERES,
        "3I0 for 67N, and 3I2 for 67Q. A fault behind the relay is seen at half of this. By "
        "default a fifth of the CT's rating.",
    )
    delay_s: float = number(0.5, "Delay", "s", DELAYS, "Time from a forward pickup to its trip.")
    keys_pilot: bool = flag(
        True,
        "Key the pilot scheme",
        "A forward pickup counts as the overreaching zone does, which covers resistive faults. "
        "Set it alike at both ends.",
    )
    boundary_pu: float = number(
        0.5,
        "Directional boundary",
        "pu",
        (-1, 1, 0.05),
        "Of the line's impedance. A fault is ahead if V2 / I2, or V0 / I0, is less than this "
        "along the line's angle. Ahead it is minus the source's, and behind over the line's.",
        advanced=True,
    )


@dataclass(frozen=True)
class DirectionalGround(Directional):
    polarisation: str = choice(
        "negative",
        "Polarisation",
        {"negative": "Negative sequence", "zero": "Zero sequence"},
        "Negative sequence is not misled by coupling from a parallel circuit. Zero sequence "
        "serves where there is too little I2.",
    )


@dataclass(frozen=True)
class DirectionalSettings(GeneralSettings):
    directional_ground: DirectionalGround = section(DirectionalGround, "Directional ground (67N)")
    directional_negative: Directional = section(Directional, "Negative sequence (67Q)")

    @property
    def directional(self) -> dict[str, Directional]:
        """The functions that are on, by the names of their bits."""
        tables = {"67N": self.directional_ground, "67Q": self.directional_negative}
        return {name: table for name, table in tables.items() if table.enabled}
