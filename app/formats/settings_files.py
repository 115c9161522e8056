"""Reading a settings file of any family."""

import re
from pathlib import Path
from typing import cast

from app.declarations.schema import flatten_tables
from app.errors import FileError
from app.formats.files import read_record
from app.formats.own_settings import SETTINGS_FORMAT
from app.formats.rio.read import read_rio
from app.formats.scl.read import SUFFIXES as SCL_SUFFIXES
from app.formats.scl.read import SclFile
from app.formats.sel import exports
from app.formats.sel.exports import SET_FILE, Database, Export
from app.formats.supplied import Values
from app.model.settings import OURS, RelaySettings
from app.storage.text import decode, read_bytes
from app.storage.toml import read_toml

_RECORDS = (".cev", ".cfg", ".cff", ".dat", ".zip")
_HEAD_BYTES = 2**16
_RIO = re.compile(r"\bBEGIN[ \t]+(TESTOBJECT|PROTECTIONDEVICE)|<XRio", re.IGNORECASE)
_SCL = re.compile(r"<(\w{1,20}:)?SCL[\s>]")
_OURS = re.compile(r"^[ \t]*format *=", re.MULTILINE)
_SEL = re.compile(r'^\[INFO\]|\bZ1MAG"? *(:?=|,)', re.MULTILINE)


def read_settings(
    path: Path | str, relay: str | None = None, group: int | None = None
) -> RelaySettings:
    """`relay` chooses one in a database or an SCL file. Of our own it gives only the values."""
    path = Path(path)
    if _is_scl(path):
        return SclFile(path).settings(relay, group)
    if relay is not None and not _is_database(path):
        raise FileError(path, "holds one relay, so there is none to choose by name.")
    if export := _export(path, relay):
        return export.settings(group)
    settings = _single(path)
    if group is not None and settings.values.get("GROUP") != group:
        raise FileError(path, f"holds one group of settings, and does not call it group {group}.")
    return settings


def choices(path: Path | str) -> dict[str, tuple[int, ...]]:
    """The relays in a file, each with its groups. A file of one relay has it under ""."""
    path = Path(path)
    if _is_scl(path):
        return SclFile(path).choices()
    if _is_database(path):
        return Database(path).choices()
    export = _export(path, None)
    if export and export.group in export.groups and SET_FILE.fullmatch(path.name):
        return {"": (export.group or 0,)}  # choosing the file chose the group
    return {"": export.groups if export else ()}


def is_settings_file(path: Path) -> bool:
    """Whether it is another maker's settings, and no record. Reads only the start of it."""
    suffix = path.suffix.lower()
    if suffix in (".rio", ".xrio", ".rdb") or SET_FILE.fullmatch(path.name) or _is_scl(path):
        return True
    if path.is_dir():
        return any(path.glob("[Ss][Ee][Tt]_*.[Tt][Xx][Tt]"))
    if suffix in (*_RECORDS, ".hdr", ".toml", ".eve", ".zic"):
        return False
    head = decode(_head(path)).text
    return bool(_RIO.search(head) or (_SEL.search(head) and not re.search(r'"FID|Event:', head)))


def is_sel_header(path: Path) -> bool:
    """Whether it is the .hdr of a record, in which an SEL relay has listed its line settings."""
    return path.suffix.lower() == ".hdr" and bool(_SEL.search(decode(_head(path)).text))


def is_own_file(path: Path) -> bool:
    """Whether it is our relay's settings, under whatever suffix."""
    return path.suffix.lower() == ".toml" or (
        path.suffix.lower() not in (*_RECORDS, ".hdr")
        and bool(_OURS.search(decode(_head(path)).text))
    )


def _export(path: Path, relay: str | None) -> Export | None:
    if _is_database(path):
        return Database(path).export(relay)
    if path.is_dir() or SET_FILE.fullmatch(path.name):
        return exports.read_folder(path)
    if path.suffix.lower() in _RECORDS or is_own_file(path) or _is_rio(path):
        return None
    text = decode(read_bytes(path, exports.MAX_TEXT_BYTES)).text
    if path.suffix.lower() == ".hdr" and "# Mhoscope record" in text:
        return None
    export = exports.read_text(text, path)
    if not (_SEL.search(text) or "SEL-" in text or any("CTR" in p.values for p in export.parts)):
        raise FileError(path, "holds no settings that can be read: ours, RIO, SCL or SEL's.")
    return export


def _single(path: Path) -> RelaySettings:
    if is_own_file(path):
        return RelaySettings(OURS, cast(Values, flatten_tables(read_toml(path, SETTINGS_FORMAT))))
    if _is_rio(path):
        return read_rio(path)
    if settings := read_record(path).relay_settings:
        return settings
    raise FileError(path, "is a record that holds no settings.")


def _is_rio(path: Path) -> bool:
    return path.suffix.lower() in (".rio", ".xrio") or bool(_RIO.search(decode(_head(path)).text))


def _is_scl(path: Path) -> bool:
    if path.suffix.lower() in (".xml", ".txt"):
        return bool(_SCL.search(decode(_head(path)).text))
    return path.suffix.lower() in SCL_SUFFIXES and not path.is_dir()


def _is_database(path: Path) -> bool:
    return path.suffix.lower() == ".rdb" and not path.is_dir()


def _head(path: Path) -> bytes:
    """Empty if it cannot be read, which whoever reads it whole will report."""
    try:
        with path.open("rb") as file:
            return file.read(_HEAD_BYTES)
    except OSError:
        return b""
