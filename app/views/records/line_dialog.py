"""The settings editor beside a record, so that each edit is seen to replay."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDialog, QWidget

from app.protection.advice import advise
from app.views.settings.editor import SettingsEditor
from app.views.widgets.basics import button, column, label, row
from app.views.workspace import Workspace


class LineDialog(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent)
        self._document = workspace.document
        self.setWindowTitle(self.tr("Settings for this record's line"))
        self.editor = SettingsEditor(workspace.document, workspace.display)
        self.editor.select("line")
        hint = self.tr("These are the editor's settings. Each edit locates and replays at once.")
        close = button(self.tr("Close"), self.close)
        close.setAutoDefault(False)  # Enter belongs to the field
        self.setLayout(column(self.editor, row(label(hint, "muted"), None, close), margin=8))
        self.resize(660, 380)
        workspace.document.changed.connect(self._refresh)
        workspace.display.on_change(self, self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        if self.isVisible():
            advice = advise(self._document.settings)
            self.editor.show_warnings({item.key: item.text for item in advice})
