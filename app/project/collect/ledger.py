"""Which of a device's records have been fetched already.

A record is known by its time, length and targets, and never by its number, which a relay reuses
after a restart and some relays shift with every new record. One that is only a file is known by
its time and its mark.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path

from app.device.state import RecordEntry
from app.errors import FileError
from app.project.library import Library, LibraryEntry, checksum, is_intact
from app.storage.text import printable, read_bytes

LEDGER_NAME = "collected.txt"
_MAX_BYTES = 64 * 2**20  # half a million records
_SAME_TIME = timedelta(milliseconds=1)  # the coarsest that relays list


class Ledger:
    """A line for each record: its key, file name and checksum. It outlives a deleted file."""

    def __init__(self, path: Path, library: Library) -> None:
        self._path, self._library = path, library
        text = read_bytes(path, _MAX_BYTES).decode(errors="replace") if path.exists() else ""
        rows = [[*line.split("\t"), "", ""] for line in text.splitlines()]
        self._files = {row[0]: row[1] for row in rows}
        self._checksums = {row[0]: row[2] for row in rows}
        self._ends_whole = not text or text.endswith("\n")

    def wanted(self, entries: Sequence[RecordEntry]) -> dict[str, RecordEntry]:
        """By their keys, leaving out those collected before and those downloaded by hand.

        A copy that has been damaged since does not count.
        """
        wanted = {key: entry for key, entry in _keyed(entries) if not self._has(key)}
        noted = set(self._files.values())
        by_hand = [e for e in self._library.entries() if e.path.name not in noted] if wanted else []
        for kept in by_hand:
            keys = [key for key, entry in wanted.items() if _is_same(entry, kept)]
            # Of several at one time, only their samples can tell.
            if len(keys) == 1 and is_intact(kept.path):
                self.note(keys[0], kept.path)
                del wanted[keys[0]]
        return wanted

    def _has(self, key: str) -> bool:
        if key not in self._files:
            return False
        path = self._library.folder / Path(self._files[key]).name
        return not path.is_file() or checksum(path) == self._checksums[key]

    def note(self, key: str, record: Path) -> None:
        self._checksums[key] = checksum(record)
        line = f"{key}\t{record.name}\t{self._checksums[key]}\n"
        try:
            with self._path.open("ab") as file:
                file.write((line if self._ends_whole else f"\n{line}").encode(errors="replace"))
        except OSError as error:
            raise FileError(self._path, f"cannot be saved: {error.strerror or error}.") from error
        self._files[key], self._ends_whole = record.name, True


def label_of(entry: RecordEntry) -> str:
    """For example "Z1 AG"; nothing for a record with no trip."""
    targets = entry.targets
    return " ".join([*targets.elements, targets.fault_type or ""]).strip() if targets else ""


def _keyed(entries: Sequence[RecordEntry]) -> Iterator[tuple[str, RecordEntry]]:
    """A relay whose clock has stopped lists records that look alike, so those are counted."""
    alike: Counter[str] = Counter()
    for entry in entries:
        time = entry.time.astimezone(UTC) if entry.time.tzinfo else entry.time
        duration = "-" if entry.duration_s is None else f"{entry.duration_s}s"
        key = f"{time.isoformat()} {duration} {printable(label_of(entry))}".strip()
        key += f" {' '.join(entry.mark.split())}" * bool(entry.mark)
        alike[key] += 1
        yield (key if alike[key] == 1 else f"{key} ({alike[key]})"), entry


def _is_same(entry: RecordEntry, kept: LibraryEntry) -> bool:
    return kept.trigger is not None and abs(_bare(entry.time) - _bare(kept.trigger)) < _SAME_TIME


def _bare(time: datetime) -> datetime:
    return time.replace(tzinfo=None)
