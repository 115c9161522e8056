"""The Live page of a DSP56807 relay: the cycle last read, against the circle that it holds."""

import time
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QWidget

from app.device.dsp56807.zone import as_held, centre_in_force
from app.device.state import DeviceState, Reading
from app.dsp.impedance import MeasuringLoops
from app.dsp.signals import LOOPS
from app.formats.dsp56807 import CLIPPED, FREQUENCY_HZ
from app.model.line import Line
from app.protocol.dsp56807 import K0
from app.views.dsp56807.capture import CaptureBar
from app.views.dsp56807.lamp import Lamp
from app.views.live.basis import Basis
from app.views.live.waveforms import Waveforms
from app.views.plots.phasors import PhasorDiagram
from app.views.plots.plane import Plane
from app.views.testset.panel import TestSetPanel
from app.views.units import Units, format_age
from app.views.widgets.basics import (
    ElidedLabel,
    Panel,
    column,
    holding,
    set_kind,
    splitter,
    tool_button,
)
from app.views.widgets.feedback import Placeholder
from app.views.widgets.measurements import Measurements
from app.views.workspace import Workspace

_BASIS = Basis(None, MeasuringLoops(None, K0), (), frequency_hz=FREQUENCY_HZ)
_AGE_MS = 500


class CyclePage(QWidget):
    """Values are primary, as the relay knows no ratios."""

    def __init__(self, workspace: Workspace, test_set: TestSetPanel) -> None:
        super().__init__()
        self._workspace, self._link, self._test_set = workspace, workspace.link, test_set
        self.capture, self.lamp = CaptureBar(workspace), Lamp(workspace)
        self.waveforms, self.diagram = Waveforms(), PhasorDiagram()
        self.measurements, self.plane = Measurements(), Plane(workspace.display)
        self._main, self._age = Placeholder(self.waveforms), ElidedLabel()
        self._clipped = ElidedLabel(kind="warning")
        self._lay_out()
        self._timer = QTimer(self, interval=_AGE_MS)
        self._timer.timeout.connect(self._show_age)
        self._timer.start()
        self._link.updated.connect(self._draw)
        workspace.relay_changed.connect(self._draw)

    def menu_actions(self) -> list[QAction | None]:
        test_set = self._test_set.menu_actions()
        return [*self.capture.menu_actions(), None, self.plane.fit_action, None, *test_set]

    def showEvent(self, event: QShowEvent) -> None:
        self._draw()

    def _lay_out(self) -> None:
        numbers = Panel(self.tr("Measurements (RMS, primary)"), self.measurements)
        lower = splitter("live-lower", (Panel(self.tr("Phasors"), self.diagram), 3), (numbers, 5))
        waves = Panel(self.tr("Waveforms"), self._main, self._clipped, self._age)
        left = splitter("live-left", (waves, 4), (lower, 3), vertical=True)
        body = column(self.plane, self.lamp)
        body.setStretch(0, 1)
        fit = tool_button(self.plane.fit_action, with_text=False)
        right = Panel(self.tr("R-X plane: A to ground"), holding(body), fit)
        self.setLayout(layout := column(self.capture))
        layout.addWidget(splitter("live", (left, 3), (right, 2)), 1)

    def _draw(self) -> None:
        if not self.isVisible():
            return
        state = self._link.state
        reading = state.reading or Reading(0.0)
        if state.snapshot is not None:
            self.waveforms.show_snapshot(state.snapshot, _BASIS, None, Units())
        is_clipped = state.capture is not None and CLIPPED in state.capture.record.warnings
        self._clipped.show_text(self.tr(CLIPPED) if is_clipped else "")
        waiting = self.tr("Press Read samples to fetch one cycle.")
        reason = waiting if self._link.session else self.tr("Not connected.")
        self._main.say("" if state.snapshot else reason)
        self.diagram.show_phasors(reading.phasors, Units())
        self.measurements.show_values(reading.phasors, reading.impedances, None, Units())
        self._draw_plane(state)
        self.lamp.show_state(state)
        self._show_age()

    def _draw_plane(self, state: DeviceState) -> None:
        """Only the loop that the relay compares, and only the circle that the lamp uses."""
        held = as_held(centre_in_force(state.settings))
        self.plane.show_settings(replace(held, line=self._workspace.line or Line()))
        loops = np.full((len(LOOPS), 1), complex(np.nan, np.nan))
        if state.capture is not None:
            loops[0] = state.capture.impedance
        self.plane.show_loops(loops)

    def _show_age(self) -> None:
        capture = self._link.state.capture
        age = format_age(max(1, time.monotonic() - capture.received_s)) if capture else ""
        self._age.show_text(age and self.tr("Read {age} ago").format(age=age))
        set_kind(self._age, "warning" if self._link.stale else "muted")
