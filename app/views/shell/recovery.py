"""Keeping a relay's unsaved edits on the disk, so that they come back after a restart or a crash.

They are in the user's own folder, as a project may be shared.
"""

import hashlib
import os
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from PySide6.QtCore import QObject, QTimer

from app.errors import MhoscopeError
from app.model.settings import OURS
from app.project.revision import Revision, format_revision, read_revision
from app.storage.atomic import write_text
from app.storage.folders import user_folder
from app.views.widgets.feedback import Banner
from app.views.workspace import Workspace

_DELAY_MS = 400


def edits_file(home: Path) -> Path:
    """`home` is the relay's folder, which outlasts a change of its name, or a settings file."""
    digest = hashlib.sha256(os.fsencode(os.path.realpath(home))).hexdigest()
    return user_folder() / "unsaved" / f"{digest[:24]}.toml"


class Recovery(QObject):
    def __init__(self, workspace: Workspace, home: Path, banner: Banner) -> None:
        super().__init__(workspace)
        self._document, self._ours, self._banner = workspace.any_document, workspace.ours, banner
        self._file = edits_file(home)
        self._written = False  # by this window; another's edits are not for it to delete
        self._before = self._document.neutral
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(self.keep)
        self._document.state_changed.connect(self._timer.start)

    def restore(self) -> None:
        if not self._file.exists():
            return
        try:
            edits = read_revision(self._file)
            if (edits.family == OURS) != self._ours:
                raise MhoscopeError(self.tr("They are for another kind of relay."))
            self._document.replace(edits.settings, self.tr("Restore unsaved edits"))
        except MhoscopeError as error:
            with suppress(OSError):  # set it aside, where the next edit will not replace it
                self._file.replace(self._file.with_suffix(".damaged"))
            self._banner.error(self.tr("Unsaved edits could not be restored. {0}").format(error))
            return
        self._written = True
        if self._document.modified:
            undo = (self.tr("Undo them"), self._undo)
            self._banner.tell(self.tr("Your unsaved edits are back in the editor."), remedy=undo)

    def keep(self) -> bool:
        """Whether the edits, if there are any, are now safe."""
        self._timer.stop()
        try:
            if self._document.modified:
                settings = self._document.neutral
                edits = Revision(datetime.now(UTC), "", "save", settings.family, settings.values)
                write_text(self._file, format_revision(edits))
            elif self._written:
                self._file.unlink(missing_ok=True)
        except (MhoscopeError, OSError) as error:
            warning = self.tr("Your edits would not survive a crash, so save them soon. {0}")
            self._banner.tell(warning.format(error), "warning")
            return not self._document.modified
        self._written = self._document.modified
        return True

    def _undo(self) -> None:
        self._document.replace(self._before, self.tr("Discard unsaved edits"))
        self._banner.clear()
