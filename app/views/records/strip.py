"""The traces of the open record, with the tools that choose how they are shown."""

from PySide6.QtWidgets import QWidget

from app.views.display import Display
from app.views.records.opened import OpenRecord
from app.views.records.overlay import OverlayBar
from app.views.records.prepared import Prepared, span_of_interest, stack
from app.views.records.traces import Traces
from app.views.tasks import run_task
from app.views.units import format_fixed, format_time
from app.views.widgets.basics import ElidedLabel, action, column, row, tool_button
from app.views.widgets.feedback import Banner, TaskBar


class TraceStrip(QWidget):
    def __init__(self, opened: OpenRecord, display: Display, banner: Banner) -> None:
        super().__init__()
        self._opened, self._display, self._banner = opened, display, banner
        self._rms_bar = TaskBar()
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
        self._rms_bar.cancel_button.clicked.connect(self.rms.trigger)
        self.overlay.changed.connect(self._stack)
        display.on_change(self, self._stack)
        opened.opened.connect(self._show_record)
        opened.analyzed.connect(self._show_analysis)

    def _show_record(self, new: bool) -> None:
        assert self._opened.prepared is not None
        record = self._opened.prepared.record
        if new:
            self.traces.show_time(record.time_s)
            self.traces.place_cursors(record.duration_s / 2, record.trigger_s or 0.0)
            self.traces.show_lanes([])  # the RMS of a long record takes a while
            self.overlay.clear()
        self._stack()

    def _show_analysis(self, first: bool) -> None:
        assert self._opened.result is not None
        analysis, record = self._opened.result.analysis, self._opened.result.prepared.record
        if first and analysis.fault is not None:
            self.traces.show_span(*span_of_interest(record, analysis))
            self.traces.place_cursors(analysis.fault.window_s[1], analysis.fault.inception_s or 0.0)
        self._stack()

    def _stack(self) -> None:
        self._rms_bar.cancel()
        if (prepared := self._opened.prepared) is None:
            return
        if self.rms.isChecked():
            task = run_task(self, lambda _: prepared.rms, self._draw, self._banner.error)
            self._rms_bar.follow(task, "")
        else:
            self._draw(prepared)

    def _draw(self, prepared: Prepared) -> None:
        result, units = self._opened.result, prepared.units(self._display.secondary)
        overlay = self.overlay.traces(self.rms.isChecked())
        lanes = stack(
            prepared, units, result.lanes if result else (), overlay, self.separate.isChecked()
        )
        self.traces.show_lanes(lanes)
        self.traces.cursor_moved.emit()

    def _show_times(self) -> None:
        if (prepared := self._opened.prepared) is None:
            return
        a, b = self.traces.cursors
        cycles = format_fixed((a - b) * prepared.probe.frequency_hz, self.tr("cycles"), 2)
        self.times.setText(
            f"A {format_time(a)}   B {format_time(b)}   A − B {format_time(a - b)}, {cycles}"
        )
