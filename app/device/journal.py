"""The events taken from a device, on disk: a CSV file for each day on which any came.

A device drops an event once we confirm it, so `keep` returns only when the disk has it.
"""

import csv
import os
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path

from app.device.state import DeviceEvent
from app.errors import FileError
from app.storage.table import format_rows

MAX_SHOWN = 10_000
_MAX_RESENT = 1000  # more than one unconfirmed fragment can hold
_HEADINGS = ("time", "name", "state", "value", "remark")
_STATES = {"on": True, "off": False, "": False}
_TAIL_BYTES = 32 * 2**20  # of one file, when reading: half a million events


class Journal:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._recent: deque[tuple[str, ...]] | None = None  # the last rows stored, oldest first

    def keep(self, events: Sequence[DeviceEvent]) -> None:
        """A device that missed our confirm sends its events again, and they are stored once."""
        if self._recent is None:
            stored = reversed(self.latest(most=_MAX_RESENT))
            self._recent = deque(map(_row, stored), _MAX_RESENT)
        known = set(self._recent)
        if rows := [row for row in map(_row, events) if row not in known]:
            self._append(rows)
            self._recent += rows

    def _append(self, rows: Sequence[tuple[str, ...]]) -> None:
        path = self.folder / f"{datetime.now(UTC):%Y-%m-%d}.csv"
        text = format_rows(rows)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with path.open("a+b") as file:
                if size := file.seek(0, os.SEEK_END):
                    file.seek(size - 1)
                    before = "" if file.read(1) == b"\n" else "\r\n"  # a crash cut the last row
                else:
                    before = "\ufeff" + format_rows([_HEADINGS])  # by which Excel knows UTF-8
                file.write((before + text).encode(errors="replace"))
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise FileError(path, f"cannot be saved: {error.strerror or error}.") from error

    def latest(self, *, values: bool = True, most: int = MAX_SHOWN) -> list[DeviceEvent]:
        """The last to be stored comes first. Without `values`, only the changes of state."""
        wanted = (event for event in self._backwards() if values or event.value is None)
        return list(islice(wanted, most))

    def _backwards(self) -> Iterator[DeviceEvent]:
        for path in sorted(self.folder.glob("????-??-??.csv"), reverse=True):
            try:
                with path.open("rb") as file:
                    file.seek(max(path.stat().st_size - _TAIL_BYTES, 0))
                    lines = file.read().decode(errors="replace").splitlines()
            except OSError as error:
                raise FileError(path, f"cannot be read: {error.strerror or error}.") from error
            for line in reversed(lines):
                with suppress(ValueError, KeyError, csv.Error):  # the headings, or half a row
                    yield _event(*next(csv.reader([line])))


def _row(event: DeviceEvent) -> tuple[str, ...]:
    state = "" if event.value is not None else "on" if event.state else "off"
    value = "" if event.value is None else repr(event.value)
    name = " ".join(event.name.split())
    return event.time.isoformat(timespec="milliseconds"), name, state, value, event.remark


def _event(*cells: str) -> DeviceEvent:
    time, name, state, value, remark = cells
    number = None if state else float(value.removeprefix("'"))
    return DeviceEvent(
        datetime.fromisoformat(time), name.removeprefix("'"), _STATES[state], number, remark
    )
