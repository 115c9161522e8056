"""Analog and status traces stacked on one time axis, with two cursors."""

from collections.abc import Iterator, Sequence

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QAbstractScrollArea, QFrame, QToolTip

from app.dsp.signals import Floats
from app.formats.notes_file import Mark
from app.views import theme
from app.views.plots.export import show_plot_menu
from app.views.records.traces import drawing
from app.views.records.traces.drawing import TimeScale
from app.views.records.traces.lanes import AnalogLane, Lane, StatusLane, nearest
from app.views.records.traces.placing import share_height
from app.views.widgets.basics import plain_tip

_SCROLL_STEPS = 1_000_000
_GRAB = 6  # pixels from a cursor's line
_SHIFT = Qt.KeyboardModifier.ShiftModifier


class Traces(QAbstractScrollArea):
    cursor_moved = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.lanes: Sequence[Lane] = ()
        self.marks: Sequence[Mark] = ()
        self._pinned = 0  # of the first lanes, which do not scroll
        self.cursors: list[float] = []  # the times of A and B
        self.span = (0.0, 1.0)  # the times in view
        self._time_s: Floats = np.array([0.0, 1.0])
        self._held: int | None = None  # the cursor being dragged
        self._pan_from_s = 0.0
        self._longest_name = 0  # pixels
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.horizontalScrollBar().valueChanged.connect(self._scrolled)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def show_time(self, time_s: Floats) -> None:
        """Begin on a new record, or on two. The cursors stand only at these times."""
        self._time_s = time_s
        self.verticalScrollBar().setValue(0)
        self.fit()

    def show_lanes(self, lanes: Sequence[Lane], pinned: int = 0) -> None:
        self.lanes, self._pinned = lanes, pinned
        names = (x.name + " far" * x.is_far for x in lanes if isinstance(x, StatusLane))
        self._longest_name = self.fontMetrics().horizontalAdvance(max(names, key=len, default=""))
        self._fit_scroll_bar()
        self.viewport().update()

    def place_cursors(self, *times_s: float) -> None:
        """Put the cursors on the samples nearest to these times."""
        self.cursors = [float(self._time_s[nearest(self._time_s, time)]) for time in times_s]
        self.viewport().update()
        self.cursor_moved.emit()

    def show_marks(self, marks: Sequence[Mark]) -> None:
        self.marks = marks
        self.viewport().update()

    def go_to(self, time_s: float) -> None:
        """Put cursor A there, and bring it into view."""
        self._move_cursor(0, time_s)
        if not self.span[0] <= time_s <= self.span[1]:
            self._pan(time_s - sum(self.span) / 2)

    def fit(self) -> None:
        self.show_span(self._first_s, self._first_s + self._duration_s)

    def zoom(self, factor: float, about_s: float | None = None) -> None:
        start, end = self.span
        about_s = about_s if about_s is not None else self.cursors[0] if self.cursors else start
        factor = max(factor, 4 * self._duration_s / len(self._time_s) / (end - start))
        self.show_span(about_s + (start - about_s) * factor, about_s + (end - about_s) * factor)

    def show_span(self, start_s: float, end_s: float) -> None:
        width = min(end_s - start_s, self._duration_s)
        start_s = min(max(start_s, self._first_s), self._first_s + self._duration_s - width)
        self.span = (start_s, start_s + width)
        bar, per_s = self.horizontalScrollBar(), _SCROLL_STEPS / self._duration_s
        bar.blockSignals(True)
        bar.setRange(0, round(_SCROLL_STEPS - width * per_s))
        bar.setPageStep(max(1, round(width * per_s)))
        bar.setSingleStep(max(1, bar.pageStep() // 10))
        bar.setValue(round((start_s - self._first_s) * per_s))
        bar.blockSignals(False)
        self.viewport().update()

    @property
    def scale(self) -> TimeScale:
        least = self.fontMetrics().horizontalAdvance("0" * 17)
        names = max(least, min(self._longest_name + 16, self.viewport().width() // 4))
        return TimeScale(*self.span, names, max(self.viewport().width() - 6, names + 1))

    def paintEvent(self, event: QPaintEvent) -> None:
        scale, bottom, ticks = self.scale, self._lanes_height, self.scale.ticks()
        with QPainter(self.viewport()) as painter:
            painter.fillRect(self.viewport().rect(), theme.colour("panel"))
            painter.setPen(theme.colour("muted"))
            for x, text in ticks:
                if x + self.fontMetrics().horizontalAdvance(text) / 2 < self.viewport().width():
                    box = QRectF(x - 60, bottom, 120, self._line_height)
                    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
            painter.setPen(theme.pen("grid"))
            painter.drawLines([QLineF(x, 0, x, bottom) for x, _ in ticks])
            for lane, box, seen in self._placed():
                painter.setClipRect(seen)
                self._draw_lane(painter, lane, box, scale)
            painter.setClipping(False)
            drawing.draw_marks(painter, self.marks, scale, bottom)
            for name, time_s in zip("AB", self.cursors, strict=False):
                if scale.start_s <= time_s <= scale.end_s:
                    self._draw_cursor(painter, name, round(scale.x(time_s)))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_scroll_bar()

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), plain_tip(self._tip(event.x(), event.y())), self)
            return True
        return super().viewportEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn, x = event.angleDelta(), event.position().x()
        if x < self.scale.left or abs(turn.x()) > abs(turn.y()):
            super().wheelEvent(event)
        else:
            self.zoom(0.998 ** turn.y(), self.scale.time_at(x))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point, scale = event.position(), self.scale
        self._pan_from_s, self._held = scale.time_at(point.x()), None
        in_lanes = point.x() >= scale.left - _GRAB and point.y() < self._lanes_height
        if event.button() == Qt.MouseButton.LeftButton and in_lanes and self.cursors:
            on_b = abs(scale.x(self.cursors[1]) - point.x()) < _GRAB
            self._held = int(on_b or bool(event.modifiers() & _SHIFT))
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        time_s = self.scale.time_at(event.position().x())
        if self._held is not None:
            self._move_cursor(self._held, min(max(time_s, self.span[0]), self.span[1]))
        elif event.buttons() & (Qt.MouseButton.LeftButton | Qt.MouseButton.MiddleButton):
            self._pan(self._pan_from_s - time_s)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}.get(Qt.Key(event.key()))
        if step is None or not self.cursors:
            super().keyPressEvent(event)
            return
        which = int(bool(event.modifiers() & _SHIFT))
        after = np.searchsorted(self._time_s, self.cursors[which], "right" if step > 0 else "left")
        index = int(after) - (step < 0)
        time_s = float(self._time_s[min(max(index, 0), len(self._time_s) - 1)])
        self._move_cursor(which, time_s)
        self._pan(min(time_s - self.span[0], 0) + max(time_s - self.span[1], 0))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        show_plot_menu(self.viewport(), event.globalPos(), self.actions())

    @property
    def _first_s(self) -> float:
        return float(self._time_s[0])

    @property
    def _duration_s(self) -> float:
        return float(self._time_s[-1]) - self._first_s or 1e-3

    @property
    def _line_height(self) -> int:
        return self.fontMetrics().height() + 2

    @property
    def _lanes_height(self) -> int:
        return self.viewport().height() - self._line_height

    def _heights(self) -> tuple[list[int], int]:
        return share_height(self.lanes, self._pinned, self._lanes_height, self._line_height)

    def _placed(self) -> Iterator[tuple[Lane, QRectF, QRectF]]:
        """The lanes that are in view, each with its box and the part of that which is seen."""
        (heights, pinned), top = self._heights(), 0
        room = QRectF(0, 0, self.viewport().width(), self._lanes_height)
        for number, (lane, height) in enumerate(zip(self.lanes, heights, strict=True)):
            if number == pinned:
                room.setTop(top)
                top -= self.verticalScrollBar().value()
            if room.top() - height < top < room.bottom():
                box = QRectF(0, top, room.width(), height)
                yield lane, box, box & room
            top += height

    def _fit_scroll_bar(self) -> None:
        bar, (heights, pinned) = self.verticalScrollBar(), self._heights()
        bar.setRange(0, max(0, sum(heights) - self._lanes_height))
        bar.setPageStep(self._lanes_height - sum(heights[:pinned]))
        bar.setSingleStep(self._line_height)

    def _draw_lane(self, painter: QPainter, lane: Lane, box: QRectF, scale: TimeScale) -> None:
        names = QRectF(4, box.top(), scale.left - 10, box.height())
        if isinstance(lane, StatusLane):
            drawing.draw_status(painter, lane, box, scale)
            drawing.name_status(painter, lane, names)
            return
        painter.setPen(theme.pen("grid"))
        painter.drawLine(QLineF(0, box.bottom() - 1, box.right(), box.bottom() - 1))
        drawing.draw_analog(painter, lane, box, scale)
        drawing.name_analog(painter, lane, names, self.cursors[0] if self.cursors else None)

    def _draw_cursor(self, painter: QPainter, name: str, x: int) -> None:
        role, size = "text" if name == "A" else "muted", self._line_height
        painter.setPen(theme.pen(role, 1, theme.SOLID if name == "A" else theme.DASHED))
        painter.drawLine(x, 0, x, self._lanes_height)
        flag = QRectF(x if name == "B" else x - size + 1, 0, size, size)
        painter.fillRect(flag, theme.colour(role))
        painter.setPen(theme.colour("panel"))
        painter.drawText(flag, Qt.AlignmentFlag.AlignCenter, name)

    def _tip(self, x: int, y: int) -> str:
        if y >= self._lanes_height:
            return self.tr("Drag to pan. Turn the wheel over the traces to zoom.")
        lane = next((lane for lane, _, seen in self._placed() if seen.contains(x, y)), None)
        if lane is None or x > self.scale.left:
            return ""
        return "\n".join(t.name for t in lane.traces) if isinstance(lane, AnalogLane) else lane.name

    def _move_cursor(self, which: int, time_s: float) -> None:
        self.place_cursors(*(time_s if n == which else old for n, old in enumerate(self.cursors)))

    def _pan(self, by_s: float) -> None:
        self.show_span(self.span[0] + by_s, self.span[1] + by_s)

    def _scrolled(self, value: int) -> None:
        self._pan(self._first_s + value * self._duration_s / _SCROLL_STEPS - self.span[0])
