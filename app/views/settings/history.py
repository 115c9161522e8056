"""The revisions of a relay's settings: listed, compared and restored."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QDialog, QInputDialog, QWidget

from app.model.settings import OURS, RelaySettings
from app.project.history import History
from app.project.revision import Revision
from app.views import edits
from app.views.settings.differences import DifferenceTable
from app.views.widgets.basics import Panel, action, button, column, label, row, splitter
from app.views.widgets.cells import Cell
from app.views.widgets.feedback import Banner
from app.views.widgets.table import Table
from app.views.workspace import Workspace


@dataclass(frozen=True)
class _Side:
    name: str
    settings: Callable[[], RelaySettings]  # a revision's are derived only when it is compared


class HistoryDialog(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace, history: History) -> None:
        super().__init__(parent)
        self._workspace, self._history = workspace, history
        self._revisions: list[Revision] = []  # the newest first
        self._sides: list[_Side] = []  # the editor, the device if it tells, then the revisions
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(self.tr("Settings history of {0}").format(workspace.relay.name))
        headers = [self.tr("Time"), self.tr("User"), self.tr("Action"), self.tr("Note")]
        self.revisions = Table(headers, self.tr("Each save, read and send will be listed here."))
        self.revisions.setSelectionMode(Table.SelectionMode.SingleSelection)
        self.differences = DifferenceTable(self.tr("Selected"), self.tr("Other"), workspace.display)
        self.other, self.banner = QComboBox(), Banner()
        self.other.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.restore = button(self.tr("Restore the selected revision"), self._restore)
        close = button(self.tr("Close"), self.close)
        for each in (self.restore, close):
            each.setAutoDefault(False)
        with_other = label(self.tr("Compare with"), "muted"), self.other
        lists = Panel(self.tr("Revisions"), self.revisions)
        changes = Panel(self.tr("Differences"), self.differences, *with_other)
        both = splitter("history", (lists, 2), (changes, 3), vertical=True)
        self.setLayout(column(self.banner, both, row(self.restore, None, close), margin=8))
        self.resize(760, 560)
        self.revisions.selectionModel().selectionChanged.connect(self._compare)
        self.other.currentIndexChanged.connect(self._compare)
        self._list()

    def _list(self) -> None:
        document, in_device = self._workspace.any_document, self._workspace.link.state.settings
        self._revisions = self._history.revisions()[::-1]
        rows = [
            (_when(each), Cell(each.user, role="muted"), self._action(each), each.note)
            for each in self._revisions
        ]
        self._sides = [_Side(self.tr("The editor"), lambda: document.neutral)]
        if in_device is not None:
            self._sides.append(_Side(self.tr("The device"), lambda: in_device))
        self._sides += (
            _Side(f"{_when(each)} · {self._action(each)}", _settings_of(each))
            for each in self._revisions
        )
        self.revisions.set_rows(rows)
        self.other.clear()
        self.other.addItems([side.name for side in self._sides])
        self.revisions.selectRow(0)
        self.banner.tell("\n".join(self._history.damaged.values()), "warning")
        self._compare()

    def _action(self, revision: Revision) -> str:
        done = {
            "save": self.tr("Saved"),
            "read": self.tr("Read"),
            "send": self.tr("Sent"),
            "restore": self.tr("Restored"),
        }[revision.kind]
        return done if revision.active else self.tr("{0} (idle group)").format(done)

    def _selected(self) -> Revision | None:
        return next((self._revisions[place] for place in self.revisions.selected_rows()), None)

    def _compare(self) -> None:
        revision, workspace = self._selected(), self._workspace
        fits = revision is not None and (revision.family == OURS) == workspace.ours
        self.restore.setEnabled(fits)
        self.differences.set_rows([])
        self.differences.set_placeholder("")
        if revision is not None and self.other.currentIndex() >= 0:
            with self.banner.errors():
                other = self._sides[self.other.currentIndex()]
                sides = map(workspace.of_use, (revision.settings, other.settings()))
                self.differences.compare(*sides)
                self.differences.set_placeholder(self.tr("There are no differences."))

    def _restore(self) -> None:
        """Edits that were not saved are one Undo away."""
        revision, document = self._selected(), self._workspace.any_document
        if revision is None:
            return
        with self.banner.errors():
            settings, values = revision.settings, revision.values
            if document.ours and revision.on_device:  # what the device lacks stays as it is
                values = {**document.neutral.values, **values}
            document.replace(edits.rebuilt(settings, values), self.tr("Restore a revision"))
            self._history.add(
                document.neutral, "restore", self.tr("From {0}").format(_when(revision))
            )
            document.mark_saved()
            self._workspace.follow_history()
            self._list()
            self.banner.tell(self.tr("Restored. Nothing was sent to the device."), "ok")


def _when(revision: Revision) -> str:
    return f"{revision.time.astimezone():%Y-%m-%d %H:%M:%S}"


def _settings_of(revision: Revision) -> Callable[[], RelaySettings]:
    return lambda: revision.settings


def history_actions(page: QWidget, workspace: Workspace, banner: Banner) -> list[QAction]:
    """Saving with a note, and the history. There are none outside a project."""

    def save_with_note() -> None:
        note, agreed = QInputDialog.getText(
            page, page.tr("Save"), page.tr("What changed, and why?")
        )
        if agreed:
            with banner.errors():
                workspace.save_revision(note.strip())

    def show_history() -> None:
        if (history := workspace.history) is not None:
            HistoryDialog(page, workspace, history).open()

    if workspace.history is None:
        return []
    save = action(page, page.tr("Save with a note…"), save_with_note, icon="note-edit-outline")
    save.setIconText(page.tr("Save with note"))
    return [save, action(page, page.tr("History…"), show_history, icon="history")]
