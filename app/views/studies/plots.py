"""The test bench's plots. Each draws the checks of its own kind, in the window or in a report."""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyqtgraph as pg

from app.dsp.signals import Complexes
from app.protection.settings.group import Settings
from app.protection.settings.mapping import OUR_ZONES
from app.studies.bench.aiming import is_ground
from app.studies.bench.boundary import Boundary
from app.studies.bench.case import LONGEST_SHOT_S, Check
from app.studies.bench.distance import LineShot, Shot, ZoneTime
from app.studies.bench.expectation import Expectation
from app.studies.bench.timing import LEVEL_UNITS, Timing, curve_time
from app.views import theme
from app.views.display import Display
from app.views.plots.backdrop import Shape
from app.views.plots.base import Plot
from app.views.plots.plane import Plane

SERIES_ROLES = ("C", "B", "A", "Z3", "Z1", "text")
_SYMBOLS = ("o", "s", "t", "d", "t1", "star")
_RIBBON_GAP_DEG = 15


class SeriesPlot(Plot):
    """A plot that is drawn afresh each time, with a legend. Subclasses give `draw`."""

    def __init__(self, x_label: str, y_label: str, legend_at: tuple[int, int] = (8, 4)) -> None:
        super().__init__(x_label, y_label)
        self.series: list[Any] = []
        self._legend = self.add_legend(offset=legend_at, verticalSpacing=-7)

    def draw(self) -> None:
        raise NotImplementedError

    def add_series(
        self, x: Any, y: Any, role: str, name: str | None = None, **options: Any
    ) -> None:
        if "symbol" in options:
            options = {
                "symbolPen": None,
                "symbolBrush": theme.colour(role),
                "symbolSize": 8,
            } | options
        options = {"pen": theme.pen(role, 1.5), "antialias": True} | options
        kind = pg.PlotDataItem if "symbol" in options else pg.PlotCurveItem  # which is lighter
        self.series.append(kind(np.asarray(x, float), np.asarray(y, float), **options))
        self.box.addItem(self.series[-1])
        if name is not None:
            self._legend.addItem(self.series[-1], name)

    def redraw(self) -> None:
        self.discard(*self.series)
        self.series = []
        self._legend.clear()
        self._legend.setLabelTextColor(theme.colour("text"))
        self._legend.setBrush(theme.colour("panel", 200))
        self.draw()
        self._legend.setVisible(bool(self._legend.items))

    def restyle(self) -> None:
        super().restyle()
        self.redraw()

    def mark_failures(self, points: Sequence[tuple[float, float]]) -> None:
        if points:
            x, y = zip(*points, strict=True)
            self.add_series(x, y, "trip", self.tr("Failed"), pen=None, symbol="x", symbolSize=13)


class SirPlot(SeriesPlot):
    """The mean time of the zone 1 trips at each position, with a bar from fastest to slowest."""

    def __init__(self) -> None:
        super().__init__("", "")
        self.set_labels(
            self.tr("Fault position (% of zone 1's reach)"), self.tr("Zone 1 trip time (ms)")
        )
        self._checks: Sequence[Check] = ()

    def show_checks(self, checks: Sequence[Check]) -> None:
        self._checks = checks
        self.redraw()

    def draw(self) -> None:
        times: dict[float, dict[float, list[float]]] = defaultdict(lambda: defaultdict(list))
        failed = []
        for check in self._checks:
            if isinstance(case := check.case, LineShot):
                ms = 1000 * check.value if check.by == "Z1" and check.value is not None else None
                if ms is not None:
                    times[case.sir][case.reach_pct].append(ms)
                if not check.passed:
                    failed.append((case.reach_pct, ms or 0))
        styles = zip(itertools.cycle(SERIES_ROLES), itertools.cycle(_SYMBOLS))
        for n, (sir, (role, symbol)) in enumerate(zip(sorted(times), styles, strict=False)):
            positions = sorted(times[sir])
            x = np.array(positions) + 0.5 * (n - len(times) / 2 + 0.5)  # so that bars do not hide
            spans = [(min(times[sir][p]), max(times[sir][p])) for p in positions]
            self.add_series(np.repeat(x, 2), np.ravel(spans), role, connect="pairs")
            means = [np.mean(times[sir][p]) for p in positions]
            self.add_series(x, means, role, f"SIR {sir:g}", symbol=symbol)
        self.mark_failures(failed)
        slowest = max(
            (ms for at in times.values() for row in at.values() for ms in row), default=30
        )
        right = max([100, *(x for x, _ in failed)])
        self.box.setRange(xRange=(0, right), yRange=(0, 1.3 * slowest))


class TimingPlot(SeriesPlot):
    """One element's measured times on its curve."""

    def __init__(self) -> None:
        super().__init__("", "", legend_at=(-8, 4))
        self.y_axis.setLabel(self.tr("Trip time (s)"))
        self._shown: tuple[str, Sequence[Check], Settings] | None = None

    def show_checks(self, element: str, checks: Sequence[Check], expected: Settings) -> None:
        self._shown = element, checks, expected
        self.redraw()

    def draw(self) -> None:
        if self._shown is None:
            return
        element, checks, expected = self._shown
        tests = [
            (check.case.level, check)
            for check in checks
            if isinstance(check.case, Timing) and check.case.element == element
        ]
        if not tests:
            return
        self.x_axis.setLabel(f"{element}: {self.tr('level')} ({LEVEL_UNITS[element]})")
        levels = [level for level, _ in tests]
        x = np.linspace(0.97 * min(levels), 1.03 * max(levels), 1500)
        y = curve_time(expected, element, x)
        y = np.where(y <= LONGEST_SHOT_S, y, np.nan)
        self.add_series(x, y, "muted", self.tr("As set"), connect="finite")
        tripped = [(level, check.value) for level, check in tests if check.value is not None]
        top = 1.25 * max((time_s for _, time_s in tripped), default=1)
        if tripped:
            at, times_s = zip(*tripped, strict=True)
            self.add_series(at, times_s, "C", self.tr("Measured"), pen=None, symbol="o")
        if held := [level for level, check in tests if check.by is None]:
            self.add_series(
                held, [top] * len(held), "ok", self.tr("No trip"), pen=None, symbol="t1"
            )
        self.mark_failures([(level, c.value or top) for level, c in tests if not c.passed])
        self.box.setRange(xRange=(x[0], x[-1]), yRange=(0, 1.4 * top))  # room for the legend


class BenchPlane(Plane):
    """The nominal zones, with shots, the boundaries that were found, and their tolerance bands."""

    def __init__(self, display: Display | None = None) -> None:
        super().__init__(display)
        self.marks = pg.ScatterPlotItem()
        self.box.addItem(self.marks)
        self._shown: tuple[Sequence[Check], Expectation, bool] | None = None

    def show_checks(self, checks: Sequence[Check], expect: Expectation, ground: bool) -> None:
        """Those of the ground loops, or else those of the phase loops."""
        self._shown = checks, expect, ground
        self.show_settings(expect.other or expect.settings)
        spots, bands = [], defaultdict(list)
        for check in checks:
            case = check.case
            if isinstance(case, Shot | ZoneTime) and is_ground(case.type) == ground:
                role = check.by if check.by in ("Z1", "Z2", "Z3", "Z4", "Z5") else "muted"
                z = case.impedance(expect)
                spots.append(_spot(z, role, "s", check, filled=check.by is not None))
            elif isinstance(case, Boundary) and is_ground(case.type) == ground:
                bands[case.zone].append(case)
                z = case.heading(expect) * (check.value or case.band(expect)[0])
                spots.append(_spot(z, _role(case), "o", check))
        self.marks.setData(spots)
        self.show_shapes([shape for rays in bands.values() for shape in _band(rays, expect)])
        self.include([complex(*spot["pos"]) for spot in spots])

    def restyle(self) -> None:
        super().restyle()
        if self._shown:
            self.show_checks(*self._shown)


def _role(case: Boundary) -> str:
    return f"Z{case.zone}" if case.zone in OUR_ZONES else "muted"


def _spot(z: complex, role: str, symbol: str, check: Check, filled: bool = True) -> dict[str, Any]:
    if not check.passed:
        role, symbol, filled = "trip", "x", True
    brush = theme.colour(role, 255 if filled else 0)
    size = 7 if check.passed else 13
    return {
        "pos": (z.real, z.imag),
        "symbol": symbol,
        "size": size,
        "pen": theme.pen(role),
        "brush": brush,
    }


def _band(rays: list[Boundary], expect: Expectation) -> list[Shape]:
    """The tolerance across each ray, and as a ribbon over each run of rays that are close."""

    def edges(ray: Boundary) -> Complexes:
        radius, tolerance = ray.band(expect)
        return np.multiply(ray.heading(expect), [radius - tolerance, radius + tolerance])

    role = _role(rays[0])
    shapes = [Shape(edges(ray), role, 0.7) for ray in rays]
    angles = np.unique([ray.angle_deg for ray in rays])
    for run in np.split(angles, np.flatnonzero(np.diff(angles) > _RIBBON_GAP_DEG) + 1):
        between = np.linspace(run[0], run[-1], 3 * len(run) - 2)
        inner, outer = np.array([edges(replace(rays[0], angle_deg=deg)) for deg in between]).T
        shapes.append(Shape(np.r_[inner, outer[::-1], inner[0]], role, 0.5, theme.DOTTED, fill=35))
    return shapes
