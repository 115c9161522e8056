"""A project on the disk.

project.toml                 the lines, relays and events
relays/<folder>/settings/    a file for each revision of a relay's settings
relays/<folder>/records/     its records
records/                     records of no relay

Opening reads project.toml and nothing else.
"""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from app.errors import FileError, MhoscopeError
from app.model.project import Event, Project, Relay
from app.project.edits import ConflictError, Edit
from app.project.history import History
from app.project.library import Library
from app.project.names import within
from app.project.reading import Contents, parse_project
from app.project.tables import Item
from app.storage.atomic import write_bytes, write_text
from app.storage.lock import held
from app.storage.text import decode, read_bytes, text_of
from app.storage.toml import FORMAT, MAX_BYTES, literal

PROJECT_FILE = "project.toml"
_RELAYS, _RECORDS = "relays", "records"
_LOCKED = "project"  # held from reading the file to saving it
_UNSEEN = object()  # a stamp that no file has
_ATTEMPTS = 3  # at a save, while an editor that knows no lock keeps saving too


class ProjectFolder:
    """Each change is saved at once. One that fails leaves the file as it was."""

    def __init__(self, path: Path, contents: Contents, stamp: object) -> None:
        self.path = path
        self.file = path / PROJECT_FILE
        self._contents, self._stamp = contents, stamp
        self._libraries: dict[Path, Library] = {}

    @classmethod
    def open(cls, path: Path | str) -> "ProjectFolder":
        """`path` is the folder, or its project.toml."""
        folder = Path(os.path.abspath(path))  # noqa: PTH100 (keeps a mapped drive's letter)
        if folder.name.lower() == PROJECT_FILE:
            folder = folder.parent
        stamp = _stamp(folder / PROJECT_FILE)
        if stamp is None:
            raise FileError(path, f"is not a project: there is no {PROJECT_FILE} there.")
        return cls(folder, _parse(_read(folder), folder), stamp)

    @classmethod
    def containing(cls, record: Path) -> "ProjectFolder | None":
        """The project among whose records this is. Another program's project.toml is not one."""
        for folder in Path(os.path.realpath(record)).parents:
            if folder.name in (_RELAYS, _RECORDS) and (
                stamp := _stamp(folder.parent / PROJECT_FILE)
            ):
                try:
                    return _opened(folder.parent, stamp)
                except FileError as error:
                    if "has no format line" not in error.cause:
                        raise
        return None

    @classmethod
    def create(cls, path: Path | str, name: str = "") -> "ProjectFolder":
        folder = Path(path)
        text = f"format = {FORMAT}\nname = {literal(name or folder.name)}\n"
        parse_project(text, folder / PROJECT_FILE)
        with held(folder / _LOCKED):
            if _stamp(folder / PROJECT_FILE):
                raise FileError(folder, "already holds a project. Open it, or choose another.")
            write_text(folder / PROJECT_FILE, text)
        return cls.open(folder)

    @property
    def project(self) -> Project:
        return self._contents.project

    def refresh(self) -> bool:
        """Take up a change made outside, and say if there was one.

        A file that has become unreadable raises once, and `project` stays as it was.
        """
        stamp = _stamp(self.file)
        if stamp == self._stamp:
            return False
        self._stamp, before = stamp, self._contents
        self._contents = _parse(_read(self.path), self.path)
        return self._contents != before

    def rename(self, name: str) -> None:
        self._save(lambda edit: edit.rename(name))

    def add(self, item: Item) -> None:
        self._save(lambda edit: edit.add(self._relative(item)))

    def change(self, old: Item, new: Item) -> None:
        """`old` is the item as the engineer saw it. A new name keeps its records and history."""
        self._save(lambda edit: edit.change(self._relative(old), self._relative(new)))

    def remove(self, item: Item) -> None:
        """A relay's records and history stay on the disk."""
        self._save(lambda edit: edit.remove(self._relative(item)))

    def relay_folder(self, relay: str) -> Path:
        if relay not in self._contents.folders:
            raise MhoscopeError(f"The project has no relay {relay!r}.")
        return within(self.path, Path(_RELAYS, self._contents.folders[relay]))

    def history(self, relay: str) -> History:
        return History(within(self.path, self.relay_folder(relay) / "settings"))

    def library(self, relay: str | None = None) -> Library:
        """A relay's records, or those of no relay."""
        folder = within(self.path, (self.relay_folder(relay) if relay else self.path) / _RECORDS)
        return self._libraries.setdefault(folder, Library(folder))

    def relay_of(self, record: Path) -> Relay | None:
        """The relay in whose folder a record is. A relative path is from the project's folder."""
        parts = self._inside(record).parts
        if len(parts) < 3 or parts[0] != _RELAYS:
            return None
        folders = self._contents.folders
        return next(
            (r for r in self.project.relays if folders[r.name].lower() == parts[1].lower()), None
        )

    def records_of(self, event: Event) -> list[Path]:
        return [within(self.path, record) for record in event.records]

    def _inside(self, path: Path) -> Path:
        """From the project's folder, or whole if it lies outside."""
        whole, root = Path(os.path.realpath(self.path / path)), os.path.realpath(self.path)
        return whole.relative_to(root) if whole.is_relative_to(root) else whole

    def _relative(self, item: Item) -> Item:
        if not isinstance(item, Event):
            return item
        records = (self._inside(path) if path.is_absolute() else path for path in item.records)
        return replace(item, records=tuple(records))

    def _save(self, apply: Callable[[Edit], None]) -> None:
        with held(self.path / _LOCKED):
            for _ in range(_ATTEMPTS):
                data = _read(self.path)
                self._contents = _parse(data, self.path)
                edit = Edit(_exact_text(data, self.file), self._contents, self.file)
                apply(edit)
                text = edit.document.text.replace("\n", "\r\n" if b"\r\n" in data else "\n")
                saved = text.encode(errors="replace")
                if len(saved) > MAX_BYTES:
                    raise FileError(self.file, f"would pass its limit of {MAX_BYTES >> 20} MiB.")
                contents = _parse(saved, self.path)
                if _read(self.path) == data:
                    write_bytes(self.file, saved)
                    self._contents, self._stamp = contents, _UNSEEN
                    return
        raise ConflictError(self.file, "keeps being changed by another program. Try again.")


@lru_cache(maxsize=4)
def _opened(folder: Path, _stamp: object) -> ProjectFolder:
    """A folder of records asks for the same project many times."""
    return ProjectFolder.open(folder)


def _read(folder: Path) -> bytes:
    return read_bytes(within(folder, PROJECT_FILE), MAX_BYTES)


def _exact_text(data: bytes, file: Path) -> str:
    """A guess at a code page will do for reading, but saving it would spoil the names for good."""
    decoded = decode(data)
    if decoded.guessed or ("\ufffd" in decoded.text and "\ufffd".encode() not in data):
        raise FileError(file, "is not in UTF-8, so it is not changed. Save it as UTF-8 first.")
    return decoded.text


def _parse(data: bytes, folder: Path) -> Contents:
    file = folder / PROJECT_FILE
    return parse_project(text_of(data, file), file)


def _stamp(file: Path) -> tuple[int, int, int] | None:
    try:
        stat = file.stat()
    except (OSError, ValueError):
        return None
    return stat.st_mtime_ns, stat.st_size, stat.st_ino
