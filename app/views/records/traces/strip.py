"""The traces of the open record, with the tools that choose how they are shown."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from app.model.record import Record
from app.views.display import Display
from app.views.records.choice import arrangement
from app.views.records.choice.arrangement import Arrangement
from app.views.records.choice.calculated import Inputs
from app.views.records.choice.entries import Calculated, Entry, Manner, Sheet, entries_of, stack
from app.views.records.opened import OpenRecord
from app.views.records.prepared import span_of_interest
from app.views.records.traces.overlay import OverlayBar
from app.views.records.traces.view import Traces
from app.views.tasks import run_task
from app.views.units import format_fixed, format_time
from app.views.widgets.basics import ElidedLabel, action, column, row, tool_button
from app.views.widgets.feedback import Banner, TaskBar


class TraceStrip(QWidget):
    stacked = Signal()  # `sheets` and `entries`, one for each end

    def __init__(self, opened: OpenRecord, display: Display, banner: Banner) -> None:
        super().__init__()
        self._opened, self._display, self._banner = opened, display, banner
        self._rms_bar = TaskBar()
        self.sheets: list[Sheet] = []
        self.entries: list[list[Entry]] = []
        self._arrangements: dict[Record, Arrangement] = {}
        self._calculated: Calculated = {}
        self._far: tuple[Record, float] | None = None  # and its shift
        self.traces, self.overlay = Traces(), OverlayBar(banner)
        self.times = ElidedLabel()
        self.times.setToolTip(self.tr("Click to place cursor A, and Shift+click for B."))
        self.rms = action(self, self.tr("RMS"), self._stack, "Ctrl+M")
        self.separate = action(
            self, self.tr("Separate phases"), self._stack, icon="view-sequential-outline"
        )
        self.zooms = [
            action(
                self,
                self.tr("Zoom in"),
                lambda: self.traces.zoom(0.5),
                "Ctrl++",
                "magnify-plus-outline",
            ),
            action(
                self,
                self.tr("Zoom out"),
                lambda: self.traces.zoom(2),
                "Ctrl+-",
                "magnify-minus-outline",
            ),
            action(
                self,
                self.tr("Show the whole record"),
                self.traces.fit,
                "Ctrl+0",
                "arrow-expand-horizontal",
            ),
        ]
        for item in (self.rms, self.separate):
            item.setCheckable(True)
        self.traces.addActions(self.zooms)
        tools = (tool_button(item, False) for item in (self.rms, self.separate, *self.zooms))
        layout = column(self.overlay, self.traces, row(self.times, None, self._rms_bar, *tools))
        layout.setSpacing(2)
        self.setLayout(layout)
        self.traces.cursor_moved.connect(self._show_times)
        self._rms_bar.cancel_button.clicked.connect(self._give_up_rms)
        self.overlay.changed.connect(self._stack)
        display.on_change(self, self._stack)
        opened.opened.connect(self._show_record)
        opened.analyzed.connect(self._show_analysis)

    def arrange(self, record: Record, chosen: Arrangement) -> None:
        """The choice holds for now, even if it cannot be remembered."""
        self._arrangements[record] = chosen
        with self._banner.errors():
            arrangement.remember(record, chosen)
        self._stack()

    def arrangement_of(self, record: Record) -> Arrangement:
        if record not in self._arrangements:
            self._arrangements[record] = arrangement.recall(record)
        return self._arrangements[record]

    def _show_record(self, new: bool) -> None:
        assert self._opened.prepared is not None
        record = self._opened.prepared.record
        if new:
            self._arrangements, self._far = {}, None
            self.traces.show_time(record.time_s)
            self.traces.place_cursors(record.duration_s / 2, record.trigger_s or 0.0)
            self.traces.show_lanes([])  # the RMS of a long record takes a while
            self.overlay.clear()
        self._stack()

    def _show_analysis(self, first: bool) -> None:
        result = self._opened.result
        assert result is not None
        analysis, record = result.analysis, result.prepared.record
        far = (result.far.prepared.record, result.far.shift_s) if result.far else None
        if far != self._far:
            self._far, span = far, self.traces.span
            self.traces.show_time(result.time_s)
            self.traces.show_span(*span)
        if first and analysis.fault is not None:
            self.traces.show_span(*span_of_interest(record, analysis))
            self.traces.place_cursors(analysis.fault.window_s[1], analysis.fault.inception_s or 0.0)
        self._stack()

    def _stack(self) -> None:
        self._rms_bar.cancel()
        if (prepared := self._opened.prepared) is None:
            return
        if result := self._opened.result:
            sheets = result.sheets([self.arrangement_of(e.prepared.record) for e in result.ends])
        else:
            sheets = [Sheet(Inputs(prepared), self.arrangement_of(prepared.record))]
        rms = self.rms.isChecked()
        sheets[0] = replace(sheets[0], overlay=self.overlay.traces(rms))
        wanted = {(f, sheet.inputs, rms) for sheet in sheets for f in sheet.arrangement.formulas}
        kept = {key: lane for key, lane in self._calculated.items() if key in wanted}
        manner = Manner(self._display.secondary, rms, self.separate.isChecked(), kept)

        def work(_: object = None) -> list[list[Entry]]:
            return [entries_of(sheet, manner) for sheet in sheets]

        def draw(entries: list[list[Entry]]) -> None:
            self.sheets, self.entries, self._calculated = sheets, entries, kept
            self.traces.show_lanes(*stack(sheets, entries))
            self.traces.cursor_moved.emit()
            self.stacked.emit()

        if rms or wanted - kept.keys():
            self._rms_bar.follow(run_task(self, work, draw, self._banner.error), "")
        else:
            draw(work())

    def _give_up_rms(self) -> None:
        if self.rms.isChecked():
            self.rms.trigger()

    def _show_times(self) -> None:
        if (prepared := self._opened.prepared) is None:
            return
        a, b = self.traces.cursors
        cycles = format_fixed((a - b) * prepared.probe.frequency_hz, self.tr("cycles"), 2)
        self.times.setText(
            f"A {format_time(a)}   B {format_time(b)}   A − B {format_time(a - b)}, {cycles}"
        )
