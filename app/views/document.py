"""The settings being edited, with their undo history."""

from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack
from PySide6.QtWidgets import QApplication

from app.errors import MhoscopeError
from app.model.settings import RelaySettings
from app.protection.settings.compare import differences
from app.protection.settings.group import Settings
from app.protection.settings.neutral import describe, own_settings
from app.views.edits import edit_other, edit_ours, title_of

_UNDO_LIMIT = 500


class SettingsDocument(QObject):
    """Any relay's settings are `neutral`. `settings` are that relay's only if it is `ours`."""

    changed = Signal()  # the settings
    state_changed = Signal()  # the file, or whether there are unsaved edits

    def __init__(self, settings: Settings, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.settings = settings
        self.saved: Settings | RelaySettings = settings  # what is stored, without the edits
        self.other: RelaySettings | None = None  # another maker's
        self._neutral: RelaySettings | None = None
        self.path: Path | None = None
        self.untouched = True  # the engineer has neither chosen nor edited these settings
        self.mistakes: dict[str, str] = {}  # why what stands typed in a field was refused, by key
        self.cautions: list[Callable[[RelaySettings], str]] = []  # to be seen before a send
        self.history = QUndoStack(self, undoLimit=_UNDO_LIMIT)
        self._drag = 0

    @property
    def modified(self) -> bool:
        return self._held != self.saved

    @property
    def saved_other(self) -> RelaySettings | None:
        return None if isinstance(self.saved, Settings) else self.saved

    @property
    def ours(self) -> bool:
        return self.other is None

    @property
    def neutral(self) -> RelaySettings:
        self._neutral = self._neutral or self.other or describe(self.settings)
        return self._neutral

    @property
    def _held(self) -> Settings | RelaySettings:
        return self.other or self.settings

    def edit(self, changes: Mapping[str, object], text: str = "", dragging: bool = False) -> None:
        """Change some values, or raise `SettingError`. A whole drag is one step to undo.

        None makes a setting follow others again or, among entered settings, unknown.
        """
        other = self.other
        edited = edit_other(other, changes) if other else edit_ours(self.settings, changes)
        self.replace(edited, text or title_of(self.neutral, next(iter(changes))), dragging)

    def finished(self) -> Settings:
        """The settings as the engineer sees them, to save or send. Raises if a field is wrong."""
        if typing := QApplication.focusWidget():
            typing.clearFocus()  # which enters what was typed
            typing.setFocus()
        for key, reason in self.mistakes.items():
            raise MhoscopeError(
                self.tr("Correct this first. {setting} {reason}").format(
                    setting=title_of(self.neutral, key), reason=reason
                )
            )
        return self.settings

    def end_drag(self) -> None:
        self._drag += 1

    def replace(
        self, settings: Settings | RelaySettings, text: str, dragging: bool = False
    ) -> None:
        """Put other settings in the editor, as a step that can be undone."""
        if (held := _to_hold(settings)) != self._held:
            self.history.push(_Change(self, held, text, self._drag if dragging else -1))

    def start(
        self, settings: Settings | RelaySettings, path: Path | None = None, untouched: bool = False
    ) -> None:
        """Begin afresh from a file, a preset, a revision or a device."""
        held = _to_hold(settings)
        self.history.clear()
        self.mistakes.clear()
        self.saved, self.path = held, path
        self._show(held)
        self.untouched = untouched

    def mark_saved(self) -> None:
        self.saved, self.untouched = self._held, False
        self.state_changed.emit()

    def _show(self, held: Settings | RelaySettings) -> None:
        if isinstance(held, Settings):
            for difference in differences(self.settings, held):
                self.mistakes.pop(difference.key, None)
            self.settings, self.other = held, None
        else:
            self.mistakes.clear()
            self.other = held
        self._neutral, self.untouched = None, False
        self.changed.emit()
        self.state_changed.emit()


def _to_hold(settings: Settings | RelaySettings) -> Settings | RelaySettings:
    return settings if isinstance(settings, Settings) else own_settings(settings) or settings


class _Change(QUndoCommand):
    def __init__(
        self, document: SettingsDocument, after: Settings | RelaySettings, text: str, drag: int
    ) -> None:
        super().__init__(text)
        self._show, self._before, self._after = document._show, document._held, after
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
