"""The families of settings: whose names and units a set of values has, and what follows from it.

Our own relay's family is not here, since its zones come from the engine, above this package.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from app.errors import MhoscopeError
from app.formats import entered
from app.formats.rio import zones as rio
from app.formats.scl import changes as scl_changes
from app.formats.scl import zones as scl
from app.formats.sel import changes as sel_changes
from app.formats.sel import zones as sel
from app.formats.supplied import NEEDS, PREFIX, Values, nominal_hz, ratio
from app.model.settings import RelaySettings
from app.model.zone import Zone

Quantity = Literal["reach_ohm", "resistive_ohm", "delay_s"]


@dataclass(frozen=True)
class Family:
    derive: Callable[[Values], RelaySettings]  # pure; what it cannot understand is a warning
    # New values, with one quantity of a zone changed. Raises `MhoscopeError` with the reason.
    change: Callable[[Values, Zone, Quantity, float], Values] | None = None


FAMILIES = {
    sel.FAMILY: Family(sel.derive, sel_changes.change),
    rio.FAMILY: Family(rio.derive, rio.change),
    scl.FAMILY: Family(scl.derive, scl_changes.change),
    entered.FAMILY: Family(entered.derive),
}


def derive(family: str, values: Values) -> RelaySettings:
    """The settings that a stored family and its values stand for."""
    if family not in FAMILIES:
        return RelaySettings(family, values)
    return FAMILIES[family].derive(values)


def change(settings: RelaySettings, zone: Zone, quantity: Quantity, value: float) -> RelaySettings:
    """A changed copy. The value is in primary ohms or in seconds."""
    if not math.isfinite(value) or value < 0 or (value == 0 and quantity != "delay_s"):
        raise MhoscopeError(f"{zone.label} cannot be set to {value:g}.")
    family = FAMILIES[settings.family]
    if family.change is None:
        raise MhoscopeError(f"{zone.label} cannot be changed here.")
    return family.derive(family.change(settings.values, zone, quantity, value))


def supply(settings: RelaySettings, **given: float | None) -> RelaySettings:
    """Fill in any of `settings.needs`, such as `ct_ratio=240`. What the file says is kept."""
    added = {need: value for need in settings.needs if (value := given.get(need)) is not None}
    for need, value in added.items():
        if not (nominal_hz(value) if need == "frequency_hz" else ratio(value)):
            raise MhoscopeError(f"The {NEEDS[need]} cannot be {value:g}.")
    if not added:
        return settings
    values = {**settings.values, **{PREFIX + need: value for need, value in added.items()}}
    return derive(settings.family, values)
