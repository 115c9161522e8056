"""What stands still on an R-X plane: the line, the zones, the blinders and the load."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QCoreApplication, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QTransform
from PySide6.QtWidgets import QGraphicsItem

from app.dsp.signals import Complexes
from app.protection.characteristics import load_outlines, outline
from app.protection.elements.distance.settings import Zone
from app.protection.settings.group import Settings
from app.views import theme


@dataclass(frozen=True, eq=False)
class Shape:
    points: Complexes  # primary ohms
    role: str
    width: float = 1
    style: Qt.PenStyle = theme.SOLID
    fill: int = 0  # opacity, to 255
    name: str = ""
    name_at: complex = 0j  # the name's bottom right corner


def shapes_of(settings: Settings) -> Iterator[Shape]:
    if settings.blinders.enabled:
        names = (
            QCoreApplication.translate("Plane", "Inner"),
            QCoreApplication.translate("Plane", "Outer"),
        )
        for name, box in zip(names, settings.blinders.outlines(), strict=True):
            corner = complex(box[np.argmax(box.real + box.imag)])
            yield Shape(box, "blinder", 1.1, theme.DASHED, name=name, name_at=corner)
    for curve in load_outlines(settings.distance, 3 * settings.distance.load_ohm):
        yield Shape(curve, "muted", 1.1, theme.DOTTED)
    for number, zone in reversed(list(enumerate(settings.zones, 1))):
        if settings.distance.enabled and zone.enabled:
            yield from _zone_shapes(f"Z{number}", zone)
    end = settings.line.z1
    tick = 0.04j * end
    yield Shape(np.array([0, end, end + tick, end - tick]), "text", 2)


def _zone_shapes(name: str, zone: Zone) -> Iterator[Shape]:
    phase, ground = outline(zone, False), outline(zone, True)
    toward = cmath.rect(1, math.radians(zone.angle_deg + 35))
    toward *= -1 if zone.direction == "reverse" else 1
    corner = complex(phase[np.argmax((phase / toward).real)])
    yield Shape(phase, name, 1.8, fill=14, name=name, name_at=corner)
    if phase.shape != ground.shape or not np.allclose(phase, ground, rtol=1e-6):
        yield Shape(ground, name, 1.4, theme.DASHED)


class BackdropItem(pg.GraphicsObject):
    """Smooth, wide lines are slow to draw, so they are drawn once and kept as a picture."""

    def __init__(self) -> None:
        super().__init__()
        self.shapes: list[Shape] = []
        if not theme.on_paper():  # the picture would have the screen's resolution
            self.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)

    def show_shapes(self, shapes: list[Shape]) -> None:
        self.shapes = shapes
        self.update()

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()

    def viewRangeChanged(self) -> None:
        self.prepareGeometryChange()
        self.update()

    def dataBounds(self, *_: Any, **__: Any) -> tuple[None, None]:
        return None, None

    def paint(self, painter: QPainter, *_: Any) -> None:
        to_pixels, view = painter.transform(), self.boundingRect()
        painter.setPen(theme.pen("disabled"))
        painter.drawLine(QPointF(view.left(), 0), QPointF(view.right(), 0))
        painter.drawLine(QPointF(0, view.top()), QPointF(0, view.bottom()))
        painter.setTransform(QTransform())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for shape in self.shapes:
            path = pg.arrayToQPath(shape.points.real, shape.points.imag, connect="finite")
            painter.setPen(theme.pen(shape.role, shape.width, shape.style))
            painter.setBrush(theme.colour(shape.role, shape.fill))
            painter.drawPath(to_pixels.map(path))
            corner = to_pixels.map(QPointF(shape.name_at.real, shape.name_at.imag))
            box = QRectF(corner.x() - 202, corner.y() - 40, 200, 40)
            painter.drawText(
                box, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom, shape.name
            )
