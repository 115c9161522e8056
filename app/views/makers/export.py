"""What to enter in an SEL relay so that it has the editor's settings."""

from pathlib import Path

from PySide6.QtWidgets import QComboBox, QDialog, QWidget

from app.formats.sel.changes import changes, write_change_list, write_set_file
from app.formats.supplied import Values
from app.views.widgets.basics import button, column, label, row
from app.views.widgets.feedback import Banner
from app.views.widgets.files import ask_open, ask_save
from app.views.widgets.table import Table
from app.views.workspace import Workspace


class ExportDialog(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent)
        self.setWindowTitle(self.tr("Export changes"))
        self._settings = workspace.any_document.neutral
        self._starts: list[Values] = []
        self.banner, self.start = Banner(), QComboBox()
        headers = [self.tr("Setting"), self.tr("From"), self.tr("To"), self.tr("Unit")]
        self.table = Table(headers, self.tr("No setting differs."))
        self.save_list = button(self.tr("Save the change list…"), self._save_list, primary=True)
        self.save_set = button(self.tr("Save a SET file…"), self._save_set)
        text = self.tr("Mhoscope never writes to an SEL relay. Enter these with QuickSet or SET.")
        self.setLayout(
            column(
                label(text, "muted", wrap=True),
                row(label(self.tr("Changes since")), self.start, None),
                self.table,
                self.banner,
                row(None, self.save_list, self.save_set, button(self.tr("Close"), self.close)),
                margin=12,
            )
        )
        self.resize(560, 380)
        self._offer_starts(workspace)
        self.start.currentIndexChanged.connect(self._list)
        self._list()

    def _offer_starts(self, workspace: Workspace) -> None:
        """The first choice is the device, else the revision before the zones were edited."""
        starts = [(self.tr("What the device has now"), workspace.link.state.settings, True)]
        for each in reversed(workspace.history.revisions() if workspace.history else []):
            name = " ".join((f"{each.time.astimezone():%Y-%m-%d %H:%M:%S}", each.note[:40]))
            if each.family == self._settings.family:
                starts.append((name, each.settings, each.on_device))
        if workspace.history is None:
            starts.append(
                (self.tr("The file was opened"), workspace.any_document.saved_other, True)
            )
        is_settled = False
        for name, settings, is_in_relay in starts:
            if settings is None or settings.family != self._settings.family:
                continue
            self._starts.append(settings.values)
            self.start.addItem(name)
            is_edit = all(each.unit for each in changes(settings.values, self._settings.values))
            if is_edit and not is_settled:
                self.start.setCurrentIndex(self.start.count() - 1)
            is_settled = is_settled or is_in_relay or not is_edit

    def _before(self) -> Values:
        return self._starts[self.start.currentIndex()] if self._starts else self._settings.values

    def _list(self) -> None:
        found = changes(self._before(), self._settings.values)
        self.table.set_rows([(each.name, each.old, each.new, each.unit) for each in found])
        self.save_list.setEnabled(bool(found))

    def _save_list(self) -> None:
        filters, title = self.tr("Text (*.txt);;CSV (*.csv)"), self.tr("Save the change list")
        if path := ask_save(self, title, filters, "changes.txt"):
            with self.banner.errors():
                write_change_list(self._before(), self._settings.values, path)
                self._saved(path)

    def _save_set(self) -> None:
        filters = self.tr("SET files (*.txt *.TXT)")
        original = ask_open(self, self.tr("Choose this group's original SET file"), filters)
        title = self.tr("Save the changed copy in another folder")
        if original and (path := ask_save(self, title, filters, original.name)):
            with self.banner.errors():
                write_set_file(original, self._settings.values, path)
                self._saved(path)

    def _saved(self, path: Path) -> None:
        self.banner.tell(self.tr("Saved {0}.").format(path.name), "ok")
