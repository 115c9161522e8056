"""The simulated relay's event log and records. Both are bounded, and lose their oldest first."""

import zlib
from collections import deque
from dataclasses import dataclass
from datetime import datetime

from app.device.native.reports import Listing
from app.device.state import DeviceEvent, RecordEntry, Targets
from app.model.record import Record
from app.protocol.native.payloads import encode_record

MAX_EVENTS = 512
MAX_RECORDS = 20
MAX_RECORD_MEMORY = 4 * 2**20


@dataclass(frozen=True)
class HeldRecord:
    listing: Listing
    blob: bytes


class Memory:
    def __init__(self) -> None:
        self.latest_event = 0
        self.latest_record = 0
        self.records: dict[int, HeldRecord] = {}  # by number, oldest first
        self._events: deque[tuple[int, DeviceEvent]] = deque(maxlen=MAX_EVENTS)

    def log(self, event: DeviceEvent) -> None:
        self.latest_event += 1
        self._events.append((self.latest_event, event))

    def events_after(self, number: int) -> list[tuple[int, DeviceEvent]]:
        return [numbered for numbered in self._events if numbered[0] > number]

    def keep(self, record: Record, triggered: datetime, targets: Targets | None) -> None:
        self.latest_record += 1
        blob = encode_record(record)
        entry = RecordEntry(self.latest_record, triggered, record.duration_s, targets)
        self.records[entry.number] = HeldRecord(Listing(entry, len(blob), zlib.crc32(blob)), blob)
        while len(self.records) > 1 and self._overfull():
            del self.records[min(self.records)]

    def _overfull(self) -> bool:
        size = sum(len(held.blob) for held in self.records.values())
        return len(self.records) > MAX_RECORDS or size > MAX_RECORD_MEMORY
