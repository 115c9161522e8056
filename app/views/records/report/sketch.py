"""The line from end to end, with the fault's place and its range marked on it."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from app.analysis.location.result import Location
from app.views import theme
from app.views.records.account.place import percent

HEIGHT = 58  # pixels

_MARGIN, _LINE_Y, _BUS, _BAND = 8, 28, 10, 6  # the last two are half their heights
_LABEL_WIDTH = 90
_FAINT = 70  # of 255


class LineSketch(QWidget):
    def __init__(self, location: Location, ends: tuple[str, str]) -> None:
        super().__init__()
        self._location, self._ends = location, ends

    def paintEvent(self, event: QPaintEvent) -> None:
        location, align = self._location, Qt.AlignmentFlag
        left, right, at, low, high = map(self._x, (0, 1, location.pu, *location.range_pu))
        with QPainter(self) as painter:
            band = QRectF(low, _LINE_Y - _BAND, high - low, 2 * _BAND)
            painter.fillRect(band, theme.colour("trip", _FAINT))
            ink = theme.colour("text")
            painter.fillRect(QRectF(left, _LINE_Y - 1, right - left, 2), ink)
            for x in (left, right):
                painter.fillRect(QRectF(x - 2, _LINE_Y - _BUS, 4, 2 * _BUS), ink)
            painter.setPen(ink)
            names = QRectF(left - 2, _LINE_Y + _BUS, right - left + 4, HEIGHT)
            painter.drawText(names, align.AlignLeft, self._ends[0])
            painter.drawText(names, align.AlignRight, self._ends[1])
            painter.setPen(theme.colour("trip"))
            painter.setBrush(theme.colour("trip"))
            painter.drawEllipse(QPointF(at, _LINE_Y), 4, 4)
            start = min(max(at - _LABEL_WIDTH / 2, 0), self.width() - _LABEL_WIDTH)
            text = percent(location.pu) if location.km is None else location.distance(location.km)
            painter.drawText(QRectF(start, 0, _LABEL_WIDTH, _LINE_Y), align.AlignHCenter, text)

    def _x(self, share: float) -> float:
        return _MARGIN + min(max(share, 0), 1) * (self.width() - 2 * _MARGIN)
