"""Connecting the project's relays, and making a relay for a device that is not yet among them."""

import os
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMenu, QWidget

from app.device.profiles import PROFILES
from app.device.session import Session
from app.device.state import SIMULATED_PORT, Connection, connection_to
from app.model.project import Relay
from app.project.home import allow_reconnect, may_reconnect
from app.project.links import journal_of, with_own_files, with_whole_paths
from app.project.simulated import commission, line_end_of, load_memory, memory_of
from app.protection.settings.group import Settings
from app.simulator.session import WiredSession
from app.views.device_link import DeviceLink
from app.views.project.commands import free_name
from app.views.project.nodes import node_of
from app.views.project.opened import OpenProject
from app.views.settings.starting import starting_settings
from app.views.shell.kinds import profile_of
from app.views.shell.relay_view import RelayView
from app.views.shell.views import Views
from app.views.widgets.basics import action
from app.views.widgets.feedback import Banner

_WITH_MEMORY = ("native", "iec61850")  # the simulated devices that keep their settings


class Connections(QObject):
    wanted = Signal(object)  # the Node of a relay to show
    changed = Signal()  # which relays are connected

    def __init__(self, parent: QWidget, project: OpenProject, views: Views, banner: Banner) -> None:
        super().__init__(parent)
        self._parent, self._project, self._views, self._banner = parent, project, views, banner
        self.ask = action(parent, self.tr("&Connect to a port…"), self._ask, "Ctrl+K")
        self.simulated = QMenu(self.tr("Connect to a si&mulated device"), parent)
        for profile in PROFILES.values():
            opener = partial(self.open, Connection(profile=profile.name))
            self.simulated.addAction(action(parent, profile.label, opener))

    def sessions(self) -> dict[str, Session]:
        """Those that are open, by the relays' names."""
        workspaces = (view.workspace for view in self._views.relays())
        return {w.relay.name: w.link.session for w in workspaces if w.link.session is not None}

    def resume(self, relays: Iterable[Relay]) -> None:
        """Come back to the links that this user has made before.

        A serial port's name may by now belong to a dsp56807, which would take a poll for a new
        zone. So those take one click.
        """
        waiting, ready = [], []
        for relay in relays:
            profile = profile_of(relay)
            if profile is None or not may_reconnect(self._project.folder, relay):
                continue
            is_network = "://" in relay.port or profile.option("baud") is None
            if relay.port == SIMULATED_PORT or is_network or profile.safe_to_resume:
                ready.append(relay)
            else:
                waiting.append(relay)
        self._start(*ready)
        if waiting:
            names = ", ".join(f"{relay.name} ({relay.port})" for relay in waiting)
            text = self.tr("Last time you were connected to {relays}.").format(relays=names)
            remedy = (self.tr("Reconnect"), partial(self._reconnect, waiting))
            self._banner.tell(text, remedy=remedy)

    def open(self, connection: Connection) -> None:
        """Connect to a device, as the relay that it is or as a new one, and show it."""
        with self._banner.errors():
            known = self._relay_at(connection)
            relay = replace(known or self._new_relay(connection), options=connection.options)
            relay = with_own_files(self._project.folder, relay)
            if known is None:
                self._project.add(relay)
            elif relay != known:
                self._project.change(known, relay)
            self.connect_to(relay.name)

    def connect_to(self, name: str) -> None:
        """Connect to a relay of the project, and show it on the page that has it at work."""
        if relay := self._project.model.relay(name):
            with self._banner.errors():
                is_meter = PROFILES[relay.profile].opens_on_metering
                self._views.relay(name).navigation.select("metering" if is_meter else "live")
                self.wanted.emit(node_of(relay))
                self._start_by_hand(relay)

    def rehearse(self, settings: Settings) -> None:
        """Start a simulated relay with these settings. It is a new one, so none loses its own."""
        folder = self._project.folder
        name = self.tr("Simulated {device}").format(device=settings.system.name)
        relay = Relay(free_name(name, self._project.model.relays), "", "", "native", SIMULATED_PORT)
        with self._banner.errors():
            self._project.add(relay)
            commission(folder, relay, settings)
            self.connect_to(relay.name)

    def toggle(self, view: RelayView) -> None:
        link, relay = view.workspace.link, view.workspace.relay
        if link.session is not None:
            link.close()
            self.changed.emit()
        elif relay.port:
            self._start_by_hand(relay)
        else:
            self._ask(relay)

    def keep_options(self, view: RelayView) -> None:
        """Put in the project an option that a page has changed on the open link."""
        folder, old = self._project.folder, view.workspace.relay
        with view.banner.errors():
            new = replace(old, options=view.workspace.link.connection.options)
            if (new := with_own_files(folder, new)) != old:
                self._project.change(old, new)
                allow_reconnect(folder, new)

    def _start_by_hand(self, relay: Relay) -> None:
        self._start(relay)
        self._views.relay(relay.name).device.login.expect()

    def _start(self, *relays: Relay) -> None:
        folder, wanted = self._project.folder, []
        for relay in relays:
            with self._banner.errors():
                view = self._views.relay(relay.name)
                with view.banner.errors():
                    connection = connection_to(with_whole_paths(folder, relay))
                    memory, place = memory_of(folder, relay), line_end_of(folder, relay)
                    self._fit_to_line(relay)
                    session = WiredSession(connection, memory, place=place)
                    session.keep_events(journal_of(folder, relay.name).keep)
                    wanted.append((view.workspace.link, connection, session))
                    if not may_reconnect(folder, relay):
                        allow_reconnect(folder, relay)
        DeviceLink.open_together(wanted)
        self.changed.emit()

    def _fit_to_line(self, relay: Relay) -> None:
        """A simulated relay is first switched on set for its line, and so is its test set."""
        folder, line = self._project.folder, self._project.model.line_of(relay)
        has_memory = relay.port == SIMULATED_PORT and relay.profile in _WITH_MEMORY
        if line and has_memory and not os.path.lexists(memory_of(folder, relay)):
            load_memory(folder, relay, starting_settings(relay.name, line))

    def _reconnect(self, relays: list[Relay]) -> None:
        self._banner.clear()
        self._start(*(relay for relay in relays if relay in self._project.model.relays))

    def _ask(self, relay: Relay | None = None) -> None:
        """With `relay`, the device that is chosen becomes its connection."""
        from app.views.link.connect import ConnectDialog

        dialog = ConnectDialog(self._parent)
        take = partial(self._attach, relay) if relay else self.open
        dialog.accepted.connect(lambda: take(dialog.connection()))
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _attach(self, old: Relay, to: Connection) -> None:
        with self._banner.errors():
            new = replace(old, profile=to.profile, port=to.port, options=to.options)
            new = with_own_files(self._project.folder, new)
            self._project.change(old, new)
            self._start_by_hand(new)

    def _relay_at(self, to: Connection) -> Relay | None:
        """On one port, the address tells relays apart. The one on show comes first."""
        address = PROFILES[to.profile].option("address")
        usual = address and address.default
        wanted = (to.port, to.profile, to.options.get("address", usual))
        shown = self._views.currentWidget()
        first = [shown.workspace.relay] if isinstance(shown, RelayView) else []
        relays = (*first, *self._project.model.relays)
        found = (
            r for r in relays if (r.port, r.profile, r.options.get("address", usual)) == wanted
        )
        return next(found, None)

    def _new_relay(self, to: Connection) -> Relay:
        simulated = to.port == SIMULATED_PORT
        text = self.tr("Simulated {device}") if simulated else self.tr("{device} on {port}")
        name = text.format(device=PROFILES[to.profile].label, port=to.port.split("://")[-1][-60:])
        return Relay(free_name(name, self._project.model.relays), profile=to.profile, port=to.port)
