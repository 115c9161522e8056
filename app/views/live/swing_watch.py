"""The device's latest power swing and its verdict, for every tab of the Live page."""

import time
from collections import deque
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QShowEvent

from app.device.state import DeviceState
from app.grid.testset import TestSetState
from app.protection.settings.group import Settings
from app.views.widgets.basics import ElidedLabel, set_kind
from app.views.workspace import Workspace

if TYPE_CHECKING:
    from app.views.swing.event import SwingEvent
    from app.views.swing.follower import SwingFollower

_BACKLOG = 100  # updates: a few seconds, to show how a swing began
_VERDICT_MS = 250


class SwingWatch(QObject):
    """Until there is a swing or a view of one, it keeps the last updates and loads nothing."""

    changed = Signal()

    def __init__(self, parent: QObject, workspace: Workspace) -> None:
        super().__init__(parent)
        self._workspace = workspace
        self._backlog: deque[tuple[float, DeviceState, TestSetState]] = deque(maxlen=_BACKLOG)
        self._follower: SwingFollower | None = None
        self._settings: Settings | None = None
        workspace.link.updated.connect(self._follow)
        workspace.link.session_changed.connect(self._restart)
        self._follow()

    @property
    def settings(self) -> Settings:
        """A swing that is held keeps those of its time."""
        return self._settings or self._workspace.live_settings

    def follower(self) -> "SwingFollower":
        if self._follower is None:
            from app.views.swing.follower import SwingFollower

            self._follower = SwingFollower()
            self._catch_up(self._follower)
        return self._follower

    def verdict(self, event: "SwingEvent | None" = None) -> str:
        """Empty if there has been no swing. Give the follower's `event` if it is at hand."""
        if self._follower is None:
            return ""
        from app.analysis.swing import swing_verdict

        event = event or self._follower.event(self.settings)[0]
        return swing_verdict(event.edges, event.time_s, event.traces["scv_pu"], self.settings)

    def _restart(self) -> None:
        self._backlog.clear()
        self._follower = self._settings = None
        self._follow()
        self.changed.emit()

    def _follow(self) -> None:
        link = self._workspace.link
        test_set, reading = link.session.test_set if link.session else None, link.state.reading
        system = test_set.state if test_set else TestSetState()
        self._backlog.append((time.monotonic(), link.state, system))
        if self._follower is not None:
            self._catch_up(self._follower)
        elif reading and (reading.status.get("PSB") or reading.status.get("OST")):
            self.follower()

    def _catch_up(self, follower: "SwingFollower") -> None:
        changed = follower.running
        while self._backlog:
            now_s, state, system = self._backlog.popleft()
            follower.follow_scenario(now_s, system.time_s)
            changed |= follower.follow(state, system.traces)
        if follower.running:
            self._settings = self._workspace.live_settings
        if changed:
            self.changed.emit()


class SwingVerdict(ElidedLabel):
    """It stands out while the swing lasts."""

    def __init__(self, watch: SwingWatch) -> None:
        super().__init__(kind="muted")
        self._watch = watch
        self.setContentsMargins(8, 0, 8, 0)
        self._timer = QTimer(self, singleShot=True, interval=_VERDICT_MS)
        self._timer.timeout.connect(self._show_verdict)
        watch.changed.connect(self._show_soon)

    def showEvent(self, event: QShowEvent) -> None:
        self._show_verdict()

    def _show_soon(self) -> None:
        if self.isVisible() and not self._timer.isActive():
            self._timer.start()

    def _show_verdict(self) -> None:
        verdict = self._watch.verdict()
        is_over = bool(verdict) and not self._watch.follower().running
        self.show_text(self.tr("{0} (ended)").format(verdict) if is_over else verdict)
        set_kind(self, "muted" if is_over else "warning")
