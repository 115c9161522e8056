"""What stands beside the traces: the instruments, the sequence, the choice of lanes, or notes."""

from PySide6.QtWidgets import QComboBox, QStackedWidget, QWidget

from app.formats.notes_file import Mark, Notes
from app.views.display import Display
from app.views.records.account.sequence import SequenceTable, moments
from app.views.records.choice.chooser import Chooser
from app.views.records.instruments import Instruments
from app.views.records.notes import NotesPane
from app.views.records.opened import OpenRecord
from app.views.records.traces.strip import TraceStrip
from app.views.widgets.basics import Panel, Switch, column, row
from app.views.widgets.feedback import Banner
from app.views.widgets.pages import Deferred

MEASURE, SEQUENCE, SHOW, NOTES = range(4)


class Side(QWidget):
    def __init__(
        self, opened: OpenRecord, strip: TraceStrip, display: Display, banner: Banner
    ) -> None:
        super().__init__()
        self._opened, self._strip, self._display = opened, strip, display
        self.instruments = Instruments(strip.traces, opened.what_if.document, display)
        self.sequence, self.chooser = Deferred(self._make_sequence), Deferred(self._make_chooser)
        self.notes = NotesPane(opened, strip.traces, banner)
        self.switch = Switch(
            self.tr("Measure"), self.tr("Sequence"), self.tr("Show"), self.tr("Notes")
        )
        self.end = QComboBox(minimumContentsLength=6)
        self.end.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.end.setToolTip(self.tr("The end that is measured, or whose channels are listed"))
        self.end.hide()
        self._panes = QStackedWidget()
        self._panes.addWidget(self.instruments)
        for pane in (self.sequence, self.chooser, self.notes):
            self._panes.addWidget(Panel("", pane))
        top = row(self.switch, self.end)
        top.setStretch(1, 1)
        top.addStretch(0)
        layout = column(top, self._panes)
        layout.setSpacing(2)
        self.setLayout(layout)
        self.switch.changed.connect(self._show_pane)
        self.end.activated.connect(self._follow_end)
        self.notes.marks_changed.connect(self._show_marks)
        strip.stacked.connect(self._list_lanes)

    @property
    def far_notes(self) -> Notes:
        return self._opened.far.notes if self._opened.far else Notes()

    def show_result(self) -> None:
        result = self._opened.result
        names = [end.name for end in result.ends] if result else []
        if names != [self.end.itemText(number) for number in range(self.end.count())]:
            self.end.clear()
            self.end.addItems(names)
        self._show_pane()
        self._show_marks()
        self._measure()

    def _make_sequence(self) -> SequenceTable:
        table = SequenceTable()
        table.time_chosen.connect(self._strip.traces.go_to)
        return table

    def _make_chooser(self) -> Chooser:
        chooser = Chooser()
        chooser.arranged.connect(self._strip.arrange)
        return chooser

    def _show_pane(self) -> None:
        self._panes.setCurrentIndex(self.switch.index)
        self.end.setVisible(self.end.count() > 1 and self.switch.index in (MEASURE, SHOW))
        self._list_lanes()

    def _follow_end(self) -> None:
        self._measure()
        self._list_lanes()

    def _measure(self) -> None:
        secondary, is_far = self._display.secondary, self.end.currentIndex() == 1
        self.instruments.takes_what_if = not is_far
        if result := self._opened.result:
            end, other = (result.far, result) if is_far and result.far else (result, result.far)
            self.instruments.show_end(end, other, secondary)
        elif prepared := self._opened.prepared:
            self.instruments.show_unanalysed(prepared, secondary)

    def _list_lanes(self) -> None:
        """Only while it is seen, since a drag on the plane stacks them many times a second."""
        if self.switch.index == SHOW and self._strip.sheets:
            end = -1 if self.end.currentIndex() == 1 else 0
            sheet, entries = self._strip.sheets[end], self._strip.entries[end]
            self.chooser.tell("entries", lambda view: view.show_entries(sheet, entries))

    def _show_marks(self) -> None:
        result = self._opened.result
        marks: list[Mark] = result.marks(self.notes.notes, self.far_notes) if result else []
        self._strip.traces.show_marks(marks)
        found = moments(result, marks) if result else []
        self.sequence.tell("moments", lambda view: view.show_moments(found))
