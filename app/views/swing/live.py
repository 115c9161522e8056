"""The swing view, following the device."""

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent

from app.views.live.swing_watch import SwingWatch
from app.views.swing.view import SwingView
from app.views.workspace import Workspace

_FRAME_MS, _IDLE_FRAME_MS = 80, 500


class LiveSwing(SwingView):
    def __init__(self, workspace: Workspace, watch: SwingWatch) -> None:
        super().__init__(workspace.display)
        self._workspace, self._watch = workspace, watch
        self._frame = QTimer(self, singleShot=True)
        self._frame.timeout.connect(self._redraw)
        watch.changed.connect(self._redraw_soon)
        workspace.link.updated.connect(self._show_stale)
        workspace.document.changed.connect(self._redraw)

    def showEvent(self, event: QShowEvent) -> None:
        self._show_stale()
        self._redraw()

    def _show_stale(self) -> None:
        self.timeline.show_stale(self._workspace.link.stale)

    def _redraw_soon(self) -> None:
        if self.isVisible() and not self._frame.isActive():
            is_idle = self._watch.follower().start_s is None
            self._frame.start(_IDLE_FRAME_MS if is_idle else _FRAME_MS)

    def _redraw(self) -> None:
        if not self.isVisible():
            return
        follower, settings = self._watch.follower(), self._watch.settings
        event, span = follower.event(settings)
        self.show_event(event, settings, span)
        self.verdict.show_text(self._watch.verdict(event) or self._why_none())
        held = self.tr("Timed from the first pickup, and held until the next.")
        caption = self.tr("Timed from the first pickup.") if follower.running else held
        self.caption.show_text("" if follower.start_s is None else caption)
        if len(event.time_s) and not self.timeline.underMouse():
            self.mark(event.time_s[-1])

    def _why_none(self) -> str:
        reading = self._workspace.link.state.reading
        if reading is None:
            return self.tr("No readings from a device")
        if "PSB" not in reading.status:
            return self.tr("The device reports no swing element")
        return self.tr("No swing")
