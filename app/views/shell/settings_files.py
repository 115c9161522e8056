"""Opening, saving and comparing the settings in the editor."""

from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QMenu, QWidget

from app.errors import MhoscopeError
from app.protection.settings.files import load_settings, save_settings
from app.storage.folders import shipped
from app.views.settings.differences import CompareDialog
from app.views.widgets.basics import action
from app.views.widgets.feedback import Banner, choose
from app.views.widgets.files import ask_open, ask_save
from app.views.workspace import Workspace


class SettingsFiles(QObject):
    def __init__(self, window: QWidget, workspace: Workspace, banner: Banner) -> None:
        super().__init__(window)
        self._window, self._workspace, self._banner = window, workspace, banner
        self._document = workspace.document
        self.open = action(
            window, self.tr("&Open settings…"), self._open, "Ctrl+Shift+O", "folder-open-outline"
        )
        self.save = action(
            window, self.tr("&Save settings"), self._save, "Ctrl+S", "content-save-outline"
        )
        self.save_as = action(window, self.tr("Save settings &as…"), self._save_as, "Ctrl+Shift+S")
        self.compare = action(
            window, self.tr("Compare with a &file…"), self._compare, icon="file-compare"
        )
        self.open.setIconText(self.tr("Open"))
        self.save.setIconText(self.tr("Save"))
        self.presets = QMenu(self.tr("&New settings from a preset"), window)
        for name in shipped("presets"):
            self.presets.addAction(action(window, name, partial(self.load, name)))

    def load(self, source: str | Path) -> None:
        """Open a file, or start from the preset of this name."""
        with self._banner.errors():
            settings = load_settings(source)
            if not self._settle_edits():
                return
            path = source.resolve() if isinstance(source, Path) else None
            self._document.start(settings, path)
            if path is not None:
                self._workspace.file_opened.emit(path)
            self._workspace.page_wanted.emit("settings")

    def may_quit(self) -> bool:
        return self._settle_edits(self.tr("Keep for next time"))

    def _settle_edits(self, *keep: str) -> bool:
        """Have the engineer save or give up any edits. False if they would rather not go on."""
        with suppress(MhoscopeError):  # a refused value is no edit
            self._document.finished()
        if not self._document.modified:
            return True
        question = self.tr("The settings in the editor have edits that are not saved in a file.")
        answers = (self.tr("Save"), self.tr("Discard"), *keep)
        answer = choose(self._window, self.tr("Unsaved edits"), question, *answers)
        if answer == 0:
            self._save()
        elif answer == 1:
            self._document.start(self._document.saved, self._document.path)
        return answer == 2 or not self._document.modified

    def _open(self) -> None:
        if path := ask_open(self._window, self.tr("Open settings"), self._filter()):
            self.load(path)

    def _save(self) -> None:
        if self._document.path is None:
            self._save_as()
        else:
            self._write(self._document.path)

    def _save_as(self) -> None:
        path = self._document.path
        name = path.name if path else f"{self._document.settings.system.name}.toml"
        if path := ask_save(self._window, self.tr("Save settings"), self._filter(), name):
            self._write(path)

    def _write(self, path: Path) -> None:
        with self._banner.errors():
            save_settings(self._document.finished(), path)
            self._document.mark_saved(path)
            self._workspace.file_opened.emit(path)

    def _compare(self) -> None:
        if path := ask_open(self._window, self.tr("Compare with"), self._filter()):
            with self._banner.errors():
                other, display = load_settings(path), self._workspace.display
                CompareDialog(self._window, self._document, display, other, path.name).open()

    def _filter(self) -> str:
        return self.tr("Settings (*.toml);;All files (*)")
