"""An impedance that is off the plane: an arrow at the edge that points to it.

Places are pixels from the plane's origin.
"""

from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPolygonF

from app.views import theme
from app.views.plots.labels import Labels

_EDGE = 4  # between an arrow's tip and the edge
_LENGTH = 24
_CORNERS = (0, -10 + 5j, -10 + 1j, -_LENGTH + 1j, -_LENGTH - 1j, -10 - 1j, -10 - 5j)


@dataclass(frozen=True)
class Arrow:
    tip: complex
    target: complex
    role: str

    @property
    def outline(self) -> QPolygonF:
        corners = (self.tip + self._heading * corner for corner in _CORNERS)
        return QPolygonF([QPointF(corner.real, corner.imag) for corner in corners])

    def name(self, labels: Labels, text: str) -> None:
        labels.keep_clear(self.outline.boundingRect())
        middle = self.tip - self._heading * _LENGTH / 2
        side = -1j if abs(self._heading.real) > abs(self._heading.imag) else 1
        labels.add(text, self.role, middle, side, _LENGTH / 2)

    def draw(self, painter: QPainter) -> None:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme.colour(self.role))
        painter.drawPolygon(self.outline)

    @property
    def _heading(self) -> complex:
        return (self.target - self.tip) / abs(self.target - self.tip)


def pull_inside(place: complex, view: QRectF) -> complex:
    """Towards the origin, which keeps the angle; or, if that is out of sight, the middle."""
    area = view.adjusted(_EDGE, _EDGE, -_EDGE, -_EDGE)
    origin = 0j if area.contains(0, 0) else complex(area.center().x(), area.center().y())
    away = place - origin
    room_x = (area.right() if away.real > 0 else area.left()) - origin.real
    room_y = (area.bottom() if away.imag > 0 else area.top()) - origin.imag
    excess = max(abs(away.real) / max(abs(room_x), 1), abs(away.imag) / max(abs(room_y), 1))
    return place if excess <= 1 else origin + away / excess
