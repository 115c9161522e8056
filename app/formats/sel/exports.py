"""Where SEL's settings are found: a SET_*.TXT and its folder, a QuickSet .rdb, or other text."""

import io
import re
import struct
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from app.errors import FileError
from app.formats.sel.groups import Named, group_values, groups_of
from app.formats.sel.syntax import (
    DROPPED,
    GROUP,
    Part,
    TooLargeError,
    active_group,
    class_of,
    parse,
)
from app.formats.sel.zones import derive
from app.model.settings import RelaySettings
from app.storage.text import decode, printable, read_bytes

MAX_TEXT_BYTES = 8 * 2**20
MAX_RDB_BYTES = 256 * 2**20
MAX_FILES = 100  # of one relay. A 411L has 42

OLE_MARK = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
SET_FILE = re.compile(r"SET_(\w{1,4})\.TXT", re.IGNORECASE)

_SECTOR_SHIFTS = (b"\x09\x00\x06\x00", b"\x0c\x00\x06\x00")  # the two that the format allows
_OLE_ERRORS = (OSError, ValueError, IndexError, OverflowError, RecursionError, struct.error)


@dataclass(frozen=True)
class Export:
    """All the groups of one relay."""

    path: Path
    parts: list[Part]
    group: int | None = None  # the one that is active, or whose file was chosen

    @property
    def groups(self) -> tuple[int, ...]:
        return groups_of(self.parts)

    def settings(self, group: int | None = None) -> RelaySettings:
        groups = self.groups or (self.group,)
        if not any(part.kind == GROUP for part in self.parts):
            raise FileError(self.path, "holds no group of SEL settings, such as SET_S1.TXT has.")
        if group is not None and group not in groups:
            held = ", ".join(map(str, filter(None, groups))) or "one with no number"
            raise FileError(self.path, f"has no group {group}. It has {held}.")
        chosen = group or (self.group if self.group in groups else None)
        settings = derive(group_values(self.parts, chosen or groups[0]))
        if chosen or len(groups) == 1:
            return settings
        note = f"It does not say which group is active. This is group {groups[0]}."
        return replace(settings, warnings=(note, *settings.warnings))


def read_text(text: str, path: Path) -> Export:
    """A SHO capture, a record's header, or one SET file."""
    try:
        return Export(path, parse(text), active_group(text))
    except TooLargeError as error:
        raise FileError(path, str(error)) from error


def read_folder(path: Path) -> Export:
    """A folder of SET files, or one of them with those beside it that are of the same relay."""
    try:
        found = sorted(
            p for p in (path if path.is_dir() else path.parent).iterdir() if _kept(p.name)
        )
    except OSError as error:
        raise FileError(path, f"cannot be read: {error.strerror or error}.") from error
    if path.is_dir():
        return _together(path, (read_bytes(file, MAX_TEXT_BYTES) for file in found[:MAX_FILES]))
    own = _together(path, [read_bytes(path, MAX_TEXT_BYTES)])
    parts = list(own.parts)
    for file in found[:MAX_FILES]:
        if file != path and file.is_file():
            other = _together(file, [read_bytes(file, MAX_TEXT_BYTES)])
            parts += other.parts if _model(other) == _model(own) else []
    return Export(path, parts, next(iter(own.groups), None))


class Database:
    """A QuickSet .rdb: an OLE2 compound file with a folder of SET files for each relay."""

    def __init__(self, path: Path) -> None:
        import olefile

        self.path = path
        self._streams: dict[str, list[list[str]]] = {}
        data = read_bytes(path, MAX_RDB_BYTES)
        try:
            if not data.startswith(OLE_MARK) or not _is_plausible(data):
                raise ValueError
            self._file = olefile.OleFileIO(io.BytesIO(data))
            for stream in self._file.listdir():
                if len(stream) == 3 and stream[0].lower() == "relays" and _kept(stream[2]):
                    self._streams.setdefault(printable(stream[1]), []).append(stream)
        except _OLE_ERRORS as error:
            raise self._damaged() from error
        if not self._streams:
            raise FileError(path, "holds no relay's settings.")
        self._bytes = len(data)

    def choices(self) -> dict[str, tuple[int, ...]]:
        """Each relay with its groups."""
        return {
            name: groups_of([class_of(stream[2][4:-4]) for stream in streams])
            for name, streams in self._streams.items()
        }

    def export(self, relay: str | None) -> Export:
        names = list(self._streams)
        matching = [n for n in names if relay is None or n.casefold() == relay.casefold()]
        if len(matching) != 1:
            cause = f"holds {len(names)} relays" if relay is None else f"has no relay {relay!r}"
            listed = ", ".join(names[:50]) + ", and others" * (len(names) > 50)
            raise FileError(self.path, f"{cause}. Choose one of: {listed}.")
        streams = self._streams[matching[0]][:MAX_FILES]
        return _together(self.path, map(self._read, streams))

    def _read(self, stream: list[str]) -> bytes:
        try:
            small_streams_bytes = getattr(self._file.root, "size", 0)
            if max(self._file.get_size(stream), small_streams_bytes) > self._bytes:
                raise ValueError
            return bytes(self._file.openstream(stream).read())
        except _OLE_ERRORS as error:
            raise self._damaged() from error

    def _damaged(self) -> FileError:
        return FileError(self.path, "is damaged, or is not a QuickSet database.")


def _is_plausible(data: bytes) -> bool:
    """Whether the header's counts of sectors could fit in the file. olefile takes them on trust."""
    counts = struct.unpack_from("<I16xI4xI", data, 44)
    return data[30:34] in _SECTOR_SHIFTS and max(counts) * 512 <= len(data)


def _kept(name: str) -> bool:
    """Ports' files are not even read."""
    found = SET_FILE.fullmatch(name)
    return found is not None and class_of(found[1]).kind != DROPPED


def _together(path: Path, files: Iterable[bytes]) -> Export:
    return Export(
        path, [part for data in files for part in read_text(decode(data).text, path).parts]
    )


def _model(export: Export) -> tuple[str, str]:
    named = Named(group_values(export.parts, None))
    return named.word("RELAYTYPE"), named.word("PARTNO")
