"""A folder of records, kept as COMTRADE under names made from their own time and station."""

import hashlib
import os
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from app.errors import FileError
from app.formats.comtrade.config import parse_config
from app.formats.comtrade.write import file_set, fine_step
from app.formats.files import finish_saves, write_record
from app.formats.source import Source
from app.model.record import Record
from app.storage.folders import user_folder

_NAME_BYTES = 60  # of a file name's free text


@dataclass(frozen=True)
class LibraryEntry:
    path: Path
    station: str
    device: str
    start: datetime | None
    trigger: datetime | None
    samples: int
    modified: datetime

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
        """The newest first. Only configuration files are read, and each only once."""
        with suppress(FileError, OSError):
            finish_saves(self.folder)
        known = {}
        for file in self._configurations():
            with suppress(OSError):
                stat = file.stat()
                key = (file.name, stat.st_mtime_ns, stat.st_size)
                known[key] = self._known[key] if key in self._known else _entry(file)
        self._known = known
        return sorted(
            filter(None, known.values()), key=lambda e: (e.modified, e.path), reverse=True
        )

    def find(self, record: Record) -> Path | None:
        """Where this very record is already kept."""
        ending = f"_{_fingerprint(record)}.cfg"
        paths = (Path(file.path) for file in self._configurations() if file.name.endswith(ending))
        return next((path for path in paths if file_set(path)[1].is_file()), None)

    def add(self, record: Record, label: str = "") -> Path:
        """Keep the record, unless it is kept already, and return its path."""
        when = f"{record.trigger or record.start or datetime.now():%Y-%m-%d_%H%M%S}"
        words = (when, _safe(record.station or record.device), _safe(label), _fingerprint(record))
        return self.find(record) or write_record(
            record, self.folder / f"{'_'.join(filter(None, words))}.cfg"
        )

    def remove(self, path: Path) -> None:
        if path.parent != self.folder:
            raise FileError(path, "is not in the library.")
        try:
            for part in file_set(path):
                part.unlink(missing_ok=True)
        except OSError as error:
            raise FileError(path, f"cannot be deleted: {error.strerror or error}.") from error

    def _configurations(self) -> list[os.DirEntry[str]]:
        try:
            with os.scandir(self.folder) as files:
                return [file for file in files if file.name.lower().endswith(".cfg")]
        except OSError:
            return []


def _entry(file: os.DirEntry[str]) -> LibraryEntry | None:
    path = Path(file.path)
    try:
        config = parse_config(Source(path).text().text, path)
    except FileError:
        return None
    modified = datetime.fromtimestamp(file.stat().st_mtime)
    return LibraryEntry(
        path, config.station, config.device, config.start, config.trigger, config.samples, modified
    )


def _safe(text: str) -> str:
    """Letters and digits of any script, which every file system takes."""
    words = re.sub(r"[\W_]+", "-", text)
    return words.encode(errors="ignore")[:_NAME_BYTES].decode(errors="ignore").strip("-")


def _fingerprint(record: Record) -> str:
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
