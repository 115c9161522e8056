"""A bar for the timer of each element that is on."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from app.protection.declaration import TIMER_SUFFIX
from app.protection.function import Function
from app.protection.logic.terms import TRIP_SUFFIX
from app.protection.registry import FUNCTIONS
from app.views import theme
from app.views.units import UNKNOWN, format_fixed

_GAP = 4


@dataclass(frozen=True)
class Bar:
    element: str
    text: str
    timer_pu: float = 0
    picked_up: bool = False
    tripped: bool = False


class TimerBars(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.bars: list[Bar] = []
        self.setToolTip(self.tr("How far each element's timer has run towards its trip."))
        theme.on_change(self.update)

    def show_timers(
        self,
        functions: Sequence[Function[Any]],
        status: Mapping[str, bool],
        traces: Mapping[str, float],
    ) -> None:
        bars = [self._bar(function.name, status, traces) for function in functions]
        if bars != self.bars:
            self.bars = bars
            self._fit()
            self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def paintEvent(self, event: QPaintEvent) -> None:
        columns, height = self._columns(), self._row_height()
        width = (self.width() + _GAP) / columns
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for index, bar in enumerate(self.bars):
                row, column = divmod(index, columns)
                box = QRectF(column * width, row * height, width - _GAP, height - _GAP)
                _paint(painter, box.adjusted(0.5, 0.5, -0.5, -0.5), bar)

    def _bar(self, name: str, status: Mapping[str, bool], traces: Mapping[str, float]) -> Bar:
        picked_up = status.get(name, False)
        timer_pu = traces.get(name + TIMER_SUFFIX, math.nan)
        if status.get(name + TRIP_SUFFIX):
            return Bar(name, self.tr("TRIP"), 1, picked_up, True)
        if not math.isfinite(timer_pu):
            return Bar(name, self.tr("timing") if picked_up else UNKNOWN, 0, picked_up)
        if clock := FUNCTIONS[name].clock:
            text = format_fixed(traces.get(clock), "s", 2)
        else:
            text = format_fixed(100 * timer_pu, "%", 0)
        return Bar(name, text, round(min(max(timer_pu, 0), 1), 2), picked_up)

    def _row_height(self) -> int:
        return self.fontMetrics().height() + 6 + _GAP

    def _columns(self) -> int:
        room = max(self.width() // (self.fontMetrics().horizontalAdvance("81O 100 %") + 16), 1)
        rows = math.ceil(len(self.bars) / room)
        return math.ceil(len(self.bars) / rows) if rows else 1

    def _fit(self) -> None:
        self.setFixedHeight(math.ceil(len(self.bars) / self._columns()) * self._row_height())


def _paint(painter: QPainter, box: QRectF, bar: Bar) -> None:
    role = "trip" if bar.tripped else FUNCTIONS[bar.element].colour
    active = bar.picked_up or bar.tripped
    painter.setPen(theme.pen(role if active else "border"))
    painter.setBrush(theme.colour("stripe"))
    painter.drawRoundedRect(box, 3, 3)
    if bar.timer_pu:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme.colour(role, 60))
        painter.drawRoundedRect(box.adjusted(0, 0, (bar.timer_pu - 1) * box.width(), 0), 3, 3)
    box, middle = box.adjusted(5, 0, -5, 0), Qt.AlignmentFlag.AlignVCenter
    painter.setPen(theme.pen(role))
    painter.drawText(box, middle | Qt.AlignmentFlag.AlignLeft, bar.element)
    painter.setPen(theme.pen("text" if active else "muted"))
    painter.drawText(box, middle | Qt.AlignmentFlag.AlignRight, bar.text)
