"""The small files beside a library, as they were first released."""

from datetime import UTC, datetime, timedelta
from pathlib import Path

from app.device.state import RecordEntry, Targets
from app.formats.clock_file import read_clock
from app.project.collect.ledger import Ledger
from app.project.library import Library

SAMPLES = Path(__file__).parents[1] / "samples"


def test_a_clocks_offset_is_read():
    assert read_clock(SAMPLES / "format-1.cev") == -timedelta(hours=5, minutes=30)


def test_what_was_collected_is_not_wanted_again(tmp_path):
    collected = [
        RecordEntry(1, datetime(2026, 3, 1, 12, 0, 0, 250_000, UTC), 0.25, Targets(("Z1",), "AG")),
        RecordEntry(2, datetime(2026, 3, 2, 8, 30), None),
    ]
    new = RecordEntry(3, datetime(2026, 3, 3), None)
    ledger = Ledger(SAMPLES / "collected-1.txt", Library(tmp_path))
    assert list(ledger.wanted([*collected, new]).values()) == [new]
