"""Bringing the device's records into its relay's library, on request or after each trip."""

from collections import deque
from collections.abc import Iterable, Sequence
from concurrent.futures import Future
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from app.device.errors import NoRecordError, SeveralRecordsError
from app.device.state import LinkStatus, RecordEntry
from app.model.record import Record
from app.progress import Progress
from app.project.collect.ledger import label_of
from app.project.library import Library, is_intact
from app.views.preferences import remember, remembered_flag
from app.views.tasks import Task, run_task
from app.views.widgets.basics import action
from app.views.widgets.feedback import Banner, TaskBar
from app.views.workspace import Workspace

_MAX_TOLD = 3  # faults of the device's list, in one banner


def newest_first(entries: Sequence[RecordEntry]) -> list[RecordEntry]:
    """Files are listed oldest first, but are numbered only as they are found."""
    if any(entry.name for entry in entries):
        return list(reversed(entries))
    return sorted(entries, key=lambda entry: entry.number, reverse=True)


class Downloads(QObject):
    succeeded = Signal(str)
    stored = Signal(Path)

    def __init__(self, window: QWidget, workspace: Workspace, banner: Banner) -> None:
        super().__init__(window)
        self._workspace, self._link, self._banner = workspace, workspace.link, banner
        self.library = workspace.library or Library()
        self.saved: dict[RecordEntry, Path] = {}  # of the entries that the device still lists
        self._queue: deque[tuple[RecordEntry, bool]] = deque()  # and whether to show the record
        self._listed: tuple[RecordEntry, ...] | None = None
        self._resume = False
        self._missed: list[tuple[RecordEntry, bool]] = []  # of the queue, since it was last empty
        self._unlisted: tuple[str, ...] = ()
        self._none_yet = self.tr("The device has no record yet. It makes one for each fault.")
        self.bar = TaskBar()
        self.bar.cancel_button.clicked.connect(self._queue.clear)
        self.latest = action(
            window, self.tr("D&ownload the latest record"), self._latest, "Ctrl+D", "download"
        )
        self.latest.setIconText(self.tr("Download"))
        self.automatic = action(window, self.tr("Download after &each trip"), self._remember)
        self.automatic.setCheckable(True)
        self.automatic.setChecked(remembered_flag("download-on-trip"))
        self._link.updated.connect(self._watch)
        self._link.session_changed.connect(self._forget)

    def fetch(self, entries: Iterable[RecordEntry], show: bool) -> None:
        """Download records in turn. With `show`, the last goes to the viewer."""
        wanted = list(entries)
        if wanted and not self._queue:
            self._missed = []
        self._queue.extend((entry, show and entry is wanted[-1]) for entry in wanted)
        self._next()

    def has(self, entry: RecordEntry) -> bool:
        """Whether the library has a sound copy of it."""
        return entry in self.saved and is_intact(self.saved[entry])

    def _latest(self) -> None:
        if records := self._link.state.records:
            self.fetch(newest_first(records)[:1], show=True)
        else:
            self._banner.tell(self._none_yet)

    def _remember(self) -> None:
        remember("download-on-trip", self.automatic.isChecked())

    def _forget(self) -> None:
        self._queue.clear()
        self._listed = None

    def _watch(self) -> None:
        state = self._link.state
        if state.link is not LinkStatus.CONNECTED:
            self._resume = bool(self._queue)
            return
        if state.unlisted != self._unlisted:
            self._unlisted = state.unlisted
            self._banner.tell(" ".join(state.unlisted[:_MAX_TOLD]), "warning")
        if state.records is not self._listed:
            known, self._listed = self._listed, state.records
            if state.records and self._banner.text == self._none_yet:
                self._banner.clear()
            self.saved = {
                entry: self.saved[entry] for entry in state.records if entry in self.saved
            }
            if known is not None and self.automatic.isChecked():
                new = set(state.records) - set(known)
                wanted = (e for e in state.records if (e.targets or e.name) and e in new)
                self.fetch(wanted, show=False)
        if self._resume:
            self._resume = False
            self._next()

    def _next(self) -> None:
        if self.bar.busy or not self._queue or self._link.session is None:
            return
        entry, progress = self._queue[0][0], Progress()
        future = self._link.session.download(entry, progress)
        task = Task(self, future, self._received, partial(self._ended, future), progress)
        self.bar.follow(task, self.tr("Record {n}").format(n=entry.name or entry.number))

    def _received(self, record: Record) -> None:
        if not self._queue:
            return
        entry, show = self._queue.popleft()
        done, failed = partial(self._stored, entry, record, show), partial(self._unsaved, record)
        run_task(self, lambda _: self.library.add(record, label_of(entry)), done, failed)
        self._next()

    def _stored(self, entry: RecordEntry, record: Record, show: bool, path: Path) -> None:
        self.saved[entry] = path
        self.stored.emit(path)
        self.succeeded.emit(
            self.tr("Record {n} is in the library.").format(n=entry.name or entry.number)
        )
        if show:
            self._workspace.record_wanted.emit(record, path.stem)

    def _unsaved(self, record: Record, message: str) -> None:
        show = partial(self._workspace.record_wanted.emit, record, self.tr("Unsaved record"))
        self._banner.tell(message, "error", (self.tr("View it anyway"), show))

    def _ended(self, future: Future[Record], message: str) -> None:
        """A zip may prove to hold several records, or none. Neither is a failure."""
        error = None if future.cancelled() else future.exception()
        if not (self._queue and isinstance(error, NoRecordError | SeveralRecordsError)):
            self._failed(message)
            return
        _, show = self._queue.popleft()
        if isinstance(error, SeveralRecordsError):
            self.fetch(error.entries, show)
        elif show:
            self._banner.tell(message)
        self._next()

    def _failed(self, message: str) -> None:
        """A download that the link cut off stays first in the queue, and resumes with the link."""
        session = self._link.session
        if session is None or session.state.link is not LinkStatus.CONNECTED:
            self._resume = True
        elif self._queue and self._queue[0][0] not in session.state.records:
            self._queue.popleft()  # the device has dropped it, so there is nothing to resume
            self._banner.error(message)
            self._next()
        elif self._queue:
            self._missed.append(self._queue.popleft())
            numbers = ", ".join(entry.name or str(entry.number) for entry, _ in self._missed)
            text = self.tr("Not downloaded: record {numbers}. {reason}")
            retry = (self.tr("Resume"), partial(self._retry, self._missed))
            self._banner.tell(text.format(numbers=numbers, reason=message), "error", retry)
            self._next()

    def _retry(self, left: list[tuple[RecordEntry, bool]]) -> None:
        self._banner.clear()
        self._queue.extend(left)
        self._missed = []
        self._next()
