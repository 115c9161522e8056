"""An event: its records and notes, above the record chosen among them and its other end."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QPlainTextEdit

from app.errors import MhoscopeError
from app.model.line import Line
from app.model.project import Event
from app.project import events
from app.views.project.commands import free_name
from app.views.project.line_dialog import LineDialog
from app.views.records.library.shelves import name_in_library
from app.views.records.occasion import Occasion
from app.views.shell.lone_views import RecordsView
from app.views.tasks import run_task
from app.views.widgets.basics import action, holding, row, tool_button
from app.views.widgets.cells import Cell
from app.views.widgets.feedback import choose
from app.views.widgets.files import ask_open_many
from app.views.widgets.table import Table
from app.views.workspace import Workspace

_SAVE_MS = 1000  # after the last key
_STRIP_LINES = 3


class EventView(RecordsView):
    def __init__(self, workspace: Workspace, event: Event) -> None:
        super().__init__(workspace, event.name)
        assert workspace.project is not None
        self._project, self._event = workspace.project, event
        self.records = Table(
            [self.tr("Relay"), self.tr("Record")],
            self.tr("Drop records on the event, or add them."),
        )
        self.records.setSelectionMode(Table.SelectionMode.SingleSelection)
        self.records.selectionModel().selectionChanged.connect(self._open_chosen)
        self.notes = QPlainTextEdit(event.notes, tabChangesFocus=True)
        self.notes.setPlaceholderText(self.tr("Notes on the event"))
        self.notes.setAccessibleName(self.tr("Notes"))
        self._timer = QTimer(self, singleShot=True, interval=_SAVE_MS)
        self._timer.timeout.connect(self.save_notes)
        self.notes.textChanged.connect(self._timer.start)
        self._viewer = self.show_records().viewer
        self._offered: Line | None = None  # until the records are analysed
        self._viewer.opened.analyzed.connect(self._show_offer)
        self._make_actions()
        self._lay_out()
        self._saved_text = self.notes.toPlainText()  # which has its own line endings and spaces
        self.notes.textChanged.connect(self._give_notes)
        self._give_notes()
        self._list_records()

    @property
    def idle(self) -> bool:
        return self.at_rest and not self._typed

    @property
    def lacks_line(self) -> bool:
        result = self._viewer.opened.result
        return result is not None and result.analysis.basis.line is None

    def show_event(self, event: Event) -> None:
        """Notes that are being typed stay, and so does what they started from."""
        if self._typed:
            event = replace(event, notes=self._event.notes)
        elif event.notes != self._event.notes:
            self.notes.setPlainText(event.notes)
            self._saved_text = self.notes.toPlainText()
        before, self._event = self._event, event
        self._title.show_text(event.name)
        if before.records != event.records:
            self._list_records()
        else:
            self._take_part()

    def add_records(self, paths: Sequence[Path], line: Line | None = None) -> None:
        """One from outside the project is copied into it. A `line` is offered afterwards."""
        folder = self._project.folder

        def done(kept: list[Path]) -> None:
            records = dict.fromkeys([*self._event.records, *kept])
            self._change(replace(self._event, records=tuple(records)))
            self.offer_line(line)

        run_task(self, lambda _: events.kept_in(folder, paths), done, self.banner.error)

    def offer_line(self, line: Line | None) -> None:
        """Open its form once the records, which name its ends, have been read."""
        self._offered = line
        opened = self._viewer.opened
        if not self._event.records or (opened.source and opened.result):
            self._show_offer()

    def edit_line(self, given: Line | None = None) -> None:
        """An event with no line gets a new one, which starts from what its records say.

        `given` is that of a line or settings file, and fills in the form.
        """
        project = self._project
        old = events.line_of(project.folder, self._event)

        def save(line: Line) -> None:
            if old:
                project.change(old, line)
            else:
                project.add(line)
                project.change(self._event, replace(self._event, line=line.name))

        line = old or self._line_of_records()
        if given:
            line = _filled(line, given.seen_from(line.ends[0]))
        dialog = LineDialog(self, project.model, line, save)
        dialog.open()
        dialog.sections.rows[0].length.setFocus()

    def save_notes(self) -> bool:
        self._timer.stop()
        try:
            if self._typed:
                typed = replace(self._event, notes=self.notes.toPlainText())
                self._project.change(self._event, typed)
                self._event = replace(self._event, notes=typed.notes)
                self._saved_text = typed.notes
        except MhoscopeError as error:
            self.banner.tell(str(error), "error", (self.tr("Keep both notes"), self._join_notes))
        return not self._typed

    def may_close(self) -> bool:
        question = self.tr("The notes on {event} could not be saved.").format(
            event=self._event.name
        )
        return (
            self.save_notes() or choose(self, self.tr("Notes"), question, self.tr("Discard")) == 0
        )

    def shut_down(self) -> None:
        super().shut_down()
        self.save_notes()

    def hideEvent(self, event: QHideEvent) -> None:
        if self._timer.isActive():
            self.save_notes()

    @property
    def _typed(self) -> bool:
        return self.notes.toPlainText() != self._saved_text

    def _make_actions(self) -> None:
        self.add = action(self, self.tr("Add records…"), self._ask_for_records, icon="plus")
        self.take_out = action(self, self.tr("Take out"), self._take_out, icon="minus")
        self.swap = action(self, self.tr("Swap the ends"), self._swap, icon="swap-horizontal")
        self.swap.setToolTip(self.tr("The first record is taken to be of the line's first end"))

    def _lay_out(self) -> None:
        for each in (self.add, self.take_out, self.swap):
            self._tool_row.insertWidget(self._tool_row.count() - 1, tool_button(each))
        self.records.horizontalHeader().hide()
        strip = holding(row(self.records, self.notes))
        strip.setFixedHeight(_STRIP_LINES * self.fontMetrics().height() + 4)
        self._body.insertWidget(1, strip)
        self.show_records().shelves.hide()
        self._viewer.join_event(self._ask_for_records, lambda: self.edit_line())

    def _show_offer(self) -> None:
        if line := self._offered:
            self._offered = None
            self.edit_line(line)

    def _give_notes(self) -> None:
        self._viewer.reporting.event_notes = self.notes.toPlainText()

    def _take_part(self) -> None:
        folder, event = self._project.folder, self._event
        for near in self.records.selected_rows():
            far = events.far_record(folder, event, near)
            line, is_placed = events.line_from(folder, event, near)
            self.swap.setEnabled(far is not None and line is not None and not is_placed)
            with self.banner.errors():
                path = None if far is None else folder.records_of(event)[far]
                self._viewer.opened.take_part(Occasion(event.name, path, line, is_placed))

    def _swap(self) -> None:
        self._change(replace(self._event, records=self._event.records[::-1]))

    def _line_of_records(self) -> Line:
        if (result := self._viewer.opened.result) is None:
            return Line()
        near = result.prepared.record.site
        far = result.far.prepared.record.site if result.far else ""
        line = result.analysis.basis.line or Line()
        line = replace(
            line,
            ends=(near, far) if near != far else ("", ""),
            frequency_hz=line.frequency_hz or result.analysis.frequency_hz,
        )
        if self.records.selected_rows() != [0]:
            line = line.reversed()
        unnamed = self.tr("Unnamed line")
        name = "–".join(line.ends) if all(line.ends) else unnamed
        return replace(line, name=free_name(name, self._project.model.lines))

    def _join_notes(self) -> None:
        self.banner.clear()
        for event in self._project.model.events:
            if event.name == self._event.name and event.notes != self._event.notes:
                self._event = event
                self.notes.setPlainText(f"{event.notes}\n\n{self.notes.toPlainText()}")
        self.save_notes()

    def _change(self, event: Event) -> None:
        with self.banner.errors():
            self._project.change(self._event, event)

    def _list_records(self) -> None:
        names = list(map(self._name_of, self._event.records))
        files = (Cell(path.name, role="muted") for path in self._event.records)
        self.records.set_rows(list(zip(names, files, strict=True)))
        self.take_out.setEnabled(bool(names))
        self.swap.setEnabled(False)
        if names:
            self.records.select_row(0)

    def _name_of(self, record: Path) -> str:
        relay = self._project.folder.relay_of(record)
        return relay.name if relay else name_in_library(record)

    def _open_chosen(self) -> None:
        with self.banner.errors():
            for index in self.records.selected_rows():
                self._viewer.opened.close()
                self._take_part()
                self._viewer.opened.read(self._project.folder.records_of(self._event)[index])

    def _ask_for_records(self) -> None:
        from app.views.records.commands import record_filters

        folder = self._project.folder.path
        if paths := ask_open_many(self, self.tr("Add records"), record_filters(), folder):
            self.add_records(paths)

    def _take_out(self) -> None:
        """The record itself stays in the project."""
        chosen = self.records.selected_rows()
        left = (path for index, path in enumerate(self._event.records) if index not in chosen)
        self._change(replace(self._event, records=tuple(left)))


def _filled(line: Line, given: Line) -> Line:
    """Not with its far source, since nothing says at which end a settings file belongs."""
    return replace(
        line,
        ends=line.ends if all(line.ends) else given.ends,
        nominal_kv=given.nominal_kv or line.nominal_kv,
        sections=given.sections if given.z1 or given.length_km else line.sections,
        series_capacitor=given.series_capacitor or line.series_capacitor,
        parallel_circuit=given.parallel_circuit or line.parallel_circuit,
        mutual_z0=given.mutual_z0 or line.mutual_z0,
        towers=given.towers or line.towers,
        in_miles=given.in_miles or line.in_miles,
    )
