"""Settings as TOML files."""

from pathlib import Path
from typing import Any

from app.declarations.schema import SettingError, flatten_tables, sections
from app.declarations.system import DEFAULT_PRESET as DEFAULT_PRESET
from app.errors import FileError
from app.formats.own_settings import SETTINGS_FORMAT, format_settings
from app.protection.settings.group import Settings
from app.storage.atomic import write_text
from app.storage.folders import locate
from app.storage.toml import check_keys, parse_toml, read_toml


def load_settings(name_or_path: str | Path = DEFAULT_PRESET) -> Settings:
    """Read a settings file, or a shipped preset by its name."""
    path = locate("presets", name_or_path)
    return _from_tables(read_toml(path, SETTINGS_FORMAT), path)


def save_settings(settings: Settings, path: str | Path) -> None:
    write_text(Path(path), settings_to_toml(settings))


def settings_from_toml(text: str, source: Path | str) -> Settings:
    return _from_tables(parse_toml(text, source, SETTINGS_FORMAT), source)


def settings_to_toml(settings: Settings) -> str:
    """Every value is written, so that the file means the same if a default ever changes."""
    return format_settings(settings.values())


def _from_tables(tables: dict[str, Any], source: Path | str) -> Settings:
    check_keys(
        (name for name, content in tables.items() if isinstance(content, dict)),
        sections(Settings),
        source,
    )
    try:
        return Settings.from_values(flatten_tables(tables))
    except SettingError as error:
        raise FileError(source, str(error)) from error
