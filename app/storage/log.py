"""A CSV file that grows by whole rows, so that it can be opened whatever stops the program."""

import os
import threading
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from app.storage.atomic import write_bytes
from app.storage.table import ENCODING, format_rows

MAX_WAITING = 3600  # rows
RETRY_S = 2.0


class CsvLog:
    """Its own thread writes each row and flushes it to the disk, so no method blocks for long.

    While the disk refuses them, up to `MAX_WAITING` rows wait, and later ones are dropped.
    """

    def __init__(self, path: Path, headings: Iterable[str]) -> None:
        """Replaces the file, or raises `FileError`."""
        self._head = format_rows([headings]).encode(ENCODING, "replace")
        write_bytes(path, self._head)
        self.path = path
        self.written = 0
        self.dropped = 0
        self.problem = ""  # why rows are waiting
        self._torn_at: int | None = None  # where a write began that has not ended well
        self._waiting: list[bytes] = []
        self._closing = False
        self._wake = threading.Event()
        self._thread = threading.Thread(target=self._run, name="log", daemon=True)
        self._thread.start()

    @property
    def waiting(self) -> int:
        return len(self._waiting)

    def add(self, row: Iterable[object]) -> None:
        if self.waiting < MAX_WAITING:
            self._waiting.append(format_rows([row]).encode(errors="replace"))
        else:
            self.dropped += 1
        self._wake.set()

    def close(self, wait_s: float = 0.08) -> None:
        """Try once more to write what waits. On a slow disk, that ends after this returns."""
        self._closing = True
        self._wake.set()
        self._thread.join(wait_s)

    def _run(self) -> None:
        closing = False
        while not closing:
            self._wake.wait(RETRY_S if self._waiting else None)
            self._wake.clear()
            closing = self._closing
            if self._waiting:
                self._write(self._waiting[:])

    def _write(self, rows: list[bytes]) -> None:
        try:
            self._append(b"".join(rows))
        except OSError as error:
            with suppress(OSError):
                self._cut_torn_write()
            self.problem = error.strerror or str(error)
        else:
            del self._waiting[: len(rows)]
            self.written += len(rows)
            self.problem = ""

    def _append(self, data: bytes) -> None:
        """The file is opened each time, so it may be moved away, or its disk put back."""
        self._cut_torn_write()
        with self.path.open("ab") as file:
            self._torn_at = file.tell()
            file.write(data if self._torn_at else self._head + data)
            file.flush()
            os.fsync(file.fileno())
        self._torn_at = None

    def _cut_torn_write(self) -> None:
        """Cut off what a failed write left."""
        if self._torn_at is not None and self.path.is_file():
            os.truncate(self.path, min(self._torn_at, self.path.stat().st_size))
            self._torn_at = None
