"""What to enter in an SEL relay so that it has the editor's settings."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QUrl, Signal
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QComboBox, QWidget

from app.formats.sel.changes import changes, write_change_list, write_set_file
from app.formats.sel.zones import FAMILY, derive
from app.formats.supplied import Values
from app.model.settings import RelaySettings
from app.views.makers.change_rows import change_rows
from app.views.tasks import save_report
from app.views.widgets.basics import button, column, label, row
from app.views.widgets.feedback import Banner, TaskBar
from app.views.widgets.files import ask_open, ask_save
from app.views.widgets.table import Table
from app.views.workspace import Workspace

_Start = tuple[str, Values, bool]  # its name, its values, and whether the relay had them


class ChangeList(QWidget):
    start_chosen = Signal()  # its page is to refresh it

    def __init__(self, workspace: Workspace, banner: Banner) -> None:
        super().__init__()
        self._workspace, self._document, self._banner = workspace, workspace.any_document, banner
        self._revisions: list[_Start] = []
        self._starts: list[_Start] = []
        self.before: RelaySettings | None = None  # what the relay is taken to have
        self._chosen = ""  # the start's name, once the engineer has chosen one
        self.start, self.bar = QComboBox(), TaskBar()
        self.start.setSizeAdjustPolicy(self.start.SizeAdjustPolicy.AdjustToContents)
        self.start.setMinimumWidth(1)
        headers = [self.tr("Setting"), self.tr("From"), self.tr("To"), self.tr("Unit")]
        self.table = Table(
            [*headers, self.tr("Primary")], self.tr("Drag a zone, or type in the table of zones.")
        )
        self._buttons = (
            button(self.tr("Print to PDF…"), self._print, primary=True),
            button(self.tr("Text or CSV…"), self._save_list),
            button(self.tr("SET file…"), self._save_set),
        )
        since = label(self.tr("Since"), "muted")
        since.setBuddy(self.start)
        buttons = row(*self._buttons, self.bar, None)
        self.setLayout(column(row(since, self.start, None), self.table, buttons, margin=4))
        self.start.activated.connect(self._choose)
        workspace.revised.connect(self._read_history)
        self._read_history()

    def refresh(self) -> int:
        """Returns how many settings differ."""
        settings = self._document.neutral
        self._starts = self._find_starts() if settings.family == FAMILY else []
        self.start.clear()
        self.start.addItems([name for name, *_ in self._starts])
        chosen = self.start.findText(self._chosen)
        self.start.setCurrentIndex(chosen if chosen >= 0 else self._usual_start())
        values = self._before() if self._starts else None
        if values is not (self.before.values if self.before else None):
            self.before = None if values is None else derive(values)
        rows = change_rows(self.before, settings) if self.before else []
        self.table.set_rows([(r.name, r.old, r.new, r.unit, r.primary) for r in rows])
        for each in self._buttons:
            each.setEnabled(bool(rows))
        return len(rows)

    def _read_history(self) -> None:
        history = self._workspace.history
        self._revisions = [
            (
                f"{r.time.astimezone():%Y-%m-%d %H:%M:%S} {r.note[:40]}".strip(),
                r.values,
                r.on_device,
            )
            for r in reversed(history.revisions() if history else [])
            if r.family == FAMILY
        ]

    def _find_starts(self) -> list[_Start]:
        """The newest first."""
        opened = self._document.saved_other if self._workspace.history is None else None
        known = (
            (self.tr("What the device has now"), self._workspace.link.state.settings),
            (self.tr("The file as it was opened"), opened),
        )
        held = [(name, s.values, True) for name, s in known if s and s.family == FAMILY]
        return [*held, *self._revisions]

    def _usual_start(self) -> int:
        """The device, or else the revision from before the zones were edited."""
        usual = 0
        for place, (_, values, is_in_relay) in enumerate(self._starts):
            if not all(each.unit for each in changes(values, self._document.neutral.values)):
                break
            usual = place
            if is_in_relay:
                break
        return usual

    def _choose(self) -> None:
        self._chosen = self.start.currentText()
        self.start_chosen.emit()

    def _before(self) -> Values:
        return self._starts[self.start.currentIndex()][1]

    def _ask_where(self, filters: str, suffix: str) -> Path | None:
        relay = self._workspace.relay.name or self._document.neutral.name
        name = self.tr("{relay} changes").format(relay=relay).strip()
        return ask_save(self, self.tr("Save the change list"), filters, f"{name}.{suffix}")

    def _print(self) -> None:
        from app.views.makers.printed import draw_change_list

        if path := self._ask_where("PDF (*.pdf)", "pdf"):
            workspace, since = self._workspace, self.start.currentText()
            settings = derive(self._before()), self._document.neutral
            source = workspace.relay.name or workspace.file_name
            draw = partial(draw_change_list, *settings, since, source, workspace.line)
            task = save_report(self, draw, path, self._saved, self._banner.error)
            self.bar.follow(task, self.tr("Saving"))

    def _save_list(self) -> None:
        if path := self._ask_where(self.tr("Text (*.txt);;CSV (*.csv)"), "txt"):
            with self._banner.errors():
                write_change_list(self._before(), self._document.neutral.values, path)
                self._saved(path)

    def _save_set(self) -> None:
        filters = self.tr("SET files (*.txt *.TXT)")
        original = ask_open(self, self.tr("Choose this group's original SET file"), filters)
        title = self.tr("Save the changed copy in another folder")
        if original and (path := ask_save(self, title, filters, original.name)):
            with self._banner.errors():
                write_set_file(original, self._document.neutral.values, path)
                self._saved(path)

    def _saved(self, path: Path) -> None:
        text = self.tr("Saved {0}. Nothing was sent: enter the changes with QuickSet or SET.")
        show = self.tr("Open it"), partial(QDesktopServices.openUrl, QUrl.fromLocalFile(path))
        self._banner.tell(text.format(path.name), "ok", show)
