"""The swing view, following the device."""

import time

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent

from app.analysis.swing import swing_verdict
from app.grid.testset import TestSetState
from app.protection.settings.group import Settings
from app.views.swing.follower import SwingFollower
from app.views.swing.view import SwingView
from app.views.workspace import Workspace

_FRAME_MS, _IDLE_FRAME_MS = 80, 500


class LiveSwing(SwingView):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.display)
        self._workspace = workspace
        self._frame = QTimer(self, singleShot=True)
        self._frame.timeout.connect(self._redraw)
        workspace.link.updated.connect(self._follow)
        workspace.link.session_changed.connect(self._restart)
        workspace.document.changed.connect(self._redraw)
        self._restart()

    def showEvent(self, event: QShowEvent) -> None:
        self._redraw()

    def _restart(self) -> None:
        self.follower = SwingFollower()
        self._event_settings: Settings | None = None  # a held event keeps those of its time
        self._follow()
        self._redraw()

    def _follow(self) -> None:
        link = self._workspace.link
        test_set = link.session.test_set if link.session else None
        follower, system = self.follower, test_set.state if test_set else TestSetState()
        was_running = follower.running
        follower.follow_scenario(time.monotonic(), system.time_s)
        changed = follower.follow(link.state, system.traces)
        if follower.running:
            self._event_settings = self._workspace.live_settings
        self.timeline.show_stale(link.stale)
        if (changed or was_running) and not self._frame.isActive():
            self._frame.start(_IDLE_FRAME_MS if follower.start_s is None else _FRAME_MS)

    def _redraw(self) -> None:
        if not self.isVisible():
            return
        settings = self._event_settings or self._workspace.live_settings
        event, span = self.follower.event(settings)
        self.show_event(event, settings, span)
        verdict = swing_verdict(event.edges, event.time_s, event.traces["scv_pu"], settings)
        self.verdict.show_text(verdict or self._why_none())
        held = self.tr("Timed from the first pickup, and held until the next.")
        caption = self.tr("Timed from the first pickup.") if self.follower.running else held
        self.caption.show_text("" if self.follower.start_s is None else caption)
        if len(event.time_s) and not self.timeline.underMouse():
            self.mark(event.time_s[-1])

    def _why_none(self) -> str:
        reading = self._workspace.link.state.reading
        if reading is None:
            return self.tr("No readings from a device")
        if "PSB" not in reading.status:
            return self.tr("The device reports no swing element")
        return self.tr("No swing")
