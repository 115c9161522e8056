"""Remembering the window's size, and how its pages are split."""

from PySide6.QtCore import QByteArray, QObject, QSize, QTimer
from PySide6.QtWidgets import QMainWindow, QSplitter

from app.views.preferences import preferences

_SAVE_MS = 5000  # often enough to outlast a crash
_FIRST_SIZE = QSize(1600, 900)
_FRAME = QSize(8, 40)  # allowed for the title bar, whose size is not known until it is shown


class Layout(QObject):
    def __init__(self, window: QMainWindow) -> None:
        super().__init__(window)
        self._window = window
        self._saved: dict[str, object] = {}
        geometry = preferences().value("layout/window")
        if not (isinstance(geometry, QByteArray) and window.restoreGeometry(geometry)):
            room = window.screen().availableSize() - _FRAME
            window.resize(room.boundedTo(_FIRST_SIZE))
        self._timer = QTimer(self, interval=_SAVE_MS)
        self._timer.timeout.connect(self.save)
        self._timer.start()

    def save(self) -> None:
        states: dict[str, object] = {"window": self._window.saveGeometry()}
        for splitter in self._window.findChildren(QSplitter):
            if splitter.property("moved"):
                states[splitter.objectName()] = splitter.saveState()
        if states != self._saved:
            self._saved, store = states, preferences()
            for name, state in states.items():
                store.setValue(f"layout/{name}", state)
