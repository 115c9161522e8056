"""The six loop impedances on an R-X plane: a named marker and a trail for each."""

import cmath
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from app.dsp.signals import LOOPS, Complexes
from app.views import theme
from app.views.plots.arrows import Arrow, pull_inside
from app.views.plots.backdrop import BackdropItem, in_pixels
from app.views.plots.labels import Labels
from app.views.plots.thin import thicken
from app.views.units import Units

_RADIUS = 5  # pixels, of a marker
_NEAR = 14  # markers closer than this share one label
_NEAR_ARROWS = 48  # likewise arrows, whose labels have a value too


def faulted_loops(fault_type: str | None) -> tuple[str, ...]:
    """The loops that measure a fault; all six if its type is not known."""
    if fault_type is None:
        return LOOPS
    return LOOPS[3:] if fault_type == "ABC" else (fault_type[:2],)


class LoopItem(pg.GraphicsObject):
    """Ground loops are round with solid trails, and phase loops square with dashed ones.

    A loop that is off the scale is an arrow at the edge, with its value.
    """

    def __init__(self, backdrop: BackdropItem) -> None:
        super().__init__()
        self.impedances: Complexes = np.empty((len(LOOPS), 0), complex)
        self.units = Units()
        self._backdrop = backdrop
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
        scale, labels = self._backdrop.begin(painter)
        pixels, labels = in_pixels(self.impedances, scale), labels.on_top()
        for name, trail in zip(LOOPS, pixels, strict=True):
            _draw_trail(painter, name, trail, labels)
        self._draw_ends(painter, pixels[:, -1].tolist(), labels)
        labels.draw(painter)

    def _draw_ends(self, painter: QPainter, places: list[complex], labels: Labels) -> None:
        markers: dict[complex, list[int]] = {}
        far: dict[complex, list[int]] = {}
        # Phase loops first, so that a ground loop in the same place shows inside the square.
        for loop, wanted in reversed(list(enumerate(places))):
            if not cmath.isfinite(wanted):
                continue
            place = pull_inside(wanted, labels.view)
            if place == wanted:
                _draw_marker(painter, LOOPS[loop], place)
                labels.keep_clear_of(place, _RADIUS)
            groups, apart = (markers, _NEAR) if place == wanted else (far, _NEAR_ARROWS)
            near = next((other for other in groups if abs(other - place) < apart), place)
            groups.setdefault(near, []).insert(0, loop)
        arrows = [Arrow(tip, places[loops[-1]], _role(loops)) for tip, loops in far.items()]
        for arrow in arrows:
            arrow.draw(painter)
            labels.keep_clear(arrow.outline.boundingRect())
        for place, loops in markers.items():
            labels.add(self._names(loops), _role(loops), place, 1 + 1j, 1.6 * _RADIUS)
        for arrow, loops in zip(arrows, far.values(), strict=True):
            nearest = complex(min(self.impedances[loops, -1], key=abs))
            arrow.name(labels, f"{self._names(loops)}\n{self.units.format_impedance(nearest)}")

    def _names(self, loops: list[int]) -> str:
        if len(loops) == len(LOOPS):
            return str(self.tr("All loops"))
        names = [LOOPS[loop] for loop in loops]
        return "\n".join(" ".join(names[start : start + 3]) for start in range(0, len(names), 3))


def _draw_trail(painter: QPainter, name: str, trail: Complexes, labels: Labels) -> None:
    view = labels.view
    # A dashed pen walks the whole of a line, even where it is far out of sight.
    centre = complex(view.center().x(), view.center().y())
    trail = np.where(np.abs(trail - centre) < 4 * (view.width() + view.height()), trail, np.nan)
    if not (np.abs(np.diff(trail)) > 0.5).any():
        return
    labels.keep_off([trail])
    style = theme.SOLID if name.endswith("G") else theme.DASHED
    painter.setPen(theme.pen(theme.phase_role(name), style=style, alpha=170))
    painter.drawPath(path := pg.arrayToQPath(trail.real, trail.imag, connect="finite"))
    thicken(painter, path)


def _draw_marker(painter: QPainter, name: str, place: complex) -> None:
    painter.setPen(theme.pen("panel"))
    painter.setBrush(theme.colour(theme.phase_role(name)))
    if name.endswith("G"):
        painter.drawEllipse(QPointF(place.real, place.imag), _RADIUS, _RADIUS)
    else:
        corner = place - _RADIUS * (1 + 1j)
        painter.drawRect(QRectF(corner.real, corner.imag, 2 * _RADIUS, 2 * _RADIUS))


def _role(loops: list[int]) -> str:
    return theme.phase_role(LOOPS[loops[0]]) if len(loops) == 1 else "text"
