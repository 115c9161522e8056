"""The host's copy of the native relay's event log and list of records, and their download."""

import base64
import zlib
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from app.device.native.conversation import Conversation
from app.device.native.groups import decode_settings
from app.device.native.reports import Listing, decode_events, decode_listings
from app.device.state import DeviceEvent, RecordEntry
from app.device.timekeeping import ClockZone
from app.errors import MhoscopeError
from app.model.record import Record
from app.progress import Progress
from app.protocol.native.lines import MAX_REPLY
from app.protocol.native.payloads import decode_record, expecting

T = TypeVar("T")

MAX_EVENTS = 200
MAX_LISTINGS = 10_000


class EventLog:
    def __init__(self, conversation: Conversation, zone: ClockZone) -> None:
        self._zone = zone
        self.events: deque[DeviceEvent] = deque(maxlen=MAX_EVENTS)
        self.latest = 0
        self._ask = conversation.ask

    def fetch(self, latest: int) -> None:
        """Fetch one reply's worth of the events up to the relay's latest."""
        after = max(self.latest, latest - MAX_EVENTS)
        fetched = decode_events(self._ask(f"EVENTS {after}", MAX_REPLY))
        newer = sorted(number for number in fetched if number > after)
        events = (fetched[number] for number in newer)
        self.events.extend(replace(each, time=self._zone.convert(each.time)) for each in events)
        self.latest = newer[-1] if newer else latest


class RecordList:
    def __init__(self, conversation: Conversation, zone: ClockZone) -> None:
        self._zone = zone
        self._faults: dict[int, str] = {}  # of the listings that make no sense, by number
        self._oldest = 1
        self.latest = 0
        self._ask = conversation.ask
        self._listings: dict[int, Listing] = {}
        self._partial: tuple[Listing | None, bytearray] = (None, bytearray())

    @property
    def entries(self) -> tuple[RecordEntry, ...]:
        return tuple(listing.entry for listing in self._listings.values())

    @property
    def unlisted(self) -> tuple[str, ...]:
        faults = [f"Record {number}: {fault}" for number, fault in self._faults.items()]
        if (count := self.latest - self._oldest + 1) > MAX_LISTINGS:
            faults.append(
                f"The relay holds {count:,} records. Only the latest {MAX_LISTINGS:,} are listed."
            )
        return tuple(faults)

    def fetch(self, latest: int) -> None:
        """Fetch one reply's worth of the listings up to the relay's latest."""
        after = max(self.latest, latest - MAX_LISTINGS)
        self._oldest, fetched, faults = decode_listings(self._ask(f"RECORDS {after}", MAX_REPLY))
        for number, listing in fetched.items():
            entry = replace(listing.entry, time=self._zone.convert(listing.entry.time))
            self._listings[number] = replace(listing, entry=entry)
        self._listings = self._still_held(self._listings)
        self._faults = self._still_held(self._faults | faults)
        newest = max((*fetched, *faults), default=after)
        self.latest = newest if newest > after else latest

    def _still_held(self, items: dict[int, T]) -> dict[int, T]:
        held = sorted(number for number in items if number >= self._oldest)
        return {number: items[number] for number in held[-MAX_LISTINGS:]}

    def download(
        self, entry: RecordEntry, chunk_size: int, progress: Progress, between: Callable[[], None]
    ) -> Record:
        """What has come is kept if this is cut short, and the next call goes on from there."""
        listing = self._listings.get(entry.number)
        if listing is None or listing.entry != entry:
            raise MhoscopeError(f"The relay no longer holds record {entry.number}.")
        if self._partial[0] != listing:
            self._partial = (listing, bytearray())
        blob = self._partial[1]
        while len(blob) < listing.size:
            progress.report(len(blob), listing.size)
            reply = self._ask(f"READ {entry.number} {len(blob)} {chunk_size}", 2 * chunk_size)
            with expecting("record"):
                chunk = base64.b64decode(reply["data"], validate=True)
                if not chunk:
                    raise ValueError("it ends early")
            blob += chunk
            between()
        self._partial = (None, bytearray())
        if zlib.crc32(blob) != listing.crc:
            raise MhoscopeError(f"Record {entry.number} failed its checksum. Download it again.")
        progress.report(1, 1)
        record = self._zone.show(decode_record(bytes(blob)))
        saved = record.relay_settings
        return replace(record, relay_settings=saved and decode_settings(saved.values))
