"""One table of project.toml, whose values are checked as they are taken."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from app.errors import FileError
from app.model.line import polar
from app.project.names import relative_path
from app.storage.toml import suggestion

MAX_NAME = 200
MAX_NOTES = 100_000
_OHM = (1e-6, 1e6)
_DEG = (-180.0, 180.0)


@dataclass(frozen=True)
class Entry:
    table: dict[str, Any]
    source: Path | str
    place: str  # such as "relay 'Oak 21P'"

    def error(self, cause: str) -> FileError:
        return FileError(self.source, f"{self.place}: {cause}" if self.place else cause)

    def allow(self, keys: Iterable[str]) -> None:
        known = list(keys)
        for key in self.table:
            if key not in known:
                raise self.error(f"unknown key {key[:80]!r}.{suggestion(key, known)}")

    def entries(self, key: str, most: int, header: str = "") -> list["Entry"]:
        tables = self.table.get(key, [])
        if not isinstance(tables, list) or not all(isinstance(each, dict) for each in tables):
            raise self.error(f"begin each {key} with [[{header or key}]], in double brackets.")
        if len(tables) > most:
            raise self.error(f"has more than the limit of {most:,} {key}s.")
        found = []
        for number, table in enumerate(tables, 1):
            name = table.get("name")
            place = f"{key} {name[:80]!r}" if name and isinstance(name, str) else f"{key} {number}"
            found.append(Entry(table, self.source, ", ".join(filter(None, (self.place, place)))))
        return found

    def name(self) -> str:
        if not (name := self.text("name")).strip():
            raise self.error('needs a name, such as: name = "Oak"')
        return name

    def text(self, key: str) -> str:
        return self._one_line(key, self.table.get(key, ""))

    def texts(self, key: str) -> list[str]:
        values = self.table.get(key, [])
        if not isinstance(values, list):
            raise self.error(f'{key} must be a list, such as ["a", "b"].')
        return [self._one_line(key, value) for value in values]

    def notes(self, key: str) -> str:
        value = self.table.get(key, "")
        if not isinstance(value, str) or len(value) > MAX_NOTES:
            raise self.error(f"{key} must be text in quotes, of up to {MAX_NOTES:,} characters.")
        return value

    def flag(self, key: str) -> bool:
        value = self.table.get(key, False)
        if not isinstance(value, bool):
            raise self.error(f"{key} must be true or false, without quotes.")
        return value

    def number(self, key: str, limits: tuple[float, float]) -> float | None:
        value = self.table.get(key)
        if value is None:
            return None
        if type(value) not in (int, float):
            raise self.error(f"{key} must be a number, without quotes or a unit.")
        if not limits[0] <= value <= limits[1]:
            raise self.error(f"{key} must be from {limits[0]:g} to {limits[1]:g}, not {value:g}.")
        return float(value)

    def impedance(self, stem: str) -> complex | None:
        """Unknown unless both its size and its angle are given."""
        ohm, deg = self.number(f"{stem}_ohm", _OHM), self.number(f"{stem}_deg", _DEG)
        return None if ohm is None or deg is None else polar(ohm, deg)

    def path(self, key: str, text: str) -> Path:
        if (path := relative_path(text)) is None:
            raise self.error(f"{key} must be within the project's folder, and {text!r} is not.")
        return path

    def _one_line(self, key: str, value: object) -> str:
        if type(value) is int:  # a substation or a serial number may be all digits
            return str(value)
        if not isinstance(value, str):
            raise self.error(f"{key} must be text in quotes.")
        if len(value) > MAX_NAME * (5 if key == "records" else 1):
            raise self.error(f"{key} is too long. The limit is {MAX_NAME} characters.")
        if not value.isprintable() and any(unicodedata.category(c) == "Cc" for c in value):
            raise self.error(f"{key} holds a control character. Write a backslash twice.")
        return value
