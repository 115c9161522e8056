"""The three plots and the timers, as one widget."""

from collections.abc import Mapping

from PySide6.QtWidgets import QGridLayout, QWidget

from app.protection.registry import enabled_functions
from app.protection.settings.group import Settings
from app.views.curves.charts import Chart, CurrentChart, FrequencyChart, VoltageChart
from app.views.curves.plot import ChartPlot
from app.views.curves.timers import TimerBars
from app.views.curves.tracks import Track
from app.views.display import Display
from app.views.units import format_fixed
from app.views.widgets.basics import ElidedLabel, Switch, column, holding, row
from app.views.widgets.feedback import Placeholder

CHARTS: tuple[type[Chart], ...] = (CurrentChart, VoltageChart, FrequencyChart)


class CurvePlots(QWidget):
    """It shows every plot that has an element on, or one alone. `switch` chooses."""

    def __init__(self, display: Display) -> None:
        super().__init__()
        self.settings: Settings | None = None
        self._display = display
        time = self.tr("Time from pickup (s)")
        self.plots = (
            ChartPlot("", time),
            ChartPlot(time, self.tr("Voltage (pu)")),
            ChartPlot(time, self.tr("Frequency (Hz)")),
        )
        self.switch = Switch(
            self.tr("All"), self.tr("Current"), self.tr("Voltage"), self.tr("Frequency")
        )
        self.readout = ElidedLabel(kind="muted")
        self.timers = TimerBars()
        self._grid = QGridLayout()
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(0)
        self._arranged: list[ChartPlot] | None = None
        self._area = holding(self._grid)
        header = row(self.switch)
        header.addWidget(self.readout)
        header.addStretch(1)
        self._body = Placeholder(self._area)
        layout = column(header)
        layout.addWidget(self._body, 1)
        layout.addWidget(self.timers)
        layout.setSpacing(2)
        self.setLayout(layout)
        for plot in self.plots:
            plot.setParent(self._area)
        self.switch.changed.connect(self._arrange)
        display.on_change(self, self._redraw)
        self._arrange()

    def show_settings(self, settings: Settings) -> None:
        if settings is not self.settings and settings != self.settings:
            self.settings = settings
            self._redraw()

    def show_moment(
        self,
        tracks: Mapping[str, Track],
        column: int,
        status: Mapping[str, bool],
        traces: Mapping[str, float],
        stale: bool = False,
    ) -> None:
        """Put the operating points at one column of the tracks, with the timers as they were."""
        assert self.settings is not None
        role = "disabled" if stale else "trip" if status.get("TRIP") else "accent"
        for plot in self.plots:
            plot.show_points(tracks, column, role)
        self.timers.show_timers(enabled_functions(self.settings), status, traces)
        self.readout.show_text(self._describe(tracks, column, traces) if tracks else "")

    def _chart(self, index: int, settings: Settings) -> Chart:
        return CHARTS[index](settings)

    def _redraw(self) -> None:
        if self.settings is not None:
            units = self._display.units(self.settings)
            for index, plot in enumerate(self.plots):
                plot.show_chart(self._chart(index, self.settings), units)
            self._arrange()

    def _arrange(self) -> None:
        """The time-current plot stands tall, beside the others."""
        if self.switch.index:
            shown = [self.plots[self.switch.index - 1]]
        else:
            shown = [plot for plot in self.plots if plot.chart and plot.chart.functions]
        if shown == self._arranged:
            return
        self._arranged = shown
        for plot in self.plots:
            self._grid.removeWidget(plot)
        beside = self.plots[0] in shown and len(shown) > 1
        stacked = shown[1:] if beside else shown
        if beside:
            self._grid.addWidget(shown[0], 0, 0, len(stacked), 1)
        for index, plot in enumerate(stacked):
            self._grid.addWidget(plot, index, 1)
        self._grid.setColumnStretch(0, int(beside))
        self._grid.setColumnStretch(1, 1)
        self._grid.setRowStretch(0, 1)
        self._grid.setRowStretch(1, int(len(stacked) > 1))
        for plot in self.plots:
            plot.setVisible(plot in shown)
        off = self.tr("No current, voltage or frequency element is on.")
        self._body.say("" if shown else off)

    def _describe(
        self, tracks: Mapping[str, Track], column: int, traces: Mapping[str, float]
    ) -> str:
        assert self.settings is not None
        now = {name: track.point(column)[0] for name, track in tracks.items()}
        voltage_pu = now["highest"] if now["highest"] + now["lowest"] > 2 else now["lowest"]
        parts = [
            self._display.units(self.settings).format(now["phase"], "A"),
            format_fixed(voltage_pu, "pu", 2),
            format_fixed(now["frequency"], "Hz", 2),
        ]
        watched = (function.quantity for function in enabled_functions(self.settings))
        parts += (format_fixed(traces.get(q.trace), q.unit, 1) for q in watched if not q.measure)
        return " · ".join(parts)
