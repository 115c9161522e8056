"""The time zone of a device's clock.

A device's time is aware, with a fixed offset, where its zone settles it. It stays naive, as the
device gave it, where the zone is unknown or daylight saving repeats or skips that hour.
"""

import re
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta, timezone, tzinfo

from app.errors import MhoscopeError
from app.model.record import Record

LOCAL, UNKNOWN = "local", "unknown"

_FIXED = re.compile(r"(?:UTC)?([+-])(0?\d|1[0-4])(?::?([0-5]\d))?")
_YEARS = range(1971, 3000)  # Windows converts no others


@dataclass(frozen=True)
class ClockZone:
    name: str
    rules: tzinfo | None = None  # None for this computer's, and for a zone that is unknown

    def place(self, wall: datetime) -> datetime:
        """What the device's clock read, with its offset from UTC if that is certain."""
        offsets = self._offsets(wall)
        return wall.replace(tzinfo=timezone(offsets[0])) if len(offsets) == 1 else wall

    def doubt(self, wall: datetime) -> str:
        """Why `place` cannot settle a time although the zone is known, if so."""
        count = len(self._offsets(wall))
        if self.name == UNKNOWN or count == 1:
            return ""
        if wall.year not in _YEARS:
            return "the clock seems not to be set"
        return "the hour is repeated" if count else "the hour is skipped in the clock's zone"

    def convert(self, instant: datetime) -> datetime:
        """An aware time, as a clock in this zone reads it."""
        if self.name == UNKNOWN or instant.year not in _YEARS:
            return instant
        there = instant.astimezone(self.rules)
        return there.astimezone(timezone(there.utcoffset() or timedelta()))

    def now(self) -> datetime:
        """The time to set the device's clock to."""
        if self.name == UNKNOWN:
            raise MhoscopeError(
                "The time zone of the device's clock is unknown, so it was not set. Give it in "
                "the relay's connection."
            )
        return self.convert(datetime.now(UTC))

    def stamp(self, record: Record) -> Record:
        """Give a zone to a record that has none, or a warning of why it cannot have one."""
        if record.start is None or record.zone_offset is not None:
            return record
        if doubt := self.doubt(record.start):
            warning = f"The record's offset from UTC is unknown: {doubt} ({self.name})."
            return replace(record, warnings=(*record.warnings, warning))
        return replace(record, utc_offset=self.place(record.start).utcoffset())

    def show(self, record: Record) -> Record:
        """Move a record whose offset is known into this zone."""
        if record.start is None or record.zone_offset is None:
            return record
        start = self.convert(zoned(record.start, record.zone_offset))
        return replace(record, start=start.replace(tzinfo=None), utc_offset=start.utcoffset())

    def _offsets(self, wall: datetime) -> list[timedelta]:
        """Every offset at which a clock here reads this: none, one or two."""
        if self.name == UNKNOWN:
            return []
        if isinstance(self.rules, timezone):
            return [self.rules.utcoffset(None)]
        if wall.year not in _YEARS:
            return []
        readings = (
            self.convert(wall.replace(tzinfo=self.rules, fold=n).astimezone(UTC)) for n in (0, 1)
        )
        return sorted(
            {r.utcoffset() or timedelta() for r in readings if r.replace(tzinfo=None) == wall}
        )


def zone_named(name: str) -> ClockZone:
    if name.lower() in (LOCAL, UNKNOWN):
        return ClockZone(name.lower())
    if name.upper() == "UTC":
        return ClockZone("UTC", UTC)
    if fixed := _FIXED.fullmatch(name.upper()):
        offset = timedelta(hours=int(fixed[2]), minutes=int(fixed[3] or 0))
        rules = timezone(-offset if fixed[1] == "-" else offset)
        return ClockZone(rules.tzname(None), rules)
    from zoneinfo import ZoneInfo

    try:
        return ClockZone(name, ZoneInfo(name))
    except (KeyError, ValueError, OSError) as error:
        raise MhoscopeError(
            f"There is no time zone {name!r:.40}. Give UTC, local, unknown, an offset such as "
            "UTC-05:00, or a name such as America/Chicago."
        ) from error


def zoned(time: datetime, offset: timedelta | None) -> datetime:
    """A record's time, which is kept apart from its offset."""
    return time if offset is None else time.replace(tzinfo=timezone(offset))


def zone_label(time: datetime) -> str:
    offset = time.utcoffset()
    return "(no time zone)" if offset is None else timezone(offset).tzname(None)


def labelled(time: datetime, timespec: str = "milliseconds") -> str:
    """For example "2026-03-01 09:30:00.250 UTC+09:00"."""
    return f"{time.replace(tzinfo=None).isoformat(' ', timespec)} {zone_label(time)}"
