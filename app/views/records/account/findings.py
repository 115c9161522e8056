"""The findings in full, and the differential equation's place against time."""

from collections.abc import Sequence
from html import escape

import numpy as np
from PySide6.QtCore import QCoreApplication, Qt
from PySide6.QtWidgets import QTextBrowser, QWidget

from app.analysis.location.result import ONE_ENDED, Location
from app.views import theme
from app.views.plots.base import Plot
from app.views.records.account import groups
from app.views.records.account.figures import Group, reason, record_group
from app.views.records.result import Result
from app.views.widgets.basics import column, splitter
from app.views.widgets.figures import figures_table

_HALF_HEIGHT = 15  # of the DEA's plot, in per cent of the line
_MOST_HEADER = 20_000  # characters


def _tr(text: str) -> str:
    return QCoreApplication.translate("Findings", text)


class DeaPlot(Plot):
    def __init__(self) -> None:
        super().__init__(_tr("Time (ms)"), _tr("Place (% of line)"))
        self._unfiltered, self._filtered = self.add_curve("disabled"), self.add_curve("accent", 2)
        self._best = self.add_curve("text", style=theme.DASHED)
        legend = self.add_legend(offset=(-4, 0), colCount=3, labelTextColor=theme.colour("muted"))
        legend.addItem(self._filtered, _tr("filtered"))
        legend.addItem(self._unfiltered, _tr("unfiltered"))
        legend.addItem(self._best, _tr("best answer"))

    def show_location(self, location: Location) -> None:
        assert location.trace is not None
        times, best = 1000 * location.trace.time_s, 100 * location.pu
        for curve, shares in (
            (self._unfiltered, location.trace.unfiltered_pu),
            (self._filtered, location.trace.filtered_pu),
        ):
            curve.setData(times, np.clip(100 * shares, best - 500, best + 500))
        self._best.setData(times[[0, -1]], [best, best])
        heights = (best - _HALF_HEIGHT, best + _HALF_HEIGHT)
        self.box.setRange(xRange=(times[0], times[-1]), yRange=heights, padding=0)


class Findings(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.groups: Sequence[Group] = ()
        self.text, self.dea = QTextBrowser(), DeaPlot()
        # The text wraps, but its tables come out a pixel or two wider than the view.
        self.text.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setLayout(column(splitter("findings", (self.text, 3), (self.dea, 1), vertical=True)))
        theme.on_change(self._write)

    def show_result(self, result: Result, secondary: bool) -> None:
        record, location = result.prepared.record, result.analysis.location
        header = [Group(_tr("The record's header"), (reason(record.notes[:_MOST_HEADER]),))]
        self.groups = [
            *groups.findings(result, secondary),
            *groups.workings(result, secondary),
            *groups.named(
                [record_group(e.prepared.record, e.analysis) for e in result.ends], result
            ),
            *header * bool(record.notes.strip()),
        ]
        self._write()
        has_estimate = bool(location and location.trace and location.method == ONE_ENDED)
        self.dea.setVisible(has_estimate)
        if location and has_estimate:
            self.dea.show_location(location)

    def _write(self) -> None:
        bar = self.text.verticalScrollBar()
        place, style = bar.value(), f"background: {theme.colour('window').name()}; margin: 0"
        parts = (
            f"<h4 style='{style}'>{escape(group.title)}</h4>"
            + figures_table((each.label, each.value, each.role) for each in group.figures)
            for group in self.groups
        )
        self.text.setHtml("".join(parts))
        bar.setValue(place)
