"""The harmonics of three phases, as bars."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg

from app.dsp.signals import Floats
from app.views import theme
from app.views.plots.base import Plot
from app.views.plots.scales import round_up

_BAR = 0.27


class Spectrum(Plot):
    """The bars of each order stand in the order A, B, C."""

    def __init__(self, x_label: str = "") -> None:
        super().__init__()
        self.set_labels(x_label or self.tr("Harmonic"), self.tr("% of fundamental"))
        self.box.setMouseEnabled(False, False)
        self.x_axis.setGrid(False)
        self._bars = [pg.BarGraphItem(x=[0], height=[0], width=_BAR) for _ in "ABC"]
        for bars in self._bars:
            self.box.addItem(bars, ignoreBounds=True)
        self._view = (0, 0.0)
        self.restyle()

    def show_shares(self, percent: Floats | Sequence[Floats]) -> None:
        """Show one to three rows, whose first column is the second harmonic."""
        rows = np.nan_to_num(np.array(percent, float), posinf=0)
        orders = np.arange(rows.shape[1]) + 2
        for number, bars in enumerate(self._bars):
            bars.setVisible(number < len(rows) and len(orders) > 0)
            if bars.isVisible():
                bars.setOpts(x=orders + (number - (len(rows) - 1) / 2) * _BAR, height=rows[number])
        view = (len(orders), round_up(max(1.05 * rows.max(initial=0), 2)))
        if view != self._view:
            self._view = view
            self.x_axis.setTicks([[(n, str(n)) for n in orders.tolist()]])
            self.box.setRange(xRange=(1.4, len(orders) + 1.6), yRange=(0, view[1]), padding=0)

    def restyle(self) -> None:
        super().restyle()
        for bars, role in zip(self._bars, "ABC", strict=True):
            bars.setOpts(brush=theme.colour(role), pen=pg.mkPen(None))
