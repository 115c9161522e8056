"""Where the engineer was in a project, which is the user's to keep and not the project's."""

import hashlib
import json
import os
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from PySide6.QtCore import QObject, QTimer

from app.errors import MhoscopeError
from app.model.project import Relay
from app.project.home import example_path
from app.project.simulated import ends_of
from app.views.preferences import remember, remembered_text
from app.views.project.marks import DIFFERS
from app.views.project.opened import OpenProject
from app.views.shell.connections import Connections
from app.views.shell.relay_view import RelayView
from app.views.shell.views import Views

_OTHERS_MS = 1000  # by when the relay on show has its first frame, and the others may connect


@dataclass(frozen=True)
class Place:
    relay: str = ""  # the last one chosen
    page: str = ""
    connected: tuple[str, ...] = ()  # the relays' names
    edited: tuple[str, ...] = ()  # likewise, of those with unsaved edits
    differing: tuple[str, ...] = ()  # and of those whose device differs from the latest revision


class PlaceKeeper(QObject):
    def __init__(self, project: OpenProject, views: Views, connections: Connections) -> None:
        super().__init__(project)
        self._project, self._views, self._connections = project, views, connections
        self._is_example = project.folder.path == example_path().absolute()
        # A new example may have a link from release 1.0. Only those that are permitted connect.
        first = Place(connected=tuple(r.name for r in project.model.relays if self._is_example))
        self.place = _last_place(project.folder.path) or first
        self._resumed = False
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._resume_others)
        connections.changed.connect(self.note)

    def resume(self) -> None:
        """Connect as last time: first the relay on show, and the others soon after.

        The example's simulated relay runs even if it was last disconnected. A simulated relay
        at the other end of the line starts with it, so that the first fault finds both.
        """
        view, others = self._views.currentWidget(), {*self.place.connected, *self.place.edited}
        if isinstance(view, RelayView):
            relay = view.workspace.relay
            others.discard(relay.name)
            if relay.name in self.place.connected or (self._is_example and view.simulated):
                together = [relay, *self._other_end(relay)]
                others -= {each.name for each in together}
                self._connections.resume(together)
        if others:
            self._timer.start(_OTHERS_MS)
        else:
            self._resumed = True

    def note(self) -> None:
        place, view = self.place, self._views.currentWidget()
        if isinstance(view, RelayView):
            page = view.navigation.stack.current or place.page
            place = replace(place, relay=view.workspace.relay.name, page=page)
        connected = set(self._connections.sessions())
        edited = {each.workspace.relay.name for each in self._views.relays() if each.modified}
        if not self._resumed:
            connected, edited = connected | {*place.connected}, edited | {*place.edited}
        place = replace(place, connected=tuple(sorted(connected)), edited=tuple(sorted(edited)))
        place = replace(place, differing=self._differing())
        if place != self.place:
            self.place = place
            remember(_key(self._project.folder.path), json.dumps(asdict(place)))

    def stop(self) -> None:
        """The links that close from now on are to come back."""
        self.note()
        self._timer.stop()
        self._resumed = False

    def _differing(self) -> tuple[str, ...]:
        """A relay that has no view stays as it was."""
        differs = dict.fromkeys(self.place.differing, True)
        differs |= {v.workspace.relay.name: DIFFERS in v.marks() for v in self._views.relays()}
        return tuple(sorted(name for name, marked in differs.items() if marked))

    def _other_end(self, relay: Relay) -> list[Relay]:
        ends = ends_of(self._project.folder, relay.line)
        if relay not in ends:
            return []
        return [
            each for each in ends if each and each != relay and each.name in self.place.connected
        ]

    def _resume_others(self) -> None:
        relays, waiting = self._project.model.relays, {*self.place.connected}
        waiting -= self._connections.sessions().keys()
        self._connections.resume(relay for relay in relays if relay.name in waiting)
        for name in self.place.edited:
            with suppress(MhoscopeError):  # it has left the project
                self._views.relay(name)  # which brings back its edits, and so their mark
        self._resumed = True
        self.note()


def _last_place(project: Path) -> Place | None:
    try:
        stored = json.loads(remembered_text(_key(project)))
        names = (tuple(map(str, stored.get(k, ()))) for k in ("connected", "edited", "differing"))
        return Place(str(stored["relay"]), str(stored["page"]), *names)
    except (ValueError, TypeError, KeyError, AttributeError):
        return None


def _key(project: Path) -> str:
    return f"places/{hashlib.sha256(os.fsencode(project)).hexdigest()[:16]}"
