"""Both ends' fronts with their cursors, and the place that follows from them."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDoubleSpinBox, QWidget

from app.analysis.travelling.pair import WavePair
from app.analysis.travelling.placing import Finding, place
from app.views.travelling.fronts import REACH_US, FrontPlot
from app.views.travelling.lattice import LatticePlot
from app.views.travelling.words import arrival_text, timing_text
from app.views.widgets.basics import Panel, button, column, holding, label, row, set_kind, splitter


class WavesView(QWidget):
    timed = Signal(object)  # both arrivals in their records' times, or None for those found

    def __init__(self) -> None:
        super().__init__()
        self._found: WavePair | None = None
        self.finding: Finding | None = None
        self.plots = FrontPlot(), FrontPlot()
        self.shifts = [self._make_shift(plot) for plot in self.plots]
        self.lattice = LatticePlot()
        self.answer, self._timing = label(wrap=True), label(kind="muted", wrap=True)
        self.reset = button(self.tr("Reset cursors"), self._reset)
        self._panels = [
            Panel(" ", plot, shift) for plot, shift in zip(self.plots, self.shifts, strict=True)
        ]
        fronts = holding(column(*self._panels))
        lattice = Panel(self.tr("Lattice diagram"), self.lattice, self.reset)
        words = column(self.answer, self._timing)
        words.setSpacing(2)
        layout = column(
            row(words, margin=2), splitter("waves", (fronts, 1), (lattice, 1)), margin=4
        )
        layout.setStretch(1, 1)
        self.setLayout(layout)

    @property
    def is_moved(self) -> bool:
        return any(shift.value() for shift in self.shifts)

    def show_waves(self, pair: WavePair) -> None:
        """The cursors stay where the engineer put them, if the fronts are the same."""
        before, self._found = self._found, pair
        if before is None or before.fronts != pair.fronts:
            ends = pair.local, pair.remote
            for plot, end, front in zip(self.plots, ends, pair.fronts, strict=True):
                plot.show_front(end, front.time_s)
            self._reset()
        self._follow()

    def _make_shift(self, plot: FrontPlot) -> QDoubleSpinBox:
        shift = QDoubleSpinBox(decimals=1, minimum=-REACH_US, maximum=REACH_US, singleStep=0.2)
        shift.setSuffix(" µs")
        shift.setAccessibleName(self.tr("Cursor, from the arrival found"))
        shift.setToolTip(self.tr("Drag the cursor, or step it here. 1 µs moves the place 0.15 km."))
        plot.moved.connect(shift.setValue)
        shift.valueChanged.connect(plot.arrival.setValue)
        shift.valueChanged.connect(self._follow)
        return shift

    def _reset(self) -> None:
        for shift in self.shifts:
            shift.setValue(0)

    def _follow(self) -> None:
        if self._found is None:
            return
        near_s, far_s = (
            front.time_s + shift.value() / 1e6
            for front, shift in zip(self._found.fronts, self.shifts, strict=True)
        )
        pair = self._found.timed_at(near_s, far_s)
        self.finding = finding = place(pair)
        self.lattice.show_pair(pair, finding.location)
        for side, panel in enumerate(self._panels):
            panel.title.show_text(arrival_text(pair, side))
        moved = self.tr("With the cursors as moved: {0}").format(finding.where)
        self.answer.setText(moved if self.is_moved else finding.where)
        set_kind(self.answer, "" if finding.on_line else "warning")
        self._timing.setText(timing_text(pair))
        self.reset.setEnabled(self.is_moved)
        self.timed.emit((near_s, far_s) if self.is_moved else None)
