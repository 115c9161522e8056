"""The plots, following a cursor over a replayed record."""

from PySide6.QtGui import QShowEvent

from app.protection.output import RelayOutput
from app.protection.registry import FUNCTIONS
from app.protection.settings.group import Settings
from app.views.curves.plots import CHARTS, CurvePlots
from app.views.curves.tracks import Series, Track, tracks_of
from app.views.display import Display

_LEAST_HEIGHT_FOR_ALL = 340  # pixels


class ReplayCurvePlots(CurvePlots):
    """The path up to the cursor is strong, and the rest of it faint."""

    def __init__(self, display: Display) -> None:
        super().__init__(display)
        self._output: RelayOutput | None = None
        self._tracks: dict[str, Track] | None = None  # found when first shown
        self._column = 0

    def show_output(self, output: RelayOutput, settings: Settings) -> None:
        """Take a whole replay, and the settings that it was made with."""
        self._output, self._tracks = output, None
        self.show_settings(settings)
        self._refresh()

    def show_column(self, column: int) -> None:
        """Move to this sample of the replay, counted from its first."""
        self._column = column
        self._refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        output, settings = self._output, self.settings
        if output is None or settings is None or not output.count or not self.isVisible():
            return
        if self._tracks is None:
            self._tracks = tracks_of(Series.of_output(output, settings), settings)
            for plot in self.plots:
                plot.show_to_come(self._tracks)
            if self.height() < _LEAST_HEIGHT_FOR_ALL:
                self._enlarge_cause(output)
        column = min(max(self._column, 0), output.count - 1)
        for plot in self.plots:
            plot.show_paths(self._tracks, column)
        status = {name: bool(bits[column]) for name, bits in output.status.items()}
        traces = {name: float(trace[column]) for name, trace in output.traces.items()}
        self.show_moment(self._tracks, column, status, traces)

    def _enlarge_cause(self, output: RelayOutput) -> None:
        """Show only the plot of the element that tripped, or else that picked up for longest."""
        shown = {
            name: index
            for index, chart in enumerate(CHARTS, 1)
            for name, function in FUNCTIONS.items()
            if chart.shows(function)
        }
        spells = {name: bits.sum() for name, bits in output.status.items() if name in shown}
        if output.trip is not None and output.trip.by in shown:
            self.switch.select(shown[output.trip.by])
        elif spells:
            self.switch.select(shown[max(spells, key=spells.__getitem__)])
