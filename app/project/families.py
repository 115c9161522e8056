"""The families of settings, and what derives a line and zones from the values of each."""

from collections.abc import Mapping
from pkgutil import resolve_name
from typing import cast

from app.declarations.declaration import Value
from app.errors import MhoscopeError
from app.model.settings import OURS, RelaySettings

# Each is `function(values) -> RelaySettings`, and is imported when it is first used.
FAMILIES = {
    OURS: "app.protection.settings.reported:as_reported",
    "entered": "app.formats.entered:derive",
}


def derive(family: str, values: Mapping[str, Value]) -> RelaySettings:
    """Values that are not understood are still kept whole, with a warning."""
    if family not in FAMILIES:
        warning = f"This Mhoscope does not know settings of the family {family!r}."
        return RelaySettings(family, values, warnings=(warning,))
    try:
        return cast(RelaySettings, resolve_name(FAMILIES[family])(values))
    except MhoscopeError as error:
        return RelaySettings(family, values, warnings=(f"No zones can be derived: {error}",))
