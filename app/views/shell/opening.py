"""Taking the files that are opened or dropped to where they belong."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, cast

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QWidget

from app.model.project import Relay
from app.model.settings import RelaySettings
from app.protection.settings.files import describe_file, load_settings
from app.protection.settings.neutral import describe
from app.views.project.nodes import Kind, Node, node_of
from app.views.project.opened import OpenProject
from app.views.shell.lone_views import SettingsFileView
from app.views.shell.paged_view import PagedView
from app.views.shell.projects import is_project
from app.views.shell.relay_view import RelayView
from app.views.shell.views import Views
from app.views.widgets.basics import action
from app.views.widgets.feedback import Banner
from app.views.widgets.files import ask_open_many

if TYPE_CHECKING:
    from app.views.records.page import RecordsPage
    from app.views.shell.event_view import EventView


class Opening(QObject):
    wanted = Signal(object)  # a Node to show, at once
    project_wanted = Signal(Path)

    def __init__(self, parent: QWidget, project: OpenProject, views: Views, banner: Banner) -> None:
        super().__init__(parent)
        self._parent, self._project, self._views, self._banner = parent, project, views, banner
        self.ask = action(parent, self.tr("Open re&cords or settings…"), self._ask, "Ctrl+O")
        self._given: RelaySettings | None = None  # for the event that is being made

    def open(self, paths: Sequence[Path], on: Node | None = None) -> None:
        """`on` is where in the tree they were dropped. Otherwise no relay gains or changes."""
        if projects := [path for path in paths if is_project(path)]:
            self.project_wanted.emit(projects[0])
            return
        settings = [path for path in paths if _holds_settings(path, alone=len(paths) == 1)]
        records = [path for path in paths if path not in settings]
        given = None
        for path in settings:
            with self._banner.errors():
                if on is not None and on.kind is Kind.RELAY:
                    self._give_settings(on, path)
                elif records:
                    given = given or self._read_line(path)
                elif (event := self._event_on(on)) and (on or event.lacks_line):
                    if found := self._read_line(path):
                        event.offer_line(found.line)
                else:
                    self._open_settings(path)
        if records:
            with self._banner.errors():
                self._open_records(records, on, given)

    def offer_line(self, node: Node) -> None:
        """To the event just made of records that came with a file of their line."""
        given, self._given = self._given, None
        if given and (event := self._event_on(node)):
            event.offer_line(given.line)

    def _ask(self) -> None:
        from app.views.records.commands import record_filters

        filters = record_filters((".toml", ".rio", ".rdb", ".txt", ".scd", ".cid", ".icd", ".iid"))
        self.open(ask_open_many(self._parent, self.tr("Open"), filters))

    def _show(self, node: Node) -> PagedView:
        view = self._views.view(node)
        self.wanted.emit(node)
        return cast(PagedView, view)

    def _event_on(self, node: Node | None) -> "EventView | None":
        """The one that was dropped on, or else the one on show."""
        if node is None:
            shown, views = self._views.currentWidget(), self._views.open.items()
            node = next((each for each, view in views if view is shown), None)
        return cast("EventView", self._show(node)) if node and node.kind is Kind.EVENT else None

    def _open_records(
        self, paths: Sequence[Path], on: Node | None, given: RelaySettings | None
    ) -> None:
        if on is not None and on.kind is Kind.EVENT:
            cast("EventView", self._show(on)).add_records(paths, given.line if given else None)
        elif on is not None and on.kind in (Kind.RELAY, Kind.RECORDS):
            self._records_page(on).file_paths(paths, given)
        else:
            owner, *others = {self._project.folder.relay_of(path.absolute()) for path in paths}
            node = node_of(owner) if owner and not others else Node(Kind.RECORDS)
            self._records_page(node).open_next(paths, given)

    def _records_page(self, node: Node) -> "RecordsPage":
        page = self._show(node).show_records()
        page.filed_elsewhere.connect(self.open, Qt.ConnectionType.UniqueConnection)
        page.pairing.connect(self._keep_given, Qt.ConnectionType.UniqueConnection)
        return page

    def _keep_given(self, given: RelaySettings | None) -> None:
        self._given = given

    def _open_settings(self, path: Path) -> None:
        shown = self._views.currentWidget()
        is_rio = path.suffix.lower() == ".rio"
        if is_rio and isinstance(shown, RelayView | SettingsFileView) and shown.workspace.settings:
            shown.exchange.overlay(path)
            return
        node = Node(Kind.SETTINGS, str(path := path.resolve()))
        if node not in self._views.open:
            if (settings := self._read(path)) is None:
                return
            self._views.add_file(path, settings)
        self._show(node).workspace.file_opened.emit(path)

    def _give_settings(self, node: Node, path: Path) -> None:
        """A relay of which nothing is known yet becomes one of ours with a file of ours."""
        view = cast(RelayView, self._show(node))
        workspace = view.workspace
        unknown = not workspace.relay.profile and workspace.settings is None
        if unknown and path.suffix.lower() == ".toml":
            self.start_history(describe(load_settings(path)), path, workspace.relay)
            self._show(node).navigation.select("settings")
        else:
            view.files.load(path)

    def start_history(self, settings: RelaySettings, source: Path, relay: Relay) -> None:
        note = self.tr("From {file}").format(file=source.name)
        self._project.folder.history(relay.name).add(settings, "save", note)
        self._views.discard(node_of(relay))  # its kind may have changed

    def _read_line(self, path: Path) -> RelaySettings | None:
        """A line file, or any relay's settings."""
        from app.formats.line_file import is_line_file, read_line_file

        return read_line_file(path) if is_line_file(path) else self._read(path)

    def _read(self, path: Path) -> RelaySettings | None:
        if path.suffix.lower() == ".toml":
            return describe_file(path)
        from app.views.makers.choose import ask_settings

        return ask_settings(self._parent, path)


def _holds_settings(path: Path, alone: bool) -> bool:
    """A record's header is opened for its settings only if it comes without its record."""
    from app.formats.settings_files import is_sel_header, is_settings_file

    if alone and is_sel_header(path):
        return True
    return path.suffix.lower() == ".toml" or is_settings_file(path)
