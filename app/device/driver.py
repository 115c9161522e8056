"""What every driver is. Its methods block, and run on the session's worker thread."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from app.device.clock import Clock
from app.device.errors import LoginError
from app.device.passwords import KeptPassword
from app.device.patience import Patience
from app.device.port import Port
from app.device.serial_port import SerialPort
from app.device.state import (
    SIMULATED_PORT,
    Capability,
    Connection,
    DeviceEvent,
    DeviceState,
    RecordEntry,
)
from app.device.telnet_port import SCHEME as TELNET
from app.device.telnet_port import TelnetPort
from app.device.timekeeping import UNKNOWN, zone_named
from app.device.traffic import Traffic
from app.errors import MhoscopeError
from app.model.record import Record
from app.model.settings import RelaySettings
from app.progress import Progress

Keeper = Callable[[Sequence[DeviceEvent]], None]  # raises `MhoscopeError` if it cannot keep them

READ_ONLY = "The link is read-only. Allow control first."
WRITES = {
    Capability.SEND_SETTINGS,
    Capability.RESET_TARGETS,
    Capability.RESET_METER,
    Capability.BREAKER_CONTROL,
    Capability.SET_CLOCK,
}


@dataclass(frozen=True)
class Preview:
    """What a device would really hold, if it were sent some settings."""

    settings: RelaySettings
    notes: tuple[str, ...] = ()  # to be shown before sending
    warnings: tuple[str, ...] = ()  # likewise, and prominently


class Driver(ABC):
    """One driver lasts a whole session, through any number of losses of the link.

    It owns its transport, and does no I/O before `connect`. A method raises `LinkError` if no
    valid reply comes, and `MhoscopeError` if the device refuses. A driver overrides the requests
    for which its profile lists a capability.
    """

    def __init__(self, connection: Connection) -> None:
        self.connection = connection  # with all of its profile's options
        self.clock = Clock()
        self.zone = zone_named(str(connection.options.get("clock", UNKNOWN)))  # its clock's
        self.traffic = Traffic()
        self.interrupted = threading.Event()  # set from another thread, to end any wait
        self.password: str | None = None  # as the engineer last gave it
        self.kept_password = KeptPassword(connection)
        self.control_allowed = connection.port == SIMULATED_PORT
        self.keeper: Keeper | None = None  # of the events that a device gives up
        self.takes_events = False  # ask it to give them up
        self.watched = True  # live values are on the screen
        self.capturing = False  # the engineer wants a capture with every poll
        self.state = DeviceState(simulated=connection.port == SIMULATED_PORT)

    def update(self, **changes: Any) -> None:
        """Publish a new state."""
        self.state = replace(self.state, **changes)

    @property
    def poll_interval_s(self) -> float:
        """From the start of one poll to the start of the next."""
        return 0.5 if self.watched else 1.0

    @abstractmethod
    def open(self) -> None:
        """Open the transport, unless it is open. `connect` follows."""

    @abstractmethod
    def close(self) -> None:
        """Close the transport: after a `PortError`, and at the end. This never raises."""

    @abstractmethod
    def connect(self) -> None:
        """Start afresh with the device, and log in: at first, and after each loss."""

    @abstractmethod
    def poll(self) -> None:
        """Bring the state up to date."""

    def idle(self) -> None:  # noqa: B027 (optional)
        """Take whatever arrived between requests, without waiting."""

    def require_password(self) -> str:
        """For a device that asks for one. If it then refuses it, raise `LoginError`."""
        self.kept_password.name_device(self.state.serial_number)
        if self.password is None:
            self.password = self.kept_password.recall()
        if self.password is None:
            raise LoginError(f"The device on {self.connection.port} asks for a password.")
        return self.password

    def why_not(self, capability: Capability) -> str:
        """Why this device lacks something that its profile has, if so. Any thread may ask."""
        return ""

    @staticmethod
    def preview(settings: RelaySettings) -> Preview:
        return Preview(settings)

    @staticmethod
    def fit(settings: RelaySettings, held: RelaySettings) -> Preview:
        """For a profile with a family of its own: what it holds, with these zones put in."""
        raise NotImplementedError

    def send_settings(self, settings: RelaySettings, group: int | None) -> RelaySettings:
        """Return what the device then holds, as far as that is known."""
        raise NotImplementedError

    def read_settings(self, group: int | None) -> RelaySettings:
        """Only what the device reports: no default stands in for the rest."""
        raise NotImplementedError

    def select_group(self, group: int) -> None:
        raise NotImplementedError

    def list_records(self) -> tuple[RecordEntry, ...]:
        """Every record that the device holds, of which a poll may have listed only some."""
        return self.state.records

    def download(self, entry: RecordEntry, progress: Progress) -> Record:
        """If the device gives files, use `read_originals`, so that they are kept unchanged."""
        raise NotImplementedError

    def reset_targets(self) -> None:
        raise NotImplementedError

    def reset_meter(self) -> None:
        raise NotImplementedError

    def operate_breaker(self, close: bool) -> None:
        raise NotImplementedError

    def set_clock(self) -> None:
        raise NotImplementedError

    def capture(self) -> Record:
        raise NotImplementedError

    def type_command(self, line: str) -> str:
        """Send a command that the engineer typed, and return the reply as a terminal shows it."""
        raise NotImplementedError

    def require_control(self) -> None:
        if not self.control_allowed:
            raise MhoscopeError(READ_ONLY)


class PortDriver(Driver):
    """A driver whose transport is a stream of bytes. Its profile has the `serial_options`.

    One that makes a port of its own needs only `TIMEOUT`.
    """

    def __init__(self, connection: Connection, port: Port | None = None) -> None:
        """A `port` takes the place of the one that is named."""
        super().__init__(connection)
        options = connection.options
        kind = TelnetPort if connection.port.lower().startswith(TELNET) else SerialPort
        self.port = port or kind(
            connection.port,
            int(options["baud"]),
            dtr=bool(options["dtr"]),
            rts=bool(options["rts"]),
        )
        self.port.parity = str(options.get("parity", self.port.parity))
        self.port.stop_bits = int(options.get("stop_bits", self.port.stop_bits))
        self.port.patience = Patience(float(options["timeout"]), 1 + int(options.get("retries", 0)))
        if self.port.baud:
            self.port.turnaround_s = int(options["turnaround_ms"]) / 1000
        self.clock, self.traffic = self.port.clock, self.port.traffic
        self.interrupted = self.port.interrupted

    def open(self) -> None:
        self.port.open()

    def close(self) -> None:
        self.port.close()

    def idle(self) -> None:
        self.listen(self.port.read(0))

    def listen(self, data: bytes) -> None:
        """Take what arrived between requests, which may be nothing."""
