"""What stands still on an R-X plane: the line, the zones, the blinders and the load."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QCoreApplication, QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetrics, QPainter, QTransform
from PySide6.QtWidgets import QGraphicsItem

from app.dsp.signals import Complexes
from app.model.settings import RelaySettings
from app.model.zone import Zone
from app.protection.characteristics import load_outlines
from app.protection.settings.group import Settings
from app.views import theme
from app.views.plots.arrows import Arrow, pull_inside
from app.views.plots.labels import Labels

_NAME_DEG = 35  # a zone's name stands this far round from its reach, clear of the line


@dataclass(frozen=True, eq=False)
class Shape:
    points: Complexes  # primary ohms
    role: str
    width: float = 1
    style: Qt.PenStyle = theme.SOLID
    fill: int = 0  # opacity, to 255
    name: str = ""
    # The name stands beside this, above and to the left for choice. With None it stands at the
    # outermost point in sight, away from the zones.
    name_at: complex | None = 0j
    off_plane: str = ""  # what an arrow says in place of the name, if that is out of sight


def own_shapes(settings: Settings, with_blinders: bool) -> Iterator[Shape]:
    """What only our relay has."""
    if with_blinders and settings.blinders.enabled:
        names = (
            QCoreApplication.translate("Plane", "Inner"),
            QCoreApplication.translate("Plane", "Outer"),
        )
        for name, box in zip(names, settings.blinders.outlines(), strict=True):
            corner = complex(box[np.argmax(box.real - box.imag)])
            yield Shape(box, "blinder", 1.1, theme.DASHED, name=name, name_at=corner)
    for curve in load_outlines(settings.distance, 3 * settings.distance.load_ohm):
        yield Shape(curve, "muted", 1.1, theme.DOTTED)


def shapes_of(settings: RelaySettings) -> Iterator[Shape]:
    """The zones and the line, as far as they are known."""
    for area in settings.areas:
        yield Shape(area.outline, "muted", 1.1, theme.DOTTED)
    for zone in reversed(settings.zones):
        yield _zone_shape(zone, settings.zones)
    if end := settings.line.z1:
        tick = 0.04j * end
        yield Shape(np.array([0, end, end + tick, end - tick]), "text", 2)


def dotted_shapes(other: RelaySettings | None, shown: RelaySettings) -> list[Shape]:
    """The zones of other settings, such as the device's, that differ from those shown."""
    same = {(zone.number, zone.figure) for zone in shown.zones}
    return [
        Shape(zone.outline, theme.zone_role(zone.number), 1.3, theme.DOTTED)
        for zone in (other.zones if other else ())
        if (zone.number, zone.figure) not in same
    ]


def _name(zone: Zone) -> str:
    return zone.label if zone.number is None else f"Z{zone.number}"


def _zone_shape(zone: Zone, zones: tuple[Zone, ...]) -> Shape:
    """Ground zones are dashed. Of a zone's several shapes, the first has its name."""
    points, role = zone.outline, theme.zone_role(zone.number)
    first = next(other for other in zones if _name(other) == _name(zone))
    style = theme.DASHED if zone.loops == "ground" else theme.SOLID
    if zone is not first:
        return Shape(points, role, 1.4, style)
    toward = cmath.rect(1, math.radians((zone.angle_deg or 90) + _NAME_DEG))
    toward *= -1 if zone.direction == "reverse" else 1
    corner = complex(points[np.argmax((points / toward).real)])
    return Shape(points, role, 1.8, style, 0 if zone.trips is False else 14, _name(zone), corner)


class BackdropItem(pg.GraphicsObject):
    """Smooth, wide lines are slow to draw, so they are drawn once and kept as a picture."""

    def __init__(self) -> None:
        super().__init__()
        self.shapes: list[Shape] = []
        self._names: Labels | None = None
        self._arrows: list[Arrow] = []
        if not theme.on_paper():  # the picture would have the screen's resolution
            self.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)

    def show_shapes(self, shapes: list[Shape]) -> None:
        self.shapes, self._names = shapes, None
        self.update()

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()

    def viewRangeChanged(self) -> None:
        self.prepareGeometryChange()
        self.update()

    def dataBounds(self, *_: Any, **__: Any) -> tuple[None, None]:
        return None, None

    def begin(self, painter: QPainter) -> tuple[complex, Labels]:
        """Have a painter of the plane work in pixels from the origin.

        Return the scale for `in_pixels`, and the shapes' names, which other labels must avoid.
        """
        placed = painter.transform()
        scale = complex(placed.m11(), placed.m22())
        view = QTransform.fromScale(scale.real, scale.imag).mapRect(self.boundingRect())
        painter.setTransform(QTransform.fromTranslate(placed.dx(), placed.dy()))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if self._names is None or self._names.view != view:
            self._names = self._name_shapes(scale, view, painter.fontMetrics())
        return scale, self._names

    def paint(self, painter: QPainter, *_: Any) -> None:
        view = self.boundingRect()
        painter.setPen(theme.pen("disabled"))
        painter.drawLine(QPointF(view.left(), 0), QPointF(view.right(), 0))
        painter.drawLine(QPointF(0, view.top()), QPointF(0, view.bottom()))
        scale, names = self.begin(painter)
        for shape in self.shapes:
            points = in_pixels(shape.points, scale)
            painter.setPen(theme.pen(shape.role, shape.width, shape.style))
            painter.setBrush(theme.colour(shape.role, shape.fill))
            painter.drawPath(pg.arrayToQPath(points.real, points.imag, connect="finite"))
        for arrow in self._arrows:
            arrow.draw(painter)
        names.draw(painter)

    def _name_shapes(self, scale: complex, view: QRectF, metrics: QFontMetrics) -> Labels:
        """The last shape is on top, and has first choice."""
        lines = [in_pixels(shape.points, scale) for shape in self.shapes]
        r_axis = np.array([view.left(), view.right()], complex)
        names = Labels(view, metrics, [*lines, r_axis])
        self._arrows = []
        for shape in (shape for shape in reversed(self.shapes) if shape.name):
            place = _name_place(shape, scale, view)
            if view.adjusted(-1, -1, 1, 1).contains(place.real, place.imag):
                names.add(shape.name, shape.role, place, -1 - 1j, gap=1)
            elif shape.off_plane:
                self._arrows.append(Arrow(pull_inside(place, view), place, "muted"))
                self._arrows[-1].name(names, shape.off_plane)
        return names


def _name_place(shape: Shape, scale: complex, view: QRectF) -> complex:
    if shape.name_at is not None:
        return complex(in_pixels(np.array(shape.name_at), scale))
    places: list[complex] = in_pixels(shape.points[np.isfinite(shape.points)], scale).tolist()
    return max((z for z in places if view.contains(z.real, z.imag)), key=abs, default=cmath.inf)


def in_pixels(points: Complexes, scale: complex) -> Complexes:
    return np.asarray(points.real * scale.real + 1j * (points.imag * scale.imag))
