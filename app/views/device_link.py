"""The window's side of the connection to a device."""

import time

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from app.device.session import Session
from app.device.state import Connection, DeviceState

_WATCHED_MS, _UNWATCHED_MS = 4, 100


class DeviceLink(QObject):
    """Owns the session, and turns the changes of its state into signals."""

    session_changed = Signal()
    updated = Signal()  # `state` is new, or has just gone stale

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.session: Session | None = None
        self.connection = Connection()
        self.state = DeviceState()
        self.stale = True
        self._timer = QTimer(self, interval=_WATCHED_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._look)

    def open(self, connection: Connection) -> None:
        session = Session(connection)
        self.close()
        self.connection, self.session = connection, session
        self.session.start()
        self._timer.start()
        self.session_changed.emit()
        self._look()

    def close(self) -> None:
        if self.session is None:
            return
        self._timer.stop()
        self.session.close()
        self.session, self.state, self.stale = None, DeviceState(), True
        self.session_changed.emit()
        self.updated.emit()

    def set_watched(self, watched: bool) -> None:
        """Say whether live values are on the screen. If not, less work is done to get them."""
        self._timer.setInterval(_WATCHED_MS if watched else _UNWATCHED_MS)
        if self.session is not None:
            self.session.set_watched(watched)

    def _look(self) -> None:
        assert self.session is not None
        state = self.session.look()
        reading = state.reading
        stale = reading is None or time.monotonic() - reading.received_s > state.stale_after_s
        if state is not self.state or stale != self.stale:
            self.state, self.stale = state, stale
            self.updated.emit()
