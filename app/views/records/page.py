"""The Records page: the device's records and the library, beside the viewer."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction, QHideEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from app.analysis.batch import Job
from app.analysis.summary import Summary, summarise
from app.device.profiles import PROFILES
from app.device.state import Capability
from app.formats.finding import find_records
from app.model.record import Record
from app.model.settings import RelaySettings
from app.project.origin import origin_of
from app.views.records.commands import record_filters
from app.views.records.library.batch import BatchTable
from app.views.records.library.downloads import Downloads
from app.views.records.library.keeping import Keeping, Moves
from app.views.records.library.shelves import DeviceShelf, LibraryShelf
from app.views.records.prompts import are_two_ends
from app.views.records.viewer import Viewer
from app.views.tasks import run_task
from app.views.widgets.basics import (
    action,
    button,
    column,
    holding,
    row,
    splitter,
    tool_button,
)
from app.views.widgets.feedback import Banner, Placeholder, TaskBar
from app.views.widgets.files import ask_folder, ask_open_many
from app.views.widgets.pages import gather_updates
from app.views.workspace import Workspace


class RecordsPage(QWidget):
    filed_elsewhere = Signal(list)  # the path of a dropped record's copy, in a relay's library
    pairing = Signal(object)  # an event is about to be made: any line data dropped with its records

    def __init__(self, workspace: Workspace, downloads: Downloads) -> None:
        super().__init__()
        self._workspace = workspace
        self.banner, self.bar = Banner(), TaskBar()
        self.device = DeviceShelf(workspace.link, downloads)
        self.keeping = Keeping(self, workspace, self.banner)
        self.library = LibraryShelf(downloads, self.keeping, self.banner)
        self.batch = BatchTable()
        self.folder = action(self, self.tr("Analyse a folder…"), self._ask_for_folder)
        self.back = action(
            self, self.tr("Back to the table"), self._show_batch, "Alt+Left", "arrow-left"
        )
        self.back.setEnabled(False)
        self._back_button = tool_button(self.back)
        self._back_button.hide()
        self._show_filed = False
        self._dropped: Path | None = None  # until it is analysed and kept
        self._earlier: Summary | None = None  # what was on show when that was dropped
        self._given: RelaySettings | None = None  # the line data that came with the last drop
        self._given_for: set[Path] = set()
        self.main = Placeholder(self.batch)
        self._lay_out()
        self.viewer = Viewer(workspace, self.keeping, self.banner, self.bar)
        self.main.addWidget(self.viewer)
        self._connect()
        self._offer_device()

    def _lay_out(self) -> None:
        workspace = self._workspace
        self.main.say(
            self.tr(
                "Choose a record at the left, or drop any file or folder of records here.\n\n"
                "COMTRADE (also in a zip), SEL, LabVIEW, CSV, Excel, ATP, PSCAD and MATLAB"
            )
        )
        openers = row(
            button(self.tr("Open…"), self.ask_for_records),
            button(self.tr("Folder…"), self._ask_for_folder),
        )
        shelves = splitter("shelves", (self.device, 2), (self.library, 3), vertical=True)
        left = column(openers, self._back_button, shelves, self.bar, self.keeping.bar)
        right = column(self.banner, self.main)
        right.setStretch(1, 1)
        self.shelves = holding(left)
        self.device.setHidden(workspace.project is not None and not workspace.relay.port)
        whole = splitter("records", (self.shelves, 1), (holding(right), 5))
        whole.setCollapsible(0, True)
        self.setLayout(column(whole))

    def _connect(self) -> None:
        self.library.chosen.connect(self.open_paths)
        self.batch.chosen.connect(self.viewer.opened.read)
        self.batch.finished.connect(self._offer_pair)
        self.viewer.opened.opened.connect(self._show_viewer)
        self.viewer.opened.analyzed.connect(self._tell_whose)
        self.main.currentChanged.connect(self._tell_whose)
        self.viewer.opened.opened.connect(self._try_given)
        self.keeping.filed.connect(self._filed)
        self.keeping.filed.connect(self._follow_drop)  # after the viewer has followed it
        self.viewer.opened.analyzed.connect(self._follow_drop)
        self._workspace.relay_changed.connect(self._offer_device)

    def menu_actions(self) -> list[QAction | None]:
        library = self.library
        shelves = (
            self.device.selected,
            self.device.all,
            library.open,
            library.assign,
            library.delete,
        )
        return [
            *self.viewer.menu_actions(),
            None,
            self.folder,
            self.back,
            self.batch.export,
            None,
            *shelves,
        ]

    def ask_for_records(self) -> None:
        if paths := ask_open_many(self, self.tr("Open records"), record_filters()):
            self.open_next(paths)

    def open_paths(self, paths: Sequence[Path]) -> None:
        """One record goes to the viewer, and several to the table."""
        self._given = None
        self._look_in(paths, is_next=False)

    def open_next(self, paths: Sequence[Path], given: RelaySettings | None = None) -> None:
        """As `open_paths`, but the other end of the record on show makes an event with it.

        The line of `given` is offered to their event, or else tried on each of them.
        """
        self._earlier, self._given, self._given_for = self._summary(), given, set()
        self._look_in(paths, is_next=True)

    def file_paths(self, paths: Sequence[Path], given: RelaySettings | None = None) -> None:
        """Take these as this relay's records, and then show them."""
        self._show_filed, self._given, self._given_for = True, given, set()
        self.keeping.file(paths, self._workspace.relay.name or None)

    def _filed(self, moves: Moves) -> None:
        if self._show_filed and not self.keeping.bar.busy:
            self._show_filed = False
            if moves:
                self._show_paths(list(dict.fromkeys(moves.values())))

    def show_record(self, record: Record, title: str) -> None:
        self.viewer.opened.take(record, title)

    def showEvent(self, event: QShowEvent) -> None:
        self._tell_whose()

    def hideEvent(self, event: QHideEvent) -> None:
        self._workspace.stranger_shown.emit(False)

    def _tell_whose(self) -> None:
        """The relay's own trip must not pass for that of another's record."""
        source, own = self.viewer.opened.source, self._workspace
        is_other = source is not None and source.path and source.origin.relay != own.relay.name
        own.stranger_shown.emit(self.viewer.isVisible() and bool(is_other))

    def _ask_for_folder(self) -> None:
        if folder := ask_folder(self, self.tr("Analyse a folder")):
            self.open_paths([folder])

    def _look_in(self, paths: Sequence[Path], is_next: bool) -> None:
        found = partial(self._open_found, is_next)
        task = run_task(self, lambda _: find_records(paths), found, self.banner.error)
        self.bar.follow(task, self.tr("Looking"))

    def _open_found(self, is_next: bool, paths: Sequence[Path]) -> None:
        self.banner.clear()
        self._dropped = paths[0].absolute() if is_next and len(paths) == 1 else None
        if not paths:
            self.banner.error(self.tr("No records were found there."))
        else:
            self._show_paths(paths)

    def _show_paths(self, paths: Sequence[Path]) -> None:
        self._given_for = self._given_for or {path.absolute() for path in paths}
        if len(paths) == 1:
            self.viewer.opened.read(paths[0])
        else:
            self.batch.analyze(paths, Job(find_origin=origin_of))
            self._show_batch()

    def _try_given(self, new: bool) -> None:
        opened = self.viewer.opened
        if new and self._given and opened.source and opened.source.path in self._given_for:
            opened.what_if.try_line(self._given)

    def _pair(self, paths: Sequence[Path], dropped: Path) -> None:
        self.pairing.emit(self._given if dropped.absolute() in self._given_for else None)
        self._workspace.event_wanted.emit(paths)

    def _offer_pair(self) -> None:
        """Two records of one fault become an event. Any other two may be made one."""
        found, own = self.batch.summaries, self._workspace
        if len(found) != 2 or any(each.error for each in found) or own.project is None:
            return
        show = partial(self._pair, [each.path for each in found], found[0].path)
        question = self.tr("Are these the two ends of one line?")
        self.batch.banner.tell(question, remedy=(self.tr("Show both ends"), show))
        if self.batch.isVisible() and are_two_ends(*found):
            show()

    def _summary(self) -> Summary | None:
        """Of the record on show, once it is analysed and kept."""
        source, result = self.viewer.opened.source, self.viewer.opened.result
        if not (source and source.kept and result and self.viewer.isVisible()):
            return None
        return summarise(source.kept, result.prepared.record, result.analysis)

    def _follow_drop(self) -> None:
        """Show the record with its other end, or else under the relay that has it already."""
        source, earlier = self.viewer.opened.source, self._earlier
        if not (self._dropped and source and source.path == self._dropped):
            return
        if now := self._summary():
            self._dropped = None
            if earlier and are_two_ends(earlier, now):
                self._pair([earlier.path, now.path], source.path)
            elif source.origin.relay not in ("", self._workspace.relay.name):
                self.filed_elsewhere.emit([now.path])

    def _show_batch(self) -> None:
        self.main.setCurrentWidget(self.batch)
        self._offer_back(False)

    def _show_viewer(self, new: bool) -> None:
        source = self.viewer.opened.source
        if new and source is not None and source.path is not None:
            self._workspace.file_opened.emit(source.path)
        self.main.setCurrentWidget(self.viewer)
        self._offer_back(bool(self.batch.summaries))
        gather_updates()

    def _offer_device(self) -> None:
        """Records of no relay have no device, and some devices keep no records."""
        workspace, profile = self._workspace, PROFILES.get(self._workspace.relay.profile)
        keeps_records = profile is None or profile.can(Capability.RECORDS)
        self.device.setVisible(keeps_records and (workspace.ours or bool(workspace.relay.name)))

    def _offer_back(self, offered: bool) -> None:
        self.back.setEnabled(offered)
        self._back_button.setVisible(offered)
