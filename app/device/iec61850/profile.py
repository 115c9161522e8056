"""Any maker's relay that speaks IEC 61850."""

import re

from app.device.options import TIMEOUT, Option, Scope, clock_option
from app.device.profile import Profile, because
from app.device.state import Capability
from app.device.timekeeping import UNKNOWN
from app.errors import MhoscopeError

SIMULATED_PASSWORD = "RELAY"
MOST_GROUPS = 8  # in the menu; a relay says how many it has


def selector(text: str) -> bytes:
    if not re.fullmatch(r"([0-9A-Fa-f]{2}){1,16}", text):
        raise MhoscopeError(f"A selector is pairs of hex digits, such as 0001, not {text!r:.40}.")
    return bytes.fromhex(text)


def ap_title(text: str) -> tuple[int, ...]:
    if not re.fullmatch(r"[012][,.][1-3]?[0-9]([,.][0-9]{1,9}){0,14}", text):
        raise MhoscopeError(f"An AP title is numbers, such as 1,3,9999,23, not {text!r:.40}.")
    return tuple(map(int, re.split("[,.]", text)))


def _selector(letter: str, layer: str, default: str) -> Option:
    text = f"OSI-{letter}SEL in the relay's SCL file."
    name, label = f"{letter.lower()}_selector", f"{layer} selector"
    return Option(name, label, default, text, parser=selector, metavar="HEX", rare=True)


PROFILE = Profile(
    "iec61850",
    "IEC 61850 relay",
    "Any maker's relay, by MMS on the station's network.",
    "app.device.iec61850.driver:Iec61850Driver",
    options=(
        Option(
            "login",
            f"Ask for a password ({SIMULATED_PASSWORD})",
            False,
            "The simulated relay asks for its password.",
            scope=Scope.SIMULATED,
        ),
        Option(
            "bay",
            "Bay",
            "",
            "The measuring node of an IEC 61850 relay to watch, such as MEAS/MMXU2. Link › Model "
            "lists them.",
            scope=Scope.ANY,
            when_empty="Automatic",
            metavar="NODE",
            rare=True,
        ),
        Option(
            "take_unextracted",
            "Read records that the relay may then mark as taken",
            False,
            "An IEC 61850 relay may drop a record from dr_unextracted once it is read, and the "
            "station's own collector would then miss it.",
            rare=True,
        ),
        clock_option(UNKNOWN),
        TIMEOUT,
        Option(
            "message_size",
            "Largest message (bytes)",
            65_000,
            "Of MMS. Try 1000 if a relay stalls while its model is listed.",
            (512, 65_000),
            rare=True,
        ),
        _selector("T", "Transport", "0001"),
        _selector("S", "Session", "0001"),
        _selector("P", "Presentation", "00000001"),
        Option(
            "ap_title",
            "AP title",
            "1,1,1,999,1",
            "OSI-AP-Title in the relay's SCL file.",
            parser=ap_title,
            rare=True,
        ),
        Option(
            "ae_qualifier",
            "AE qualifier",
            12,
            "OSI-AE-Qualifier in the relay's SCL file.",
            (0, 65_535),
            rare=True,
        ),
    ),
    lacks={
        **because(
            "Mhoscope gives an IEC 61850 relay no commands. Use its front panel or its software.",
            Capability.SETTING_GROUPS,
            Capability.RESET_TARGETS,
            Capability.RESET_METER,
            Capability.BREAKER_CONTROL,
            Capability.SET_CLOCK,
        ),
        **because(
            "MMS carries samples only in records. See the Records page.",
            Capability.WAVEFORMS,
            Capability.CAPTURE,
        ),
        Capability.METERING: "An IEC 61850 relay's measurements are on the Live page.",
        Capability.POINTS: "An IEC 61850 relay has a model in place of points.",
        Capability.COMMANDS: "MMS has no typed commands. Browse the relay on the Model tab.",
    },
    caution=(
        "No real IEC 61850 relay has been tried, only other software and real relays' models. "
        "A password crosses the network in clear."
    ),
    groups=MOST_GROUPS,
    family="iec61850",
    takes_bare_address=True,
    port_hint="Its address, such as 192.0.2.10, or HOST:PORT if not 102",
)
