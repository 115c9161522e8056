"""Editing the text of project.toml, so that every line but the one changed stays as it was.

The text is cut into a block for each line, relay and event, and tomlkit edits that block alone.
Given the whole file, it would gather lines and relays that the engineer had interleaved, take the
comment above a table for part of the one before, and need a second for a large project.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from app.project.tables import Table

# Strings and comments are matched only to pass over what they hold.
_TOKEN = re.compile(
    r"""^[ \t]*\[\[[ \t]*["']?(?P<kind>line|relay|event)["']?[ \t]*\]\]"""
    r'|"""(?:\\.|[^\\])*?"{3,5}|"(?:\\.|[^"\\])*"'
    r"|'''.*?'{3,5}|'[^']*'"
    r"|(?P<comment>#[^\n]*)|[^\s#\"']+",
    re.MULTILINE | re.DOTALL,
)


@dataclass
class _Block:
    kind: str  # empty for the top of the file
    body: str  # from the header to the last value
    gap: str = ""  # the comments and blank lines that follow


class Document:
    """`text` must be valid TOML. In the changes given to it, None removes a key."""

    def __init__(self, text: str) -> None:
        self._blocks = list(_cut(text if text.endswith("\n") else text + "\n"))

    @property
    def text(self) -> str:
        return "".join(block.body + block.gap for block in self._blocks)

    def count(self, kind: str) -> int:
        return len(self._of(kind))

    def add(self, kind: str, table: Table) -> None:
        last = self._blocks[-1]
        if not (last.body + last.gap).endswith("\n\n"):
            last.gap += "\n"
        self._blocks.append(_Block(kind, f"[[{kind}]]\n"))
        self.change(kind, -1, table)

    def change(self, kind: str, index: int, changes: Table) -> None:
        import tomlkit  # opening a project needs none

        block = self._of(kind)[index]
        document: Any = tomlkit.parse(block.body)
        _apply(document[kind][0] if kind else document, changes)
        block.body = document.as_string().rstrip("\n") + "\n"

    def remove(self, kind: str, index: int) -> None:
        """The comments around it stay, as they may be about anything."""
        block = self._of(kind)[index]
        block.kind, block.body, block.gap = "removed", "", block.gap.lstrip("\n")

    def _of(self, kind: str) -> list[_Block]:
        return [block for block in self._blocks if block.kind == kind]


def _cut(text: str) -> Iterator[_Block]:
    kind, start, last_value = "", 0, 0

    def block(end: int) -> _Block:
        body_end = text.index("\n", last_value) + 1
        return _Block(kind, text[start:body_end], text[body_end:end])

    for token in _TOKEN.finditer(text):
        if token["kind"]:
            yield block(token.start())
            kind, start = token["kind"], token.start()
        if not token["comment"]:
            last_value = token.end()
    yield block(len(text))


def _apply(table: Any, changes: Table) -> None:
    for key, value in changes.items():
        if value is None:
            table.pop(key, None)
        elif key == "section" and len(table.get(key, ())) == len(value):
            for old, new in zip(table[key], value, strict=True):
                _apply(old, {k: new.get(k) for k in (*old, *new) if old.get(k) != new.get(k)})
        else:
            table[key] = value
