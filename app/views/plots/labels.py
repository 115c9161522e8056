"""Finding room for the labels of a plot. Places are pixels, as complex numbers with y downwards."""

import cmath
import math
from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QFontMetrics, QPainter

from app.dsp.signals import Complexes
from app.views import theme

_TURNS = [cmath.rect(1, math.radians(d)) for d in (0, 45, -45, 90, -90, 135, -135, 180)]
_FARTHER = (0, 7, 15)  # beyond this, a label would seem to belong to something else
_SEARCH_STEP = 6
_BACKING = 215  # opacity, to 255, of the patch that keeps a label legible over a line


@dataclass(frozen=True)
class Label:
    text: str
    role: str
    box: QRectF
    crossed: bool  # by a line

    def draw(self, painter: QPainter) -> None:
        if self.crossed:
            painter.fillRect(self.box, theme.colour("panel", _BACKING))
        painter.setPen(theme.colour(self.role))
        painter.drawText(self.box, Qt.AlignmentFlag.AlignCenter, self.text)


class Labels:
    """Each label stays in the view and off all before it, and off the lines too if it can."""

    def __init__(self, view: QRectF, metrics: QFontMetrics, lines: Iterable[Complexes]) -> None:
        self.view, self._metrics = view, metrics
        self.placed: list[Label] = []
        self._taken: list[QRectF] = []
        self._middles: Complexes = np.empty(0, complex)  # of each segment of the lines
        self._halves = self._middles
        self.keep_off(lines)

    def on_top(self) -> "Labels":
        """For more labels, which keep off these and leave them as they are."""
        more = copy(self)
        more.placed, more._taken = [], list(self._taken)
        return more

    def keep_off(self, lines: Iterable[Complexes]) -> None:
        points = np.concatenate([np.empty(0, complex), *(np.append(p, np.nan) for p in lines)])
        self._middles = np.append(self._middles, (points[1:] + points[:-1]) / 2)
        self._halves = np.append(self._halves, np.diff(points) / 2)

    def keep_clear(self, box: QRectF) -> None:
        self._taken.append(box)

    def keep_clear_of(self, place: complex, radius: float) -> None:
        self.keep_clear(QRectF(place.real - radius, place.imag - radius, 2 * radius, 2 * radius))

    def add(self, text: str, role: str, at: complex, toward: complex, gap: float) -> None:
        """Put it `gap` from a point, best on the side `toward`. With no room it is left out."""
        size = self._metrics.size(0, text) + QSize(4, 0)
        toward /= abs(toward)
        near = (_beside(at, toward * turn, gap + far, size) for far in _FARTHER for turn in _TURNS)
        crossed = None
        for box in filter(self._is_free, map(self._slid_in, near)):
            if not self._is_crossed(box):
                return self._take(Label(text, role, box, False))
            crossed = crossed or box
        if chosen := crossed or next(filter(self._is_free, self._anywhere(at, size)), None):
            self._take(Label(text, role, chosen, self._is_crossed(chosen)))
        return None

    def draw(self, painter: QPainter) -> None:
        for label in self.placed:
            label.draw(painter)

    def _take(self, label: Label) -> None:
        self.placed.append(label)
        self._taken.append(label.box)

    def _slid_in(self, box: QRectF) -> QRectF:
        """Sideways only, so that a wide label can stand above a point at the edge."""
        box.moveLeft(
            max(self.view.left() + 1, min(box.left(), self.view.right() - box.width() - 1))
        )
        return box

    def _is_free(self, box: QRectF) -> bool:
        return self.view.contains(box) and not any(map(box.intersects, self._taken))

    def _is_crossed(self, box: QRectF) -> bool:
        """A segment misses a box if they are apart along x, along y, or across the segment."""
        width, height = box.width() / 2, box.height() / 2 - 2  # a font leaves some room
        away = self._middles - complex(box.center().x(), box.center().y())
        run, rise = np.abs(self._halves.real), np.abs(self._halves.imag)
        meets = (np.abs(away.real) <= width + run) & (np.abs(away.imag) <= height + rise)
        meets &= np.abs((away * self._halves.conj()).imag) <= width * rise + height * run
        return bool(meets.any())

    def _anywhere(self, at: complex, size: QSize) -> Iterator[QRectF]:
        """Every place in the view, the nearest first."""
        view, middle = self.view, complex(size.width(), size.height()) / 2
        across = np.arange(view.left(), view.right() - size.width(), _SEARCH_STEP)
        down = np.arange(view.top(), view.bottom() - size.height(), _SEARCH_STEP)
        corners = np.add.outer(across, 1j * down).ravel()
        for corner in corners[np.argsort(np.abs(corners + middle - at))]:
            yield QRectF(QPointF(corner.real, corner.imag), size)


def _beside(at: complex, toward: complex, gap: float, size: QSize) -> QRectF:
    """The box whose edge or corner faces the point."""
    square = toward / max(abs(toward.real), abs(toward.imag))
    edge = at + gap * toward
    left = edge.real + (square.real - 1) * size.width() / 2
    return QRectF(QPointF(left, edge.imag + (square.imag - 1) * size.height() / 2), size)
