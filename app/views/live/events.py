"""The device's event log, newest first."""

import re
from collections.abc import Sequence
from datetime import datetime

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QResizeEvent

from app.device.state import DeviceEvent
from app.device.timekeeping import zone_label
from app.protection.status import STATUS
from app.views.widgets.basics import ElidedLabel
from app.views.widgets.cells import PADDING, Cell, CellDelegate
from app.views.widgets.readout import describe_bit
from app.views.widgets.table import Row, Table


def _is_main(event: DeviceEvent, ours: bool) -> bool:
    """Pickups, trips, the breaker and alarms; and any bit that we do not know."""
    bit = STATUS.get(event.name)
    if bit is None or bit.alarm:
        return True
    if bit.detail:
        return not ours  # another maker's bit of that name may matter
    return event.state and (bit.starts_record or event.name.endswith("TRIP"))


class EventTable(Table):
    """`zone` names the time zone once, for its owner to place. Only a row that differs has it."""

    def __init__(self, ours: bool) -> None:
        super().__init__(["", ""])
        self.horizontalHeader().hide()
        self.stretch_column(1)
        self.setItemDelegateForColumn(1, CellDelegate(self, wrap=True))
        self.setVerticalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.zone = ElidedLabel(kind="muted")
        self.zone.setContentsMargins(0, 0, 6, 0)
        self._events: Sequence[DeviceEvent] = ()
        self._ours, self._all = ours, False

    def show_events(self, events: Sequence[DeviceEvent], show_all: bool) -> None:
        if events is self._events and show_all == self._all:
            return
        self._events, self._all = events, show_all
        zone = zone_label(events[-1].time) if events else ""
        self.zone.show_text(self.tr("Times: {0}").format(zone.strip("()")) if zone else "")
        shown = (event for event in reversed(events) if show_all or _is_main(event, self._ours))
        self.set_rows([self._row(event, zone) for event in shown])
        self._fit_rows()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_rows()

    def _fit_rows(self) -> None:
        """A text that is too long for one line takes more."""
        metrics, texts = self.fontMetrics(), [text for _, text in self.texts()]
        room = QRect(0, 0, max(1, self.viewport().width() - self.columnWidth(0) - 2 * PADDING), 0)
        margin = self.verticalHeader().defaultSectionSize() - metrics.height()
        heights = {
            text: metrics.boundingRect(room, Qt.TextFlag.TextWordWrap, text).height() + margin
            for text in set(texts)
        }
        for number, text in enumerate(texts):
            self.setRowHeight(number, heights[text])

    def _row(self, event: DeviceEvent, usual_zone: str) -> Row:
        role = "muted" if not event.state else "trip" if event.name.endswith("TRIP") else ""
        time = event.time
        day = "" if time.date() == datetime.now(time.tzinfo).date() else f"{time.date()} "
        zone = "" if zone_label(time) == usual_zone else f" {zone_label(time)}"
        remark = event.remark and f" ({event.remark})"
        return (
            Cell(f"{day}{time.time().isoformat('milliseconds')}{zone}", role="muted"),
            Cell(f"{self._meaning(event)}{remark}", role=role),
        )

    def _meaning(self, event: DeviceEvent) -> str:
        name = event.name
        if found := re.fullmatch(r"(SETTINGS|GROUP)(\d)", name):
            changed, active = self.tr("Group {0} was changed"), self.tr("Group {0} became active")
            return (changed if found[1] == "SETTINGS" else active).format(found[2])
        if name not in STATUS or (STATUS[name].detail and not self._ours):
            return (self.tr("{0} on") if event.state else self.tr("{0} off")).format(name)
        if event.state:
            return f"{describe_bit(name)} ({name})"
        if name == "52A":
            return self.tr("Breaker open (52A)")
        text = self.tr("{0} reset") if name.endswith("TRIP") else self.tr("{0} dropped out")
        return text.format(name)
