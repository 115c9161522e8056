"""The syntax of RIO: nested BEGIN and END blocks of rows, each a keyword and its values."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

MAX_DEPTH = 16
MAX_ROWS = 20_000

_QUOTED_OR_COMMENT = re.compile(r'("[^"\n]*")|/\*.*?(?:\*/|\Z)|//[^\n]*', re.DOTALL)
_LARGEST = 1e9
_SMALLEST = 1e-30  # less is zero, so that no angle underflows


class RioError(ValueError):
    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.line = line


@dataclass(frozen=True)
class Row:
    key: str  # in capitals
    text: str
    line: int

    @property
    def words(self) -> list[str]:
        return [word for word in re.split(r"[\s,]+", self.text.upper()) if word]

    def numbers(self, count: int) -> list[float]:
        """Its values, which must be `count` numbers and then only words such as LEFT."""
        try:
            values = [float(word) for word in self.words if not word.isalpha()]
        except ValueError:
            values = []
        if len(values) != count or not all(math.fabs(value) <= _LARGEST for value in values):
            raise RioError(
                f"{self.key} needs {count} number{'s' * (count > 1)}, with decimal points, and "
                f"has {self.text[:60]!r}.",
                self.line,
            )
        return [value if math.fabs(value) >= _SMALLEST else 0.0 for value in values]


@dataclass
class Block:
    name: str
    line: int
    rows: list[Row] = field(default_factory=list)
    blocks: list["Block"] = field(default_factory=list)

    def row(self, key: str) -> Row | None:
        return next((row for row in self.rows if row.key == key), None)

    def text(self, key: str, default: str = "") -> str:
        row = self.row(key)
        return (row.text.strip('" ') if row else "") or default

    def flag(self, key: str, default: bool) -> bool:
        return self.text(key, str(default)).upper() in ("YES", "TRUE", "ON", "1")

    def number(self, key: str, default: float | None = None) -> float:
        if row := self.row(key):
            return row.numbers(1)[0]
        if default is None:
            raise RioError(f"{self.name} has no {key}.", self.line)
        return default

    def optional(self, key: str) -> float | None:
        """None unless the row is there and begins with a number."""
        return next(iter(self._leading(key, 1)), None)

    def pair(self, key: str) -> tuple[float, float] | None:
        found = self._leading(key, 2)
        return (found[0], found[1]) if found else None

    def _leading(self, key: str, count: int) -> list[float]:
        row = self.row(key)
        try:
            return Row(key, " ".join(row.words[:count]), 0).numbers(count) if row else []
        except RioError:
            return []

    def find(self, *names: str) -> Iterator["Block"]:
        """The blocks with any of these names, at any depth."""
        for block in self.blocks:
            yield from [block] if block.name in names else block.find(*names)


def parse(text: str) -> Block:
    lines = _QUOTED_OR_COMMENT.sub(lambda m: m[1] or "\n" * m[0].count("\n"), text).split("\n")
    if len(lines) > MAX_ROWS:
        raise RioError(f"has more than {MAX_ROWS} lines.")
    nest = [Block("", 0)]
    for number, line in enumerate(lines, 1):
        key, rest = [*line.split(maxsplit=1), "", ""][:2]
        key, rest = key.upper(), rest.strip()
        if key == "BEGIN":
            if len(nest) > MAX_DEPTH:
                raise RioError(f"has blocks nested more than {MAX_DEPTH} deep.", number)
            nest.append(Block(rest.upper()[:40], number))
            nest[-2].blocks.append(nest[-1])
        elif key == "END":
            if len(nest) == 1 or rest.upper()[:40] not in ("", nest[-1].name):
                raise RioError(f"{line.strip()[:60]!r} closes no block that is open.", number)
            nest.pop()
        elif key:
            nest[-1].rows.append(Row(key[:40], rest, number))
    if len(nest) > 1:
        raise RioError(f"{nest[-1].name!r} has no END. The file may be cut short.", nest[-1].line)
    return nest[0]
