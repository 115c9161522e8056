"""A relay's records: listing them without reading them, and downloading one whole."""

import secrets
from contextlib import suppress
from datetime import datetime
from itertools import count

from app.device.errors import SeveralRecordsError
from app.device.iec61850.client import Client
from app.device.iec61850.walking import FileSet, Walk, records_among
from app.device.iec61850.zips import Files, is_zip, unzip, unzip_member
from app.device.state import RecordEntry
from app.device.timekeeping import ClockZone
from app.errors import MhoscopeError
from app.formats.limits import MIB
from app.formats.originals import read_originals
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
        self._listed: list[FileSet] = []
        self._contents: dict[tuple[FileSet, str], tuple[str, ...]] = {}  # of zips, by their era
        self._members: dict[RecordEntry, str] = {}  # the paths in their zips
        self._unread: dict[RecordEntry, Files] = {}  # of the last zip, so that it is fetched once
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
        self._enter(listed)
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
        if entry in self._members:
            fetched = self._member(entry, progress)
        elif is_zip(fetched := self._fetch(entry, progress)):
            fetched = self._open(entry, unzip(entry.name, fetched))
        return self._zone.stamp(read_originals(entry.name, unzip_member(entry.name, fetched)))

    def _enter(self, listed: list[FileSet]) -> None:
        """An entry keeps its number for as long as the relay holds its record."""
        known = {(entry.time, entry.mark): entry for entry in self.entries}
        self._listed, self._sets, self._members = listed, {}, {}
        listed.sort(key=lambda s: (_time(s).replace(tzinfo=None), len(s.path), s.path))
        for each in listed:
            time = _time(each)
            sizes = "+".join(str(file.size) for _, file in each.files)
            era = self._era * (time == UNDATED)
            time = self._zone.convert(time) if time.tzinfo else time
            for member in self._contents.get((each, era), ("",)):
                path = printable(f"{each.path}/{member}".removesuffix("/"))
                name = path.rpartition("/")[2][:_MAX_NAME]
                mark = f"{path[-_MAX_NAME:]} {sizes} {era}".strip()
                entry = known.get((time, mark))
                entry = entry or RecordEntry(next(self._numbers), time, None, None, name, mark)
                self._sets[entry] = each
                if member:
                    self._members[entry] = member
        if tuple(self._sets) != self.entries:
            self.entries = tuple(self._sets)

    def _open(self, entry: RecordEntry, inside: dict[str, Files]) -> Files:
        """A zip of several records gives way in the list to an entry for each."""
        if len(inside) == 1:
            return next(iter(inside.values()))
        zipped = self._sets[entry]
        self._contents[zipped, self._era * (_time(zipped) == UNDATED)] = tuple(sorted(inside))
        self._enter(self._listed)
        members = tuple(each for each in self._members if self._sets[each] == zipped)
        self._unread = {each: inside[self._members[each]] for each in members}
        raise SeveralRecordsError(
            f"{entry.name} is a zip of {len(members)} records. Each is now listed.",
            members,
        )

    def _member(self, entry: RecordEntry, progress: Progress) -> Files:
        if entry in self._unread:
            return self._unread.pop(entry)
        name, member = printable(self._sets[entry].name), self._members[entry]
        inside = unzip(name, self._fetch(entry, progress))
        if member not in inside:
            raise MhoscopeError(f"The relay no longer holds {entry.name}.")
        return inside[member]

    def _fetch(self, entry: RecordEntry, progress: Progress) -> Files:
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
        return fetched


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
