"""Every point of the device, with its value, and the point map edited in place."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QLineEdit, QMenu, QTableView, QToolButton, QWidget

from app.device.dnp3.map_csv import write_csv
from app.device.dnp3.map_files import load_point_map
from app.device.dnp3.native_points import NATIVE_MAP
from app.device.dnp3.options import POINT_MAP
from app.device.dnp3.point_map import MappedPoint, PointMap, key_label
from app.device.dnp3.table import points_of
from app.device.state import Connection, LinkStatus
from app.views.link.remembered import remember_connection
from app.views.points.document import MapDocument
from app.views.points.model import Column, PointsModel, RoleDelegate
from app.views.tasks import Task, run_task
from app.views.widgets.basics import ElidedLabel, Panel, action, column, holding, row, tool_button
from app.views.widgets.cells import CellDelegate
from app.views.widgets.feedback import Banner, Placeholder, choose
from app.views.widgets.files import ask_open, ask_save
from app.views.workspace import Workspace

_REFRESH_MS = 250
_OUR_MAP = "mhoscope"  # the one that is shipped
_WIDTHS = (16, 32, 22, 7, 10, 8, 14, 18)  # in characters; the last column takes the rest

_DEVICE = ("address", "master_address", POINT_MAP.name)  # with the port, these name a device


class PointsView(QWidget):
    """An edit takes effect at once. The map outlives the link, so reconnecting loses nothing."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._link = workspace, workspace.link
        self.document = MapDocument()
        self._device: Connection | None = None  # that the document is for
        self._sent: PointMap | None = None  # to this session's driver
        self._loading: Task[PointMap] | None = None
        self.model = PointsModel()
        self.model.edited.connect(self._edit)
        self.banner, self.notices = Banner(), Banner(closable=False)
        self.model.refused.connect(self.banner.error)
        self.table = self._make_table()
        self.filter = QLineEdit(placeholderText=self.tr("Find a point"), clearButtonEnabled=True)
        self.filter.setMaximumWidth(220)
        self.filter.textChanged.connect(self._refresh)
        self.title = ElidedLabel(kind="muted")
        self._content = Placeholder(self.table)
        tools = row(self.filter, self.title, None, *self._make_tools())
        body = holding(column(tools, self.notices, self.banner, self._content))
        self.setLayout(column(Panel("", body)))
        self._timer = QTimer(self, interval=_REFRESH_MS)
        self._timer.timeout.connect(self._tick)
        self._link.session_changed.connect(self._follow_session)
        self._link.updated.connect(self._send_map)
        self._follow_session()

    def _make_table(self) -> QTableView:
        table = QTableView(showGrid=False, wordWrap=False)
        table.setAlternatingRowColors(True)
        table.setModel(self.model)
        table.setUpdateThreshold(2**30)  # or a change to the live columns would repaint them all
        table.setItemDelegate(CellDelegate(table))
        table.setItemDelegateForColumn(Column.ROLE, RoleDelegate(table))
        table.setEditTriggers(table.editTriggers() | table.EditTrigger.SelectedClicked)
        table.verticalHeader().hide()
        table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        table.horizontalHeader().setStretchLastSection(True)
        table.horizontalHeader().setHighlightSections(False)
        for number, width in enumerate(_WIDTHS):
            table.setColumnWidth(number, width * self.fontMetrics().horizontalAdvance("0"))
        return table

    def _make_tools(self) -> list[QToolButton]:
        self.open_action = action(self, self.tr("Open point map…"), self._open, icon="folder-open")
        self.import_action = action(
            self, self.tr("Import points from CSV…"), self._import, icon="table-arrow-left"
        )
        self.save_action = action(self, self.tr("Save point map"), self.save, icon="content-save")
        self.open_action.setIconText(self.tr("Open…"))
        self.import_action.setIconText(self.tr("Import CSV…"))
        self.save_action.setIconText(self.tr("Save"))
        self._more = [
            action(self, self.tr("New point map"), self._new),
            action(self, self.tr("Open the Mhoscope relay's map"), partial(self._open, _OUR_MAP)),
            action(self, self.tr("Save point map as…"), self._save_as),
            action(self, self.tr("Export points to CSV…"), self._export),
        ]
        self.options = {
            key: action(self, text, partial(self._toggle, key))
            for key, text in (
                ("select_before_operate", self.tr("Select before operate")),
                ("unsolicited", self.tr("Ask for unsolicited events")),
                ("link_confirms", self.tr("Ask for link confirms")),
            )
        }
        for option in self.options.values():
            option.setCheckable(True)
        menu = QMenu(self)
        menu.addActions(self._more)
        menu.addSeparator()
        menu.addActions(list(self.options.values()))
        more = tool_button(action(self, self.tr("More"), icon="dots-vertical"))
        more.setMenu(menu)
        more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        return [*map(tool_button, (self.open_action, self.import_action, self.save_action)), more]

    def menu_actions(self) -> list[QAction]:
        files = [self.open_action, self.import_action, self.save_action]
        return [*files, *self._more, *self.options.values()]

    def may_close(self) -> bool:
        """Offer to save any edits. Return False if the engineer would rather keep them open."""
        self._finish_typing()
        if not self.document.modified:
            return True
        question = self.tr("The point map has changes that are not saved.")
        answer = choose(self, self.tr("Point map"), question, self.tr("Save"), self.tr("Discard"))
        return answer == 1 or (answer == 0 and self.save())

    def save(self) -> bool:
        path = self.document.own_file
        return self._save_as() if path is None else self._write(path)

    def showEvent(self, event: QShowEvent) -> None:
        self._timer.start()
        self._refresh()

    def _tick(self) -> None:
        if self.isVisible():
            self._refresh()
        else:
            self._timer.stop()

    def _follow_session(self) -> None:
        """A map is never carried over unasked to another device, whose outputs may differ."""
        session, self._sent = self._link.session, None
        if session is not None and self._editable:
            options = session.connection.options
            device = replace(session.connection, options={key: options[key] for key in _DEVICE})
            if device != self._device or not self.document.modified:
                self._device = None  # nothing is sent while the question is open
                if self.may_close():
                    source = str(options[POINT_MAP.name])
                    self.document = MapDocument(points_of(session.state).map, source)
                self._device = device
        self._changed()

    @property
    def _editable(self) -> bool:
        session = self._link.session
        return POINT_MAP in session.profile.options if session else self._device is not None

    def _send_map(self) -> None:
        session, point_map = self._link.session, self.document.map
        if session is None or not self._editable or self._device is None:
            return
        if self._link.state.link is not LinkStatus.CONNECTED:
            self._sent = None  # a request that waits when the link fails is dropped
        elif point_map is not self._sent:
            self._sent = point_map
            session.submit(lambda driver: driver.use_map(point_map))

    def _changed(self) -> None:
        for each in self.menu_actions():
            each.setEnabled(self._editable)
        self.save_action.setEnabled(self._editable or self.document.modified)
        for key, option in self.options.items():
            option.setChecked(getattr(self.document.map, key))
        self._send_map()
        self._refresh()

    def _refresh(self) -> None:
        state, document = self._link.state, self.document
        if self._editable:
            point_map, title = document.map, Path(document.source).name or self.tr("No map file")
            title = self.tr("{}, not saved").format(title) if document.modified else title
        else:
            point_map = (points_of(state).map or NATIVE_MAP) if self._link.session else PointMap()
            title = self.tr("This device's point map is fixed") if self._link.session else ""
        if self._editable and not point_map.points:
            title = self.tr("Double-click a cell to give a point a name, a scale or a role.")
        self.title.show_text(title)
        self.model.editable, self.model.stale = self._editable, self._link.stale
        typing = self.table.state() == self.table.State.EditingState
        self.model.show(point_map, points_of(state).points, self.filter.text(), typing)
        if (notices := "\n".join(state.notices)) != self.notices.text:
            self.notices.tell(notices, "warning")
        if self.filter.text():
            why_empty = self.tr("No point has that in its number, name or role.")
        else:
            why_empty = self.tr("No points yet. They appear once a DNP3 device answers.")
        self._content.say("" if self.model.keys else why_empty)

    def _finish_typing(self) -> None:
        if editor := self.table.indexWidget(self.table.currentIndex()):
            self.table.commitData(editor)

    def _use(self, point_map: PointMap, news: str = "") -> None:
        """`news` tells of a change that went beyond one cell, and offers to take it back."""
        before, self.document.map = self.document.map, point_map
        self.banner.tell(news, remedy=(self.tr("Undo"), partial(self._use, before)))
        self._changed()

    def _edit(self, point: MappedPoint) -> None:
        other = self.document.map.by_role.get(point.role, point)
        moved = self.tr("The role {} was taken from {}.").format(point.role, key_label(other.key))
        with self.banner.errors():
            self._use(self.document.map.with_points([point]), moved * (other.key != point.key))

    def _toggle(self, key: str) -> None:
        on: Any = self.options[key].isChecked()
        self._use(replace(self.document.map, **{key: on}))

    def _load(self, source: str, done: Callable[[PointMap], None]) -> None:
        if self._loading is not None:
            self._loading.cancel()
        self._loading = run_task(self, lambda _: load_point_map(source), done, self.banner.error)

    def _new(self) -> None:
        self._adopt("", PointMap())

    def _open(self, source: str = "") -> None:
        filters = self.tr("Point maps (*.toml *.csv *.xlsx *.xlsm);;All files (*)")
        if source := source or str(ask_open(self, self.tr("Open a point map"), filters) or ""):
            self._load(source, partial(self._adopt, source))

    def _adopt(self, source: str, point_map: PointMap) -> None:
        if self.may_close():
            self.document = MapDocument(point_map, source)
            self._remember_source()
            self._use(point_map)

    def _import(self) -> None:
        filters = self.tr("Spreadsheets (*.xlsx *.xlsm *.csv *.tsv *.txt)")
        if path := ask_open(self, self.tr("Import points"), filters):
            self._load(str(path), self._merge)

    def _merge(self, imported: PointMap) -> None:
        news = self.tr("Points imported: {}.").format(len(imported.points))
        with self.banner.errors():
            self._use(self.document.map.with_points(imported.points), news)

    def _save_as(self) -> bool:
        name = f"{Path(self.document.source).stem or 'points'}.toml"
        path = ask_save(self, self.tr("Save the point map"), self.tr("Point maps (*.toml)"), name)
        return path is not None and self._write(path)

    def _write(self, path: Path) -> bool:
        self._finish_typing()
        with self.banner.errors():
            self.document.save(path)
            self._remember_source()
            self._use(self.document.map)
            return True
        return False

    def _export(self) -> None:
        """Points that have no name yet go too, to be filled in with a spreadsheet."""
        name = f"{Path(self.document.source).stem or 'points'}.csv"
        if path := ask_save(self, self.tr("Export points"), self.tr("CSV (*.csv)"), name):
            point_map = self.document.map
            found = points_of(self._link.state).points
            keys = point_map.by_key.keys() | {(p.kind, p.index) for p in found}
            with self.banner.errors():
                write_csv(map(point_map.entry, sorted(keys)), path)

    def _remember_source(self) -> None:
        """The next connection to this device starts with the same map."""
        if self._device is None:
            return
        source = {POINT_MAP.name: self.document.source}
        self._device = replace(self._device, options={**self._device.options, **source})
        if self._editable:
            to = self._link.connection
            self._link.connection = replace(to, options={**to.options, **source})
            remember_connection(self._link.connection)
            self._workspace.options_changed.emit()
