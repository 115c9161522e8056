"""Putting records in a project's libraries: a relay's, or that of the records of no relay."""

import os
from collections.abc import Iterator
from pathlib import Path

from app.formats.files import read_record
from app.model.record import Record
from app.project.folder import ProjectFolder
from app.project.library import Library, fingerprint


class Filing:
    """With no project there is one library, in the user's own folder."""

    def __init__(self, folder: ProjectFolder | None) -> None:
        self._folder = folder
        self.unassigned = folder.library() if folder else Library()

    def library(self, relay: str | None) -> Library:
        return self._folder.library(relay) if self._folder else self.unassigned

    def owner(self, path: Path) -> Library | None:
        """The library that this file is in."""
        relay = self._folder.relay_of(path) if self._folder else None
        library = self.library(relay.name if relay else None)
        return library if path.parent == library.folder else None

    def find(self, record: Record) -> Path | None:
        """Where a copy of it is kept. A relay's counts before one of no relay."""
        ending = f"_{fingerprint(record)}."
        holders = (each for each in self._libraries() if _has_name(each.folder, ending))
        return next(filter(None, (library.find(record) for library in holders)), None)

    def file(self, path: Path, relay: str | None, encoding: str | None = None) -> tuple[Path, Path]:
        """Give a record to a relay, or to none. Returns where it was kept before, and is now.

        One that the project already has is moved. Of any other, a copy is made.
        """
        target = self.library(relay)
        kept = path if self.owner(path) else self.find(read_record(path, encoding))
        if kept and (owner := self.owner(kept)):
            return kept, owner.move(kept, target)
        return path, target.keep(path, encoding)

    def _libraries(self) -> Iterator[Library]:
        for relay in self._folder.project.relays if self._folder else ():
            yield self.library(relay.name)
        yield self.unassigned


def _has_name(folder: Path, part: str) -> bool:
    try:
        return any(part in name for name in os.listdir(folder))  # noqa: PTH208 (far quicker)
    except OSError:
        return False
