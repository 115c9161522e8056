"""Paths coloured by time: the locus on the R-X plane, and the phase plane."""

from itertools import pairwise
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPainterPath

from app.dsp.signals import Complexes, Floats
from app.protection.elements.swing.settings import PhasePlane
from app.protection.settings.group import Settings
from app.views import theme
from app.views.display import Display
from app.views.plots.arrows import Arrow, pull_inside
from app.views.plots.backdrop import in_pixels
from app.views.plots.base import Plot
from app.views.plots.plane import Plane
from app.views.plots.scales import round_up
from app.views.plots.thin import thicken
from app.views.swing.event import SwingEvent

_SHADES = 12
_MARKER_RADIUS = 4.5  # pixels
_ROLES = ("accent", "B", "A")  # from early to late

Span = tuple[float, float]


def shade(number: int) -> QColor:
    stops = np.array([theme.colour(role).getRgb() for role in _ROLES])
    at = np.linspace(0, _SHADES - 1, len(_ROLES))
    return QColor(*(round(np.interp(number, at, part)) for part in stops.T))


def usual_size(values: Floats, least: float) -> float:
    """A limit for an axis that leaves out the spikes of switching, and seldom moves."""
    sizes = np.abs(values[np.isfinite(values)])
    return round_up(max(least, float(np.percentile(sizes, 90)) if len(sizes) else 0), (1, 2, 5, 10))


class TimedPath(pg.GraphicsObject):
    """A line that changes colour over a span of time, with a marker.

    It is one item, since a curve for each colour costs several times as much to keep up.
    """

    def __init__(self, plot: Plot, width: float = 1) -> None:
        super().__init__()
        self.stretches: dict[int, QPainterPath] = {}  # by their shades
        self._width = width
        self._marked_s: float | None = None
        self._time_s: Floats = np.empty(0)
        self._points: Complexes = np.empty(0, complex)
        self.setZValue(5)
        plot.box.addItem(self, ignoreBounds=True)
        self.restyle()

    def show_path(self, time_s: Floats, points: Complexes, span: Span) -> None:
        self._time_s, self._points = time_s, points
        cuts = np.searchsorted(time_s, np.linspace(*span, _SHADES + 1))
        parts = (points[first : last + 1] for first, last in pairwise(cuts))
        self.stretches = {n: _joined(part) for n, part in enumerate(parts) if len(part) > 1}
        self.update()

    @property
    def marked(self) -> complex | None:
        if self._marked_s is None or not len(self._time_s):
            return None
        column = min(int(np.searchsorted(self._time_s, self._marked_s)), len(self._time_s) - 1)
        return complex(self._points[column]) if np.isfinite(self._points[column]) else None

    def mark(self, at_s: float) -> None:
        self._marked_s = at_s
        self.update()

    def restyle(self) -> None:
        self._pens = [pg.mkPen(shade(number), width=self._width) for number in range(_SHADES)]
        self.update()

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()

    def viewTransformChanged(self) -> None:
        super().viewTransformChanged()
        self.prepareGeometryChange()

    def paint(self, painter: QPainter, *_: Any) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for number, stretch in self.stretches.items():
            painter.setPen(self._pens[number])
            painter.strokePath(stretch, painter.pen())
            thicken(painter, stretch)
        if (marked := self.marked) is None:
            return
        plane = self.getViewWidget()
        if isinstance(plane, Plane) and not self.boundingRect().contains(marked.real, marked.imag):
            _point_to(painter, plane, marked)
        else:
            centre = painter.transform().map(QPointF(marked.real, marked.imag))
            painter.resetTransform()
            painter.setPen(theme.pen("panel"))
            painter.setBrush(theme.colour("text"))
            painter.drawEllipse(centre, _MARKER_RADIUS, _MARKER_RADIUS)


def _point_to(painter: QPainter, plane: Plane, z: complex) -> None:
    scale, names = plane.backdrop.begin(painter)
    place, labels = complex(in_pixels(np.array(z), scale)), names.on_top()
    arrow = Arrow(pull_inside(place, labels.view), place, "text")
    arrow.name(labels, plane.units.format_impedance(z))
    arrow.draw(painter)
    labels.draw(painter)


def _joined(points: Complexes) -> QPainterPath:
    connect = "all" if np.isfinite(points).all() else "finite"
    path: QPainterPath = pg.arrayToQPath(points.real, points.imag, connect, connect != "all")
    return path


class LocusPlane(Plane):
    def __init__(self, display: Display) -> None:
        super().__init__(display)
        self.path = TimedPath(self, width=2)
        self.cache_axes()
        self.show_blinders(True)

    def show_event(self, event: SwingEvent, settings: Settings, span: Span) -> None:
        blinders = settings.blinders
        self.show_settings(settings)
        # Between slips the locus passes through infinity, which no line should span.
        points = event.impedance.copy()
        far = np.abs(points) > blinders.outer_r_ohm
        points[1:][far[1:] & far[:-1] & ((points[1:] * points[:-1].conj()).real < 0)] = np.nan
        self.path.show_path(event.time_s, points, span)

    def restyle(self) -> None:
        super().restyle()
        self.path.restyle()


class PhasePlanePlot(Plot):
    def __init__(self) -> None:
        super().__init__(self.tr("Slip (Hz)"), self.tr("Acceleration (Hz/s)"))
        self.box.disableAutoRange()
        self.box.setMouseEnabled(False, False)
        self.trip_line = self.add_curve("trip", style=theme.DASHED, antialias=True)
        self._name = self.add_text(self.tr("Trip line"), "trip", anchor=(0, 0))
        self.notice = self.add_text("", "muted")
        self.path = TimedPath(self)
        self.cache_axes()
        self._frame: tuple[PhasePlane, float, float] | None = None

    def show_event(self, event: SwingEvent, settings: Settings, span: Span) -> None:
        plane = settings.phase_plane
        slip, acceleration = event.traces["slip_hz"], event.traces["acceleration_hz_s"]
        self.path.show_path(event.time_s, slip + 1j * acceleration, span)
        notice = ""
        if not plane.enabled:
            notice = self.tr("The phase plane is off\nin the settings.")
        elif len(slip) and not np.isfinite(event.traces["line_angle_deg"]).any():
            notice = self.tr("The phase plane is idle:\nthere is no voltage\nfrom the far bus.")
        if notice != self.notice.toPlainText():
            self.notice.setText(notice)
        width = usual_size(slip, 1.2 * plane.offset_hz_s / -plane.slope_per_s)
        height = usual_size(acceleration, plane.offset_hz_s / 2)
        if (plane, width, height) != self._frame:
            self._frame = plane, width, height
            self._draw_frame(plane, width, height)

    def restyle(self) -> None:
        super().restyle()
        self.path.restyle()

    def _draw_frame(self, plane: PhasePlane, width: float, height: float) -> None:
        self.box.setRange(xRange=(-width, width), yRange=(-height, height), padding=0.02)
        top, end = plane.trip_line_hz_s(0), plane.trip_line_hz_s(width)
        self.trip_line.setData(
            np.array([0, width, np.nan, 0, -width]), np.array([top, end, np.nan, -top, -end])
        )
        level = min(top, height)
        self._name.setPos((level - top) / plane.slope_per_s + 0.05 * width, level)
