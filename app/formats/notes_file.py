"""What the engineer wrote about a record, kept beside it for its report."""

import math
import os
from dataclasses import dataclass
from pathlib import Path

from app.errors import FileError
from app.formats import line_file
from app.storage.atomic import write_text
from app.storage.text import read_text
from app.storage.toml import FORMAT, MAX_BYTES, MAX_KEY_DEPTH, check_keys, literal, parse_toml

SUFFIX = ".notes.toml"
MAX_MARKS = 200

_TEXTS = ("title", "author", "notes")


@dataclass(frozen=True, order=True)
class Mark:
    time_s: float  # from the record's first sample
    text: str


@dataclass(frozen=True)
class Notes:
    title: str = ""
    author: str = ""
    notes: str = ""
    marks: tuple[Mark, ...] = ()  # in order of time


def notes_file(record: Path) -> Path:
    beside = line_file.line_file(record)
    return beside.with_name(beside.name.removesuffix(line_file.SUFFIX) + SUFFIX)


def read_notes(record: Path) -> Notes:
    path = notes_file(record)
    if not os.path.isfile(path):  # noqa: PTH113 (never raises)
        return Notes()
    return parse_notes(read_text(path, MAX_BYTES), path)


def write_notes(record: Path, notes: Notes) -> None:
    path, text = notes_file(record), format_notes(notes)
    if len(text.encode()) > MAX_BYTES or len(notes.marks) > MAX_MARKS:
        raise FileError(path, f"holds {MAX_BYTES >> 20} MiB and {MAX_MARKS} marks at most.")
    write_text(path, text)


def parse_notes(text: str, source: Path | str) -> Notes:
    table = parse_toml(text, source)
    check_keys(table, (*_TEXTS, "mark"), source)
    for key in _TEXTS:
        if not isinstance(table.get(key, ""), str):
            raise FileError(source, f"its {key} must be text, in quotes.")
    marks = table.get("mark", [])
    if not isinstance(marks, list) or len(marks) > MAX_MARKS:
        raise FileError(source, f"its marks must be [[mark]] tables, {MAX_MARKS} at most.")
    title, author, notes = (table.get(key, "") for key in _TEXTS)
    return Notes(title, author, notes, tuple(sorted(_mark(each, source) for each in marks)))


def format_notes(notes: Notes) -> str:
    lines = [f"format = {FORMAT}", *(f"{key} = {_text(getattr(notes, key))}" for key in _TEXTS)]
    for mark in notes.marks:
        lines += ["", "[[mark]]", f"time_s = {mark.time_s!r}", f"text = {_text(mark.text)}"]
    return "\n".join(lines) + "\n"


def _mark(table: object, source: Path | str) -> Mark:
    match table:
        case {"time_s": int() | float() as time_s, "text": str(text)} if math.isfinite(time_s):
            return Mark(float(time_s), text)
    raise FileError(source, "each mark needs a number as time_s, and a text.")


def _text(text: str) -> str:
    """TOML, unlike JSON, wants DEL escaped.

    Many sentences after a comma or a brace would be refused on reading, as a deeply dotted key.
    """
    signs = ",{" if text.count(".") >= MAX_KEY_DEPTH else ""
    escapes = {ord(sign): f"\\u{ord(sign):04x}" for sign in signs}
    return literal(text.encode(errors="replace").decode()).translate(escapes)
