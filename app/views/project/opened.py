"""The project that the window has open."""

from PySide6.QtCore import QObject, QTimer, Signal

from app.errors import MhoscopeError
from app.model.project import Project
from app.project.folder import ProjectFolder
from app.project.tables import Item

_LOOK_MS = 1000  # a shared drive sends no notice of a change, so the file is asked


class OpenProject(QObject):
    """Each change is saved at once, or raises `MhoscopeError`."""

    changed = Signal()  # `model`, by whatever cause
    replaced = Signal(object, object)  # an item before and after an edit here; ahead of `changed`
    changed_outside = Signal()
    unreadable = Signal(str)  # why; `model` stays as it was
    mended = Signal()
    looked = Signal()  # it is time to look for other changes from outside

    def __init__(self, folder: ProjectFolder, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.folder = folder
        self.model: Project = folder.project
        self._damaged = False
        self._timer = QTimer(self, interval=_LOOK_MS)
        self._timer.timeout.connect(self.look)
        self._timer.start()

    def add(self, item: Item) -> None:
        try:
            self.folder.add(item)
        finally:
            self._follow()

    def change(self, old: Item, new: Item) -> None:
        try:
            self.folder.change(old, new)
            self.replaced.emit(old, new)
        finally:
            self._follow()

    def remove(self, item: Item) -> None:
        try:
            self.folder.remove(item)
        finally:
            self._follow()

    def rename(self, name: str) -> None:
        try:
            self.folder.rename(name)
        finally:
            self._follow()

    def look(self) -> None:
        try:
            self.folder.refresh()
            if self._damaged:
                ProjectFolder.open(self.folder.path)  # as `refresh` raises only once
                self._damaged = False
                self.mended.emit()
        except MhoscopeError as error:
            if not self._damaged:
                self._damaged = True
                self.unreadable.emit(str(error))
        if self._follow():
            self.changed_outside.emit()
        self.looked.emit()

    def close(self) -> None:
        self._timer.stop()

    def _follow(self) -> bool:
        """Even an edit that fails may have brought in someone else's."""
        if self.folder.project is self.model:
            return False
        before, self.model = self.model, self.folder.project
        if different := before != self.model:
            self.changed.emit()
        return different
