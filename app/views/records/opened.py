"""The record that is open, and all that is worked out from it off the window's thread."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

from app.analysis.analyze import analyze
from app.analysis.basis import STRANGER, WHAT_IF
from app.analysis.channels import recorders
from app.analysis.channels.assignment import Assignment
from app.analysis.channels.guess import circuits
from app.analysis.opening import open_record
from app.errors import FileError
from app.formats.line_file import write_line_data
from app.model.record import Record
from app.progress import Progress
from app.project.origin import origin_of
from app.views.records.basis.what_if import WhatIf
from app.views.records.far_end import FarEnd, read_far_end
from app.views.records.library.keeping import Keeping, Moves
from app.views.records.occasion import Occasion
from app.views.records.prepared import Prepared
from app.views.records.result import Result
from app.views.records.source import Source, placed, prepared_for
from app.views.tasks import run_task
from app.views.widgets.feedback import Banner, TaskBar

T = TypeVar("T")

_RETRY_MS = 20


class OpenRecord(QObject):
    """The traces come first (`opened`), and the analysis follows (`analyzed`)."""

    leaving = Signal()  # `source` is about to be another record
    opened = Signal(bool)  # True for a new record; False for the same, with other channels
    analyzed = Signal(bool)  # True the first time for this record

    def __init__(self, parent: QObject, keeping: Keeping, banner: Banner, bar: TaskBar) -> None:
        super().__init__(parent)
        self._keeping, self._banner, self._bar = keeping, banner, bar
        self._stale = False  # the origin is to be looked up again
        keeping.filed.connect(self._follow)
        self.source: Source | None = None
        self.result: Result | None = None
        self.occasion = Occasion()
        self.far: FarEnd | None = None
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
        path = path.absolute()
        self._open(lambda done: open_record(path, encoding, done), path.name, path, encoding)

    def take(self, record: Record, title: str) -> None:
        self._open(lambda _: record, title, None)

    def close(self) -> None:
        """Stop all work on this record, because another is about to be read."""
        self._timer.stop()
        self._bar.cancel()
        self.leaving.emit()
        self.source = None

    def take_part(self, occasion: Occasion) -> None:
        """Show this record, and any that is opened later, as part of an event."""
        if occasion != self.occasion:
            self.occasion = occasion
            self.look_again()

    def keep_line(self) -> None:
        """Make the line data that is being tried the record's own, beside each copy of it."""
        source, data = self.source, self.what_if.line
        if source is None or data is None:
            return
        saved, errors = [], []
        for path in filter(None, dict.fromkeys((source.path, source.kept))):
            try:
                saved.append(write_line_data(path, data))
            except FileError as error:
                errors.append(str(error))
        if not saved:
            self._banner.error(errors[0] if errors else self.tr("Export the record first."))
            return
        text = self.tr("The line data is kept in {file}. {problem}")
        text = text.format(file=saved[0], problem=" ".join(errors)).strip()
        self._banner.tell(text, "warning" if errors else "ok")
        self.source = replace(source, origin=replace(source.origin, beside=data))
        self.what_if.try_line(None)

    def look_again(self) -> None:
        """Its relay, or that relay's line or history, may have changed."""
        if self.source is not None:
            self._stale = True
            self._analyze_when_free()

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
            return replace(source, prepared=prepared_for(record, source.origin, assignment))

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
            origin = origin_of(path, record) if path else STRANGER
            prepared = prepared_for(record, origin)
            return Source(title, path, prepared, circuits(record), encoding, origin)

        self._banner.clear()
        self._start(work, lambda made: self._show(made, new=True), title)

    def _start(self, work: Callable[[Progress], T], done: Callable[[T], None], text: str) -> None:
        self._bar.follow(run_task(self, work, done, self._banner.error), text)

    def _show(self, source: Source, new: bool) -> None:
        if new:
            self.leaving.emit()
            self.far = None
        self.source, self.result, self._stale = source, None, True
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
        if (source := self.source) is None or (prepared := self.prepared) is None:
            return
        record, filing = prepared.record, self._keeping.filing
        tried, stale, self._stale = self.what_if.over(STRANGER), self._stale, False

        occasion, known = self.occasion, self.far

        def work(progress: Progress) -> tuple[Source, Result, FarEnd | None]:
            now = placed(source, filing) if stale else source
            origin = replace(
                now.origin, tried_line=tried.tried_line, tried_settings=tried.tried_settings
            )
            origin, far = read_far_end(occasion, record, origin, known, stale, progress)
            result = Result.of(prepared, analyze(record, None, prepared.assignment, origin=origin))
            return now, result.with_far_end(far.result) if far else result, far

        self._start(work, lambda made: self._found(*made, stale), self.tr("Analysing"))

    def _found(self, now: Source, result: Result, far: FarEnd | None, was_stale: bool) -> None:
        first, self.result, self.far = self.result is None, result, far
        if was_stale and self.source is not None:
            self.source = replace(self.source, origin=now.origin, kept=now.kept)
        basis = result.analysis.basis
        is_own = self.what_if.settings is None and basis.source != WHAT_IF
        if is_own and basis.settings != self.what_if.original:
            self.what_if.start_from(basis.settings)
        self.analyzed.emit(first)
        if first and now.path and now.kept is None:
            self._keeping.join(now.path, now.encoding)

    def _follow(self, moves: Moves) -> None:
        source = self.source
        if source is None or source.home not in moves or source.home is None:
            return
        kept = moves[source.home]
        self.source = replace(
            source, kept=kept, path=kept if source.path == source.kept else source.path
        )
        if source.kept is not None or kept.parent != self._keeping.filing.unassigned.folder:
            self.look_again()
