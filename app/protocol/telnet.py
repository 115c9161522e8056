"""The client's side of Telnet (RFC 854), for a terminal server or a relay's own network port.

It never speaks first: were the peer a raw port after all, our negotiation would reach the device,
and a DSP56807 would take it for a zone. Once the peer has negotiated, we ask for binary mode.
Nothing but FF is ever translated, as binary protocols need every NUL and CR.
"""

import re

IAC, DONT, DO, WONT, WILL, SB, SE = 255, 254, 253, 252, 251, 250, 240
BINARY, ECHO, SUPPRESS_GO_AHEAD, COM_PORT = 0, 1, 3, 44  # the last is RFC 2217

_AGREED = {DO: (BINARY, SUPPRESS_GO_AHEAD), WILL: (BINARY, SUPPRESS_GO_AHEAD, ECHO)}
_YES_AND_NO = {DO: (WILL, WONT), WILL: (DO, DONT)}
_NEGATES = {DONT: DO, WONT: WILL}
_MAX_SUBNEGOTIATION = 1024  # bytes; past this, its end is not coming
_OFFERS = re.compile(rb"(?:\xff[\xfb-\xfe].)*", re.DOTALL)


def escape(data: bytes) -> bytes:
    return data.replace(b"\xff", b"\xff\xff")


def offered_options(greeting: bytes) -> bytes:
    """The options that a stream opens by negotiating. None, unless it is Telnet."""
    found = _OFFERS.match(greeting)
    return found[0][2::3] if found else b""


class Telnet:
    def __init__(self) -> None:
        self.negotiated = False  # the peer has shown that it speaks Telnet
        self.refused_binary = False
        self._held = b""  # a command that is not yet whole
        self._skipped: int | None = None  # bytes so far of a subnegotiation; None outside one
        # Each is the peer's DO or WILL, and an option.
        self._on: set[tuple[int, int]] = set()
        self._asked: set[tuple[int, int]] = set()

    def feed(self, received: bytes) -> tuple[bytes, bytes]:
        """Return the data among these bytes, and the answers to send."""
        stream, at = self._held + received, 0
        data, answers = bytearray(), bytearray()
        while (command_at := stream.find(IAC, at)) >= 0:
            data += self._outside_subnegotiation(stream[at:command_at])
            command = stream[command_at : command_at + 3]
            size = 3 if len(command) > 1 and WILL <= command[1] <= DONT else 2
            if len(command) < size:
                self._held = command
                return bytes(data), bytes(answers)
            if size == 3:
                answers += self._negotiate(command[1], command[2])
            elif command[1] == IAC:
                data += self._outside_subnegotiation(command[:1])
            elif command[1] in (SB, SE):
                self._skipped = 0 if command[1] == SB else None
            at = command_at + size
        self._held = b""
        return bytes(data + self._outside_subnegotiation(stream[at:])), bytes(answers)

    def _outside_subnegotiation(self, data: bytes) -> bytes:
        if self._skipped is None:
            return data
        room = _MAX_SUBNEGOTIATION - self._skipped
        self._skipped = self._skipped + len(data) if len(data) <= room else None
        return data[room:]

    def _negotiate(self, verb: int, option: int) -> bytes:
        """Only a change is answered, so that two peers cannot answer each other for ever."""
        side = _NEGATES.get(verb, verb)
        key, (yes, no) = (side, option), _YES_AND_NO[side]
        answer = None
        if verb in _NEGATES:
            answer = no if key in self._on else None
            self._on.discard(key)
            self.refused_binary |= option == BINARY
        elif option not in _AGREED[side]:
            answer = no
        elif key not in self._on:
            answer = None if key in self._asked else yes
            self._on.add(key)
        self._asked.discard(key)
        return (b"" if answer is None else bytes([IAC, answer, option])) + self._ask_for_binary(key)

    def _ask_for_binary(self, settled: tuple[int, int]) -> bytes:
        if self.negotiated:
            return b""
        self.negotiated = True
        self._asked = {(DO, BINARY), (WILL, BINARY)} - {settled}
        return b"".join(
            bytes([IAC, _YES_AND_NO[side][0], BINARY]) for side, _ in sorted(self._asked)
        )
