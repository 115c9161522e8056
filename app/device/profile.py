"""What is declared of a kind of device, in its folder's `profile.py`."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pkgutil import resolve_name
from typing import cast

from app.device.driver import Driver, Preview
from app.device.options import Option
from app.device.state import Capability, Connection
from app.errors import MhoscopeError
from app.model.settings import OURS, RelaySettings
from app.storage.toml import suggestion


@dataclass(frozen=True)
class Profile:
    name: str
    label: str
    summary: str
    driver: str  # as "module:Class", imported when it is first used
    options: tuple[Option, ...]
    lacks: Mapping[Capability, str]  # what the device cannot do, and why
    metered: Collection[str] = ()  # the quantities that it meters, unless a point map says
    caution: str = ""  # what to know before connecting
    caution_to_others: str = ""  # before another profile is used on a port that led to this one
    groups: int = 0  # of settings, if one that is not in service can be read for its own sake
    command_hint: str = ""  # what may be typed
    safe_to_resume: bool = False  # connecting sends nothing, whatever is on the port by now
    gives_up_events: bool = False  # the device drops those that are read, so the project keeps them
    opens_on_metering: bool = False  # it has neither waveforms nor impedances
    family: str = OURS  # of the settings that it takes, if it takes any
    takes_bare_address: bool = False  # it is reached only by TCP, so HOST:PORT says enough
    port_hint: str = "A serial port, telnet://HOST:PORT or socket://HOST:PORT"

    def can(self, capability: Capability) -> bool:
        return capability not in self.lacks

    def option(self, name: str) -> Option | None:
        return next((option for option in self.options if option.name == name), None)

    def complete(self, connection: Connection) -> Connection:
        """With every option checked, and the default for any not given or of no use on the port."""
        given = connection.options
        values = {option.name: option.default for option in self.options}
        for name, value in given.items():
            if (option := self.option(name)) is None:
                raise MhoscopeError(
                    f"The {self.name} profile has no option {name!r:.40}.{suggestion(name, values)}"
                )
            if option.scope.covers(connection.port):
                values[name] = option.check(value)
        return replace(connection, options=values)

    def shorten(self, connection: Connection) -> Connection:
        """With only those of its options that this profile has, and that are not the default."""
        given = connection.options
        kept = (o.name for o in self.options if given.get(o.name, o.default) != o.default)
        return replace(connection, options={name: given[name] for name in kept})

    @property
    def driver_class(self) -> type[Driver]:
        return cast(type[Driver], resolve_name(self.driver))

    def preview(self, settings: RelaySettings) -> Preview:
        """What the device would really hold. Raises `MhoscopeError` if it cannot take these."""
        if not self.can(Capability.SEND_SETTINGS):
            raise MhoscopeError(self.lacks[Capability.SEND_SETTINGS])
        return self.driver_class.preview(settings)

    def fit(self, settings: RelaySettings, held: RelaySettings) -> Preview:
        """If its family is not ours, what a device takes depends on what it holds."""
        return self.driver_class.fit(settings, held)


def because(reason: str, *capabilities: Capability) -> dict[Capability, str]:
    return dict.fromkeys(capabilities, reason)
