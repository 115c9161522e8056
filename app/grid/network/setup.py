"""The `network` kind of scenario: the relay stands on one line of a network."""

from dataclasses import dataclass
from functools import cached_property

from app.declarations.declaration import Value, choice, section, text
from app.declarations.schema import SettingError
from app.declarations.system import Installation
from app.errors import MhoscopeError
from app.grid.network.files import DEFAULT_NETWORK, load_network
from app.grid.network.model import Line, Network, NetworkError, Terminal
from app.grid.network.system import NetworkSystem
from app.grid.setup import Setup
from app.grid.system import PowerSystem


@dataclass(frozen=True)
class Place:
    file: str = text(DEFAULT_NETWORK, "Network", "A network file, or the name of a shipped one.")
    line: str = text("", "Line", "The protected line. By default that of the network's relay.")
    at: str = text("", "Relay's bus", "The end of that line where the relay stands.")
    beyond: str = text(
        "", "Remote line", "A fault past the far bus is on this line. By default the shortest."
    )
    out_of_service: str = text("", "Out of service", "Elements to take out, between commas.")
    frequency_hz: int = choice(
        60, "Frequency", {50: "50 Hz", 60: "60 Hz"}, "Reactances are given at this."
    )


@dataclass(frozen=True)
class NetworkSetup(Setup):
    network: Place = section(Place, "Network")
    model: Network | None = None  # in place of the file's

    @classmethod
    def inherited(cls, settings: Installation) -> dict[str, Value]:
        return {"network.frequency_hz": settings.system.frequency_hz}

    def positions(self) -> tuple[float, float]:
        network, relay, beyond = self._resolved
        further = abs(beyond.z1_ohm / network.line_at(relay).z1_ohm) if beyond else 0
        return 0, min(1 + further, 2)

    def build(self, rate_hz: float) -> PowerSystem:
        return NetworkSystem(*self._resolved, self.network.frequency_hz, rate_hz)

    @cached_property
    def _resolved(self) -> tuple[Network, Terminal, Line | None]:
        place = self.network
        try:
            network = self.model or load_network(place.file)
            names = filter(None, (name.strip() for name in place.out_of_service.split(",")))
            network = network.switched(names, False)
            if network.relay is None and not (place.line and place.at):
                raise NetworkError("it names no relay. Give network.line and network.at.")
            usual = network.relay or Terminal("", "")
            relay = Terminal(place.line or usual.line, place.at or usual.bus)
            far = network.line_at(relay).far_from(relay.bus)
            lines = network.lines_on(far, {relay.line, *network.out_of_service})
            if place.beyond:
                lines = [e for e in lines if e is network.line_at(Terminal(place.beyond, far))]
        except MhoscopeError as error:
            raise SettingError("network", f"cannot be used: {error}") from error
        return network, relay, min(lines, key=lambda line: abs(line.z1_ohm), default=None)
