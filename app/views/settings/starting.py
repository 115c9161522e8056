"""The settings that a new Mhoscope relay starts from, and what in them is only assumed."""

from contextlib import suppress
from functools import lru_cache

from app.declarations.schema import SettingError
from app.model.line import Line
from app.protection.settings.files import load_settings
from app.protection.settings.group import Settings
from app.views.edits import line_values

_VT_SECONDARY_V = {50: 110, 60: 115}  # the usual ratings, phase to phase, by frequency
_PLANT_DATA = (  # which only the engineer can know
    *("system.frequency_hz", "system.nominal_kv", "system.ct_ratio", "system.vt_ratio"),
    *("line.length_km", "line.z1_ohm", "line.z0_ohm"),
)


@lru_cache(maxsize=8)  # the editor asks at each step of a drag
def starting_settings(name: str, line: Line | None) -> Settings:
    """The default preset, fitted to what is known of the line. Its zones follow that."""
    settings, values = load_settings(), line_values(line or Line())
    if line and line.nominal_kv:
        values["system.vt_ratio"] = usual_vt_ratio(line)
    # Under the preset's name, every new relay would pass for every other at a send.
    for changes in ({"system.name": name}, values):
        with suppress(SettingError):  # a name or a line that our relay cannot have
            settings = settings.edited(changes)
    return settings


def usual_vt_ratio(line: Line) -> float:
    volts = _VT_SECONDARY_V.get(line.frequency_hz or 0, _VT_SECONDARY_V[60])
    return round(1000 * (line.nominal_kv or 0) / volts, 6)


def assumed_keys(settings: Settings, line: Line) -> list[str]:
    """Of the plant's data, what the line does not give and the engineer has not changed."""
    started, values = starting_settings(settings.system.name, line).values(), settings.values()
    given = line_values(line)
    return [key for key in _PLANT_DATA if key not in given and values[key] == started[key]]
