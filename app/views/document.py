"""The settings being edited, with their undo history."""

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack
from PySide6.QtWidgets import QApplication

from app.errors import MhoscopeError
from app.protection.settings.compare import differences, title
from app.protection.settings.group import Settings

_UNDO_LIMIT = 500


class SettingsDocument(QObject):
    changed = Signal()  # the settings
    state_changed = Signal()  # the file, or whether there are unsaved edits

    def __init__(self, settings: Settings, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.settings = settings
        self.saved = settings  # what could be had again without this document
        self.path: Path | None = None
        self.untouched = True  # the engineer has neither chosen nor edited these settings
        self.mistakes: dict[str, str] = {}  # why what stands typed in a field was refused, by key
        self.history = QUndoStack(self, undoLimit=_UNDO_LIMIT)
        self._drag = 0

    @property
    def modified(self) -> bool:
        return self.settings != self.saved

    def edit(self, changes: Mapping[str, object], text: str = "", dragging: bool = False) -> None:
        """Change some values, or raise `SettingError`. A whole drag is one step to undo."""
        edited = self.settings.edited(changes)
        if edited != self.settings:
            text = text or title(next(iter(changes)))
            self.history.push(_Change(self, edited, text, self._drag if dragging else -1))

    def finished(self) -> Settings:
        """The settings as the engineer sees them, to save or send. Raises if a field is wrong."""
        if typing := QApplication.focusWidget():
            typing.clearFocus()  # which enters what was typed
            typing.setFocus()
        for key, reason in self.mistakes.items():
            raise MhoscopeError(
                self.tr("Correct this first. {setting} {reason}").format(
                    setting=title(key), reason=reason
                )
            )
        return self.settings

    def end_drag(self) -> None:
        self._drag += 1

    def replace(self, settings: Settings, text: str) -> None:
        """Put other settings in the editor, as a step that can be undone."""
        if settings != self.settings:
            self.history.push(_Change(self, settings, text, -1))

    def start(self, settings: Settings, path: Path | None = None, untouched: bool = False) -> None:
        """Begin afresh from a file, a preset or a device."""
        self.history.clear()
        self.mistakes.clear()
        self.saved, self.path = settings, path
        self._show(settings)
        self.untouched = untouched

    def mark_saved(self, path: Path) -> None:
        self.saved, self.path, self.untouched = self.settings, path, False
        self.state_changed.emit()

    def _show(self, settings: Settings) -> None:
        for difference in differences(self.settings, settings):
            self.mistakes.pop(difference.key, None)
        self.settings, self.untouched = settings, False
        self.changed.emit()
        self.state_changed.emit()


class _Change(QUndoCommand):
    def __init__(self, document: SettingsDocument, after: Settings, text: str, drag: int) -> None:
        super().__init__(text)
        self._show, self._before, self._after = document._show, document.settings, after
        self._drag = drag

    def id(self) -> int:
        return self._drag

    def mergeWith(self, other: QUndoCommand) -> bool:
        assert isinstance(other, _Change)
        self._after = other._after
        return True

    def redo(self) -> None:
        self._show(self._after)

    def undo(self) -> None:
        self._show(self._before)
