"""The host's copy of the relay's history and sequence of events.

A 300-series relay calls its newest event 1, so each fault renumbers them all. Here an event is
known by its time, and keeps one number while the link lasts.
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime
from typing import TypeVar

from app.device.sel.conversation import Conversation, UnavailableError
from app.device.state import DeviceEvent, RecordEntry, Targets
from app.device.timekeeping import ClockZone
from app.protocol.sel import logs
from app.protocol.sel.logs import FIRST_SERIAL, HistoryRow, SequenceRow, Stamp

T = TypeVar("T")

SEQUENCE_ROWS = 100

_FAULT = re.compile(r"(ABC|AB|BC|CA|[ABC](?=G))G?\b")
_NO_ELEMENT = re.compile(r"EN|TRIP|[ABCGN]|[ABC]_(PHASE|FAULT)|GROUND|GND|[01]{8}")
_ZONE = re.compile(r"ZONE_?(\d)")
_GUESSED = "The relay does not give its order of dates (DATE_F), which is taken to be {}."


class Logs:
    def __init__(self, conversation: Conversation, zone: ClockZone) -> None:
        self._conversation, self._zone = conversation, zone
        self.date_order = ""  # as the relay's settings give it
        self.notice = ""
        self.rows: dict[RecordEntry, HistoryRow] = {}  # oldest first
        self.entries: tuple[RecordEntry, ...] = ()
        self.events: tuple[DeviceEvent, ...] = ()
        self._history: list[HistoryRow] | None = None
        self._sequence: list[SequenceRow] | None = None
        self._numbers: dict[tuple[datetime, int], int] = {}
        self._last_number = 0
        self._clock: Stamp | None = None

    def follow_history(self, *, afresh: bool = False) -> None:
        """The whole list is read only if its newest row has changed."""
        if self._history is not None and not afresh:
            with suppress(UnavailableError):
                if self._read_history(" 1")[:1] == self._history[:1]:
                    return
        self._history = self._read_history("")
        rows = self._history[::-1]
        alike: Counter[datetime] = Counter()  # a relay's clock may have stopped
        numbers, self.rows = {}, {}
        for row, time in self._dated(rows, [row.stamp for row in rows]):
            alike[time] += 1
            key = time, alike[time]
            numbers[key] = self._number(row, key)
            self.rows[RecordEntry(numbers[key], time, None, targets_of(row))] = row
        self._numbers = numbers
        if tuple(self.rows) != self.entries:
            self.entries = tuple(self.rows)

    def follow_sequence(self) -> list[SequenceRow]:
        """Returns the rows that are new since it was last read."""
        before, read = self._sequence, self._noting_clock(logs.read_sequence)
        if before is not None:
            with suppress(UnavailableError):
                if self._conversation.ask("SER 1", read)[-1:] == before[-1:]:
                    return []
        rows = self._conversation.first((f"SER {SEQUENCE_ROWS}", "SER"), read)[-SEQUENCE_ROWS:]
        if rows != before:
            dated = self._dated(rows, [row.stamp for row in rows])
            self.events = tuple(DeviceEvent(t, row.element, row.asserted) for row, t in dated)
        self._sequence = rows
        return [] if before is None else [row for row in rows if row not in before]

    def _read_history(self, count: str) -> list[HistoryRow]:
        try:
            return self._conversation.ask(f"CHI{count}", logs.read_compressed_history)
        except UnavailableError:
            return self._conversation.ask(f"HIS{count}", self._noting_clock(logs.read_history))

    def _noting_clock(self, read: Callable[[str], T]) -> Callable[[str], T]:
        def both(text: str) -> T:
            self._clock = logs.read_header(text) or self._clock
            return read(text)

        return both

    def _number(self, row: HistoryRow, key: tuple[datetime, int]) -> int:
        if row.number >= FIRST_SERIAL:
            return row.number
        if key not in self._numbers:
            self._last_number += 1
        return self._numbers.get(key, self._last_number)

    def _dated(self, rows: Sequence[T], stamps: list[Stamp]) -> list[tuple[T, datetime]]:
        order = self._order([stamp for stamp in stamps if not stamp.order])
        times = (stamp.time(order) for stamp in stamps)
        return [
            (row, self._zone.place(time)) for row, time in zip(rows, times, strict=True) if time
        ]

    def _order(self, stamps: list[Stamp]) -> str:
        """Without DATE_F, the dates may tell, or the relay's clock if that is about right."""
        if self.date_order in logs.ORDERS:
            return self.date_order
        clock = [self._clock] if self._clock else []
        orders = logs.possible_orders(stamps + clock) or [logs.ORDERS[0]]
        now = datetime.now()
        right = [
            o for o in orders for c in clock if abs((c.time(o) or datetime.min) - now).days < 2
        ]
        orders = right or orders
        if stamps and len(orders) > 1:
            self.notice = _GUESSED.format(orders[0])
        return orders[0]


def targets_of(row: HistoryRow) -> Targets | None:
    """None for an event with no trip. Where targets are bits, the second is the trip's."""
    words = row.targets.upper().split()
    by_bits = bool(words) and re.fullmatch("[01]1[01]{6}", words[0]) is not None
    if not (by_bits or {"T", "TRIP"} & {*row.event.upper().split()} or "TRIP" in words):
        return None
    elements = [_ZONE.sub(r"Z\1", word) for word in words if not _NO_ELEMENT.fullmatch(word)]
    elements.sort(key=lambda name: not re.fullmatch(r"Z\d", name))
    fault = _FAULT.match(row.event.upper())
    return Targets(tuple(elements), fault[0] if fault else None)
