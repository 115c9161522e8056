"""Every setting of our relay beside a record, as a what-if, so that each edit is seen to replay."""

from PySide6.QtWidgets import QDialog, QWidget

from app.views.display import Display
from app.views.document import SettingsDocument
from app.views.settings.editor import SettingsEditor
from app.views.widgets.basics import button, column, label, row


class SettingsDialog(QDialog):
    def __init__(self, parent: QWidget, document: SettingsDocument, display: Display) -> None:
        super().__init__(parent)
        self.setWindowTitle(self.tr("What-if settings"))
        self.editor = SettingsEditor(document, display)
        hint = self.tr("Each edit replays this record at once, and changes no relay.")
        close = button(self.tr("Close"), self.close)
        close.setAutoDefault(False)  # Enter belongs to the field
        self.setLayout(column(self.editor, row(label(hint, "muted"), None, close), margin=8))
        self.resize(660, 380)
