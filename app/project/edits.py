"""Adding, changing and removing, applied to the file as it is now on the disk.

A change is given as the item before and after. Only the keys that differ are written, and one that
someone else has meanwhile given a third value is a conflict.
"""

from collections.abc import Sequence
from pathlib import Path

from app.errors import FileError
from app.model.line import Line
from app.model.project import Relay
from app.project.document import Document
from app.project.names import folder_for
from app.project.reading import Contents
from app.project.tables import Item, Table, kind_of, table_of


class ConflictError(FileError):
    """The same thing was changed in another window or program. Nothing was saved."""


class Edit:
    def __init__(self, text: str, contents: Contents, source: Path) -> None:
        self.document = Document(text)
        self._project, self._folders, self._source = contents.project, contents.folders, source

    def rename(self, name: str) -> None:
        self.document.change("", 0, {"name": name})

    def add(self, item: Item) -> None:
        table = table_of(item)
        if isinstance(item, Relay):
            table["folder"] = folder_for(item.name, {f.lower() for f in self._folders.values()})
        self._items(kind_of(item))
        self.document.add(kind_of(item), table)

    def change(self, old: Item, new: Item) -> None:
        kind = kind_of(old)
        index = self._index(old)
        if index is None:
            raise self._conflict(old, "was removed or renamed")
        before, mine, theirs = table_of(old), table_of(new), table_of(self._items(kind)[index])
        changes: Table = {k: mine.get(k) for k in before | mine if before.get(k) != mine.get(k)}
        for key, value in changes.items():
            if theirs.get(key) not in (before.get(key), value):
                raise self._conflict(old, f"had its {key} changed")
        if isinstance(old, Relay) and "name" in changes:
            changes["folder"] = self._folders[old.name]
        if isinstance(old, Line) and "name" in changes:
            self._point_at(old.name, new.name)
        if "section" in changes and "section" not in mine:
            changes = {"section": None} | changes
        self.document.change(kind, index, changes)

    def remove(self, item: Item) -> None:
        kind = kind_of(item)
        index = self._index(item)
        if index is None:
            return
        if table_of(self._items(kind)[index]) != table_of(item):
            raise self._conflict(item, "was changed")
        if isinstance(item, Line):
            if user := next((r for r in self._project.relays if r.line == item.name), None):
                cause = f"relay {user.name!r} is on this line. Remove it or give it another first."
                raise FileError(self._source, cause)
            self._point_at(item.name, None)
        if isinstance(item, Relay):
            self._pin_namesakes(self._folders[item.name])
        self.document.remove(kind, index)

    def _point_at(self, old_line: str, new_line: str | None) -> None:
        for kind in ("relay", "event"):
            for index, item in enumerate(self._items(kind)):
                if not isinstance(item, Line) and item.line == old_line:
                    self.document.change(kind, index, {"line": new_line})

    def _pin_namesakes(self, freed: str) -> None:
        """A relay whose name would now lead it to the freed folder keeps the one that it has."""
        for index, relay in enumerate(self._project.relays):
            if folder_for(relay.name) == freed != self._folders[relay.name]:
                self.document.change("relay", index, {"folder": self._folders[relay.name]})

    def _items(self, kind: str) -> Sequence[Item]:
        items: Sequence[Item] = getattr(self._project, f"{kind}s")
        if len(items) != self.document.count(kind):
            raise FileError(self._source, f"cannot be edited until each {kind} has a [[{kind}]].")
        return items

    def _index(self, item: Item) -> int | None:
        names = [each.name for each in self._items(kind_of(item))]
        return names.index(item.name) if item.name in names else None

    def _conflict(self, item: Item, what: str) -> ConflictError:
        return ConflictError(
            self._source,
            f"{kind_of(item)} {item.name!r} {what} in another window or program, so nothing was "
            "saved. Look at it again, then repeat your change.",
        )
