"""Deriving a line and zones from the stored values of any family, ours included."""

from collections.abc import Mapping

from app.declarations.declaration import Value
from app.errors import MhoscopeError
from app.model.settings import OURS, RelaySettings
from app.protection.settings.reported import as_reported


def derive(family: str, values: Mapping[str, Value]) -> RelaySettings:
    """Values that are not understood are still kept whole, with a warning."""
    try:
        return as_reported(values) if family == OURS else _another_makers(family, values)
    except MhoscopeError as error:
        return RelaySettings(family, values, warnings=(f"No zones can be derived: {error}",))


def _another_makers(family: str, values: Mapping[str, Value]) -> RelaySettings:
    from app.formats.families import FAMILIES  # not needed at start-up

    if family not in FAMILIES:
        raise MhoscopeError(f"this Mhoscope does not know the family {family!r}.")
    return FAMILIES[family].derive(values)
