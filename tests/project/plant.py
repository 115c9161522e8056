"""A project whose relays are served on loopback, by threads of the test."""

import socket
from contextlib import ExitStack

from app.model.line import Line, Section, polar
from app.model.project import Relay
from app.project.folder import ProjectFolder
from app.simulator.server import ListeningPort
from tests.device.lines import frozen_relay, serving

# The line of the scenarios, said to be 200 km long so that its use can be seen.
LINE = Line("L", 230, 60, sections=(Section(200, polar(37.88, 87.17), polar(126.09, 73.26)),))


class Plant(ExitStack):
    def __init__(self, path):
        super().__init__()
        self.folder = ProjectFolder.create(path, "North")
        self.folder.add(LINE)

    def add(self, name, port, profile="native", **more):
        self.folder.add(Relay(name, line="L", profile=profile, port=port, **more))

    def serve(self, name, scenario="ag-50", **more):
        """A relay that holds one record, and notes in `heard` all that it is sent."""
        device = frozen_relay(scenario, at_s=2.0)
        device.heard, receive = bytearray(), device.receive
        device.receive = lambda data: device.heard.extend(data) or receive(data)
        port = self.enter_context(serving(device, ListeningPort("127.0.0.1", 0, device.hang_up)))
        self.add(name, port, **more)
        return device

    def dead(self, name, *, silent=False):
        """A port of our own that refuses a connection, or takes it and never answers."""
        held = self.enter_context(socket.socket())
        held.bind(("127.0.0.1", 0))
        if silent:
            held.listen()
        self.add(name, f"socket://127.0.0.1:{held.getsockname()[1]}")
