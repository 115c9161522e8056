"""The report's title and author, and the engineer's notes and marks on the open record."""

from dataclasses import replace

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QFormLayout, QInputDialog, QLineEdit, QPlainTextEdit, QWidget

from app.errors import FileError
from app.formats.notes_file import Mark, Notes, read_notes, write_notes
from app.views.preferences import remember, remembered_text
from app.views.records.opened import OpenRecord
from app.views.records.traces.view import Traces
from app.views.units import format_time
from app.views.widgets.basics import action, column, row, tool_button
from app.views.widgets.cells import Cell
from app.views.widgets.feedback import Banner
from app.views.widgets.table import Table

_SAVE_MS = 1000  # after the last key


class NotesPane(QWidget):
    """They are kept beside the library's copy of the record, as they are typed."""

    marks_changed = Signal()

    def __init__(self, opened: OpenRecord, traces: Traces, banner: Banner) -> None:
        super().__init__()
        self._opened, self._traces, self._banner = opened, traces, banner
        self._marks: tuple[Mark, ...] = ()
        self.title, self.author = QLineEdit(placeholderText=self.tr("Fault report")), QLineEdit()
        self.text = QPlainTextEdit(tabChangesFocus=True)
        self.text.setPlaceholderText(self.tr("Notes on this record, for its report"))
        self.table = Table([self.tr("Time"), self.tr("Mark")], self.tr("No marks on the traces."))
        self.table.clicked.connect(self._go_to_mark)
        self.mark = action(
            self, self.tr("Mark the time of cursor A…"), self._add_mark, "Ctrl+J", "flag-outline"
        )
        self.mark.setIconText(self.tr("Mark"))
        self.unmark = action(self, self.tr("Remove"), self._remove_marks, icon="close")
        self._timer = QTimer(self, singleShot=True, interval=_SAVE_MS)
        self._timer.timeout.connect(self._save)
        for signal in (self.title.textChanged, self.author.textChanged, self.text.textChanged):
            signal.connect(self._typed)
        self.author.textEdited.connect(lambda name: remember("author", name))
        form = QFormLayout()
        form.addRow(self.tr("Title"), self.title)
        form.addRow(self.tr("Author"), self.author)
        tools = row(tool_button(self.mark), tool_button(self.unmark), None)
        self.setLayout(column(form, self.text, self.table, tools))
        opened.leaving.connect(self._leave)
        opened.analyzed.connect(self._load)
        self._offer(False)

    @property
    def notes(self) -> Notes:
        return Notes(self.title.text(), self.author.text(), self.text.toPlainText(), self._marks)

    def hideEvent(self, event: QHideEvent) -> None:
        if self._timer.isActive():
            self._save()

    def _offer(self, offered: bool) -> None:
        self.setEnabled(offered)
        self.mark.setEnabled(offered)

    def _typed(self) -> None:
        self._timer.start()

    def _leave(self) -> None:
        if self._timer.isActive():
            self._save()
        self._show(Notes())
        self._offer(False)

    def _load(self) -> None:
        """A file that cannot be read is not written over."""
        if self.mark.isEnabled() or (source := self._opened.source) is None:
            return
        try:
            notes = read_notes(source.home) if source.home else Notes()
        except FileError as error:
            self._banner.error(self.tr("The notes cannot be read. {0}").format(error))
            return
        self._show(replace(notes, author=notes.author or remembered_text("author")))
        self._offer(True)

    def _show(self, notes: Notes) -> None:
        self.title.setText(notes.title)
        self.author.setText(notes.author)
        self.text.setPlainText(notes.notes)
        self._timer.stop()
        self._show_marks(notes.marks)

    def _show_marks(self, marks: tuple[Mark, ...]) -> None:
        self._marks = marks
        self.table.set_rows([(Cell(format_time(m.time_s), m.time_s), m.text) for m in marks])
        self.unmark.setEnabled(bool(marks))
        self.marks_changed.emit()

    def _save(self) -> None:
        self._timer.stop()
        if (source := self._opened.source) and source.home:
            with self._banner.errors():
                write_notes(source.home, self.notes)

    def _add_mark(self) -> None:
        time_s = self._traces.cursors[0]
        question = self.tr("What happens at {0}:").format(format_time(time_s))
        text, agreed = QInputDialog.getText(self, self.tr("Mark"), question)
        if agreed and text.strip():
            self._show_marks(tuple(sorted([*self._marks, Mark(time_s, text.strip())])))
            self._save()

    def _remove_marks(self) -> None:
        gone = self.table.selected_rows()
        self._show_marks(tuple(m for number, m in enumerate(self._marks) if number not in gone))
        self._save()

    def _go_to_mark(self) -> None:
        self._traces.go_to(self._marks[self.table.currentIndex().row()].time_s)
