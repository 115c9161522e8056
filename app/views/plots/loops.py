"""The six loop impedances on an R-X plane: a named marker and a trail for each."""

import cmath
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QTransform

from app.dsp.signals import LOOPS, Complexes
from app.views import theme
from app.views.plots.thin import thicken

_EDGE = 9  # pixels between an off-scale marker and the edge
_NEAR = 14  # markers closer than this share one label


def faulted_loops(fault_type: str | None) -> tuple[str, ...]:
    """The loops that measure a fault; all six if its type is not known."""
    if fault_type is None:
        return LOOPS
    return LOOPS[3:] if fault_type == "ABC" else (fault_type[:2],)


class LoopItem(pg.GraphicsObject):
    """Ground loops are round with solid trails, and phase loops square with dashed ones.

    A loop that is off the scale is drawn hollow at the edge, in its direction.
    """

    def __init__(self) -> None:
        super().__init__()
        self.impedances: Complexes = np.empty((len(LOOPS), 0), complex)
        self.setZValue(10)

    def show_loops(self, impedances: Complexes) -> None:
        self.impedances = impedances
        self.update()

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()

    def viewRangeChanged(self) -> None:
        self.prepareGeometryChange()

    def dataBounds(self, *_: Any, **__: Any) -> tuple[None, None]:
        return None, None

    def paint(self, painter: QPainter, *_: Any) -> None:
        if not self.impedances.size:
            return
        to_pixels = painter.transform()
        view = to_pixels.mapRect(self.boundingRect())
        pixels = (self.impedances.real * to_pixels.m11() + to_pixels.dx()) + 1j * (
            self.impedances.imag * to_pixels.m22() + to_pixels.dy()
        )
        painter.setTransform(QTransform())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for name, trail in zip(LOOPS, pixels, strict=True):
            _draw_trail(painter, name, trail, view)
        origin = complex(to_pixels.dx(), to_pixels.dy())
        _draw_markers(painter, pixels[:, -1].tolist(), origin, view)


def _draw_trail(painter: QPainter, name: str, trail: Complexes, view: QRectF) -> None:
    # A dashed pen walks the whole of a line, even where it is far out of sight.
    centre = complex(view.center().x(), view.center().y())
    trail = np.where(np.abs(trail - centre) < 4 * (view.width() + view.height()), trail, np.nan)
    if not (np.abs(np.diff(trail)) > 0.5).any():
        return
    style = theme.SOLID if name.endswith("G") else theme.DASHED
    painter.setPen(theme.pen(theme.phase_role(name), style=style, alpha=170))
    painter.drawPath(path := pg.arrayToQPath(trail.real, trail.imag, connect="finite"))
    thicken(painter, path)


def _draw_markers(painter: QPainter, places: list[complex], origin: complex, view: QRectF) -> None:
    inside = view.adjusted(_EDGE, _EDGE, -_EDGE, -_EDGE)
    labels: dict[complex, list[str]] = {}
    # Phase loops first, so that a ground loop in the same place shows inside the square.
    for name, wanted in reversed(list(zip(LOOPS, places, strict=True))):
        if not cmath.isfinite(wanted):
            continue
        place = _pull_inside(wanted, origin, inside)
        role = theme.phase_role(name)
        painter.setPen(theme.pen("panel" if place == wanted else role))
        painter.setBrush(theme.colour(role if place == wanted else "panel"))
        if name.endswith("G"):
            painter.drawEllipse(QPointF(place.real, place.imag), 5, 5)
        else:
            painter.drawRect(QRectF(place.real - 5, place.imag - 5, 10, 10))
        near = next((other for other in labels if abs(other - place) < _NEAR), place)
        labels.setdefault(near, []).insert(0, name)
    for place, names in labels.items():
        _draw_label(painter, place, names, view)


def _pull_inside(place: complex, origin: complex, area: QRectF) -> complex:
    """Towards the origin, which keeps the angle; or, if that is out of sight, the middle."""
    if not area.contains(origin.real, origin.imag):
        origin = complex(area.center().x(), area.center().y())
    away = place - origin
    room_x = (area.right() if away.real > 0 else area.left()) - origin.real
    room_y = (area.bottom() if away.imag > 0 else area.top()) - origin.imag
    excess = max(abs(away.real) / max(abs(room_x), 1), abs(away.imag) / max(abs(room_y), 1))
    return place if excess <= 1 else origin + away / excess


def _draw_label(painter: QPainter, place: complex, names: list[str], view: QRectF) -> None:
    text = "\n".join(" ".join(names[start : start + 3]) for start in range(0, len(names), 3))
    size = painter.fontMetrics().size(0, text)
    box = QRectF(place.real + 8, place.imag + 4, size.width() + 2, size.height())
    if box.right() > view.right():
        box.moveRight(place.real - 4)
    if box.bottom() > view.bottom():
        box.moveBottom(place.imag - 6)
    painter.setPen(theme.colour(theme.phase_role(names[0]) if len(names) == 1 else "text"))
    painter.drawText(box, Qt.AlignmentFlag.AlignLeft, text)
