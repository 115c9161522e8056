"""The main window: the pages, with the menus, tool bar and status line around them."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, cast

from PySide6.QtCore import QEvent, QTimer
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtWidgets import QMainWindow, QWidget

from app.device.state import Capability
from app.model.record import Record
from app.views import theme
from app.views.icons import set_icon
from app.views.records.downloads import Downloads
from app.views.shell.connections import Connections
from app.views.shell.device_commands import DeviceCommands
from app.views.shell.exchange import Exchange
from app.views.shell.indicators import StatusLine, TargetLamp
from app.views.shell.layout import Layout
from app.views.shell.menus import Entry, HelpMenu, PageMenu, ViewMenu, fill
from app.views.shell.navigation import Navigation
from app.views.shell.recent import RecentFiles
from app.views.shell.recovery import Recovery
from app.views.shell.settings_files import SettingsFiles
from app.views.tasks import cancel_tasks
from app.views.testset.panel import TestSetPanel
from app.views.widgets.basics import GAP, action, column, holding, row, tool_button
from app.views.widgets.feedback import Banner
from app.views.workspace import Workspace

if TYPE_CHECKING:
    from app.views.records.page import RecordsPage

_WATCHING = ("live", "metering", "link")  # the pages that want the device polled briskly
_ABOVE_TEST_SET = ("live", "metering")


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.workspace = workspace = Workspace(self)
        self.banner, self.link_banner = Banner(), Banner(closable=False)
        self.recent = RecentFiles(self)
        self.files = SettingsFiles(self, workspace, self.banner)
        self.exchange = Exchange(self, workspace, self.banner)
        self.connections = Connections(self, workspace, self.banner)
        self.device = DeviceCommands(self, workspace, self.banner)
        self.downloads = Downloads(self, workspace, self.banner)
        self.device.require(self.downloads.latest, Capability.RECORDS)
        self.test_set = TestSetPanel(workspace)
        self.targets = TargetLamp(workspace.link)
        self.status = StatusLine(workspace.link, workspace.document)
        self._recovery = Recovery(workspace.document, self.banner)
        self._layout = Layout(self)
        self._history = self._history_actions()
        self.navigation = self._make_navigation()
        self.view_menu = ViewMenu(self, self.navigation.page_actions.values(), workspace.display)
        self._page_menu, self._last_page = PageMenu(self), self._layout.page
        self._make_menus()
        self._lay_out()
        self._connect()
        self._show_title()
        self.navigation.select("live")
        theme.dress(self)

    def resume(self) -> None:
        """Bring back the edits, the connection and the page of the last run."""
        self._recovery.restore()
        self.connections.resume()
        if self._last_page in self.navigation.page_actions:
            self.navigation.select(self._last_page)

    def page(self, name: str) -> QWidget:
        return self.navigation.stack.page(name)

    def open_files(self, paths: Sequence[Path]) -> None:
        """Open settings, RIO zones, records or folders of records, each where it belongs."""
        records = [path for path in paths if path.suffix.lower() not in (".toml", ".rio")]
        for path in paths:
            if path.suffix.lower() == ".toml":
                self.files.load(path)
            elif path.suffix.lower() == ".rio":
                self.exchange.overlay(path)
        if records:
            self._on_records_page(lambda page: page.open_paths(records))

    def shut_down(self) -> None:
        cancel_tasks(self)
        self._recovery.flush()
        self._layout.save()
        self.workspace.link.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        pages = [*self.navigation.stack.pages.values(), self.test_set]
        if (
            all(getattr(page, "may_close", lambda: True)() for page in pages)
            and self.files.may_quit()
        ):
            self.shut_down()
        else:
            event.ignore()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.WindowStateChange and (body := self.centralWidget()):
            # To Qt a minimised window's widgets are still visible, so they would go on drawing.
            body.setVisible(not self.isMinimized())
            self._pace_polling()
        super().changeEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        urls = event.mimeData().urls()
        self.open_files([Path(url.toLocalFile()) for url in urls if url.isLocalFile()])

    def _history_actions(self) -> tuple[QAction, QAction]:
        history = self.workspace.document.history
        undo, redo = history.createUndoAction(self), history.createRedoAction(self)
        for item, name, text in ((undo, "undo", self.tr("Undo")), (redo, "redo", self.tr("Redo"))):
            set_icon(item, name)
            item.setIconText(text)
        undo.setShortcuts(QKeySequence.StandardKey.Undo)
        redo.setShortcuts([QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")])
        return undo, redo

    def _make_navigation(self) -> Navigation:
        tools = (
            self.files.open,
            self.files.save,
            *self._history,
            self.device.read,
            self.device.compare,
        )
        return Navigation(
            dict.fromkeys(("studies", "link"), (self.workspace,))
            | dict.fromkeys(_ABOVE_TEST_SET, (self.workspace, self.test_set))
            | {"settings": (self.workspace, tools), "records": (self.workspace, self.downloads)}
        )

    def _make_menus(self) -> None:
        bar, files, device, exchange = self.menuBar(), self.files, self.device, self.exchange
        open_records = action(self, self.tr("Open re&cords…"), self._ask_for_records, "Ctrl+O")
        leave = action(self, self.tr("&Quit"), self.close, "Ctrl+Q")
        file_menu = bar.addMenu(self.tr("&File"))
        fill(file_menu, open_records, self.recent, None)
        fill(file_menu, files.presets, files.open, files.save, files.save_as, exchange.sheet, None)
        fill(file_menu, exchange.import_rio, exchange.clear_rio, exchange.export_rio, None, leave)
        fill(bar.addMenu(self.tr("&Edit")), *self._history, None, files.compare, device.compare)
        device_menu, connections = bar.addMenu(self.tr("&Device")), self.connections
        fill(device_menu, connections.ask, connections.simulated, connections.toggle, None)
        fill(device_menu, device.send, device.read, device.groups, None)
        fill(device_menu, self.downloads.latest, self.downloads.automatic, None)
        fill(device_menu, device.control, device.reset, device.trip, device.close, device.set_clock)
        for menu in (self.view_menu, self._page_menu, HelpMenu(self)):
            bar.addMenu(menu)

    def _lay_out(self) -> None:
        commands = (self.connections.toggle, self.device.send, self.downloads.latest)
        bars = (self.downloads.bar, self.exchange.bar)
        tools = row(self.connections.chooser, *map(tool_button, commands), *bars, None)
        for widget in (
            self.targets,
            tool_button(self.device.reset),
            tool_button(self.view_menu.secondary),
        ):
            tools.addWidget(widget)
        body = column(self.link_banner, self.banner, self.navigation.stack, self.test_set)
        body.setStretch(2, 1)
        whole = column(tools, row(self.navigation, body))
        whole.setContentsMargins(GAP, 2, GAP, 0)
        self.setCentralWidget(holding(whole))
        self.setStatusBar(self.status)
        self.setAcceptDrops(True)

    def _connect(self) -> None:
        workspace = self.workspace
        self.navigation.stack.selected.connect(self._page_changed)
        self.recent.chosen.connect(lambda path: self.open_files([path]))
        for source in (self.device, self.exchange, self.downloads):
            source.succeeded.connect(self.status.announce)
        workspace.page_wanted.connect(self.navigation.stack.select)
        workspace.record_wanted.connect(self._show_record)
        workspace.file_opened.connect(self.recent.add)
        workspace.document.state_changed.connect(self._show_title)
        workspace.troubled.connect(self.banner.error)
        workspace.link.session_changed.connect(self._session_changed)
        workspace.link.updated.connect(self._show_link_problem)

    def _page_changed(self, name: str) -> None:
        self._layout.page = name
        self._pace_polling()
        self._place_test_set()
        self._fill_page_menu()

    def _fill_page_menu(self) -> None:
        """The page's own commands, whose shortcuts then work only on that page."""
        name = self.navigation.stack.current
        entries: list[Entry] = getattr(self.page(name), "menu_actions", list)()
        self._page_menu.show_entries(self.navigation.page_actions[name].text(), entries)

    def _session_changed(self) -> None:
        self._pace_polling()
        self._place_test_set()
        QTimer.singleShot(0, self, self._fill_page_menu)  # once the page has followed suit
        session = self.workspace.link.session
        if (
            session
            and session.profile.opens_on_metering
            and self.navigation.stack.current == "live"
        ):
            self.navigation.select("metering")  # it has neither waveforms nor impedances

    def _place_test_set(self) -> None:
        session = self.workspace.link.session
        real = session is not None and session.test_set is None
        self.test_set.setVisible(self.navigation.stack.current in _ABOVE_TEST_SET and not real)

    def _pace_polling(self) -> None:
        watched = self.navigation.stack.current in _WATCHING and not self.isMinimized()
        self.workspace.link.set_watched(watched)

    def _show_link_problem(self) -> None:
        problem = self.workspace.link.state.problem
        if problem != self.link_banner.text:
            self.link_banner.error(problem)

    def _show_title(self) -> None:
        document = self.workspace.document
        name = document.path.name if document.path else document.settings.system.name
        self.setWindowTitle(f"{name}[*] – Mhoscope")
        self.setWindowModified(document.modified)

    def _on_records_page(self, command: Callable[["RecordsPage"], object]) -> None:
        self.navigation.select("records")
        command(cast("RecordsPage", self.page("records")))

    def _ask_for_records(self) -> None:
        self._on_records_page(lambda page: page.ask_for_records())

    def _show_record(self, record: Record, title: str) -> None:
        self._on_records_page(lambda page: page.show_record(record, title))
