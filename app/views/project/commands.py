"""Adding, editing, renaming and removing what is in the project."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from functools import partial
from itertools import count
from typing import TYPE_CHECKING, Any, cast

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from app.device.state import Connection
from app.model.line import Line
from app.model.project import Event, Relay
from app.project.links import with_own_files, with_whole_paths
from app.project.tables import Item
from app.views.project.dialog import EventDialog, FormDialog, NameDialog
from app.views.project.nodes import Kind, Node, item_of, node_of
from app.views.project.opened import OpenProject
from app.views.widgets.basics import action
from app.views.widgets.feedback import Banner, confirm

if TYPE_CHECKING:
    from app.views.project.relay_dialog import RelayDialog


def free_name(wanted: str, taken: tuple[Item, ...]) -> str:
    names = {item.name.casefold() for item in taken}
    offers = (f"{wanted} {number}" if number > 1 else wanted for number in count(1))
    return next(name for name in offers if name.casefold() not in names)


class ProjectCommands(QObject):
    """They act on what is chosen in the tree, and something new starts from its place."""

    wanted = Signal(object)  # the Node of what was just added or renamed
    begun = Signal()  # the first relay is added and chosen, and its zones are next
    connection_wanted = Signal(str)  # to the relay of this name

    def __init__(self, parent: QWidget, project: OpenProject, banner: Banner) -> None:
        super().__init__(parent)
        self._parent, self._project, self._banner = parent, project, banner
        self._node = Node(Kind.GROUP)
        self.add_relay = action(parent, self.tr("Add a &relay…"), self._add_relay)
        self.add_line = action(parent, self.tr("Add a &line…"), self._add_line)
        self.add_event = action(parent, self.tr("Add an &event…"), self._add_event)
        self.edit = action(parent, self.tr("E&dit…"), self._edit, "Ctrl+I", "pencil-outline")
        self.rename = action(parent, self.tr("Re&name…"), self._rename, "F2")
        self.remove = action(parent, self.tr("Re&move…"), self._remove)
        self.rename_project = action(parent, self.tr("Rename the &project…"), self._rename_project)
        self.adders = (self.add_relay, self.add_line, self.add_event)
        self.changers = (self.edit, self.rename, self.remove)
        project.changed.connect(self.offer_first_step)

    def follow(self, node: Node) -> None:
        self._node = node
        is_item = node.kind in (Kind.RELAY, Kind.LINE, Kind.EVENT)
        for item in (self.edit, self.rename):
            item.setEnabled(is_item or node.kind is Kind.SUBSTATION)
        self.remove.setEnabled(is_item)

    def offer_first_step(self) -> None:
        """Until the project has a line or a relay."""
        model, text = self._project.model, self.tr("The project has no line or relay yet.")
        if not (model.lines or model.relays):
            self._banner.tell(text, remedy=(self.tr("Add a line…"), self.begin))
        elif self._banner.text == text:
            self._banner.clear()

    def begin(self) -> None:
        """Ask for a new project's first line, and then for a relay at its first end."""
        dialog = self._ask(Line(), self._add)
        dialog.accepted.connect(lambda: self._ask_first_relay(dialog.entered()))

    def ask_for_relay(self, relay: Relay, prepare: Callable[[Relay], object]) -> None:
        """`prepare` has the relay once it is in the project, and before it is shown."""

        def save(entered: Item) -> None:
            assert isinstance(entered, Relay)
            self._project.add(self._kept(entered))
            with self._banner.errors():
                prepare(entered)
            self.wanted.emit(node_of(entered))

        self._ask(relay, save)

    @property
    def _item(self) -> Item | None:
        return item_of(self._project.model, self._node)

    @property
    def _place(self) -> tuple[str, str]:
        """The substation and the line."""
        match self._item:
            case Relay() as relay:
                return relay.substation, relay.line
            case Line() as line:
                return line.ends[0], line.name
            case Event() as event:
                return "", event.line
        return self._node.name if self._node.kind is Kind.SUBSTATION else "", ""

    def _add_relay(self) -> None:
        self._ask(Relay("", *self._place), self._add)

    def _ask_first_relay(self, line: Line) -> None:
        name = f"{line.ends[0] or line.name} 21"  # the device number of a distance relay
        dialog = cast("RelayDialog", self._ask(Relay(name, line.ends[0], line.name), self._add))
        dialog.connection.show_connection(Connection())
        for signal in (dialog.accepted, dialog.connection_wanted):  # which shows Live
            signal.connect(self.begun)

    def _add_line(self) -> None:
        self._ask(Line(ends=(self._place[0], "")), self._add)

    def _add_event(self) -> None:
        name = free_name(f"{datetime.now():%Y-%m-%d}", self._project.model.events)
        self._ask(Event(name, self._place[1]), self._add)

    def _edit(self) -> None:
        if (item := self._item) is None:
            self._rename()
            return
        with self._banner.errors():
            shown = (
                with_whole_paths(self._project.folder, item) if isinstance(item, Relay) else item
            )
            self._ask(shown, partial(self._change, item))

    def _ask(self, item: Item, save: Callable[[Item], object]) -> FormDialog[Any]:
        from app.views.project.line_dialog import LineDialog
        from app.views.project.relay_dialog import RelayDialog

        parent, model = self._parent, self._project.model
        dialog: FormDialog[Any]
        if isinstance(item, Relay):
            dialog = RelayDialog(parent, model, item, save)
            dialog.connection_wanted.connect(self.connection_wanted)
        elif isinstance(item, Line):
            dialog = LineDialog(parent, model, item, save)
        else:
            dialog = EventDialog(parent, model, item, save)
        dialog.open()
        return dialog

    def _kept(self, item: Item) -> Item:
        return with_own_files(self._project.folder, item) if isinstance(item, Relay) else item

    def _add(self, item: Item) -> None:
        self._project.add(self._kept(item))
        self.wanted.emit(node_of(item))

    def _change(self, old: Item, new: Item) -> None:
        self._project.change(old, self._kept(new))
        self.wanted.emit(node_of(new))

    def _rename(self) -> None:
        item, old = self._item, self._node.name

        def save(name: str) -> None:
            if item is None:
                self._rename_substation(old, name)
            else:
                self._change(item, replace(item, name=name))

        NameDialog(self._parent, self.tr("Rename"), old, save).open()

    def _rename_substation(self, old: str, new: str) -> None:
        """A substation is only a name that its relays and lines share."""
        model = self._project.model
        for line in model.lines:
            if old in line.ends:
                first, second = (new if end == old else end for end in line.ends)
                self._project.change(line, replace(line, ends=(first, second)))
        for relay in model.relays:
            if relay.substation == old:
                self._project.change(relay, replace(relay, substation=new))
        self.wanted.emit(Node(Kind.SUBSTATION, new))

    def _rename_project(self) -> None:
        title, project = self.tr("Rename the project"), self._project
        NameDialog(self._parent, title, project.model.name, project.rename).open()

    def _remove(self) -> None:
        if (item := self._item) is None:
            return
        question = {
            Relay: self.tr(
                "Remove {name}? Its records and revisions stay in the project's folder."
            ),
            Line: self.tr("Remove {name}, with its data?"),
            Event: self.tr("Remove {name}, with its notes? Its records stay in the project."),
        }[type(item)]
        verb = self.tr("Remove")
        if confirm(self._parent, verb, question.format(name=item.name), verb):
            with self._banner.errors():
                self._project.remove(item)
