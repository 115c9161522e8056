"""The lattice diagram: distance across, time down, and what each end recorded beside it.

The recorded peaks should meet the reflections that are drawn. That checks the place with no clock.
"""

import numpy as np

from app.analysis.location.result import Location
from app.analysis.travelling.pair import WavePair
from app.analysis.travelling.route import Route
from app.analysis.travelling.terminal import Terminal
from app.dsp.fronts import steepness
from app.dsp.signals import Floats
from app.views import theme
from app.views.plots.base import Plot

_FROM, _TO = -0.25, 3.0  # transit times from the wave's start; both ends have an echo by then
_TRACE_WIDTH = 0.16  # of the line's length
_MOST_ECHOES = 12


class LatticePlot(Plot):
    def __init__(self) -> None:
        super().__init__(self.tr("Distance (km)"), self.tr("Time from the wave's start (µs)"))
        self._joints = self.add_curve("muted", 1, theme.DOTTED)
        self._ends = self.add_curve("muted")
        self._echoes = self.add_curve("accent", 1, theme.DASHED)
        self.rays = self.add_curve("accent", 2)
        self._traces = [self.add_curve("text") for _ in range(2)]
        self._names = [self.add_text("", "text", (x, 0)) for x in (0, 1)]
        self._fault = self.add_text("", "trip", (0.5, 1))
        self.box.invertY(True)
        self.box.setMouseEnabled(x=False, y=True)

    def show_pair(self, pair: WavePair, location: Location | None) -> None:
        route, length_km = pair.route, pair.route.length_km
        transit_s = route.transit_s
        near_s = min(max((transit_s + pair.lag_s) / 2, 0), transit_s)
        travels_s = near_s, near_s - pair.lag_s
        top, bottom = 1e6 * _FROM * transit_s, 1e6 * _TO * transit_s
        self._ends.setData(*_uprights([0, length_km], top, bottom))
        self._joints.setData(*_uprights(route.marks_km[1:-1], top, bottom))
        for side, end in enumerate((pair.local, pair.remote)):
            start_s = pair.fronts[side].time_s - travels_s[side]
            size, time_us = _recorded(end, start_s, transit_s)
            outward = _TRACE_WIDTH * size * (1 if side else -1)
            self._traces[side].setData(length_km * (side + outward), time_us)
            self._names[side].setText(route.line.ends[side])
            self._names[side].setPos(side * length_km, top)
        first, echoes = _paths(near_s, transit_s) if pair.is_possible else ([], [])
        self.rays.setData(*_drawn(route, first))
        self._echoes.setData(*_drawn(route, echoes if location else []))
        km = location.km if location else None
        self._fault.setText("" if location is None or km is None else location.distance(km))
        self._fault.setPos(km or 0, 0)
        margin_km = 1.05 * _TRACE_WIDTH * length_km
        self.box.setRange(
            xRange=(-margin_km, length_km + margin_km), yRange=(top, bottom), padding=0
        )


# Where a wave sets out and where it stops, as travel times from the first end; and when it does.
_Path = tuple[float, float, float]


def _paths(fault_s: float, transit_s: float) -> tuple[list[_Path], list[_Path]]:
    """The first wave to each end, then its echoes between that end and the fault."""
    first, echoes = [], []
    for end_s in (0.0, transit_s):
        first.append((fault_s, end_s, 0.0))
        for leg in range(1, _MOST_ECHOES):
            way = (end_s, fault_s) if leg % 2 else (fault_s, end_s)
            echoes.append((*way, leg * abs(fault_s - end_s)))
    return first, echoes


def _drawn(route: Route, paths: list[_Path]) -> tuple[Floats, Floats]:
    """A path bends at each joint, where its velocity changes."""
    places: list[float] = []
    times: list[float] = []
    for from_s, to_s, when_s in paths:
        low, high = sorted((from_s, to_s))
        passed = [low, *(s for s in route.marks_s if low < s < high), high]
        places += [*np.interp(passed, route.marks_s, route.marks_km), np.nan]
        times += [*(when_s + abs(s - from_s) for s in passed), np.nan]
    return np.array(places), 1e6 * np.array(times)


def _uprights(places_km: list[float], top: float, bottom: float) -> tuple[Floats, Floats]:
    return np.repeat(places_km, 3), np.tile([top, bottom, np.nan], len(places_km))


def _recorded(end: Terminal, start_s: float, transit_s: float) -> tuple[Floats, Floats]:
    """Its steepness, from 0 to 1, and the microseconds from the wave's start."""
    span = end.span(start_s + _FROM * transit_s, start_s + _TO * transit_s)
    size, time_s = steepness(end.phases.between(span), end.rate_hz)
    size = size / (size.max(initial=0) or 1)
    return size, 1e6 * (time_s + span.start / end.rate_hz - start_s)
