"""Painted rows of values and lamps, cheap enough to change many times a second."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QEvent, QRectF, QSize, Qt
from PySide6.QtGui import QContextMenuEvent, QGuiApplication, QHelpEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QMenu, QSizePolicy, QToolTip, QWidget

from app.protection.logic.terms import TRIP
from app.protection.status import STATUS
from app.views import theme
from app.views.widgets.basics import plain_tip
from app.views.widgets.fields import declared_text

Entry = tuple[str, str, str, str]  # name, its colour's role, value, angle

_GUTTER = 14
_MIDDLE = Qt.AlignmentFlag.AlignVCenter


def describe_bit(name: str) -> str:
    """What one of our status bits means; nothing for another maker's."""
    if name == TRIP:  # every relay has one, and only ours is known to latch it
        return declared_text("Tripped")
    return declared_text(STATUS[name].description) if name in STATUS else ""


class Readout(QWidget):
    """Columns of named values, whose digits line up."""

    def __init__(self, rows: int, columns: int) -> None:
        super().__init__()
        self._rows, self._columns = rows, columns
        self.entries: Sequence[Sequence[Entry]] = ()
        self._stale = False

    def show_entries(self, columns: Sequence[Sequence[Entry]], stale: bool = False) -> None:
        if (columns, stale) != (self.entries, self._stale):
            self.entries, self._stale = columns, stale
            self.update()

    def value(self, name: str) -> str:
        return next(entry[2] for column in self.entries for entry in column if entry[0] == name)

    def minimumSizeHint(self) -> QSize:
        metrics = self.fontMetrics()
        width = metrics.horizontalAdvance("VA 000.0 kV −000.0°") + _GUTTER
        return QSize(self._columns * width, self._rows * metrics.height())

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint() * 1.15

    def paintEvent(self, event: QPaintEvent) -> None:
        metrics = self.fontMetrics()
        pitch = self.width() / self._columns
        width = min(pitch - _GUTTER, metrics.horizontalAdvance("0" * 36))
        height = min(self.height() / self._rows, 2.7 * metrics.height())
        angle_width = max(metrics.horizontalAdvance(" −000.0°"), 0.33 * width)
        right = _MIDDLE | Qt.AlignmentFlag.AlignRight
        with QPainter(self) as painter:
            for x, column in enumerate(self.entries):
                for y, (name, role, value, angle) in enumerate(column):
                    box = QRectF(x * pitch + _GUTTER / 2, y * height, width, height)
                    if y % 2:
                        painter.fillRect(box.adjusted(-3, 0, 3, 0), theme.colour("stripe"))
                    painter.setPen(theme.colour(role))
                    painter.drawText(box, _MIDDLE, name)
                    painter.setPen(theme.colour("disabled" if self._stale else "text"))
                    painter.drawText(box.adjusted(0, 0, -angle_width, 0), right, value)
                    painter.setPen(theme.colour("disabled" if self._stale else "muted"))
                    painter.drawText(box, right, angle)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.addAction(self.tr("Copy values"), self._copy)
        menu.exec(event.globalPos())
        menu.deleteLater()

    def _copy(self) -> None:
        entries = (entry for column in self.entries for entry in column)
        lines = (f"{name}\t{value}\t{angle}" for name, _, value, angle in entries)
        QGuiApplication.clipboard().setText("\n".join(lines))


class Lamps(QWidget):
    """A row of status bits. One that is set is filled."""

    def __init__(self) -> None:
        super().__init__()
        self.bits: Mapping[str, bool] = {}
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def show_bits(self, bits: Mapping[str, bool]) -> None:
        if bits != self.bits:
            self.bits = bits
            self.update()

    def sizeHint(self) -> QSize:
        return QSize(100, self.fontMetrics().height() + 8)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            names = (name for name, box in self._boxes() if box.contains(event.pos()))
            QToolTip.showText(event.globalPos(), plain_tip(describe_bit(next(names, ""))))
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for name, box in self._boxes():
                lit = self.bits[name]
                role = name if name in ("Z1", "Z2", "Z3", "Z4", "Z5") else "accent"
                painter.setPen(theme.pen(role if lit else "border"))
                painter.setBrush(theme.colour(role if lit else "panel"))
                painter.drawRoundedRect(box, 4, 4)
                painter.setPen(theme.colour("on-accent" if lit else "muted"))
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, name)

    def _boxes(self) -> list[tuple[str, QRectF]]:
        """Where there is not room for all, the last of those that are dark give way."""
        widths = {name: self.fontMetrics().horizontalAdvance(name) for name in self.bits}
        dark = [name for name, lit in self.bits.items() if not lit]
        while dark and sum(widths.values()) + 7 * len(widths) > self.width() - 6:
            del widths[dark.pop()]
        spare = self.width() - 6 - sum(widths.values())
        padding = max(4, min(14, spare // max(len(widths), 1) - 3))
        boxes, left = [], 4.5
        for name, width in widths.items():
            boxes.append((name, QRectF(left, 2.5, width + padding, self.height() - 5)))
            left += width + padding + 3
        return boxes
