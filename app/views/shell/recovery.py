"""Keeping the editor's settings on the disk, so that they come back after a restart or a crash."""

from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QObject, QTimer

from app.errors import MhoscopeError
from app.protection.settings.files import load_settings, save_settings
from app.storage.folders import user_folder
from app.views.document import SettingsDocument
from app.views.preferences import remember, remembered_text
from app.views.widgets.feedback import Banner

_DELAY_MS = 400


class Recovery(QObject):
    def __init__(self, document: SettingsDocument, banner: Banner) -> None:
        super().__init__(document)
        self._document, self._banner = document, banner
        self._edits = user_folder() / "unsaved-settings.toml"
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(self._keep)
        document.state_changed.connect(self._timer.start)

    def restore(self) -> None:
        with self._banner.errors():
            if name := remembered_text("settings-file"):
                self._document.start(load_settings(name), Path(name))
        if not self._edits.exists():
            return
        try:
            self._document.replace(load_settings(self._edits), self.tr("Restore unsaved edits"))
        except MhoscopeError as error:
            with suppress(OSError):  # set it aside, where the next edit will not replace it
                self._edits.replace(self._edits.with_suffix(".damaged"))
            self._banner.error(self.tr("Unsaved edits could not be restored. {0}").format(error))
            return
        if self._document.modified:
            undo = (self.tr("Undo them"), self._undo)
            self._banner.tell(self.tr("Your unsaved edits are back in the editor."), remedy=undo)

    def flush(self) -> None:
        if self._timer.isActive():
            self._timer.stop()
            self._keep()

    def _undo(self) -> None:
        self._document.replace(self._document.saved, self.tr("Discard unsaved edits"))
        self._banner.clear()

    def _keep(self) -> None:
        remember("settings-file", str(self._document.path or ""))
        try:
            if self._document.modified:
                save_settings(self._document.settings, self._edits)
            else:
                self._edits.unlink(missing_ok=True)
        except (MhoscopeError, OSError) as error:
            warning = self.tr("Your edits would not survive a crash, so save them soon. {0}")
            self._banner.tell(warning.format(error), "warning")
