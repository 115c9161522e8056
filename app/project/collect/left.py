"""What Collect has had to leave in a relay: records that are damaged, unlisted or withheld.

Each fails the relay once. After that it is still tried, but is only a warning, so that a nightly
run that fails always has news.
"""

from collections import Counter
from pathlib import Path

from app.storage.atomic import write_text
from app.storage.text import printable, read_bytes

LEFT_NAME = "not-collected.txt"
_MAX_BYTES = 16 * 2**20


class LeftBehind:
    """A line for each, as of the last round that ran to its end."""

    def __init__(self, path: Path) -> None:
        self._path = path
        text = read_bytes(path, _MAX_BYTES).decode(errors="replace") if path.exists() else ""
        self._before, self._now = set(text.splitlines()), set[str]()
        self._alike: Counter[str] = Counter()

    def note(self, what: str) -> bool:
        """Whether it is news. A relay whose clock has stopped has several alike, so they count."""
        line = " ".join(printable(what).split())
        self._alike[line] += 1
        line += f" ({self._alike[line]})" * (self._alike[line] > 1)
        self._now.add(line)
        return line not in self._before

    def save(self) -> None:
        if self._now != self._before:
            write_text(self._path, "".join(f"{line}\n" for line in sorted(self._now)))
