"""What is known of a device. The worker replaces these values whole, so any thread may read them.

Quantities are in primary SI units. A time named `received_s` is from `time.monotonic`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from enum import Enum, auto

from app.dsp.signals import Complexes, Floats
from app.errors import MhoscopeError
from app.model.project import Relay
from app.model.record import Record
from app.model.settings import RelaySettings

SIMULATED_PORT = "sim"


OptionValue = bool | int | float | str


@dataclass(frozen=True)
class Connection:
    port: str = SIMULATED_PORT
    profile: str = "native"
    # Of those that the profile declares. Any that is left out takes the profile's default.
    options: Mapping[str, OptionValue] = field(default_factory=dict, hash=False)


def connection_to(relay: Relay) -> Connection:
    if not (relay.profile and relay.port):
        raise MhoscopeError(f"{relay.name} has no connection. Give it a profile and a port.")
    return Connection(relay.port, relay.profile, dict(relay.options))


class Capability(Enum):
    READ_SETTINGS = auto()
    SEND_SETTINGS = auto()
    SETTING_GROUPS = auto()
    WAVEFORMS = auto()
    EVENTS = auto()
    RECORDS = auto()
    CAPTURE = auto()  # samples on request, at the cost of blinding the relay
    METERING = auto()
    POINTS = auto()
    RESET_TARGETS = auto()
    RESET_METER = auto()  # its demand and energy
    BREAKER_CONTROL = auto()
    SET_CLOCK = auto()
    COMMANDS = auto()  # typed by the engineer


class LinkStatus(Enum):
    DISCONNECTED = auto()
    CONNECTING = auto()
    CONNECTED = auto()
    RECOVERING = auto()  # lost, and being tried again


@dataclass(frozen=True, eq=False)
class Reading:
    received_s: float
    phasors: Complexes | None = None  # as CHANNELS; RMS, with VA near 0°; NaN where unknown
    impedances: Complexes | None = None  # as LOOPS; NaN where unknown
    frequency_hz: float | None = None
    status: Mapping[str, bool] = field(default_factory=dict)
    quantities: Mapping[str, float] = field(default_factory=dict)  # metering and traces, by name
    metered_s: float | None = None  # when the metering was read, if that was before the rest
    clock_s: float | None = None  # the device's own time, since 1970, if it tells
    no_impedances: str = ""  # why it gives no point on the R-X plane, if so


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The last few cycles."""

    received_s: float
    rate_hz: float
    samples: Floats  # rows as CHANNELS


@dataclass(frozen=True, eq=False)
class Capture:
    """The samples that a device gave on request."""

    received_s: float
    text: str  # the reply as it came, with its control characters made visible
    record: Record
    impedance: complex  # of the loop that the device compares with its zone; NaN with no current
    current: complex  # of that loop, with its residual compensation


@dataclass(frozen=True)
class Targets:
    """Why the relay tripped."""

    elements: tuple[str, ...] = ()
    fault_type: str | None = None
    location_pu: float | None = None
    phasors: Complexes | None = field(default=None, compare=False)  # of the fault, as CHANNELS
    location_km: float | None = None  # from a device that gives a distance, and not a share


@dataclass(frozen=True)
class DeviceEvent:
    time: datetime  # naive if its offset from UTC is unknown; likewise a record's
    name: str
    state: bool
    value: float | None = None  # of a measurement or a counter, which has no state
    remark: str = ""  # why its time or its value is in doubt


@dataclass(frozen=True)
class RecordEntry:
    """A record held by the device."""

    number: int
    time: datetime
    duration_s: float | None  # None if the device does not tell
    targets: Targets | None = None  # None if it did not trip
    name: str = ""  # of a record that is only a file to its device, which says nothing of a trip
    mark: str = ""  # tells it from another of that time, and stays the same while it is held


@dataclass(frozen=True, eq=False)
class DeviceState:
    link: LinkStatus = LinkStatus.DISCONNECTED
    problem: str = ""  # what is wrong with the link, and what to do about it
    password_wanted: bool = False  # nothing more is tried until one is given
    identity: str = ""
    serial_number: str = ""  # empty if the device does not tell
    simulated: bool = False
    stale_after_s: float = 2.0  # a reading older than this is overdue
    reading: Reading | None = None
    detail: object = None  # what only its own protocol has, for the pages that know that protocol
    notices: tuple[str, ...] = ()  # what the device reports of itself, and what was not decoded
    snapshot: Snapshot | None = None
    capture: Capture | None = None
    targets: Targets | None = None  # None unless tripped
    events: tuple[DeviceEvent, ...] = ()  # the latest, oldest first
    events_waiting: bool | None = None  # for a master to take; None if the device does not tell
    records: tuple[RecordEntry, ...] = ()
    unlisted: tuple[str, ...] = ()  # why the device may hold records that are not among those
    settings: RelaySettings | None = None  # of the active group: as read back, or as last sent
    settings_verified: bool = False  # those in `settings` were read back; any others are unknown
    group: int | None = None  # the active one, from 1
    group_count: int | None = None  # if the device tells
