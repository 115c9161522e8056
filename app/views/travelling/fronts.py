"""One end's wave channels around their first front, with a cursor on its arrival."""

import pyqtgraph as pg
from PySide6.QtCore import Signal

from app.analysis.travelling.terminal import Terminal
from app.views import theme
from app.views.plots.base import Plot

REACH_US = 2000.0  # either side of the front; a wave crosses 600 km in this time

_SHOWN_US = (-30.0, 70.0)


class FrontPlot(Plot):
    """Time is in microseconds from the arrival that was found."""

    moved = Signal(float)

    def __init__(self) -> None:
        super().__init__()
        self._curves = [self.add_curve(phase) for phase in "ABC"]
        self._names = [self.add_text("", phase, (-0.1, -row)) for row, phase in enumerate("ABC")]
        self.arrival = pg.InfiniteLine(0, movable=True, bounds=(-REACH_US, REACH_US))
        self.add_styled(self.arrival, "text", 2, theme.DASHED)
        self.arrival.setHoverPen(theme.pen("accent", 3))
        self.arrival.sigDragged.connect(lambda: self.moved.emit(self.arrival.value()))
        self.box.setMouseEnabled(x=True, y=False)
        self.box.setLimits(xMin=-REACH_US, xMax=REACH_US, minXRange=5)
        self.box.sigRangeChanged.connect(self._place_names)

    def show_front(self, end: Terminal, found_s: float) -> None:
        span = end.span(found_s - REACH_US / 1e6, found_s + REACH_US / 1e6)
        time_us = 1e6 * (end.record.time_s[span] - found_s)
        channels = end.phases.channels
        for curve, name, channel in zip(self._curves, self._names, channels, strict=True):
            curve.setData(time_us, channel.values[span])
            name.setText(channel.name)
        unit = "".join(filter(str.isalnum, channels[0].unit))  # an axis would draw markup
        self.set_labels(self.tr("Time from the arrival found (µs)"), unit)
        shown = end.phases.between(end.span(*(found_s + us / 1e6 for us in _SHOWN_US)))
        self.box.setRange(xRange=_SHOWN_US, padding=0)
        self.box.setYRange(shown.min(), shown.max(), padding=0.08)
        self.arrival.setValue(0)
        self._place_names()

    def _place_names(self) -> None:
        (left, _), (_, top) = self.box.viewRange()
        for name in self._names:
            name.setPos(left, top)
