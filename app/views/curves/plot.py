"""One chart on screen, with its operating points and their paths."""

import math
from collections.abc import Mapping

import numpy as np
import pyqtgraph as pg

from app.dsp.signals import Complexes
from app.views import theme
from app.views.curves.charts import Chart, CurrentChart
from app.views.curves.tracks import TRACKS, Track
from app.views.plots.backdrop import BackdropItem
from app.views.plots.base import Plot
from app.views.units import Units

_SYMBOLS = {"phase": "o", "residual": "d", "lowest": "t", "highest": "t1", "frequency": "o"}
_STILL = 0.002  # of the frame: a point that moves less than this is not redrawn

Ticks = list[list[tuple[float, str]]]


class ChartPlot(Plot):
    def __init__(self, x_label: str, y_label: str) -> None:
        super().__init__(x_label, y_label)
        self.chart: Chart | None = None
        self.points: dict[str, complex] = {}  # the operating points on show, by their tracks
        self._role = "accent"
        self._drawn: Complexes = np.empty(0, complex)
        self.backdrop = BackdropItem()
        self.box.addItem(self.backdrop)
        self.box.disableAutoRange()
        self.y_axis.setWidth(self.fontMetrics().height() * 3 + 4)
        self.box.setMouseEnabled(False, False)
        self.to_come = self.add_curve("disabled", antialias=True)
        self.path = self.add_curve("text", antialias=True)
        self._markers = pg.ScatterPlotItem(size=11)
        self._markers.setZValue(10)
        self.box.addItem(self._markers)

    def show_chart(self, chart: Chart, units: Units) -> None:
        self.chart, frame = chart, chart.frame
        self.box.setRange(
            xRange=(frame.left, frame.right), yRange=(frame.bottom, frame.top), padding=0
        )
        self.backdrop.show_shapes(list(chart.shapes()))
        if isinstance(chart, CurrentChart):
            bottom, left = self.x_axis, self.y_axis
            bottom.setTicks(_log_ticks(frame.left, frame.right, units.scale("A"), dense=True))
            left.setTicks(_log_ticks(frame.bottom, frame.top, 0.001))
            secondary = self.tr("Current (A secondary)")
            bottom.setLabel(secondary if units.secondary else self.tr("Current (A)"))

    def show_paths(self, tracks: Mapping[str, Track], last_column: int | None = None) -> None:
        """Draw each track's path. What comes after `last_column` is faint."""
        points = self._line(tracks, last_column)
        if not np.array_equal(points, self._drawn, equal_nan=True):
            self._drawn = points
            self.path.setData(points.real, points.imag)

    def show_to_come(self, tracks: Mapping[str, Track]) -> None:
        points = self._line(tracks, None)
        self.to_come.setData(points.real, points.imag)

    def show_points(self, tracks: Mapping[str, Track], column: int, role: str) -> None:
        if self.chart is None:
            return
        points = {}
        for name in self._names(tracks):
            value, elapsed_s = tracks[name].point(column)
            if math.isfinite(value):
                points[name] = complex(self.chart.place(np.array(value), np.array(elapsed_s)))
        if role != self._role or self._moved(points):
            self.points, self._role = points, role
            self._draw_points()

    def restyle(self) -> None:
        super().restyle()
        self.backdrop.update()
        self._draw_points()

    def _names(self, tracks: Mapping[str, Track]) -> list[str]:
        """The tracks of the elements that are on, or else the chart's first."""
        chart = self.chart
        if chart is None:
            return []
        own = [name for name, quantity in TRACKS.items() if quantity.unit in chart.UNITS]
        on = [name for name in own if any(each.quantity.name == name for each in chart.functions)]
        return [name for name in on or own[:1] if name in tracks]

    def _line(self, tracks: Mapping[str, Track], last_column: int | None) -> Complexes:
        parts = [np.empty(0, complex)]
        for name in self._names(tracks):
            assert self.chart is not None
            values, elapsed_s = tracks[name].line(last_column)
            if len(values):
                parts += [self.chart.place(values, elapsed_s), np.full(1, np.nan, complex)]
        return np.concatenate(parts)

    def _moved(self, points: Mapping[str, complex]) -> bool:
        assert self.chart is not None
        least = _STILL * (self.chart.frame.at(1, 1) - self.chart.frame.at(0, 0))
        return points.keys() != self.points.keys() or any(
            abs(step.real) > least.real or abs(step.imag) > least.imag
            for step in (points[name] - self.points[name] for name in points)
        )

    def _draw_points(self) -> None:
        self._markers.setData(
            x=[point.real for point in self.points.values()],
            y=[point.imag for point in self.points.values()],
            symbol=[_SYMBOLS[name] for name in self.points],
            pen=theme.pen("panel"),
            brush=theme.colour(self._role),
        )


def _log_ticks(low: float, high: float, scale: float, dense: bool = False) -> Ticks:
    """Decade paper. A value shown is `scale` times ten to the power of its coordinate."""
    shift = math.log10(scale)
    named = (1, 3) if dense and high - low < 3 else (1,)
    labelled, plain = [], []
    for decade in range(math.floor(low + shift), math.ceil(high + shift)):
        for digit in range(1, 10):
            value = digit * 10.0**decade
            text = f"{value / 1000:g}k" if value >= 1000 and dense else f"{value:g}"
            if digit in named:
                labelled.append((math.log10(value) - shift, text))
            else:
                plain.append((math.log10(value) - shift, ""))
    return [labelled, plain]
