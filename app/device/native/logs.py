"""The host's copy of the native relay's event log and list of records, and their download."""

import base64
import zlib
from collections import deque
from collections.abc import Callable
from dataclasses import replace

from app.device.native.conversation import Conversation
from app.device.native.groups import decode_settings
from app.device.native.reports import Listing, decode_events, decode_listings
from app.device.state import DeviceEvent, RecordEntry
from app.errors import MhoscopeError
from app.model.record import Record
from app.progress import Progress
from app.protocol.native.lines import MAX_REPLY
from app.protocol.native.payloads import decode_record, expecting

MAX_EVENTS = 200
MAX_LISTINGS = 256


class EventLog:
    def __init__(self, conversation: Conversation) -> None:
        self.events: deque[DeviceEvent] = deque(maxlen=MAX_EVENTS)
        self.latest = 0
        self._ask = conversation.ask

    def fetch(self, latest: int) -> None:
        """Fetch one reply's worth of the events up to the relay's latest."""
        after = max(self.latest, latest - MAX_EVENTS)
        fetched = decode_events(self._ask(f"EVENTS {after}", MAX_REPLY))
        newer = sorted(number for number in fetched if number > after)
        self.events.extend(fetched[number] for number in newer)
        self.latest = newer[-1] if newer else latest


class RecordList:
    def __init__(self, conversation: Conversation) -> None:
        self.latest = 0
        self._ask = conversation.ask
        self._listings: dict[int, Listing] = {}
        self._partial: tuple[Listing | None, bytearray] = (None, bytearray())

    @property
    def entries(self) -> tuple[RecordEntry, ...]:
        return tuple(listing.entry for listing in self._listings.values())

    def fetch(self, latest: int) -> None:
        """Fetch one reply's worth of the listings up to the relay's latest."""
        after = max(self.latest, latest - MAX_LISTINGS)
        oldest, fetched = decode_listings(self._ask(f"RECORDS {after}", MAX_REPLY))
        held = sorted(number for number in self._listings | fetched if number >= oldest)
        listings = self._listings | fetched
        self._listings = {number: listings[number] for number in held[-MAX_LISTINGS:]}
        self.latest = max(fetched) if fetched and max(fetched) > after else latest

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
        record = decode_record(bytes(blob))
        saved = record.relay_settings
        return replace(record, relay_settings=saved and decode_settings(saved.values))
