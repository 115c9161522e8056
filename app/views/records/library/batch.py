"""Many records analysed at once, in a table that sorts."""

import math
import os
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QWidget

from app.analysis.batch import Job, analyze_files
from app.analysis.summary import Summary, write_summaries
from app.device.timekeeping import labelled, zoned
from app.progress import Progress
from app.views.tasks import run_task
from app.views.units import format_fixed, format_time, format_value
from app.views.widgets.basics import ElidedLabel, Panel, action, column, holding, tool_button
from app.views.widgets.cells import Cell
from app.views.widgets.feedback import Banner, TaskBar
from app.views.widgets.files import ask_save
from app.views.widgets.table import Row, Table

_WIDEST_NAME = 250  # pixels


def _number(text: str, value: float | None) -> Cell:
    return Cell(text, -math.inf if value is None else value)


def _common_folder(paths: Sequence[Path]) -> Path | None:
    try:
        return Path(os.path.commonpath([path.parent for path in paths]))
    except ValueError:  # they are on different drives
        return None


def _remark(item: Summary) -> str:
    """What the other columns cannot say."""
    if item.fault_type is None:
        return item.what
    return item.where if item.location_pu is None else item.verdict


class BatchTable(QWidget):
    chosen = Signal(Path)
    finished = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.summaries: list[Summary] = []  # the worker appends to it
        self._shown = 0
        self._folder: Path | None = None  # records are named from here
        headers = [self.tr("Record"), self.tr("Start"), self.tr("Fault"), self.tr("Inception")]
        headers += (
            self.tr("Duration"),
            self.tr("Current"),
            self.tr("Location"),
            self.tr("Trip"),
            self.tr("Remark"),
        )
        self.table = Table(headers, sortable=True)
        self.table.activated.connect(self._choose)
        self.banner, self.bar, self._count = Banner(), TaskBar(), ElidedLabel(kind="muted")
        self.export = action(
            self, self.tr("Save the table as CSV…"), self._export, icon="table-arrow-right"
        )
        body = holding(column(self.banner, self.bar, self.table))
        self.setLayout(
            column(Panel(self.tr("Many records"), body, self._count, tool_button(self.export)))
        )
        self._timer = QTimer(self, interval=500)
        self._timer.timeout.connect(self._refresh)

    def analyze(self, paths: Sequence[Path], job: Job) -> None:
        self.summaries = found = list[Summary]()
        self._shown, self._folder = -1, _common_folder(paths)
        self.banner.clear()

        def work(progress: Progress) -> None:
            for summary in analyze_files(paths, job, progress):
                found.append(summary)

        self.bar.follow(run_task(self, work, self._finish, self.banner.error), self.tr("Analysing"))
        self._timer.start()
        self._refresh()

    def _finish(self, _: None) -> None:
        self._refresh()
        self.finished.emit()

    def _refresh(self) -> None:
        if not self.bar.busy:
            self._timer.stop()
        self.table.set_placeholder("" if self.bar.busy else self.tr("No records were found."))
        summaries = self.summaries[:]
        if len(summaries) != self._shown:
            self._shown = len(summaries)
            self.table.set_rows([self._row(summary) for summary in summaries])
            self.table.setColumnWidth(0, min(self.table.columnWidth(0), _WIDEST_NAME))
            text = self.tr("{n} records, {bad} unreadable. Double-click one to view it.")
            self._count.show_text(
                text.format(n=self._shown, bad=sum(bool(s.error) for s in summaries))
            )

    def _row(self, item: Summary) -> Row:
        share = None if item.location_pu is None else 100 * item.location_pu
        name = item.path.relative_to(self._folder) if self._folder else item.path
        return (
            Cell(str(name), role="trip" if item.error else ""),
            labelled(zoned(item.start, item.utc_offset), "seconds") if item.start else "",
            item.fault_type or "",
            _number(format_time(item.inception_s), item.inception_s),
            _number(format_time(item.duration_s), item.duration_s),
            _number(format_value(item.current_a, "A"), item.current_a),
            _number(format_fixed(share, "%", 1), share),
            item.trip.by if item.trip else "",
            Cell(item.error, role="trip") if item.error else Cell(_remark(item), role="muted"),
        )

    def _choose(self) -> None:
        for position in self.table.selected_rows()[:1]:
            self.chosen.emit(self.summaries[position].path)

    def _export(self) -> None:
        if path := ask_save(self, self.tr("Save the table"), "CSV (*.csv)", "records.csv"):
            with self.banner.errors():
                write_summaries(path, self.summaries[:])
