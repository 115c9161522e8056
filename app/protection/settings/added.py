"""The settings added since release 1.0, which its files, relays and hosts do not have.

Each is neutral at its default: the relay then does what 1.0 did. So where one is absent it is not
unknown, but at its default. Every setting of a new section counts as added, and one that joins a
section of 1.0 is declared with `added=True`.
"""

from collections.abc import Mapping

from app.declarations.declaration import Value
from app.declarations.schema import declarations, default_of
from app.protection.settings.group import Settings

_FIRST_SECTIONS = (
    *("system", "line", "measurement", "recording", "metering"),
    *("distance", "zone1", "zone2", "zone3", "swing", "blinders", "swing_centre", "phase_plane"),
    *("overcurrent", "time_overcurrent", "ground_overcurrent", "ground_time_overcurrent"),
    *("overvoltage", "undervoltage", "overfrequency", "underfrequency", "rocof"),
)

ADDED = frozenset(
    key
    for key, declared in declarations(Settings).items()
    if declared.added or key.partition(".")[0] not in _FIRST_SECTIONS
)


def is_neutral(key: str, values: Mapping[str, Value]) -> bool:
    """Whether this is an added setting at its default, given the other `values`."""
    try:
        return key in ADDED and values[key] == default_of(Settings, key, values.__getitem__)
    except KeyError:  # it follows a setting that is unknown
        return False


def committed(held: Settings, staged: Mapping[str, object]) -> Settings:
    """What a relay makes of a host's changes. Neutral settings stay so unless they are staged.

    A host of 1.0 that changes a zone's delay means the ground delay too, which it cannot name.
    """
    values = held.values()
    kept = {key: value for key, value in values.items() if not is_neutral(key, values)}
    return Settings.from_values({**kept, **staged})


def set_apart(values: Mapping[str, Value]) -> dict[str, Value]:
    """The added settings that could follow another and do not, which a host always stages."""
    declared = declarations(Settings)
    return {
        key: value
        for key, value in values.items()
        if key in ADDED and callable(declared[key].default) and not is_neutral(key, values)
    }
