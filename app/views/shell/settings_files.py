"""Opening, saving and comparing the settings in the editor."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, cast

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu

from app.errors import FileError, MhoscopeError
from app.protection.settings.files import load_settings, save_settings
from app.storage.folders import shipped
from app.storage.text import read_bytes
from app.storage.toml import MAX_BYTES
from app.views.icons import set_icon
from app.views.presets import preset_title
from app.views.settings.differences import CompareDialog
from app.views.shell.menus import Entry
from app.views.shell.paged_view import PagedView
from app.views.widgets.basics import action
from app.views.widgets.feedback import choose
from app.views.widgets.files import ask_open, ask_save


class SettingsFiles(QObject):
    """Save makes a revision of a project's relay, and otherwise writes the lone file."""

    succeeded = Signal(str)

    def __init__(self, view: PagedView) -> None:
        super().__init__(view)
        self._view, self._workspace, self._banner = view, view.workspace, view.banner
        self._document = view.workspace.any_document
        self.open = action(
            view, self.tr("&Open settings…"), self._open, "Ctrl+Shift+O", "folder-open-outline"
        )
        self.save = action(
            view, self.tr("&Save settings"), self._save, "Ctrl+S", "content-save-outline"
        )
        self.save_as = action(
            view, self.tr("Save settings &as a file…"), self._save_as, "Ctrl+Shift+S"
        )
        self.compare = action(
            view, self.tr("Compare with a &file…"), self._compare, icon="file-compare"
        )
        self.open.setIconText(self.tr("Open"))
        self.save.setIconText(self.tr("Save"))
        self.save.setEnabled(self._workspace.ours or self._workspace.history is not None)
        self.presets = QMenu(self.tr("New settings from a &preset"), view)
        for name in shipped("presets"):
            self.presets.addAction(action(view, preset_title(name), partial(self.load, name)))
        self.undo, self.redo = self._history_actions()
        self._on_disk = _contents(self._document.path)  # as the editor last had it

    def file_entries(self) -> list[Entry]:
        """A lone file takes in no other settings, which Save would then write over it."""
        entries: list[Entry] = [self.presets, self.open, self.save, self.save_as]
        left_out: list[Entry] = [] if self._workspace.ours else [self.presets, self.save_as]
        left_out += [] if self._workspace.history else [self.presets, self.open]
        left_out += [self.presets] if self._workspace.has_one_zone else []
        return [entry for entry in entries if entry not in left_out]

    def edit_entries(self) -> list[Entry]:
        is_whole = self._workspace.ours and not self._workspace.has_one_zone
        return [self.undo, self.redo, *((None, self.compare) if is_whole else ())]

    def load(self, source: str | Path) -> None:
        """Put a file, or the preset of this name, in the editor. Undo takes it back."""
        self._banner.clear()  # of why an earlier file was refused
        with self._banner.errors():
            if "settings" not in self._view.navigation.page_actions:
                raise FileError(source, self.tr("holds settings, and a meter takes none."))
            if self._workspace.ours:
                self._load_ours(source)
            else:
                cast(Any, self._view.page("settings")).open_file(Path(source))
            self._workspace.page_wanted.emit("settings")

    def enter_typing(self) -> None:
        with suppress(MhoscopeError):  # a refused value is no edit
            self._document.finished()

    def settle_edits(self) -> bool:
        """Have the engineer save or give up any edits. False if they would rather not go on."""
        if not self._document.modified:
            return True
        question = self.tr("The settings of {name} have edits that are not saved.")
        name = self._document.path.name if self._document.path else self._workspace.relay.name
        answers = (self.tr("Discard"), *([self.tr("Save")] if self.save.isEnabled() else []))
        answer = choose(self._view, self.tr("Unsaved edits"), question.format(name=name), *answers)
        if answer == 0:
            self._document.mark_saved()  # the editor is about to close
        elif answer == 1:
            self._save()
        return not self._document.modified

    def _history_actions(self) -> tuple[QAction, QAction]:
        history = self._document.history
        undo, redo = history.createUndoAction(self), history.createRedoAction(self)
        for item, name, text in ((undo, "undo", self.tr("Undo")), (redo, "redo", self.tr("Redo"))):
            set_icon(item, name)
            item.setIconText(text)
        undo.setShortcuts(QKeySequence.StandardKey.Undo)
        redo.setShortcuts([QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")])
        return undo, redo

    def _load_ours(self, source: str | Path) -> None:
        if isinstance(source, Path) and source.suffix.lower() != ".toml":
            cause = self.tr(
                "is not a Mhoscope relay's settings. Drop it on a relay of its own kind, or on "
                "the window to open it alone."
            )
            raise FileError(source, cause)
        text = self.tr("Load {0}").format(preset_title(Path(source).name))
        self._document.replace(load_settings(source), text)

    def _open(self) -> None:
        filters = self._filter() if self._workspace.ours else self.tr("All files (*)")
        if path := ask_open(self._view, self.tr("Open settings"), filters):
            self.load(path)

    def _save(self) -> None:
        with self._banner.errors():
            if (path := self._document.path) is None:
                self._workspace.save_revision()
                self.succeeded.emit(self.tr("Saved as a revision."))
            elif _contents(path) in (self._on_disk, None):
                self._write(path)
            else:
                text = self.tr(
                    "{file} was changed in another window or program, so it was not saved over. "
                    "Save your settings as another file, or load it. Undo brings yours back."
                )
                remedy = (self.tr("Load it"), partial(self._reload, path))
                self._banner.tell(text.format(file=path.name), "error", remedy)

    def _reload(self, path: Path) -> None:
        with self._banner.errors():
            contents = _contents(path)
            self._load_ours(path)
            self._on_disk = contents
            self._document.mark_saved()
            self._banner.clear()

    def _save_as(self) -> None:
        path = self._document.path
        name = path.name if path else f"{self._workspace.relay.name}.toml"
        if chosen := ask_save(self._view, self.tr("Save settings"), self._filter(), name):
            with self._banner.errors():
                self._write(chosen)

    def _write(self, path: Path) -> None:
        save_settings(self._document.finished(), path)
        if path.resolve() == self._document.path:
            self._on_disk = _contents(path)
            self._document.mark_saved()
        self._workspace.file_opened.emit(path)
        self.succeeded.emit(self.tr("Saved {0}.").format(path.name))

    def _compare(self) -> None:
        if path := ask_open(self._view, self.tr("Compare with"), self._filter()):
            with self._banner.errors():
                other, display = load_settings(path), self._workspace.display
                CompareDialog(self._view, self._document, display, other, path.name).open()

    def _filter(self) -> str:
        return self.tr("Settings (*.toml);;All files (*)")


def _contents(path: Path | None) -> bytes | None:
    try:
        return read_bytes(path, MAX_BYTES) if path else None
    except FileError:
        return None
