"""The menu of files or projects lately opened or saved."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QWidget

from app.views.preferences import remember, remembered_text

_MOST = 10


class RecentFiles(QMenu):
    chosen = Signal(Path)

    def __init__(self, parent: QWidget, title: str, key: str) -> None:
        super().__init__(title, parent)
        self._key = key
        self._fill()

    def add(self, path: Path) -> None:
        names = dict.fromkeys([str(path.resolve()), *self._names()])
        remember(self._key, "\n".join(list(names)[:_MOST]))
        self._fill()

    def _fill(self) -> None:
        # An action may be in the middle of being triggered, so it is not deleted at once.
        for old in self.actions():
            self.removeAction(old)
            old.deleteLater()
        for name in self._names():
            self.addAction(name.replace("&", "&&"), partial(self.chosen.emit, Path(name)))
        self.setEnabled(bool(self.actions()))

    def _names(self) -> list[str]:
        return remembered_text(self._key).splitlines()
