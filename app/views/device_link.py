"""The window's side of the connection to a device."""

import time
from collections.abc import Sequence

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from app.device.state import Connection, DeviceState
from app.model.settings import RelaySettings
from app.protection.settings.group import Settings
from app.protection.settings.neutral import own_settings
from app.simulator.session import WiredSession

_WATCHED_MS, _UNWATCHED_MS = 4, 100


class DeviceLink(QObject):
    """Owns the session, and turns the changes of its state into signals."""

    session_changed = Signal()
    updated = Signal()  # `state` is new or has just gone stale, or control has changed

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.session: WiredSession | None = None
        self.connection = Connection()
        self.state = DeviceState()
        self.stale = True
        self._own: tuple[RelaySettings | None, Settings | None] = (None, None)
        self._timer = QTimer(self, interval=_WATCHED_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._look)

    @property
    def own_settings(self) -> Settings | None:
        """The device's, for what needs our own relay's whole. An element that it lacks is off."""
        if (held := self.state.settings) is not self._own[0]:
            self._own = held, own_settings(held)
        return self._own[1]

    @staticmethod
    def open_together(wanted: Sequence[tuple["DeviceLink", Connection, WiredSession]]) -> None:
        """All are switched on before any is spoken to.

        Otherwise one end of a simulated line would run alone, and log that its channel had failed.
        """
        for link, _, _ in wanted:
            link.close()
        for _, _, session in wanted:
            session.switch_on()
        for link, connection, session in wanted:
            session.start()
            link._take(connection, session)

    def close(self) -> None:
        if self.session is None:
            return
        self._timer.stop()
        self.session.close()
        self.session, self.state, self.stale = None, DeviceState(), True
        self.session_changed.emit()
        self.updated.emit()

    def allow_control(self, allowed: bool) -> None:
        if self.session is not None:
            self.session.allow_control(allowed)
            self.updated.emit()

    def set_watched(self, watched: bool) -> None:
        """Say whether live values are on the screen. If not, less work is done to get them."""
        self._timer.setInterval(_WATCHED_MS if watched else _UNWATCHED_MS)
        if self.session is not None:
            self.session.set_watched(watched)

    def _take(self, connection: Connection, session: WiredSession) -> None:
        self.connection, self.session = connection, session
        self._timer.start()
        self.session_changed.emit()
        self._look()

    def _look(self) -> None:
        assert self.session is not None
        state = self.session.state
        reading = state.reading
        stale = reading is None or time.monotonic() - reading.received_s > state.stale_after_s
        if state is not self.state or stale != self.stale:
            self.state, self.stale = state, stale
            self.updated.emit()
