"""A folder of records, under names made from their own time and station."""

import hashlib
import os
import re
import shutil
import zlib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import BinaryIO

import numpy as np

from app.errors import FileError
from app.formats.clock_file import SUFFIX as CLOCK
from app.formats.clock_file import format_clock, read_clock
from app.formats.comtrade.config import parse_config
from app.formats.comtrade.layout import fine_step
from app.formats.files import finish_saves, read_record, write_record
from app.formats.line_file import SUFFIX as LINE_DATA
from app.formats.notes_file import SUFFIX as NOTES
from app.formats.source import Source
from app.model.record import Record
from app.storage.fileset import save_together
from app.storage.folders import user_folder

_NAME_BYTES = 60  # of a file name's free text
_SINGLE = (".cff", ".cev", ".pl4", ".mat", ".csv", ".tsv", ".txt")  # records of one file
_COMTRADE = (".cfg", ".dat", ".hdr", ".inf")
_BESIDE = (LINE_DATA, NOTES, CLOCK)


@dataclass(frozen=True)
class LibraryEntry:
    path: Path
    station: str
    device: str
    start: datetime | None
    trigger: datetime | None
    samples: int
    modified: datetime
    utc_offset: timedelta | None = None

    @property
    def label(self) -> str:
        """What `Library.add` was told of the record, as its file's name has it."""
        words = self.path.stem.split("_")
        return words[3].replace("-", " ") if len(words) == 5 else ""


class Library:
    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder or user_folder() / "records"
        self._known: dict[tuple[str, int, int], LibraryEntry | None] = {}

    def entries(self) -> list[LibraryEntry]:
        """The newest first. Of COMTRADE only the configuration is read, and nothing twice."""
        with suppress(FileError, OSError):
            finish_saves(self.folder)
        known = {}
        for file in self._records():
            with suppress(OSError):
                stat = file.stat()
                key = (file.name, stat.st_mtime_ns, stat.st_size)
                known[key] = self._known[key] if key in self._known else _entry(file)
        self._known = known
        return sorted(
            filter(None, known.values()), key=lambda e: (e.modified, e.path), reverse=True
        )

    def find(self, record: Record) -> Path | None:
        """Where this very record is already kept. A copy that is damaged does not count."""
        ending = f"_{fingerprint(record)}."
        paths = (Path(file.path) for file in self._records() if ending in file.name)
        return next((p for p in paths if _holds(p, record)), None)

    def add(self, record: Record, label: str = "") -> Path:
        """Keep the device's own files, or else COMTRADE, unless it is kept. Returns its path."""
        if found := self.find(record):
            return found
        stem, originals = _stem(record, label), record.originals
        _set_aside(self.folder, stem, originals or _COMTRADE)
        if not originals or not _is_record(f"_{next(iter(originals))}"):
            return write_record(record, self.folder / f"{stem}.cfg")
        if record.zone_offset is not None:
            originals = {**originals, CLOCK: format_clock(record.zone_offset)}
        files = {self.folder / (stem + end): partial(_put, data) for end, data in originals.items()}
        save_together(files)
        return next(iter(files))

    def keep(self, path: Path, encoding: str | None = None, read: Record | None = None) -> Path:
        """Copy a record's own files in, byte for byte, with any line data and notes kept beside it.

        One in a zip, or of a kind that is not listed here, becomes COMTRADE. `read` saves a read.
        """
        record, parts = read or read_record(path, encoding), _parts(path)
        if found := self.find(record):
            return found
        label = "" if record.station or record.device else path.stem
        if not parts or not _is_record(f"_{next(iter(parts))}"):
            return self.add(record, label)
        return self._copy_in(parts, _stem(record, label))

    def move(self, path: Path, to: "Library") -> Path:
        """Hand one of this library's records to another, and return its new path."""
        parts = _parts(path)
        if path.parent != self.folder or not parts:
            raise FileError(path, "is not in the library.")
        if to.folder == self.folder:
            return path
        moved = to.keep(path) if _parts(to.folder / path.name) else to._copy_in(parts, path.stem)
        self.remove(path)
        return moved

    def remove(self, path: Path) -> None:
        if path.parent != self.folder:
            raise FileError(path, "is not in the library.")
        try:
            for part in _parts(path).values():
                part.unlink(missing_ok=True)
        except OSError as error:
            raise FileError(path, f"cannot be deleted: {error.strerror or error}.") from error

    def _copy_in(self, parts: dict[str, Path], stem: str) -> Path:
        copies = {self.folder / (stem + end): partial(_copy, part) for end, part in parts.items()}
        save_together(copies)
        return next(iter(copies))

    def _records(self) -> list[os.DirEntry[str]]:
        try:
            with os.scandir(self.folder) as files:
                return [file for file in files if _is_record(file.name)]
        except OSError:
            return []


def is_intact(path: Path) -> bool:
    """Whether a record can be read, and still has the fingerprint that its name may end in."""
    named = re.search(r"_([0-9a-f]{10})$", path.stem)
    try:
        record = read_record(path)
    except FileError:
        return False
    return named is None or named[1] == fingerprint(record)


def checksum(path: Path) -> str:
    """Of a record's own files. Empty if they cannot be read."""
    files = (part for end, part in _parts(path).items() if end not in _BESIDE)
    try:
        return f"{zlib.crc32(b''.join(part.read_bytes() for part in files)):08x}"
    except OSError:
        return ""


def _set_aside(folder: Path, stem: str, endings: Iterable[str]) -> None:
    """Make way for a sound copy. What is left of the damaged one may hold the engineer's notes."""
    for part in (folder / (stem + end) for end in endings):
        with suppress(OSError):
            if part.stat().st_size:
                part.replace(part.with_name(f"{part.name}.damaged"))


def _holds(path: Path, record: Record) -> bool:
    """Its samples and its settings, that is. The engineer may have corrected its names or time."""
    try:
        copy = read_record(path, record.encoding or None)
    except FileError:
        return False
    alike = replace(copy, station=record.station, device=record.device, start=record.start)
    has_settings = copy.relay_settings is not None or record.relay_settings is None
    return has_settings and fingerprint(alike) == fingerprint(record)


def _entry(file: os.DirEntry[str]) -> LibraryEntry | None:
    path = Path(file.path)
    try:
        modified = datetime.fromtimestamp(file.stat().st_mtime)
        if path.suffix.lower() != ".cfg":
            record = read_record(path)
            facts = (record.site, record.device, record.start, record.trigger)
            return LibraryEntry(path, *facts, len(record.time_s), modified, record.zone_offset)
        config = parse_config(Source(path).text().text, path)
    except FileError:
        return None
    facts = (config.station, config.device, config.start, config.trigger)
    offset = config.utc_offset
    with suppress(FileError):
        offset = read_clock(path) if offset is None else offset
    return LibraryEntry(path, *facts, config.samples, modified, offset)


def _is_record(name: str) -> bool:
    return name.lower().endswith((".cfg", *_SINGLE)) and not name.startswith(".")


def _parts(path: Path) -> dict[str, Path]:
    """Those of a record's files that exist, by their endings, with the one that names it first."""
    suffix = path.suffix.lower()
    endings = (*(_COMTRADE if suffix in _COMTRADE else (suffix,)), *_BESIDE)
    spelt = {end: (path.with_suffix(end), path.with_suffix(end.upper())) for end in endings}
    found = {end: next(filter(os.path.isfile, paths), None) for end, paths in spelt.items()}
    return {end: part for end, part in found.items() if part}


def _copy(source: Path, target: BinaryIO) -> None:
    with source.open("rb") as file:
        shutil.copyfileobj(file, target)


def _put(data: bytes, target: BinaryIO) -> None:
    target.write(data)


def _stem(record: Record, label: str) -> str:
    when = f"{record.trigger or record.start or datetime.now():%Y-%m-%d_%H%M%S}"
    words = (when, _safe(record.site or record.device), _safe(label), fingerprint(record))
    return "_".join(filter(None, words))


def _safe(text: str) -> str:
    """Letters and digits of any script, which every file system takes."""
    words = re.sub(r"[\W_]+", "-", text)
    return words.encode(errors="ignore")[:_NAME_BYTES].decode(errors="ignore").strip("-")


def fingerprint(record: Record) -> str:
    """The same for two downloads of one record, and different for any other record."""
    facts = (record.station, record.device, record.start, len(record.time_s))
    digest = hashlib.sha256(ascii((*facts, round(record.duration_s, 3))).encode())
    for analog in record.analog:
        # Rounded as they are when saved, so that a record from the library is known again.
        step = fine_step(analog)
        values = np.nan_to_num(np.rint(analog.values.astype(float) / step)) * step
        digest.update((values + 0.0).data)  # the sum turns -0 into 0
    for status in record.status:
        digest.update(np.packbits(status.values).data)
    return digest.hexdigest()[:10]
