"""The Collect page: the results of a round, and a timer to repeat it."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import QCoreApplication, Qt, QTimer, Signal
from PySide6.QtWidgets import QComboBox, QLayout, QWidget

from app.device.session import Session
from app.progress import Progress
from app.project.collect.collection import Collection, Outcome, Stage
from app.project.folder import ProjectFolder
from app.views.collect.results import RecordTable, RelayTable
from app.views.tasks import run_task
from app.views.widgets.basics import (
    ElidedLabel,
    Panel,
    button,
    column,
    holding,
    label,
    row,
    splitter,
)
from app.views.widgets.feedback import Banner

_REFRESH_MS = 200
_REPEAT_MINUTES = (1, 5, 15, 60)
_MOST_LINES, _MOST_LETTERS = 6, 400  # of a record's findings; its viewer has them all
_AT_WORK = (Stage.WAITING, Stage.CONNECTING, Stage.FETCHING)


class CollectPanel(QWidget):
    """`sessions` gives the project's open links, by their relays' names."""

    collected = Signal(str, Path)  # a relay's name, and a new record of it
    finished = Signal(str)  # a round is over, and this sums it up
    record_chosen = Signal(Path)
    login_wanted = Signal(str)  # to the relay of this name

    def __init__(
        self,
        folder: ProjectFolder,
        sessions: Callable[[], Mapping[str, Session]],
    ) -> None:
        super().__init__()
        self._folder, self._sessions = folder, sessions
        self._collection: Collection | None = None
        self._progress = Progress()
        self._outcomes: Sequence[Outcome] = ()
        self._watch = QTimer(self, interval=_REFRESH_MS)
        self._watch.timeout.connect(self._refresh)
        self.timer = QTimer(self, singleShot=True)
        self.timer.timeout.connect(self.collect)
        if application := QCoreApplication.instance():
            application.aboutToQuit.connect(self.cancel)  # Python would wait for the round
        self._build()

    def _build(self) -> None:
        self.cancel_button = button(self.tr("Cancel"), self.cancel)
        self.repeat = QComboBox()
        self.repeat.setAccessibleName(self.tr("Repeat"))
        self.repeat.addItem(self.tr("Do not repeat"), 0)
        for minutes in _REPEAT_MINUTES:
            self.repeat.addItem(self.tr("Repeat every {n} min").format(n=minutes), minutes)
        self.repeat.currentIndexChanged.connect(self._schedule)
        self.status, self.banner = ElidedLabel(kind="muted"), Banner()
        self.relays, self.records = RelayTable(), RecordTable()
        self.relays.selectionModel().selectionChanged.connect(self._show_error)
        self.records.selectionModel().selectionChanged.connect(self._show_findings)
        self.records.chosen.connect(self.record_chosen)
        self.findings = label(wrap=True)
        self.findings.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.findings.setMargin(6)
        hint = label(self.tr("Double-click one to view it."), "muted")
        records = holding(rows := column(self.records, self.findings))
        rows.setStretch(0, 1)
        rows.addStretch()
        relays = Panel(self.tr("Relays"), self.relays)
        if frame := relays.layout():
            frame.setSizeConstraint(QLayout.SizeConstraint.SetMinAndMaxSize)
        tables = splitter(
            "collect",
            (relays, 1),
            (Panel(self.tr("New records"), records, hint), 2),
            vertical=True,
        )
        self.tools = holding(tools := row(self.status, self.cancel_button, self.repeat))
        tools.setStretch(0, 1)
        self.cancel_button.hide()
        self.setLayout(layout := column(self.banner))
        layout.addWidget(tables, 1)

    @property
    def busy(self) -> bool:
        return self._collection is not None

    def collect(self) -> None:
        if self.busy:
            return
        self._collection = Collection(self._folder, self._sessions())
        self._outcomes = ()
        self.banner.clear()
        self._progress = run_task(self, self._collection.run, self._end, self._fail).progress
        self._watch.start()
        self.cancel_button.show()
        self._refresh()

    def cancel(self) -> None:
        """What has been fetched is kept. The round ends as soon as its ports have closed."""
        self._progress.cancel()

    def stop(self) -> None:
        """Cancel and stop repeating, as when the project closes."""
        self.cancel()
        self.repeat.setCurrentIndex(0)

    def _schedule(self) -> None:
        self.timer.stop()
        if (minutes := self.repeat.currentData()) and not self.busy:
            self.timer.start(60_000 * minutes)

    def _refresh(self, finished: bool = False) -> None:
        if self._collection is None:
            return
        before = {outcome.name: len(outcome.records) for outcome in self._outcomes}
        self._outcomes = outcomes = self._collection.outcomes
        self.relays.show_outcomes(outcomes)
        self.records.take(outcomes, finished)
        for outcome in outcomes:
            for path in outcome.records[before.get(outcome.name, 0) :]:
                self.collected.emit(outcome.name, path)
        done = sum(outcome.stage not in _AT_WORK for outcome in outcomes)
        text = self.tr("Collecting: {n} of {total} relays are done.")
        self.status.show_text(text.format(n=done, total=len(outcomes)))

    def _end(self, _: object = None) -> None:
        self._refresh(finished=True)
        self._collection = None
        self._watch.stop()
        self.cancel_button.hide()
        self._schedule()
        text = self.tr("Collected at {time}. New records: {n}. Relays that failed: {failed}.")
        if self._progress.cancelled:
            text = self.tr("Cancelled at {time}. New records: {n}. Relays that failed: {failed}.")
        text = text.format(
            time=f"{datetime.now():%H:%M}",
            n=sum(len(outcome.records) for outcome in self._outcomes),
            failed=sum(bool(outcome.error) for outcome in self._outcomes),
        )
        self.status.show_text(text)
        if failed := [n for n, outcome in enumerate(self._outcomes) if outcome.error]:
            self.relays.select_row(failed[0])
            self._show_error()
        self.finished.emit(text)

    def _fail(self, message: str) -> None:
        self._end()
        self.banner.error(message)

    def _show_error(self) -> None:
        """A row is too short for the whole of a relay's error."""
        for position in self.relays.selected_rows()[:1]:
            outcome = self._outcomes[position]
            if outcome.stage is Stage.LOCKED_OUT:
                text = self.tr("{name} needs a password. Log in, and then collect again.")
                log_in = (self.tr("Log in…"), partial(self.login_wanted.emit, outcome.name))
                self.banner.tell(text.format(name=outcome.name), "warning", log_in)
            else:
                self.banner.tell(
                    f"{outcome.name}: {outcome.error}" if outcome.error else "", "error"
                )

    def _show_findings(self) -> None:
        if item := self.records.selected:
            told = (item.error, item.what, item.where, item.verdict)
            lines = list(filter(None, (*told, *item.disagreements, *item.warnings)))
            self.findings.setText("\n".join(line[:_MOST_LETTERS] for line in lines[:_MOST_LINES]))
