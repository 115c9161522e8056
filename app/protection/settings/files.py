"""Settings as TOML files."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from app.declarations.schema import SettingError, flatten_tables, sections
from app.declarations.system import DEFAULT_PRESET
from app.errors import FileError
from app.formats.own_settings import SETTINGS_FORMAT, format_settings
from app.model.settings import RelaySettings
from app.protection.settings.group import Settings
from app.protection.settings.neutral import describe
from app.protection.settings.reported import known_line
from app.storage.atomic import write_text
from app.storage.folders import locate, shipped
from app.storage.toml import check_keys, read_toml


def load_settings(name_or_path: str | Path = DEFAULT_PRESET) -> Settings:
    """Read a settings file, or a shipped preset by its name."""
    return _read(name_or_path)[0]


def describe_file(name_or_path: str | Path) -> RelaySettings:
    """A file with a line of its own is not lent the length, Z0 or angles of the example line."""
    settings, stated = _read(name_or_path)
    whole = describe(settings)
    is_preset = locate("presets", name_or_path) in shipped("presets").values()
    if whole.zones and not is_preset:
        whole = replace(whole, warnings=tuple(_omissions(stated)))
    if "line.z1_ohm" not in stated:
        return whole
    known = {k: v for k, v in whole.values.items() if k in stated or k.startswith("system.")}
    return replace(whole, line=known_line(whole.line, known))


def _omissions(stated: set[str]) -> Iterator[str]:
    if not any(key.startswith("zone") for key in stated):
        yield "The settings file sets no zones, so they are the defaults for its line."
    if "line.z1_ohm" not in stated:
        yield "The settings file gives no Z1, so its line has that of the example 230 kV line."
        return
    for z in ("z1", "z0"):
        if f"line.{z}_ohm" in stated and f"line.{z}_deg" not in stated:
            yield (
                f"The settings file gives {z}_ohm without {z}_deg, so no fault is located by its "
                f"{z.upper()}."
            )


def _read(name_or_path: str | Path) -> tuple[Settings, set[str]]:
    """With the keys that the file itself gives."""
    path = locate("presets", name_or_path)
    tables = read_toml(path, SETTINGS_FORMAT)
    check_keys(
        (name for name, content in tables.items() if isinstance(content, dict)),
        sections(Settings),
        path,
    )
    try:
        stated = flatten_tables(tables)
        return Settings.from_values(stated), set(stated)
    except SettingError as error:
        raise FileError(path, str(error)) from error


def save_settings(settings: Settings, path: str | Path) -> None:
    """Every value is written, so that the file means the same if a default ever changes."""
    write_text(Path(path), format_settings(settings.values()))
