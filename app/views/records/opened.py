"""The record that is open, and all that is worked out from it off the window's thread."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

from app.analysis.analyze import Analysis, analyze
from app.analysis.channels import recorders
from app.analysis.channels.assignment import Assignment, Circuit
from app.analysis.channels.guess import circuits, guess_channels
from app.analysis.opening import open_record
from app.model.record import Record
from app.progress import Progress
from app.protection.settings.files import load_settings
from app.protection.settings.group import Settings
from app.protection.settings.neutral import own_settings
from app.views.document import SettingsDocument
from app.views.records.lanes import StatusLane
from app.views.records.locus import Locus, trace_locus
from app.views.records.prepared import Prepared, prepare, replayed_lanes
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


def own_line(settings: Settings) -> bool:
    """Whether these describe a line of the engineer's, and not just the shipped example."""
    example = load_settings()
    return (settings.line.z1, settings.line.z0) != (
        example.line.z1,
        example.line.z0,
    ) or not settings.distance.enabled


class OpenRecord(QObject):
    """The traces come first (`opened`), and the analysis follows (`analyzed`)."""

    opened = Signal(bool)  # True for a new record; False for the same, with other channels
    analyzed = Signal(bool)  # True the first time for this record

    def __init__(
        self, parent: QObject, document: SettingsDocument, banner: Banner, bar: TaskBar
    ) -> None:
        super().__init__(parent)
        self._document, self._banner, self._bar = document, banner, bar
        self.source: Source | None = None
        self.result: Result | None = None
        self.use_editor = False  # the editor's settings, and not those that came with the record
        self._timer = QTimer(self, singleShot=True, interval=_RETRY_MS)
        self._timer.timeout.connect(self._analyze_when_free)
        document.changed.connect(self._settings_edited)

    @property
    def prepared(self) -> Prepared | None:
        return (
            self.result.prepared if self.result else self.source.prepared if self.source else None
        )

    def read(self, path: Path, encoding: str | None = None) -> None:
        self._open(lambda done: open_record(path, encoding, done), path.name, path, encoding)

    def take(self, record: Record, title: str) -> None:
        self._open(lambda _: record, title, None)

    def choose_settings(self, use_editor: bool) -> None:
        self.use_editor = use_editor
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
            chosen = assignment or guess_channels(record)
            return replace(
                source, prepared=prepare(record, chosen, own_settings(record.relay_settings))
            )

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
            prepared = prepare(record, guess_channels(record), own_settings(record.relay_settings))
            return Source(title, path, prepared, circuits(record), encoding)

        self._banner.clear()
        self._start(work, lambda made: self._show(made, new=True), title)

    def _start(self, work: Callable[[Progress], T], done: Callable[[T], None], text: str) -> None:
        self._bar.follow(run_task(self, work, done, self._banner.error), text)

    def _show(self, source: Source, new: bool) -> None:
        self.source, self.result = source, None
        if new:
            ours = source.prepared.record.relay_settings is not None
            self.use_editor = own_line(self._document.settings) and not ours
        self.opened.emit(new)
        self._analyze()

    def _settings_edited(self) -> None:
        """An edit replays at once, unless it is to the example line and this is not its record."""
        if self.source is None:
            return
        used = self.result.analysis.settings if self.result else None
        edited = self._document.settings
        if self.use_editor or own_line(edited) or (used is not None and used.line == edited.line):
            self.use_editor = True
            self._analyze_when_free()

    def _analyze_when_free(self) -> None:
        """A thread cannot be stopped, so a drag starts no analysis until the last has ended."""
        if self._bar.busy:
            self._timer.start()
        else:
            self._analyze()

    def _analyze(self) -> None:
        if (prepared := self.prepared) is None:
            return
        settings = self._document.settings if self.use_editor else None

        def work(_: Progress) -> Result:
            analysis = analyze(prepared.record, settings, prepared.assignment)
            scaled = prepared.with_ratios_of(analysis.settings)
            return Result(
                analysis,
                trace_locus(scaled.probe, analysis),
                replayed_lanes(analysis.replay),
                scaled,
            )

        self._start(work, self._found, self.tr("Analysing"))

    def _found(self, result: Result) -> None:
        first, self.result = self.result is None, result
        self.analyzed.emit(first)
