"""The views of one project. Each is made when it is first wanted, and follows the project."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, cast

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QStackedWidget

from app.errors import MhoscopeError
from app.model.project import Event, Relay
from app.model.settings import OURS, RelaySettings
from app.project.links import POINT_MAP
from app.project.tables import Item
from app.views.display import Display
from app.views.project.nodes import Kind, Node, item_of, node_of
from app.views.project.opened import OpenProject
from app.views.shell.kinds import is_ours
from app.views.shell.lone_views import RecordsView, SettingsFileView
from app.views.shell.relay_view import RelayView
from app.views.shell.view import View
from app.views.workspace import Workspace

if TYPE_CHECKING:
    from app.views.shell.event_view import EventView
    from app.views.shell.summary_view import SummaryView

_MOST_IDLE = 6  # views kept only in case they are wanted again; each holds some megabytes
_SUMMARY = Node(Kind.GROUP)  # one view serves every line and substation


class Views(QStackedWidget):
    made = Signal(object)  # a View
    wanted = Signal(object)  # the Node that a view asks to be shown

    def __init__(self, project: OpenProject, display: Display, edit: QAction) -> None:
        super().__init__()
        self._project, self._display, self._edit = project, display, edit
        self.open: dict[Node, View] = {}
        project.replaced.connect(self._rename)

    def view(self, node: Node) -> View:
        if node.kind in (Kind.LINE, Kind.SUBSTATION):
            summary = cast("SummaryView", self.view(_SUMMARY))
            summary.show_node(self._project.model, node)
            return summary
        if node not in self.open:
            self._trim()
            return self.add(node, self._make(node))
        self.open[node] = self.open.pop(node)  # the one wanted last is the last to go
        return self.open[node]

    def relay(self, name: str) -> RelayView:
        return cast(RelayView, self.view(Node(Kind.RELAY, name)))

    def relays(self) -> Iterator[RelayView]:
        """Those that have been made."""
        return (view for view in list(self.open.values()) if isinstance(view, RelayView))

    def add(self, node: Node, view: View) -> View:
        self.open[node] = view
        self.addWidget(view)
        self.made.emit(view)
        return view

    def add_file(self, path: Path, settings: RelaySettings) -> None:
        ours = settings.family == OURS
        workspace = Workspace(display=self._display, ours=ours)
        workspace.file_name = path.name
        workspace.any_document.start(settings, path if ours else None)
        self.add(Node(Kind.SETTINGS, str(path)), SettingsFileView(workspace, path))

    def discard(self, node: Node) -> None:
        if (view := self.open.pop(node, None)) is not None:
            view.shut_down()
            self.removeWidget(view)
            for widget in (view, view.tools):
                widget.hide()
                widget.deleteLater()

    def follow(self) -> None:
        """After a change of the project. A link whose details have changed is closed."""
        model = self._project.model
        for node, view in list(self.open.items()):
            item = item_of(model, node)
            if isinstance(item, Event):
                cast("EventView", view).show_event(item)
            elif isinstance(view, RelayView) and isinstance(item, Relay) and self._fits(view, item):
                is_in_use = item.options == view.workspace.link.connection.options
                if not is_in_use and _link_options(item) != _link_options(view.workspace.relay):
                    view.workspace.link.close()
                view.workspace.set_relay(item, model.line_of(item))
            elif node.kind in (Kind.RELAY, Kind.EVENT):
                self.discard(node)

    def _trim(self) -> None:
        shown = self.currentWidget()
        idle = [node for node, view in self.open.items() if view.idle and view is not shown]
        for node in idle[:-_MOST_IDLE]:
            self.discard(node)

    def _fits(self, view: RelayView, relay: Relay) -> bool:
        known, history = view.workspace.relay, view.workspace.history
        try:
            folder = self._project.folder.history(relay.name).folder
        except MhoscopeError:
            return False
        same_link = (known.profile, known.port) == (relay.profile, relay.port)
        return same_link and history is not None and history.folder == folder

    def _rename(self, old: Item, new: Item) -> None:
        if old.name != new.name and node_of(old) in self.open:
            self.open[node_of(new)] = self.open.pop(node_of(old))

    def _make(self, node: Node) -> View:
        workspace = partial(Workspace, display=self._display, project=self._project)
        item = item_of(self._project.model, node)
        if isinstance(item, Relay):
            return RelayView(workspace(relay=item, ours=is_ours(self._project.folder, item)))
        if isinstance(item, Event):
            from app.views.shell.event_view import EventView

            return EventView(workspace(ours=False), item)
        if node == _SUMMARY:
            from app.views.shell.summary_view import SummaryView

            summary = SummaryView(self._edit)
            summary.relay_chosen.connect(self.wanted)
            return summary
        if node.kind is Kind.RECORDS:
            return RecordsView(workspace(ours=False), self.tr("Other records"))
        raise MhoscopeError(self.tr("{name} is no longer in the project.").format(name=node.name))


def _link_options(relay: Relay) -> dict[str, object]:
    """A point map can change while the link stays open."""
    return {name: value for name, value in relay.options.items() if name != POINT_MAP}
