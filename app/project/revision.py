"""One revision of a relay's settings, and its file. Only the family and the values are stored."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Literal, get_args

from app.declarations.declaration import Value
from app.errors import FileError
from app.model.settings import RelaySettings
from app.project.entry import Entry
from app.project.families import derive
from app.storage.text import decode, read_bytes
from app.storage.toml import FORMAT, MAX_BYTES, literal, parse_toml

Kind = Literal["save", "read", "send", "restore"]

_YEARS = range(1971, 3000)  # in which every system can turn a time into its own zone


@dataclass(frozen=True)
class Revision:
    time: datetime  # with its zone
    user: str
    kind: Kind
    family: str
    values: Mapping[str, Value] = field(hash=False)
    note: str = ""
    active: bool = True  # False if it was read from, or sent to, a group that was not in service

    @cached_property
    def settings(self) -> RelaySettings:
        return derive(self.family, self.values)

    @property
    def on_device(self) -> bool:
        """Whether the relay is known to have been working with these settings."""
        return self.active and self.kind in ("read", "send")


def format_revision(revision: Revision) -> str:
    lines = [
        f"format = {FORMAT}  # a revision of a relay's settings",
        f"time = {revision.time.isoformat()}",
        *(
            f"{key} = {literal(getattr(revision, key))}"
            for key in ("user", "kind", "note", "family")
        ),
        *([] if revision.active else ["active = false"]),
        "\n[values]",
        *(f"{literal(key)} = {literal(value)}" for key, value in revision.values.items()),
    ]
    return "\n".join(lines) + "\n"


def read_revision(path: Path) -> Revision:
    return parse_revision(decode(read_bytes(path, MAX_BYTES)).text, path)


def parse_revision(text: str, source: Path | str) -> Revision:
    entry = Entry(parse_toml(text, source), source, "")
    entry.allow(("time", "user", "kind", "note", "family", "active", "values"))
    time, kind, values = (entry.table.get(key) for key in ("time", "kind", "values"))
    if not isinstance(time, datetime) or time.tzinfo is None or time.year not in _YEARS:
        raise entry.error("needs a time with its zone, such as 2026-03-01T09:30:00Z.")
    if kind is None or kind not in get_args(Kind):
        raise entry.error(f"kind must be one of {', '.join(get_args(Kind))}.")
    if not isinstance(values, dict) or not entry.text("family"):
        raise entry.error("needs a family and a [values] table.")
    return Revision(
        time,
        entry.text("user"),
        kind,
        entry.text("family"),
        {key: _value(key, value, source) for key, value in values.items()},
        entry.notes("note"),
        "active" not in entry.table or entry.flag("active"),
    )


def _value(key: str, value: object, source: Path | str) -> Value:
    if isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, list) and all(map(_is_point, value)):
        return tuple((float(x), float(y)) for x, y in value)
    raise FileError(source, f"{key[:80]!r} must be a number, text, true, false or a list of pairs.")


def _is_point(value: object) -> bool:
    return (
        isinstance(value, list) and len(value) == 2 and all(type(x) in (int, float) for x in value)
    )
