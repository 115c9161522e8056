"""Our own relay's settings as TOML."""

from collections.abc import Mapping

from app.declarations.declaration import Value
from app.storage.toml import literal

SETTINGS_FORMAT = 2  # format 1 is the same, without the settings added since release 1.0


def format_settings(values: Mapping[str, Value]) -> str:
    """A table for each section of keys such as `zone1.reach_ohm`."""
    tables: dict[str, list[str]] = {}
    for key, value in values.items():
        section, _, name = key.partition(".")
        tables.setdefault(section, []).append(f"{name} = {literal(value)}")
    lines = [f"format = {SETTINGS_FORMAT}  # Mhoscope relay settings, in primary values"]
    for section, rows in tables.items():
        lines += ["", f"[{section}]", *rows]
    return "\n".join(lines) + "\n"
