"""The two lists of records: those in the device, and those in the library."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QWidget

from app.device.state import Capability, RecordEntry
from app.device.timekeeping import zone_label, zoned
from app.progress import Progress
from app.project.collect.ledger import label_of
from app.project.library import LibraryEntry
from app.views.device_link import DeviceLink
from app.views.records.library.downloads import Downloads, newest_first
from app.views.records.library.keeping import MOVE_ICON, Keeping
from app.views.tasks import Task, run_task
from app.views.widgets.basics import (
    ElidedLabel,
    Panel,
    Switch,
    action,
    column,
    holding,
    tool_button,
)
from app.views.widgets.cells import Cell
from app.views.widgets.feedback import Banner, confirm
from app.views.widgets.table import Row, Table

_UNDATED_YEAR = 1970  # what COMTRADE is given for a record with no date
_LONG_NAME = "✓ Z1 PILOT 67N CAG"  # the most that the list is widened for
_Listing = tuple[Sequence[LibraryEntry], Sequence[Row]]


def _list() -> Table:
    table = Table(["", ""])
    table.horizontalHeader().hide()
    table.stretch_column(1)
    return table


def _fill(table: Table, rows: Sequence[Row]) -> None:
    """The list is widened for what tells one record from the next."""
    table.set_rows(rows)
    most = table.fontMetrics().horizontalAdvance(_LONG_NAME)
    width = table.sizeHintForColumn(0) + min(table.sizeHintForColumn(1), most)
    table.setMinimumWidth(width + table.verticalScrollBar().sizeHint().width() if rows else 0)


class _Zones(ElidedLabel):
    """Under a list, whose rows have no room for the zones of their times."""

    def __init__(self) -> None:
        super().__init__(kind="muted")

    def show_times(self, times: Iterable[datetime]) -> None:
        zones = ", ".join(dict.fromkeys(zone_label(time).strip("()") for time in times))
        self.show_text(zones and self.tr("Times: {zones}").format(zones=zones))


class DeviceShelf(QWidget):
    def __init__(self, link: DeviceLink, downloads: Downloads) -> None:
        super().__init__()
        self._link, self._downloads = link, downloads
        self._entries: Sequence[RecordEntry] = ()
        self._listed: object = None
        self.table = _list()
        self.table.activated.connect(self._download)
        self.selected = action(
            self, self.tr("Download the selected records"), self._download, icon="download"
        )
        self.all = action(
            self, self.tr("Download all records"), self._download_all, icon="download-multiple"
        )
        self.automatic = QCheckBox(downloads.automatic.iconText())
        self.automatic.setChecked(downloads.automatic.isChecked())
        self.automatic.clicked.connect(downloads.automatic.trigger)
        downloads.automatic.toggled.connect(self.automatic.setChecked)
        tools = (tool_button(item, with_text=False) for item in (self.selected, self.all))
        self.zones = _Zones()
        body = holding(column(self.table, self.zones, self.automatic))
        self.setLayout(column(Panel(self.tr("In the device"), body, *tools)))
        link.updated.connect(self._follow)
        downloads.stored.connect(self._refresh)
        self._refresh()

    def _follow(self) -> None:
        if (self._link.state.records, self._link.state.link) != self._listed:
            self._refresh()

    def _refresh(self) -> None:
        session, state = self._link.session, self._link.state
        self._listed = (state.records, state.link)
        self._entries = newest_first(state.records)
        reason = session.why_not(Capability.RECORDS) if session else self.tr("Not connected.")
        self.table.set_placeholder(reason or self.tr("No records yet. A fault makes one."))
        _fill(self.table, [self._row(entry) for entry in self._entries])
        self.zones.show_times(e.time for e in self._entries if e.time.year > _UNDATED_YEAR)
        for item in (self.selected, self.all):
            item.setEnabled(bool(self._entries))

    def _row(self, entry: RecordEntry) -> Row:
        targets, what = entry.targets, label_of(entry) or entry.name or self.tr("no trip")
        mark = "✓ " if entry in self._downloads.saved else ""
        when = _when(entry.time) or f"{entry.time:%m-%d %H:%M:%S}" * (not entry.name)
        return when, Cell(mark + what, role="" if targets or entry.name else "muted")

    def _download(self) -> None:
        rows = self.table.selected_rows() or [0]
        self._downloads.fetch([self._entries[row] for row in rows], show=True)

    def _download_all(self) -> None:
        wanted = (entry for entry in reversed(self._entries) if not self._downloads.has(entry))
        self._downloads.fetch(wanted, show=False)


class LibraryShelf(QWidget):
    """The relay's own records, and at a click those of no relay."""

    chosen = Signal(list)  # of paths

    def __init__(self, downloads: Downloads, keeping: Keeping, banner: Banner) -> None:
        super().__init__()
        self._libraries = downloads.library, keeping.filing.unassigned
        self._keeping, self._banner = keeping, banner
        self._entries: Sequence[LibraryEntry] = ()
        self._listing: Task[_Listing] | None = None
        self.table = _list()
        self.table.activated.connect(self._open)
        self.whose = Switch(self.tr("This relay's"), self.tr("Of no relay"))
        self.open = action(
            self, self.tr("View the selected records"), self._open, icon="eye-outline"
        )
        self.assign = action(
            self, self.tr("Move the selected records to a relay…"), self._assign, icon=MOVE_ICON
        )
        self.delete = action(
            self, self.tr("Delete from the library…"), self._delete, icon="delete-outline"
        )
        self.table.selectionModel().selectionChanged.connect(self._offer)
        tools = (tool_button(item, False) for item in (self.open, self.assign, self.delete))
        self.zones = _Zones()
        body = holding(column(self.whose, self.table, self.zones))
        self.setLayout(column(Panel(self.tr("Library"), body, *tools)))
        if downloads.library.folder == keeping.filing.unassigned.folder:
            self.whose.select(1)
            self.whose.hide()
        self.whose.changed.connect(self._switch)
        downloads.stored.connect(self.refresh)
        keeping.filed.connect(self.refresh)
        self._offer()

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def refresh(self) -> None:
        library, is_own = self._libraries[self.whose.index], not self.whose.index

        def work(_: Progress) -> _Listing:
            entries = library.entries()
            return entries, [library_row(entry, is_own) for entry in entries]

        if self._listing is not None and self._listing.running:
            self._listing.cancel()
        self._listing = run_task(self, work, self._show, self._banner.error)

    def _switch(self) -> None:
        self._show(([], []))
        self.table.set_placeholder("")
        self.refresh()

    def _show(self, listing: _Listing) -> None:
        self._entries, rows = listing
        self.table.set_placeholder(
            self.tr("Records that you open are kept here.")
            if self.whose.index
            else self.tr("This relay's records are kept here.")
        )
        _fill(self.table, rows)
        self.zones.show_times(zoned(e.start, e.utc_offset) for e in self._entries if e.start)
        self._offer()

    def _selected(self) -> list[Path]:
        return [self._entries[row].path for row in self.table.selected_rows()]

    def _offer(self) -> None:
        selected = self.table.selectionModel().hasSelection()
        for item in (self.open, self.delete):
            item.setEnabled(selected)
        self.assign.setEnabled(selected and bool(self._keeping.relays))

    def _open(self) -> None:
        self.chosen.emit(self._selected())

    def _assign(self) -> None:
        self._keeping.ask_for_relay(self._selected())

    def _delete(self) -> None:
        paths, library = self._selected(), self._libraries[self.whose.index]
        names = "\n".join(path.name for path in paths[:10]) + "\n…" * (len(paths) > 10)
        question = self.tr("Delete these records for good?\n\n{names}").format(names=names)
        if confirm(self, self.tr("Delete records"), question, self.tr("Delete")):
            with self._banner.errors():
                for path in paths:
                    library.remove(path)
            self.refresh()


def _when(time: datetime | None) -> str:
    """As much as tells it from its neighbours: today's time, this year's day, or the date."""
    if time is None or time.year <= _UNDATED_YEAR:
        return ""
    if time.date() == date.today():
        return f"{time:%H:%M:%S}"
    return f"{time:%m-%d %H:%M}" if time.year == date.today().year else f"{time:%Y-%m-%d}"


def name_in_library(path: Path) -> str:
    parts = path.stem.split("_")  # the date, the time, any name, and a fingerprint
    return " ".join(parts[2:-1]) or path.stem


def library_row(entry: LibraryEntry, is_own: bool = False) -> Row:
    """A relay's own records need no station beside their targets."""
    name = "" if is_own and entry.label else entry.station or name_in_library(entry.path)
    return _when(entry.trigger or entry.start), " · ".join(filter(None, (entry.label, name)))
