"""Settings as TOML files."""

from pathlib import Path

from app.declarations.schema import SettingError, flatten_tables, sections
from app.declarations.system import DEFAULT_PRESET
from app.errors import FileError
from app.formats.own_settings import SETTINGS_FORMAT, format_settings
from app.protection.settings.group import Settings
from app.storage.atomic import write_text
from app.storage.folders import locate
from app.storage.toml import check_keys, read_toml


def load_settings(name_or_path: str | Path = DEFAULT_PRESET) -> Settings:
    """Read a settings file, or a shipped preset by its name."""
    path = locate("presets", name_or_path)
    tables = read_toml(path, SETTINGS_FORMAT)
    check_keys(
        (name for name, content in tables.items() if isinstance(content, dict)),
        sections(Settings),
        path,
    )
    try:
        return Settings.from_values(flatten_tables(tables))
    except SettingError as error:
        raise FileError(path, str(error)) from error


def save_settings(settings: Settings, path: str | Path) -> None:
    """Every value is written, so that the file means the same if a default ever changes."""
    write_text(Path(path), format_settings(settings.values()))
