"""One project in the window: its tree, the view of what is chosen there, and the tool bar."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import cast

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from app.model.project import Relay
from app.project.folder import ProjectFolder
from app.project.tables import Item
from app.views.display import Display
from app.views.project.commands import ProjectCommands, free_name
from app.views.project.marks import DIFFERS
from app.views.project.nodes import Kind, Node, branches, node_of
from app.views.project.opened import OpenProject
from app.views.project.sidebar import Sidebar
from app.views.shell.connections import Connections
from app.views.shell.lone_views import SettingsFileView
from app.views.shell.menus import fill
from app.views.shell.opening import Opening
from app.views.shell.paged_view import PagedView
from app.views.shell.pairing import Pairing
from app.views.shell.place import PlaceKeeper
from app.views.shell.relay_view import RelayView
from app.views.shell.view import View
from app.views.shell.views import Views
from app.views.widgets.basics import GAP, action, column, row, splitter, tool_button
from app.views.widgets.feedback import Banner

_TREE_WIDTH = 27  # digits


class Workbench(QWidget):
    """`fold` and `secondary` are the window's, and have buttons here."""

    commands_changed = Signal()
    state_changed = Signal()  # the title, or whether there are unsaved edits
    file_opened = Signal(object)

    def __init__(
        self, folder: ProjectFolder, display: Display, fold: QAction, secondary: QAction
    ) -> None:
        super().__init__()
        self.project = project = OpenProject(folder, self)
        self.banner, self.sidebar = Banner(), Sidebar()
        self.tree = self.sidebar.tree
        self.commands = ProjectCommands(self, project, self.banner)
        self.views = Views(project, display, self.commands.edit)
        self.connections = Connections(self, project, self.views, self.banner)
        self.opening = Opening(self, project, self.views, self.banner)
        self.pairing = Pairing(self, project, self.banner)
        self.collect = action(
            self, self.tr("&Collect"), self._collect, "Ctrl+Shift+D", "download-multiple"
        )
        self.collect.setToolTip(self.tr("Fetch and analyse the new records of every relay"))
        self.node = Node(Kind.GROUP)
        self.keeper = PlaceKeeper(project, self.views, self.connections)
        self._lay_out(fold, secondary)
        self._connect()
        self._fill_tree()
        self._resume()
        self.commands.offer_first_step()

    @property
    def view(self) -> View:
        return cast(View, self.views.currentWidget())

    def choose(self, node: Node) -> None:
        with self.banner.errors():
            view, self.node = self.views.view(node), node
            for each in self.views.open.values():
                each.tools.setVisible(each is view)
            if isinstance(view, PagedView):
                view.start(self.keeper.place.page if isinstance(view, RelayView) else "")
            self.views.setCurrentWidget(view)
        if self.views.currentWidget() is None:
            self.choose(Node(Kind.RECORDS))
        self.tree.point_at(self.node)
        self.commands.follow(self.node)
        self.keeper.note()
        self.commands_changed.emit()
        self.state_changed.emit()

    def may_close(self) -> bool:
        return all(view.may_close() for view in list(self.views.open.values()))

    def shut_down(self) -> None:
        self.keeper.stop()
        self.project.close()
        for view in list(self.views.open.values()):
            view.shut_down()

    def close_file(self) -> None:
        if self.node.kind is Kind.SETTINGS and self.view.may_close():
            self.views.discard(self.node)
            self._follow_project()

    def _resume(self) -> None:
        """The links come back first, so that the devices answer while the page is built."""
        node = self._first_node()
        with self.banner.errors():
            self.views.setCurrentWidget(self.views.view(node))
        self.keeper.resume()
        self.choose(node)

    def _lay_out(self, fold: QAction, secondary: QAction) -> None:
        self._tools = row(
            tool_button(fold, with_text=False), *map(tool_button, (self.collect, secondary))
        )
        panes = splitter("tree", (self.sidebar, 0), (self.views, 1))
        panes.setStretchFactor(1, 1)
        if not panes.property("restored"):
            width = self.fontMetrics().horizontalAdvance("0" * _TREE_WIDTH)
            panes.setSizes([width, 1])
        whole = column(self._tools, self.banner)
        whole.addWidget(panes, 1)
        whole.setContentsMargins(GAP, 2, GAP, 2)
        self.setLayout(whole)
        self.sidebar.setVisible(fold.isChecked())
        fold.toggled.connect(self.sidebar.setVisible)
        fill(self.sidebar.add_menu, *self.commands.adders)
        fill(self.sidebar.context_menu, *self.commands.changers, None, *self.commands.adders)

    def _connect(self) -> None:
        for source in (self.commands, self.views, self.connections, self.opening, self.pairing):
            source.wanted.connect(self.choose)
        self.pairing.wanted.connect(self.opening.offer_line)
        self.commands.connection_wanted.connect(self.connections.connect_to)
        self.commands.begun.connect(self._show_settings)
        self.tree.chosen.connect(self.choose)
        self.tree.dropped.connect(lambda node, paths: self.opening.open(paths, node))
        self.views.made.connect(self._take_in)
        self.project.replaced.connect(self._follow_rename)
        self.project.changed.connect(self._follow_project)
        self.project.changed_outside.connect(self._tell_of_change)
        self.project.unreadable.connect(self._tell_of_damage)
        self.project.mended.connect(self.banner.clear)

    def _take_in(self, view: View) -> None:
        self._tools.insertWidget(1, view.tools, 1)
        view.tools.hide()
        view.commands_changed.connect(self.commands_changed)
        view.state_changed.connect(self._follow_marks)
        view.state_changed.connect(self.keeper.note)
        if isinstance(view, PagedView):
            view.workspace.file_opened.connect(self.file_opened)
            view.workspace.event_wanted.connect(self.pairing.make_event)
            view.workspace.sibling_wanted.connect(self._lend)
            view.workspace.rehearsal_wanted.connect(self.connections.rehearse)
        if isinstance(view, RelayView):
            view.workspace.show_wanted.connect(partial(self._show_relay, view))
            view.toggle_wanted.connect(partial(self.connections.toggle, view))
            view.workspace.options_changed.connect(partial(self.connections.keep_options, view))
            view.navigation.stack.selected.connect(self.keeper.note)
            self._follow_marks()
        elif isinstance(view, SettingsFileView):
            view.adoption_wanted.connect(partial(self._adopt, view))
            view.close_wanted.connect(self.close_file)
            self._fill_tree()

    def _lend(self, relay: Relay, take: Callable[[object], None]) -> None:
        with self.banner.errors():
            take(cast(RelayView, self.views.view(node_of(relay))).workspace)

    def _show_relay(self, view: RelayView) -> None:
        self.choose(node_of(view.workspace.relay))

    def _collect(self) -> None:
        from app.views.shell.collect_view import CollectView

        node = Node(Kind.COLLECT)
        if node not in self.views.open:
            made = CollectView(self.project.folder, self.connections.sessions)
            made.panel.record_chosen.connect(lambda path: self.opening.open([path]))
            made.panel.collected.connect(self._list_collected)
            made.panel.login_wanted.connect(self.connections.connect_to)
            self.views.add(node, made)
            self._fill_tree()
        self.choose(node)
        cast(CollectView, self.view).panel.collect()

    def _list_collected(self, relay: str, record: Path) -> None:
        if isinstance(view := self.views.open.get(Node(Kind.RELAY, relay)), RelayView):
            view.downloads.stored.emit(record)

    def _adopt(self, view: SettingsFileView) -> None:
        settings, model = view.workspace.any_document.neutral, self.project.model
        relay = Relay(free_name(settings.name or view.path.stem, model.relays))
        self.commands.ask_for_relay(relay, partial(self.opening.start_history, settings, view.path))

    def _show_settings(self) -> None:
        if isinstance(self.view, RelayView) and self.view.workspace.ours:
            self.view.navigation.select("settings")

    def _first_node(self) -> Node:
        model = self.project.model
        relay = model.relay(self.keeper.place.relay) or next(iter(model.relays), None)
        return node_of(relay) if relay else Node(Kind.RECORDS)

    def _fill_tree(self) -> None:
        self.sidebar.title.show_text(self.project.model.name)
        self.tree.fill(branches(self.project.model, self.views.open))
        for node in (Node(Kind.RELAY, name) for name in self.keeper.place.differing):
            if self.tree.has(node):
                self.tree.set_marks(node, (*self.tree.marks(node), DIFFERS))
        self._follow_marks()

    def _follow_marks(self) -> None:
        for node, view in self.views.open.items():
            self.tree.set_marks(node, view.marks())
        self.state_changed.emit()

    def _follow_rename(self, old: Item, new: Item) -> None:
        if self.node == node_of(old):
            self.node = node_of(new)

    def _follow_project(self) -> None:
        self.views.follow()
        self._fill_tree()
        self.choose(self.node if self.tree.has(self.node) else self._first_node())

    def _tell_of_change(self) -> None:
        text = self.tr(
            "The project was changed in another window or program. This is how it is now."
        )
        self.banner.tell(text)

    def _tell_of_damage(self, cause: str) -> None:
        text = self.tr("{cause}\nUntil the file is mended, the project is shown as it last was.")
        self.banner.error(text.format(cause=cause))
