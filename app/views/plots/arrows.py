"""An impedance that is off the plane: an arrow at the edge that points to it. Places are pixels."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPolygonF, QTransform

from app.views import theme

_EDGE = 4  # between an arrow's tip and the edge
_ARROW = (0, -10 + 5j, -10 + 1j, -24 + 1j, -24 - 1j, -10 - 1j, -10 - 5j)  # pointing right


def point_to(
    painter: QPainter, z: complex, to_pixels: QTransform, view: QRectF, text: str, role: str
) -> None:
    """Here `z`, which is out of sight, and the `view` are in ohms."""
    far, view = to_pixels.map(QPointF(z.real, z.imag)), to_pixels.mapRect(view)
    target = complex(far.x(), far.y())
    tip = pull_inside(target, complex(to_pixels.dx(), to_pixels.dy()), view)
    draw_arrow(painter, tip, target, role)
    draw_label(painter, tip, text, role, view)


def draw_arrow(painter: QPainter, tip: complex, target: complex, role: str) -> None:
    heading = (target - tip) / abs(target - tip)
    corners = (tip + heading * corner for corner in _ARROW)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(theme.colour(role))
    painter.drawPolygon(QPolygonF([QPointF(corner.real, corner.imag) for corner in corners]))


def pull_inside(place: complex, origin: complex, view: QRectF) -> complex:
    """Towards the origin, which keeps the angle; or, if that is out of sight, the middle."""
    area = view.adjusted(_EDGE, _EDGE, -_EDGE, -_EDGE)
    if not area.contains(origin.real, origin.imag):
        origin = complex(area.center().x(), area.center().y())
    away = place - origin
    room_x = (area.right() if away.real > 0 else area.left()) - origin.real
    room_y = (area.bottom() if away.imag > 0 else area.top()) - origin.imag
    excess = max(abs(away.real) / max(abs(room_x), 1), abs(away.imag) / max(abs(room_y), 1))
    return place if excess <= 1 else origin + away / excess


def draw_label(
    painter: QPainter, place: complex, text: str, role: str, view: QRectF, above: bool = False
) -> None:
    """Beside a marker or an arrow, and within the view."""
    size = painter.fontMetrics().size(0, text)
    box = QRectF(place.real + 8, place.imag + 8, size.width() + 2, size.height())
    side = Qt.AlignmentFlag.AlignLeft
    if box.right() > view.right():
        box.moveRight(place.real - 4)
        side = Qt.AlignmentFlag.AlignRight
    if box.bottom() > view.bottom() or (above and place.imag - 8 - box.height() > view.top()):
        box.moveBottom(place.imag - 8)
    painter.setPen(theme.colour(role))
    painter.drawText(box, side, text)
