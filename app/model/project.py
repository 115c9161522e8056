"""An engineer's plant: lines, the relays on them, and the events that they recorded."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from app.model.line import Line


@dataclass(frozen=True)
class Relay:
    name: str
    substation: str = ""
    line: str = ""  # its name
    profile: str = ""  # empty if it is never connected to; likewise the port
    port: str = ""
    options: Mapping[str, bool | int | float | str] = field(default_factory=dict, hash=False)
    serial_number: str = ""


@dataclass(frozen=True)
class Event:
    """The records of one disturbance, from one end of a line or from both."""

    name: str
    line: str = ""
    records: tuple[Path, ...] = ()  # within the project's folder
    notes: str = ""


@dataclass(frozen=True)
class Project:
    name: str
    lines: tuple[Line, ...] = ()
    relays: tuple[Relay, ...] = ()
    events: tuple[Event, ...] = ()

    @property
    def substations(self) -> list[str]:
        named = [relay.substation for relay in self.relays]
        named += [end for line in self.lines for end in line.ends]
        return [name for name in dict.fromkeys(named) if name]

    def relay(self, name: str) -> Relay | None:
        return next((relay for relay in self.relays if relay.name == name), None)

    def line(self, name: str) -> Line | None:
        return next((line for line in self.lines if line.name == name), None)

    def line_of(self, relay: Relay) -> Line | None:
        """The relay's line, beginning at the relay's end."""
        line = self.line(relay.line)
        return line and line.seen_from(relay.substation)
