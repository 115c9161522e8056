"""A relay's records: listing them without reading them, and downloading one whole."""

import secrets
import tempfile
from contextlib import suppress
from datetime import datetime
from itertools import count
from pathlib import Path

from app.device.errors import NoRecordError
from app.device.iec61850.client import Client
from app.device.iec61850.walking import ZIPS, FileSet, Walk, records_among
from app.device.state import RecordEntry
from app.device.timekeeping import ClockZone
from app.errors import FileError, MhoscopeError
from app.formats.limits import MAX_EXPANDED_BYTES, MIB
from app.formats.originals import read_originals
from app.formats.source import Source, open_archive
from app.model.record import Record
from app.progress import Progress
from app.protocol.mms import files
from app.protocol.mms.errors import RefusedError
from app.protocol.mms.files import File
from app.storage.text import printable

MAX_FILE_BYTES = 256 * MIB
UNDATED = datetime(1970, 1, 1)

_FIRST_YEAR, _LAST_YEAR = 1990, 2200  # outside these, the relay keeps no times for its files
_MOST_EMPTY_BLOCKS = 20
_OPTIONAL = (".hdr", ".inf")
_MAX_NAME = 200


class Records:
    """A record is known by its files' time, name and sizes, so one that reuses a name is new.

    With no time, that cannot be told. It then counts as new whenever the relay has made a record,
    and on each connection, and it is the library that finds it to be a copy.
    """

    def __init__(self, client: Client, zone: ClockZone) -> None:
        self._client, self._zone = client, zone
        self.takes_unextracted = False
        self.entries: tuple[RecordEntry, ...] = ()
        self.unlisted: tuple[str, ...] = ()
        self.withheld = 0  # in a folder where reading marks them
        self.file_count = 0
        self._sets: dict[RecordEntry, FileSet] = {}
        self._numbers = count(1)
        self._era = secrets.token_hex(4)

    def doubt_undated(self) -> None:
        self._era = secrets.token_hex(4)

    def refresh(self) -> None:
        walk = Walk(self._client)
        found = list(records_among(walk.files.items()))
        harmless = {each.name.lower() for each in found if not each.is_marking}
        marking = [each for each in found if each.is_marking and each.name.lower() not in harmless]
        self.withheld, self.file_count = (
            len(marking) * (not self.takes_unextracted),
            len(walk.files),
        )
        listed = [each for each in found if not each.is_marking] + marking * self.takes_unextracted
        known = {(entry.time, entry.mark): entry for entry in self.entries}
        self._sets = {}
        for each in sorted(
            listed, key=lambda s: (_time(s).replace(tzinfo=None), len(s.path), s.path)
        ):
            time, name = _time(each), printable(each.name)[:_MAX_NAME]
            sizes = "+".join(str(file.size) for _, file in each.files)
            mark = f"{printable(each.path)[-_MAX_NAME:]} {sizes} {self._era * (time == UNDATED)}"
            time, mark = self._zone.convert(time) if time.tzinfo else time, mark.strip()
            entry = known.get((time, mark))
            self._sets[entry or RecordEntry(next(self._numbers), time, None, None, name, mark)] = (
                each
            )
        if tuple(self._sets) != self.entries:
            self.entries = tuple(self._sets)
        withheld = (
            f"Records that are only in dr_unextracted are left there ({self.withheld}), as reading "
            "one may mark it as taken. To read them, agree on Link › Model, or give "
            "--take-unextracted on."
        )
        self.unlisted = (*map(printable, dict.fromkeys(walk.gaps)), *[withheld][: self.withheld])

    def download(self, entry: RecordEntry, progress: Progress) -> Record:
        """Nothing is returned, and so nothing is saved, until every file has come whole."""
        if entry not in self._sets:
            raise MhoscopeError(f"The relay no longer holds {entry.name}.")
        parts, fetched, is_as_listed = self._sets[entry].files, dict[str, bytes](), True
        total = sum(file.size for _, file in parts)
        for ending, listed in parts:
            done = sum(map(len, fetched.values()))
            try:
                fetched[ending], found = fetch(self._client, listed.name, progress, done, total)
            except RefusedError as error:
                if ending in _OPTIONAL and not listed.size:
                    continue
                raise MhoscopeError(
                    f"The relay does not give {printable(listed.name)}: {error}."
                ) from error
            is_as_listed &= (found.modified, found.size) == (listed.modified, listed.size)
        if not (is_as_listed or self._sets[entry].is_marking):
            self.refresh()
            if entry not in self._sets:
                raise MhoscopeError(f"The relay has replaced {entry.name}. Download the new one.")
        if parts[0][0] in ZIPS:
            fetched = _unzipped(entry.name, fetched[parts[0][0]])
        return self._zone.stamp(read_originals(entry.name, fetched))


def fetch(
    client: Client, name: str, progress: Progress, done: int = 0, total: int = 0
) -> tuple[bytes, File]:
    """A file's size is only an estimate, so it is read until the relay says that it has ended."""
    progress.report(done, total)
    handle, found = client.ask(files.open_file(name))
    blocks, size, empty, more = [], 0, 0, True
    try:
        while more:
            block, more = client.ask(files.read_block(handle))
            blocks.append(block)
            size, empty = size + len(block), 0 if block else empty + 1
            if size > MAX_FILE_BYTES:
                raise RefusedError(f"it is larger than the limit of {MAX_FILE_BYTES // MIB} MiB")
            if empty > _MOST_EMPTY_BLOCKS:
                raise RefusedError("it sends only empty blocks")
            progress.report(min(done + size, total), total)
    finally:
        if client.is_associated:  # a relay has few handles
            with suppress(RefusedError):
                client.ask(files.close_file(handle))
    return b"".join(blocks), found


def _time(record: FileSet) -> datetime:
    time = record.files[0][1].modified
    return time if time and _FIRST_YEAR <= time.year <= _LAST_YEAR else UNDATED


def _unzipped(name: str, data: bytes) -> dict[str, bytes]:
    try:
        with tempfile.TemporaryDirectory(prefix="mhoscope-") as folder:
            (path := Path(folder, "record.zip")).write_bytes(data)
            with open_archive(path) as archive:
                members = {member.as_posix(): member for member in archive.members}
                inside = records_among((each, File(each, 0, None)) for each in members)
                found = [each for each in inside if each.files[0][0] not in ZIPS]
                if not found:
                    raise NoRecordError(f"{name} is a zip with no record in it.")
                if len(found) > 1:
                    raise FileError(name, f"is a zip of {len(found)} records, where one is read.")
                return {
                    ending: Source(members[file.name], archive=archive).read(MAX_EXPANDED_BYTES)
                    for ending, file in found[0].files
                }
    except FileError as error:
        raise FileError(name, error.cause) from error
    except OSError as error:
        raise FileError(name, f"cannot be unpacked: {error.strerror or error}.") from error
