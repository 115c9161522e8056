"""The kinds of device. The engineer always chooses: a probe would change a dsp56807's zone."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pkgutil import resolve_name
from typing import cast

from app.device import mc56f8323
from app.device.driver import Driver, Preview
from app.device.port import Port
from app.device.simulation import SimulatedDevice
from app.device.state import Capability, Connection
from app.errors import MhoscopeError
from app.grid.testset import TestSet
from app.protection.metering.quantities import QUANTITIES
from app.protection.settings.group import Settings
from app.storage.toml import suggestion


@dataclass(frozen=True)
class Profile:
    name: str
    label: str
    summary: str
    driver: str  # as "module:Class", imported when it is first used; likewise the next
    simulated_device: str
    baud: int
    address: int | None  # None if the link has no addresses
    lacks: Mapping[Capability, str]  # what the device cannot do, and why
    takes_point_map: bool = False
    caution: str = ""  # what to know before connecting
    metered: Collection[str] = ()  # the quantities that it meters, unless a point map says

    def can(self, capability: Capability) -> bool:
        return capability not in self.lacks

    def complete(self, connection: Connection) -> Connection:
        """Fill in this profile's own baud rate and address where none is given."""
        baud = self.baud if connection.baud is None else connection.baud
        address = self.address if connection.address is None else connection.address
        return replace(connection, baud=baud, address=address)

    def preview(self, settings: Settings) -> Preview:
        """What the device would really hold. Raises `MhoscopeError` if it cannot take these."""
        if not self.can(Capability.SEND_SETTINGS):
            raise MhoscopeError(self.lacks[Capability.SEND_SETTINGS])
        return cast(type[Driver], resolve_name(self.driver)).preview(settings)

    def make_driver(self, port: Port, connection: Connection) -> Driver:
        return cast(Driver, resolve_name(self.driver)(port, self.complete(connection)))

    def simulate(self, test_set: TestSet, *, allow_writes: bool) -> SimulatedDevice:
        device = resolve_name(self.simulated_device)(test_set, allow_writes=allow_writes)
        return cast(SimulatedDevice, device)


def _because(reason: str, *capabilities: Capability) -> dict[Capability, str]:
    return dict.fromkeys(capabilities, reason)


_NATIVE = Profile(
    "native",
    "Mhoscope relay",
    "The full relay: ASCII commands and DNP3 on one line.",
    "app.device.native.driver:NativeDriver",
    "app.device.native.simulated:SimulatedRelay",
    baud=115200,
    address=10,
    lacks=_because("This relay sends its waveforms without being stopped.", Capability.CAPTURE),
    metered=QUANTITIES,
)

_DSP56807 = Profile(
    "dsp56807",
    "DSP56807 distance relay",
    "One mho zone set by two bytes, and one cycle of samples on request.",
    "app.device.dsp56807.driver:Dsp56807Driver",
    "app.device.dsp56807.simulated:SimulatedDsp56807",
    baud=9600,
    address=None,
    lacks={
        Capability.READ_SETTINGS: "The DSP56807 relay cannot report its setting.",
        Capability.SETTING_GROUPS: "The DSP56807 relay holds one setting only.",
        Capability.EVENTS: "The DSP56807 relay keeps no event log.",
        Capability.RECORDS: "The DSP56807 relay keeps one cycle only: read its samples instead.",
        Capability.RESET_TARGETS: "The DSP56807 relay is reset by the button on its board.",
        Capability.SET_CLOCK: "The DSP56807 relay has no clock.",
        Capability.COMMANDS: "The DSP56807 relay would take typed text as a new zone.",
        **_because(
            "The DSP56807 relay sends only samples, and takes only its zone.",
            Capability.METERING,
            Capability.RESET_METER,
            Capability.POINTS,
            Capability.BREAKER_CONTROL,
        ),
    },
    caution="Connecting sends nothing. Never use another profile or baud rate with this relay: "
    "it takes any byte but CR and LF as a new zone.",
)

_MC56F8323 = Profile(
    "mc56f8323",
    "MC56F8323 meter",
    "A single-phase meter for 13.8 kV and 10 kA. Its link only looks like DNP3.",
    "app.device.mc56f8323.driver:MeterDriver",
    "app.device.mc56f8323.simulated:SimulatedMeter",
    baud=9600,
    address=784,
    lacks={
        **_because(
            "The MC56F8323 meter sends only its present measurements, and takes no commands.",
            *(capability for capability in Capability if capability is not Capability.METERING),
        ),
        **_because(
            "The MC56F8323 meter has no settings.",
            Capability.READ_SETTINGS,
            Capability.SEND_SETTINGS,
            Capability.SETTING_GROUPS,
        ),
        Capability.WAVEFORMS: "The MC56F8323 meter sends no samples. See the Metering page.",
        Capability.EVENTS: "The MC56F8323 meter keeps no event log.",
        Capability.RESET_METER: "The MC56F8323 meter keeps no demand or energy.",
    },
    metered=mc56f8323.METERED,
)

_DNP3 = Profile(
    "dnp3",
    "DNP3 relay or meter",
    "Any conformant outstation. A point map gives its points names and roles.",
    "app.device.dnp3.driver:Dnp3Driver",
    "app.device.dnp3.simulated:SimulatedOutstation",
    baud=9600,
    address=10,
    lacks={
        **_because(
            "DNP3 does not carry a relay's settings. Use its maker's tool.",
            Capability.READ_SETTINGS,
            Capability.SEND_SETTINGS,
            Capability.SETTING_GROUPS,
        ),
        **_because(
            "DNP3 points carry no waveforms or records. Open a record saved by the maker's tool.",
            Capability.WAVEFORMS,
            Capability.RECORDS,
            Capability.CAPTURE,
        ),
        Capability.COMMANDS: "A DNP3 device takes no typed commands.",
    },
    takes_point_map=True,
)

PROFILES = {profile.name: profile for profile in (_NATIVE, _DSP56807, _MC56F8323, _DNP3)}


def profile_named(name: str) -> Profile:
    if name not in PROFILES:
        raise MhoscopeError(f"There is no profile {name!r}.{suggestion(name, PROFILES)}")
    return PROFILES[name]
