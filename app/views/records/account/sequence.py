"""The sequence of events of one end or of two, as a table that moves the cursor."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QCoreApplication, Signal

from app.formats.notes_file import Mark
from app.views.records.result import Result
from app.views.units import format_time
from app.views.widgets.cells import Cell
from app.views.widgets.table import Table


@dataclass(frozen=True)
class Moment:
    time_s: float  # on the first end's axis
    end: str
    what: str
    source: str
    role: str = ""


def _tr(text: str) -> str:
    return QCoreApplication.translate("Sequence", text)


def moments(result: Result, marks: Sequence[Mark]) -> list[Moment]:
    found = [Moment(mark.time_s, "", mark.text, _tr("mark"), "accent") for mark in marks]
    for end in result.ends:
        for step in end.analysis.sequence:
            source = _tr("recorded") if step.is_recorded else _tr("calculated")
            role = "trip" if step.kind == "trip" else ""
            found.append(Moment(step.time_s + end.shift_s, end.name, step.what, source, role))
        replay = end.analysis.replay
        if replay and replay.trip and replay.trip.time_s is not None:
            what = _tr("Our model would trip by {0}").format(replay.trip.by)
            time_s = replay.trip.time_s + end.shift_s
            found.append(Moment(time_s, end.name, what, _tr("model"), "muted"))
    return sorted(found, key=lambda moment: moment.time_s)


class SequenceTable(Table):
    time_chosen = Signal(float)

    def __init__(self) -> None:
        headers = [_tr("Time"), _tr("End"), _tr("Event"), _tr("Source")]
        super().__init__(headers, _tr("Nothing was found to happen in this record."))
        self._moments: Sequence[Moment] = ()
        self.selectionModel().currentRowChanged.connect(self._choose)
        self.clicked.connect(self._choose)

    def show_moments(self, found: Sequence[Moment]) -> None:
        self._moments = found
        far = next((moment.end for moment in found if moment.end), "")
        self.setColumnHidden(1, not far)
        self.set_rows(
            [
                (
                    Cell(format_time(each.time_s), each.time_s),
                    each.end,
                    Cell(each.what, role=each.role),
                    Cell(each.source, role="muted"),
                )
                for each in found
            ]
        )
        self.setColumnWidth(1, min(self.columnWidth(1), self.fontMetrics().averageCharWidth() * 14))

    def _choose(self) -> None:
        if self.currentIndex().isValid():
            self.time_chosen.emit(self._moments[self.currentIndex().row()].time_s)
