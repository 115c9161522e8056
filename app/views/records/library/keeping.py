"""Keeping opened records in the library, and giving records to relays."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QInputDialog, QWidget

from app.errors import MhoscopeError
from app.formats.finding import find_records
from app.progress import Progress
from app.project.filing import Filing
from app.views.tasks import run_task
from app.views.widgets.feedback import Banner, TaskBar
from app.views.workspace import Workspace

MOVE_ICON = "file-move-outline"

Moves = dict[Path, Path]  # to where each record is now


class Keeping(QObject):
    filed = Signal(object)  # Moves

    def __init__(self, page: QWidget, workspace: Workspace, banner: Banner) -> None:
        super().__init__(page)
        self._page, self._project, self._banner = page, workspace.project, banner
        self.filing = Filing(self._project.folder if self._project else None)
        self.bar = TaskBar()
        self._waiting: list[tuple[Sequence[Path], str | None, str | None]] = []
        self._moves: Moves = {}  # the worker adds to it
        self.bar.cancel_button.clicked.connect(self._cancelled)

    @property
    def relays(self) -> list[str]:
        return [relay.name for relay in self._project.model.relays] if self._project else []

    def join(self, path: Path, encoding: str | None) -> None:
        """A record that was only opened is of no relay, whichever is on show."""

        def failed(message: str) -> None:
            text = self.tr("The record is open, but is not in the library. {reason}")
            self._banner.tell(text.format(reason=message), "warning")

        library = self.filing.unassigned
        run_task(self, lambda _: {path: library.keep(path, encoding)}, self.filed.emit, failed)

    def ask_for_relay(self, paths: Sequence[Path], encoding: str | None = None) -> None:
        relays = self.relays
        names = [*relays, self.tr("(no relay)")]
        title, question = self.tr("Move to a relay"), self.tr("The relay that made the record:")
        name, agreed = QInputDialog.getItem(self._page, title, question, names, editable=False)
        if agreed:
            self.file(paths, name if name in relays else None, encoding)

    def file(self, paths: Sequence[Path], relay: str | None, encoding: str | None = None) -> None:
        """Files, zips and folders alike. One record that fails does not stop the rest."""
        self._waiting.append((paths, relay, encoding))
        self._next()

    def _next(self) -> None:
        if self.bar.busy or not self._waiting:
            return
        paths, relay, encoding = self._waiting.pop(0)
        self._moves = moves = {}
        errors: list[str] = []

        def work(progress: Progress) -> None:
            found = find_records(paths)
            for done, path in enumerate(found):
                progress.report(done, len(found))
                try:
                    before, after = self.filing.file(path, relay, encoding)
                except MhoscopeError as error:
                    errors.append(str(error))
                else:
                    moves.update({path: after, before: after})

        task = run_task(self, work, lambda _: self._done(moves, errors), self._banner.error)
        self.bar.follow(task, self.tr("Filing"))

    def _cancelled(self) -> None:
        self._waiting.clear()
        moves = dict(self._moves)
        self._follow_in_events(moves)
        self.filed.emit(moves)

    def _done(self, moves: Moves, errors: list[str]) -> None:
        self._banner.clear()
        self._follow_in_events(moves)
        self.filed.emit(moves)
        if errors:
            text = self.tr("Records that were not filed: {n}. The first: {reason}")
            self._banner.error(text.format(n=len(errors), reason=errors[0]))
        elif not moves:
            self._banner.error(self.tr("No records were found there."))
        self._next()

    def _follow_in_events(self, moves: Moves) -> None:
        if self._project is None:
            return
        with self._banner.errors():
            for event in self._project.model.events:
                records = self._project.folder.records_of(event)
                if (now := [moves.get(path, path) for path in records]) != records:
                    self._project.change(event, replace(event, records=tuple(now)))
