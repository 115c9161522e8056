"""The record that is open, and all that is worked out from it off the window's thread."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

from app.analysis.analyze import Analysis, analyze
from app.analysis.basis import STRANGER, WHAT_IF, Origin, expected_ratings
from app.analysis.channels import recorders
from app.analysis.channels.assignment import Assignment, Circuit
from app.analysis.channels.guess import circuits, guess_channels
from app.analysis.opening import lone_origin, open_record
from app.formats.line_file import write_line_data
from app.model.record import Record
from app.progress import Progress
from app.views.records.lanes import StatusLane
from app.views.records.locus import Locus, trace_locus
from app.views.records.prepared import Prepared, prepare, replayed_lanes
from app.views.records.what_if import WhatIf
from app.views.tasks import run_task
from app.views.widgets.feedback import Banner, TaskBar

T = TypeVar("T")

_RETRY_MS = 20


@dataclass(frozen=True, eq=False)
class Result:
    analysis: Analysis
    locus: Locus
    lanes: list[StatusLane]
    prepared: Prepared


@dataclass(frozen=True, eq=False)
class Source:
    title: str
    path: Path | None
    prepared: Prepared
    circuits: tuple[Sequence[Circuit], Sequence[Circuit]]
    encoding: str | None  # as the engineer chose it
    origin: Origin


class OpenRecord(QObject):
    """The traces come first (`opened`), and the analysis follows (`analyzed`)."""

    opened = Signal(bool)  # True for a new record; False for the same, with other channels
    analyzed = Signal(bool)  # True the first time for this record

    def __init__(self, parent: QObject, banner: Banner, bar: TaskBar) -> None:
        super().__init__(parent)
        self._banner, self._bar = banner, bar
        self.source: Source | None = None
        self.result: Result | None = None
        self.what_if = WhatIf(self)
        self._timer = QTimer(self, singleShot=True, interval=_RETRY_MS)
        self._timer.timeout.connect(self._analyze_when_free)
        self.what_if.changed.connect(self._analyze_when_free)

    @property
    def prepared(self) -> Prepared | None:
        return (
            self.result.prepared if self.result else self.source.prepared if self.source else None
        )

    def read(self, path: Path, encoding: str | None = None) -> None:
        self._open(lambda done: open_record(path, encoding, done), path.name, path, encoding)

    def take(self, record: Record, title: str) -> None:
        self._open(lambda _: record, title, None)

    def keep_line(self) -> None:
        """Make the line data that is being tried the record's own."""
        source, data = self.source, self.what_if.line
        if source is None or data is None or source.path is None:
            return
        with self._banner.errors():
            write_line_data(source.path, data)
            self.source = replace(source, origin=replace(source.origin, beside=data))
            self.what_if.try_line(None)

    def assign(self, assignment: Assignment | None) -> None:
        """Take the engineer's channels and remember them; or, with None, forget and guess."""
        if (source := self.source) is None:
            return
        record = source.prepared.record
        with self._banner.errors():
            if assignment is None:
                recorders.forget(record)
            else:
                recorders.remember(record, assignment)

        def work(_: Progress) -> Source:
            return replace(source, prepared=_prepared(record, source.origin, assignment))

        self._start(work, lambda made: self._show(made, new=False), self.tr("Reading"))

    def _open(
        self,
        read: Callable[[Progress], Record],
        title: str,
        path: Path | None,
        encoding: str | None = None,
    ) -> None:
        def work(progress: Progress) -> Source:
            record = read(progress)
            origin = lone_origin(path, record) if path else STRANGER
            prepared = _prepared(record, origin)
            return Source(title, path, prepared, circuits(record), encoding, origin)

        self._banner.clear()
        self._start(work, lambda made: self._show(made, new=True), title)

    def _start(self, work: Callable[[Progress], T], done: Callable[[T], None], text: str) -> None:
        self._bar.follow(run_task(self, work, done, self._banner.error), text)

    def _show(self, source: Source, new: bool) -> None:
        self.source, self.result = source, None
        if new:
            self.what_if.line = None
            self.what_if.start_from(None)
        self.opened.emit(new)
        self._analyze()

    def _analyze_when_free(self) -> None:
        """A thread cannot be stopped, so a drag starts no analysis until the last has ended."""
        if self._bar.busy:
            self._timer.start()
        else:
            self._analyze()

    def _analyze(self) -> None:
        if self.source is None or (prepared := self.prepared) is None:
            return
        origin = self.what_if.over(self.source.origin)

        def work(_: Progress) -> Result:
            analysis = analyze(prepared.record, None, prepared.assignment, origin=origin)
            scaled = prepared.with_ratios_of(analysis.basis.ratings)
            return Result(
                analysis,
                trace_locus(scaled.probe, analysis),
                replayed_lanes(analysis.replay),
                scaled,
            )

        self._start(work, self._found, self.tr("Analysing"))

    def _found(self, result: Result) -> None:
        first, self.result = self.result is None, result
        basis = result.analysis.basis
        is_own = self.what_if.settings is None and basis.source != WHAT_IF
        if is_own and basis.settings != self.what_if.original:
            self.what_if.start_from(basis.settings)
        self.analyzed.emit(first)


def _prepared(record: Record, origin: Origin, assignment: Assignment | None = None) -> Prepared:
    ratings = expected_ratings(record, None, origin)
    return prepare(record, assignment or guess_channels(record, ratings), ratings)
