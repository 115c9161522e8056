"""The phasor filters and the DEA, compared on one fault."""

from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from app.studies.bench.filters import SETTLED_WITHIN, Comparison, TrialFault, compare_filters
from app.views import theme
from app.views.studies.plots import SERIES_ROLES, SeriesPlot
from app.views.tasks import Task, run_task
from app.views.units import format_fixed, format_time
from app.views.widgets.basics import Panel, column, holding, label, splitter
from app.views.widgets.cells import Cell
from app.views.widgets.feedback import Banner
from app.views.widgets.fields import NumberField, declared_text
from app.views.widgets.form import ValueForm
from app.views.widgets.pages import Deferred
from app.views.widgets.table import Table
from app.views.workspace import Workspace

_STYLES = (
    theme.SOLID,
    theme.DASHED,
    theme.SOLID,
    Qt.PenStyle.DashDotLine,
    theme.DOTTED,
    theme.SOLID,
)
_SHOWN_CYCLES = 4
_HIGHEST_PCT = 300  # a dashed pen walks the whole of a line, even where it is out of sight


class _MethodsPlot(SeriesPlot):
    """A curve for each method: its impedance against time, or else its gain against frequency."""

    def __init__(self, x_label: str, y_label: str, against_time: bool) -> None:
        super().__init__(x_label, y_label, legend_at=(-8, 4))
        self._against_time = against_time
        self._comparison: Comparison | None = None

    def show_comparison(self, comparison: Comparison, cycle_s: float) -> None:
        self._comparison = comparison
        self.redraw()
        if self._against_time:
            span_ms = 1000 * _SHOWN_CYCLES * cycle_s
            self.box.setRange(xRange=(0, span_ms), yRange=(75, 150), padding=0)

    def draw(self) -> None:
        if (comparison := self._comparison) is None:
            return
        ms = 1000 * comparison.time_s
        for method, role, style in zip(
            comparison.methods.values(), SERIES_ROLES, _STYLES, strict=True
        ):
            pen = theme.pen(role, 1.5, style)
            if self._against_time:
                percent = np.minimum(100 * method.impedance_pu, _HIGHEST_PCT)
                self.add_series(
                    ms, percent, role, declared_text(method.label), pen=pen, connect="finite"
                )
            else:
                self.add_series(comparison.frequency_hz, method.gain, role, pen=pen)
        if self._against_time:
            band = 100 * (1 + SETTLED_WITHIN * np.array([-1, -1, 1, 1]))
            pen = theme.pen("muted", 1, theme.DOTTED)
            self.add_series(ms[[0, -1, 0, -1]], band, "muted", pen=pen, connect="pairs")


class FilterComparison(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._task: Task[Comparison] | None = None
        self.banner, self.form = Banner(), ValueForm(TrialFault())
        position = self.form.fields["position_pu"]
        assert isinstance(position, NumberField)
        position.show_as(100, "%")
        self.table = Table(
            [self.tr("Method"), self.tr("Settles in"), self.tr("Overshoot")], sortable=True
        )
        self.table.stretch_column(0)
        time, impedance = self.tr("Time from inception (ms)"), self.tr("Impedance (% of true)")
        self.step = Deferred(partial(_MethodsPlot, time, impedance, True))
        self.response = Deferred(
            partial(_MethodsPlot, self.tr("Frequency (Hz)"), self.tr("Gain"), False)
        )
        note = self.tr(
            "A method has settled once it stays within {0:g} % of the true impedance. Overshoot "
            "is the most that it reads short, which makes a zone overreach."
        )
        results = column(
            self.table, label(note.format(100 * SETTLED_WITHIN), "muted", wrap=True), margin=4
        )
        left = column(
            Panel(self.tr("Bolted fault on the line"), holding(column(self.form, margin=4)))
        )
        left.addWidget(Panel(self.tr("Results"), holding(results)), 1)
        plots = splitter(
            "filter-plots",
            (Panel(self.tr("The faulted loop"), self.step), 4),
            (Panel(self.tr("Response to a ripple in the voltage"), self.response), 3),
            vertical=True,
        )
        layout = column(self.banner)
        layout.addWidget(splitter("filters", (holding(left), 2), (plots, 3)), 1)
        self.setLayout(layout)
        self.form.changed.connect(self._compare)
        workspace.document.changed.connect(self._compare)

    def showEvent(self, event: QShowEvent) -> None:
        self._compare()

    def _compare(self) -> None:
        if not self.isVisible():
            return
        if self._task:
            self._task.cancel()
        fault, settings = self.form.value, self._workspace.document.settings
        done = partial(self._show, 1 / settings.system.frequency_hz)
        self._task = run_task(
            self, lambda _: compare_filters(fault, settings), done, self.banner.error
        )

    def _show(self, cycle_s: float, comparison: Comparison) -> None:
        self.banner.clear()
        for plot in (self.step, self.response):
            show = partial(_MethodsPlot.show_comparison, comparison=comparison, cycle_s=cycle_s)
            plot.tell("comparison", show)
        self.table.set_rows(
            [
                (
                    Cell(declared_text(method.label), role=role),
                    Cell(self.tr("never"), np.inf)
                    if method.settling_s is None
                    else Cell(format_time(method.settling_s), method.settling_s),
                    Cell(format_fixed(100 * method.overshoot_pu, "%", 1), method.overshoot_pu),
                )
                for method, role in zip(comparison.methods.values(), SERIES_ROLES, strict=True)
            ]
        )
