"""Showing in the window what a command would print as a warning, such as a guessed code page."""

import logging

from PySide6.QtCore import QObject, Qt, Signal, SignalInstance

from app.storage.text import REMARKS


class Remarks(QObject):
    """Files are read on any thread, and `made` is emitted on the window's."""

    made = Signal(str)
    _logged = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._last = ""
        self._logged.connect(self._pass_on, Qt.ConnectionType.QueuedConnection)
        REMARKS.addHandler(handler := _Handler(self._logged))
        self.destroyed.connect(lambda: REMARKS.removeHandler(handler))

    def _pass_on(self, text: str) -> None:
        if text != self._last:  # a file may be read many times
            self._last = text
            self.made.emit(text)


class _Handler(logging.Handler):
    def __init__(self, signal: SignalInstance) -> None:
        super().__init__(logging.WARNING)
        self._signal = signal

    def emit(self, record: logging.LogRecord) -> None:
        self._signal.emit(record.getMessage())
