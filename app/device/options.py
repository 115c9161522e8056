"""What a connection takes besides its port. The form and the commands' flags derive from these."""

from dataclasses import dataclass
from enum import Enum, auto

from app.device.state import SIMULATED_PORT, OptionValue
from app.errors import MhoscopeError

MIN_BAUD, MAX_BAUD = 50, 12_000_000


class Scope(Enum):
    """The ports on which an option makes a difference."""

    ANY = auto()
    REAL = auto()  # not the embedded simulator's
    LOCAL = auto()  # a serial port of this computer

    def covers(self, port: str) -> bool:
        real = port != SIMULATED_PORT
        return {Scope.ANY: True, Scope.REAL: real, Scope.LOCAL: real and "://" not in port}[self]


@dataclass(frozen=True)
class Option:
    """Its kind is that of its default: on or off, a whole number, a number, or text."""

    name: str  # as a project file has it
    label: str
    default: OptionValue
    help: str
    span: tuple[float, float] | None = None  # the least and the greatest number
    choices: tuple[OptionValue, ...] = ()  # with a span, only the usual values
    scope: Scope = Scope.REAL
    flag: str = ""  # of the commands, unless it is the name
    folder: str = ""  # if it names a file: where in `resources` the shipped ones are
    file_filter: str = ""
    when_empty: str = ""  # what no text means
    summary: str = ""  # for the Link page, with {} for the value

    def check(self, value: OptionValue) -> OptionValue:
        kind = type(self.default)
        if type(value) is not kind and (kind, type(value)) != (float, int):
            wanted = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}
            raise self._refusal(wanted[kind], value)
        if self.span and not self.span[0] <= float(value) <= self.span[1]:
            raise self._refusal(f"from {self.span[0]} to {self.span[1]}", value)
        if self.choices and not self.span and value not in self.choices:
            raise self._refusal(f"one of {', '.join(map(str, self.choices))}", value)
        return value

    def _refusal(self, wanted: str, value: OptionValue) -> MhoscopeError:
        label = self.label if self.label[:2].isupper() else self.label.lower()
        return MhoscopeError(f"The {label} must be {wanted}, not {value!r:.40}.")


def serial_options(baud: int) -> tuple[Option, ...]:
    """Those that `PortDriver` opens its port with."""
    signal = "Some converters draw power from this line, and some boards reset when it rises."
    return (
        Option(
            "baud",
            "Baud rate",
            baud,
            "The device's rate. Behind a terminal server, it sets the time that replies may take.",
            (MIN_BAUD, MAX_BAUD),
            (1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200, 230400),
            summary="{} baud, 8N1",
        ),
        Option("dtr", "Raise DTR", True, signal, scope=Scope.LOCAL),
        Option("rts", "Raise RTS", True, signal, scope=Scope.LOCAL),
    )
