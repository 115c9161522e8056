"""What a connection takes besides its port. The form and the commands' flags derive from these."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

from app.device.state import SIMULATED_PORT, OptionValue
from app.device.timekeeping import LOCAL, UNKNOWN, zone_named
from app.errors import MhoscopeError

MIN_BAUD, MAX_BAUD = 50, 12_000_000


class Scope(Enum):
    """The ports on which an option makes a difference."""

    ANY = auto()
    REAL = auto()  # not the embedded simulator's
    LOCAL = auto()  # with modem lines that we drive: this computer's, or by RFC 2217
    SIMULATED = auto()  # what the simulated device is to be like

    def covers(self, port: str) -> bool:
        real = port != SIMULATED_PORT
        lines = real and ("://" not in port or port.lower().startswith("rfc2217://"))
        scopes = {Scope.REAL: real, Scope.LOCAL: lines, Scope.SIMULATED: not real}
        return scopes.get(self, True)


@dataclass(frozen=True)
class Option:
    """Its kind is that of its default: on or off, a whole number, a number, or text."""

    name: str  # as a project file has it
    label: str
    default: OptionValue
    help: str
    span: tuple[float, float] | None = None  # the least and the greatest number
    choices: tuple[OptionValue, ...] = ()  # with a span or a parser, only the usual values
    scope: Scope = Scope.REAL
    flag: str = ""  # of the commands, unless it is the name
    folder: str = ""  # if it names a file: where in `resources` the shipped ones are
    file_filter: str = ""
    when_empty: str = ""  # what no text means, which stands for the default
    summary: str = ""  # for the Link page, with {} for the value
    parser: Callable[[str], object] | None = None  # raises `MhoscopeError` for unfit text
    metavar: str = ""  # of the flag
    rare: bool = False  # the form folds it away

    @property
    def takes_any(self) -> bool:
        """Whether values other than its choices are allowed."""
        return not self.choices or self.span is not None or self.parser is not None

    def check(self, value: OptionValue) -> OptionValue:
        kind = type(self.default)
        if type(value) is not kind and (kind, type(value)) != (float, int):
            wanted = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}
            raise self._refusal(wanted[kind], value)
        if self.span and not self.span[0] <= float(value) <= self.span[1]:
            raise self._refusal(f"from {self.span[0]} to {self.span[1]}", value)
        if self.parser:
            self.parser(str(value))
        if not self.takes_any and value not in self.choices:
            raise self._refusal(f"one of {', '.join(map(str, self.choices))}", value)
        return value

    def _refusal(self, wanted: str, value: OptionValue) -> MhoscopeError:
        label = self.label if self.label[:2].isupper() else self.label.lower()
        return MhoscopeError(f"The {label} must be {wanted}, not {value!r:.40}.")


TIMEOUT = Option(
    "timeout",
    "Time-out (s)",
    0.0,
    "How long the device may take to answer. If it is 0 or left out, it follows the device's pace.",
    (0, 300),
    when_empty="Automatic",
    metavar="SECONDS",
    rare=True,
)
RETRIES = Option(
    "retries", "Retries", 2, "How often a read is repeated. A control never is.", (0, 20), rare=True
)


def clock_option(default: str) -> Option:
    return Option(
        "clock",
        "Clock's time zone",
        default,
        "The zone of the device's times: UTC, local (this computer's), unknown, an offset such "
        "as UTC-05:00, or a name such as America/Chicago, which has daylight saving.",
        choices=("UTC", LOCAL, UNKNOWN, "UTC-05:00", "America/Chicago", "Europe/London"),
        summary="time zone {}",
        parser=zone_named,
        metavar="ZONE",
    )


def serial_options(
    baud: int, *, turnaround_ms: int = 20, retries: bool = True
) -> tuple[Option, ...]:
    """Those that `PortDriver` opens its port with."""
    framing = "The device's, with 8 data bits."
    signal = "Some converters draw power from this line, and some boards reset when it rises."
    return (
        Option(
            "baud",
            "Baud rate",
            baud,
            "The device's rate. Behind a terminal server, it sets the time that replies may take.",
            (MIN_BAUD, MAX_BAUD),
            (1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200, 230400),
            summary="{} baud",
        ),
        Option(
            "parity",
            "Parity",
            "none",
            framing,
            choices=("none", "even", "odd"),
            summary="parity {}",
            rare=True,
        ),
        Option(
            "stop_bits", "Stop bits", 1, framing, choices=(1, 2), summary="{} stop bits", rare=True
        ),
        TIMEOUT,
        *([RETRIES] if retries else []),
        Option(
            "turnaround_ms",
            "Turnaround (ms)",
            turnaround_ms,
            "The pause after the device has spoken, for an RS-485 line to turn round.",
            (0, 2000),
            rare=True,
        ),
        Option("dtr", "Raise DTR", True, signal, scope=Scope.LOCAL, rare=True),
        Option("rts", "Raise RTS", True, signal, scope=Scope.LOCAL, rare=True),
    )
