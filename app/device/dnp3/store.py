"""What a master knows of an outstation: each point's latest value, and its events."""

from collections import deque
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from app.device.dnp3.point_map import Key, PointMap, key_label
from app.device.state import DeviceEvent
from app.device.timekeeping import ClockZone
from app.model.record import EPOCH
from app.protocol.dnp3.objects import LATEST_TIME_MS, Point

MAX_EVENTS = 1000
MAX_POINTS = 100_000


class _Entry(NamedTuple):
    time: datetime
    remark: str
    what: Point | str


class PointStore:
    def __init__(self, zone: ClockZone) -> None:
        self.points: dict[Key, Point] = {}  # each under the group of its present value
        self.changes = 0  # goes up with each entry in the log
        self.overfull = False  # the device has more points than are kept
        self.unsaved: list[_Entry] = []  # the log's entries and all other events, until cleared
        self._zone = zone
        self._log: deque[_Entry] = deque(maxlen=MAX_EVENTS)  # changes of state

    def take(self, points: Iterable[Point]) -> None:
        for point in points:
            kind, is_event = point.kind, point.is_event
            held = self.points.get((kind, point.index))
            changed = held is not None and held.usable and held.value != point.value
            if is_event:
                changed = changed or held is None or bool(point.time_ms)
                point = point._replace(group=kind.value)
            if changed and kind.is_state and not kind.is_output and point.usable:
                self.log(point, point.time_ms)
            elif is_event:
                self.unsaved.append(self._entry(point, point.time_ms))
            if held is not None or len(self.points) < MAX_POINTS:
                self.points[kind, point.index] = point
            else:
                self.overfull = True

    def log(self, what: Point | str, time_ms: int | None = None) -> None:
        self._log.append(self._entry(what, time_ms))
        self.unsaved.append(self._log[-1])
        self.changes += 1

    def events(self, point_map: PointMap) -> tuple[DeviceEvent, ...]:
        """The log under the map's present names."""
        return tuple(_named(entry, point_map) for entry in self._log)

    def unsaved_events(self, point_map: PointMap) -> list[DeviceEvent]:
        return [_named(entry, point_map) for entry in self.unsaved]

    def _entry(self, what: Point | str, time_ms: int | None) -> _Entry:
        """Without a time from the device, the time of arrival stands in."""
        if not time_ms or time_ms > LATEST_TIME_MS:
            return _Entry(self._zone.convert(datetime.now(UTC)), "time of arrival", what)
        wall = EPOCH + timedelta(milliseconds=time_ms)
        time = self._zone.place(wall)
        return _Entry(time, "" if time.tzinfo else self._zone.doubt(wall), what)


def _named(logged: _Entry, point_map: PointMap) -> DeviceEvent:
    time, remark, what = logged
    if isinstance(what, str):
        return DeviceEvent(time, what, True, remark=remark)
    entry = point_map.entry((what.kind, what.index))
    name = entry.role or entry.name or key_label(entry.key)
    if not what.usable:
        remark = "; ".join(filter(None, (remark, f"not valid (flags 0x{what.flags or 0:02X})")))
    if not what.kind.is_state:
        return DeviceEvent(time, name, False, float(entry.scaled(what) * entry.unit_factor), remark)
    if (state := entry.state(what)) is None:
        name += " indeterminate" if what.value else " moving"
    return DeviceEvent(time, name, state is not False, remark=remark)
