"""The line and zones that a revision's family and values stand for."""

from collections.abc import Mapping

from app.declarations.declaration import Value
from app.errors import MhoscopeError
from app.model.settings import OURS, RelaySettings


def derive(family: str, values: Mapping[str, Value]) -> RelaySettings:
    """Values that are not understood are still kept whole, with a warning."""
    # A project can be listed and collected from without the readers or the engine.
    from app.formats.families import FAMILIES
    from app.protection.settings.reported import as_reported

    if family != OURS and family not in FAMILIES:
        warning = f"This Mhoscope does not know settings of the family {family!r}."
        return RelaySettings(family, values, warnings=(warning,))
    try:
        return as_reported(values) if family == OURS else FAMILIES[family].derive(values)
    except MhoscopeError as error:
        return RelaySettings(family, values, warnings=(f"No zones can be derived: {error}",))
