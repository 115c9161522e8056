"""Finding the reply to a command in what a relay sends.

The relay echoes the command, sends the reply between STX and ETX, and then gives its prompt,
framed or bare. Around and within that may come XON and XOFF, a binary frame, and reports that
nobody asked for, each perhaps with a prompt of its own.
"""

import re
from dataclasses import dataclass

from app.errors import MhoscopeError
from app.protocol.sel.fast_meter import without_frames

STX, ETX = "\x02", "\x03"
MAX_REPLY_BYTES = 4 * 2**20  # a CEV of 180 cycles is under 1 MiB
MAX_PROMPTS = 100  # that end no reply, while one is awaited

LEVEL_0, LEVEL_1, PASSWORD = "=", "=>", "Password: ?"
OTHER_DEVICES = {
    "*": "a communications processor",
    "#": "an Ethernet card",
    "!": "a relay's boot loader",
}

_TAIL = 80
_IGNORED = b"\x00\x11\x13"
_RELAY_PROMPT = r"[PAO=]?=>{1,2}|=|Password: ?\?"
_ENDING = r"(?:^|[\r\n\x02\x03])({}) *(\x03?)[\r\n ]*\Z"
_AT_PROMPT = re.compile(_ENDING.format(_RELAY_PROMPT))
_AT_ANY_PROMPT = re.compile(_ENDING.format(_RELAY_PROMPT + r"|[*#]>{0,2}|!>"))
_PROMPT_FRAME = re.compile(r"\x02[\r\n]{0,4}=>{0,2}\x03")
_FRAME = re.compile(r"\x02[^\x02\x03]*\x03")
_REPORT = re.compile(r"Active Group|\bEvent: .{0,60}Location:|(?:Port|Level) Time ?-?[Oo]ut")
_PAUSE = re.compile(r"Press <?(?:RETURN|ENTER|any key)>? to continue[ .]{0,4}", re.IGNORECASE)
_REFUSAL = re.compile(
    r"^\W{0,4}(?:\d{3} )?((?:Invalid|Unknown) \w+[ \w]{0,40}|Command (?:Unavailable|Aborted)"
    r"|Access Denied)",
    re.IGNORECASE | re.MULTILINE,
)
_LONGEST_REFUSAL = 400  # with the relay's heading


class MalformedError(MhoscopeError):
    """A reply is not what its command should draw."""


@dataclass(frozen=True)
class Reply:
    text: str  # as Latin-1, with the relay's own line ends
    prompt: str
    is_framed: bool = True  # if not, more of the prompt may be on its way
    was_echoed: bool = False
    reports: tuple[str, ...] = ()  # that came unasked meanwhile

    @property
    def refusal(self) -> str:
        found = len(self.text) < _LONGEST_REFUSAL and _REFUSAL.search(self.text.replace("\r", "\n"))
        return found[1].strip() if found else ""


class ReplyReader:
    """With `echoes`, whatever comes before the command's echo is no part of its reply."""

    def __init__(self, command: str, echoes: bool = False) -> None:
        self.received = bytearray()
        self._command, self._echoes = command, echoes
        self._ending = _AT_PROMPT if command else _AT_ANY_PROMPT
        self._tail = ""
        self._prompts = 0
        self._has_prompted = False

    def feed(self, data: bytes) -> Reply | None:
        """The reply, if the bytes so far end in one."""
        self.received += data
        if len(self.received) > MAX_REPLY_BYTES or self._prompts > MAX_PROMPTS:
            raise MalformedError("The relay's reply does not end.")
        text = self._tail + _text(data)
        self._has_prompted |= _PROMPT_FRAME.search(text) is not None
        self._tail = text[-_TAIL:]
        may_end_report = self._has_prompted and text.endswith(ETX)
        if not (may_end_report or self._ending.search(self._tail)):
            return None
        self._prompts += 1
        return self._reply(_text(without_frames(bytes(self.received))))

    def take_pause(self) -> bool:
        """Whether the relay has stopped for a key, as it does between the pages of SHO."""
        last = self._tail.rstrip(f"{STX}{ETX}\r\n").rpartition("\n")[2].strip(STX + ETX)
        if paused := _PAUSE.fullmatch(last) is not None:
            self._tail = ""
        return paused

    def _reply(self, text: str) -> Reply | None:
        reports = tuple(frame for frame in _FRAME.findall(text) if self._is_report(frame))
        text = _FRAME.sub(lambda frame: "" if self._is_report(frame[0]) else frame[0], text)
        if (end := self._ending.search(text, max(len(text) - _TAIL, 0))) is None:
            return None
        prompt = PASSWORD if end[1].startswith("Password") else end[1]
        text = _PROMPT_FRAME.sub("", text[: end.start(1)])
        echo = self._command and re.search(rf"(?<![\w\"]){re.escape(self._command)}\r", text)
        if echo:
            text = text[echo.end() :]
        elif self._echoes and self._command:
            return None
        text = _PAUSE.sub("\r\n", text).replace(STX, "").replace(ETX, "")
        if reports and self._command and prompt != PASSWORD and not text.strip("=>\r\n "):
            return None  # the prompt was a report's
        return Reply(text, prompt, bool(end[2]) or prompt == PASSWORD, bool(echo), reports)

    def _is_report(self, frame: str) -> bool:
        """GRO draws the very report that a change of group sends, and EVE ends in a summary."""
        asked = {"GRO": "Active Group", "EVE": "Event: "}.get(self._command[:3])
        is_short = len(frame) < 2000 and '"FID"' not in frame
        return is_short and bool(_REPORT.search(frame)) and not (asked and asked in frame)


def frame(text: str) -> bytes:
    """Lines as a relay sends them."""
    return f"{STX}\r\n{text}{ETX}".encode("latin-1", "replace")


def lines_of(text: str) -> list[str]:
    """An old 311C ends its lines in CR alone."""
    return re.split(r"\r\n?|\n", text)


def _text(data: bytes) -> str:
    return data.translate(None, _IGNORED).decode("latin-1")
