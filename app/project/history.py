"""The revisions of a relay's settings.

Each is a file that is written once, under a name made of its time and a random part. So two
windows need no lock, git merges two histories without a conflict, and the names give the order.
"""

import getpass
import secrets
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from pathlib import Path

from app.declarations.declaration import Value
from app.errors import FileError
from app.model.settings import RelaySettings
from app.project.revision import Kind, Revision, format_revision, parse_revision, read_revision
from app.storage.atomic import write_bytes
from app.storage.text import printable
from app.storage.toml import MAX_BYTES

_TICK = timedelta(microseconds=1)
_CLOCK_ERROR = timedelta(minutes=10)  # between computers that share a project


@dataclass(frozen=True)
class Change:
    key: str
    old: Value | None  # None if that side does not have it
    new: Value | None


def compare(old: RelaySettings, new: RelaySettings) -> list[Change]:
    """The values that differ, by their own names."""
    keys = {**old.values, **new.values}
    changes = (Change(key, old.values.get(key), new.values.get(key)) for key in keys)
    return [change for change in changes if change.old != change.new]


class History:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.damaged: dict[Path, str] = {}  # the files that were passed over, and why

    def add(
        self, settings: RelaySettings, kind: Kind, note: str = "", *, active: bool = True
    ) -> Revision:
        time = datetime.now(UTC)
        last = next(self._newest_first(), None)
        if last and timedelta() <= last.time - time < _CLOCK_ERROR:
            time = last.time.astimezone(UTC) + _TICK  # what is added last must come last
        revision = Revision(
            time.astimezone(), _user(), kind, settings.family, dict(settings.values), note, active
        )
        path = self.folder / f"{time:%Y%m%dT%H%M%S.%f}Z-{secrets.token_hex(4)}.toml"
        data = format_revision(revision).encode(errors="replace")
        if len(data) > MAX_BYTES:
            raise FileError(path, f"would pass the limit of {MAX_BYTES >> 20} MiB.")
        parse_revision(data.decode(), path)  # nothing is saved that could not be read again
        write_bytes(path, data)
        return revision

    def restore(self, revision: Revision, note: str = "") -> Revision:
        """Make its values the latest again. Nothing is sent, and no revision is lost."""
        note = note or f"From {revision.time:%Y-%m-%d %H:%M:%S}"
        return self.add(revision.settings, "restore", note)

    def revisions(self) -> list[Revision]:
        """The oldest first."""
        return list(self._newest_first())[::-1]

    def latest(self) -> Revision | None:
        """Leaving out those of a group that was not in service."""
        return next((revision for revision in self._newest_first() if revision.active), None)

    def last_on_device(self) -> Revision | None:
        return next((revision for revision in self._newest_first() if revision.on_device), None)

    def in_force(self, time: datetime) -> Revision | None:
        """The last read or sent by then; failing that, the last saved. A bare time is local."""
        time = time if time.tzinfo else time.replace(tzinfo=_local_zone(time))
        saved = None
        for revision in self._newest_first():
            if revision.time <= time and revision.on_device:
                return revision
            if revision.time <= time and revision.active:
                saved = saved or revision
        return saved

    def at(self, time: datetime | None) -> tuple[Revision | None, bool]:
        """The revision for a record of this time, and whether it may be later than the record.

        A record from before the history began gets the first, and one with no time the latest.
        """
        if time is None:
            revision = self.latest()
        elif revision := self.in_force(time):
            return revision, False
        else:
            revision = next((each for each in self.revisions() if each.active), None)
        return revision, revision is not None

    def _newest_first(self) -> Iterator[Revision]:
        for path in sorted(self.folder.glob("[!.]*.toml"), reverse=True):
            try:
                yield read_revision(path)
            except FileError as error:
                self.damaged[path] = str(error)


def _local_zone(time: datetime) -> tzinfo | None:
    try:
        return time.astimezone().tzinfo
    except (OSError, OverflowError, ValueError):  # Windows knows no zone before 1970
        return UTC


def _user() -> str:
    try:
        return printable(getpass.getuser())[:100]
    except (OSError, KeyError, ImportError):
        return ""
