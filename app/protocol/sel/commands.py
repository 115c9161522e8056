"""Everything that may ever be sent to an SEL relay.

Level 1 can erase data, and often by one more letter: HIS reads the history, and HIS C clears it.
So the list holds whole commands, and only a number may vary in one.
"""

import re

from app.errors import MhoscopeError

CR, CAN, XON, XOFF = b"\r", b"\x18", b"\x11", b"\x13"
GROUPS = 6
MAX_PASSWORD = 32  # a relay takes 12

_ZONES = [name.format(n) for name in ("M{}P", "Z{}P", "Z{}G") for n in range(1, 6)]
BITS = ("TRIP", "52A", "52AA1", "LOP", "TLED_1", "TLED_9", *_ZONES)

# As the engineer is shown them. `n` is a number, `g` a group and `bit` one of BITS.
TYPED = (
    *("ID", "STA", "MET", "TAR", "TAR n", "TAR bit", "GRO", "HIS", "HIS n", "CHI", "CHI n"),
    *("SER", "SER n", "SHO", "SHO g", "SHO L", "SHO L g", "SHO G", "EVE n", "CEV n"),
)
_DRIVERS_OWN = (
    *("", "ACC", "CEV n R", "CEV n R Ln", "CEV n S8", "CEV n S16"),
    *(f"FILE READ EVENTS HR_n.{ending}" for ending in ("CFG", "DAT", "HDR")),
)
FAST_METER = (b"\xa5\xc1", b"\xa5\xd1")
YMODEM = (b"C", b"\x06", b"\x15", b"\x06C", CAN * 5)

_VARIABLES = {"n": "[0-9]{1,5}", "g": f"[1-{GROUPS}]", "bit": f"(?:{'|'.join(BITS)})"}
_SPELT_OUT = ("STATUS", "METER", "TARGET", "GROUP", "HISTORY", "CHISTORY", "SHOWSET", "EVENT")


class ForbiddenError(MhoscopeError):
    """Nothing was sent. The message never quotes the text, which may be a password."""


def _pattern(forms: tuple[str, ...]) -> re.Pattern[str]:
    patterns = (re.sub("[a-z]+", lambda word: _VARIABLES[word[0]], re.escape(f)) for f in forms)
    return re.compile("|".join(patterns))


_IS_TYPED, _IS_LISTED = _pattern(TYPED), _pattern(TYPED + _DRIVERS_OWN)


def is_listed(data: bytes) -> bool:
    """Whether these bytes are one whole command with its CR, or a request that is not text."""
    if data in (CAN, XON, *FAST_METER):
        return True
    return data.endswith(CR) and _IS_LISTED.fullmatch(data[:-1].decode("latin-1")) is not None


def typed(line: str) -> str:
    """The listed command that the engineer means. What is sent is this, and not the line."""
    verb, *rest = (line.upper().split() if line.isascii() else None) or [""]
    if len(verb) > 3 and any(word.startswith(verb) for word in _SPELT_OUT):
        verb = verb[:3]
    command = " ".join([verb, *rest])
    if not _IS_TYPED.fullmatch(command):
        raise ForbiddenError(
            "Nothing was sent. Even level 1 can erase a relay's data, so Mhoscope sends only "
            f"these: {', '.join(TYPED)}. Here n is a number, g a group from 1 to {GROUPS}, and "
            "bit is TRIP, 52A, LOP or a zone's, such as Z1G."
        )
    return command


def is_password(text: str) -> bool:
    """A line end in one would make a command of what follows it."""
    return re.fullmatch(f"[ -~]{{1,{MAX_PASSWORD}}}", text) is not None
