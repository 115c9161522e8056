"""Making an event of the records of a line's two ends."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from app.model.project import Event
from app.views.project.commands import free_name
from app.views.project.nodes import node_of
from app.views.project.opened import OpenProject
from app.views.tasks import run_task
from app.views.widgets.basics import action
from app.views.widgets.feedback import Banner

if TYPE_CHECKING:
    from app.project.pairing import Proposal


class Pairing(QObject):
    wanted = Signal(object)  # the event's Node

    def __init__(self, parent: QWidget, project: OpenProject, banner: Banner) -> None:
        super().__init__(parent)
        self._parent, self._project, self._banner = parent, project, banner
        self.propose = action(parent, self.tr("Pair the ends' rec&ords…"), self._propose)

    def make_event(self, paths: Sequence[Path]) -> None:
        """A record from outside is copied into the project. An event that has them is shown."""
        from app.project.events import event_of

        folder = self._project.folder
        run_task(self, lambda _: event_of(folder, paths), self._show, self._banner.error)

    def _propose(self) -> None:
        from app.project.pairing import propose

        folder = self._project.folder
        run_task(self, lambda _: propose(folder), self._ask, self._banner.error)

    def _ask(self, pairs: Sequence["Proposal"]) -> None:
        from app.views.project.pairs_dialog import PairsDialog

        dialog = PairsDialog(self._parent, pairs)
        dialog.confirmed.connect(self._show)
        dialog.open()

    def _show(self, event: Event) -> None:
        events = self._project.model.events
        known = next((each for each in events if {*event.records} <= {*each.records}), None)
        with self._banner.errors():
            if known is None:
                known = Event(free_name(event.name, events), event.line, event.records)
                self._project.add(known)
            self.wanted.emit(node_of(known))
