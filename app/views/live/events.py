"""The device's event log, newest first."""

import re
from collections.abc import Sequence
from datetime import datetime

from app.device.state import DeviceEvent
from app.device.timekeeping import zone_label
from app.protection.status import STATUS
from app.views.widgets.cells import Cell
from app.views.widgets.readout import describe_bit
from app.views.widgets.table import Row, Table


def _tells_the_story(event: DeviceEvent) -> bool:
    """Pickups, trips, the breaker and alarms; and anything of another maker's."""
    bit = STATUS.get(event.name)
    if bit is None or bit.alarm:
        return True
    return event.state and (bit.starts_record or event.name.endswith("TRIP"))


class EventTable(Table):
    def __init__(self) -> None:
        super().__init__(["", "", "", ""])
        self.horizontalHeader().hide()
        self._events: Sequence[DeviceEvent] = ()
        self._all = False

    def show_events(self, events: Sequence[DeviceEvent], show_all: bool) -> None:
        if events is not self._events or show_all != self._all:
            self._events, self._all = events, show_all
            shown = (event for event in reversed(events) if show_all or _tells_the_story(event))
            self.set_rows([self._row(event) for event in shown])

    def _row(self, event: DeviceEvent) -> Row:
        role = "muted" if not event.state else "trip" if event.name.endswith("TRIP") else ""
        time = event.time
        day = "" if time.date() == datetime.now(time.tzinfo).date() else f"{time.date()} "
        remark = event.remark and f"({event.remark})"
        return (
            Cell(f"{day}{time.time().isoformat('milliseconds')} {zone_label(time)}", role="muted"),
            Cell(event.name, role=role),
            Cell(self.tr("on") if event.state else self.tr("off"), role=role),
            Cell(f"{self._meaning(event)} {remark}".strip(), role="muted"),
        )

    def _meaning(self, event: DeviceEvent) -> str:
        if found := re.fullmatch(r"(SETTINGS|GROUP)(\d)", event.name):
            changed, active = self.tr("Group {0} was changed"), self.tr("Group {0} became active")
            return (changed if found[1] == "SETTINGS" else active).format(found[2])
        if event.state or event.name not in STATUS:
            return describe_bit(event.name)
        if event.name == "52A":
            return self.tr("Breaker open")
        return self.tr("Reset") if event.name.endswith("TRIP") else self.tr("Dropped out")
