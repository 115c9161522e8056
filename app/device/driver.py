"""What every driver is. Its methods block, and run on the session's worker thread."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any

from app.device.port import Port
from app.device.state import SIMULATED_PORT, Capability, Connection, DeviceState, RecordEntry
from app.errors import MhoscopeError
from app.model.record import Record
from app.progress import Progress
from app.protection.settings.group import Settings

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

    settings: Settings
    notes: tuple[str, ...] = ()  # to be shown before sending
    warnings: tuple[str, ...] = ()  # likewise, and prominently


class Driver(ABC):
    """One driver lasts a whole session, through any number of losses of the link.

    A method raises `LinkError` if no valid reply comes, and `MhoscopeError` if the device refuses.
    A driver overrides the requests for which its profile lists a capability.
    """

    def __init__(self, port: Port, connection: Connection) -> None:
        self.port = port
        self.connection = connection  # with the profile's baud rate and address filled in
        self.control_allowed = connection.port == SIMULATED_PORT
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
    def connect(self) -> None:
        """Start afresh with the device: at first, and after each loss. A poll follows."""

    @abstractmethod
    def poll(self) -> None:
        """Bring the state up to date."""

    def listen(self, data: bytes) -> None:  # noqa: B027 (optional)
        """Take what arrived between requests, which may be nothing."""

    def why_not(self, capability: Capability) -> str:
        """Why this device lacks something that its profile has, if so. Any thread may ask."""
        return ""

    @staticmethod
    def preview(settings: Settings) -> Preview:
        return Preview(settings)

    def send_settings(self, settings: Settings, group: int | None) -> Settings:
        """Return what the device then holds."""
        raise NotImplementedError

    def read_settings(self, group: int | None) -> Settings:
        raise NotImplementedError

    def select_group(self, group: int) -> None:
        raise NotImplementedError

    def download(self, entry: RecordEntry, progress: Progress) -> Record:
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
