"""The host's side of the native line: checked ASCII requests, and DNP3 beside them."""

import random
from collections import deque
from typing import Any

from app.device import diagnosis
from app.device.dnp3.client import Client
from app.device.errors import LinkError, PortError, SilenceError
from app.device.port import Port
from app.device.state import Connection
from app.errors import MhoscopeError
from app.protocol.native.lines import MAX_REPLY, MAX_REQUEST, TAGS, Code, Line, decode_reply
from app.protocol.native.reader import LineReader

TIMEOUT_S = 1.0  # beyond the time on the wire

_USUAL_REPLY = 1024
_DAMAGED_TRIES = 5  # on top of the retries: a damaged reply costs no waiting
_REMEMBERED = 8  # requests that have had no reply
_DAMAGED = Line(f"ERR {Code.CHECKSUM}")


class _Listener:
    """Picks the reply to the latest request out of the text on the line."""

    def __init__(self, port: Port) -> None:
        self.reader = LineReader(MAX_REPLY)
        self.tag = random.randrange(TAGS)  # unlike those of whoever had the line before
        self.reply: Line | None = None
        self.unanswered: deque[tuple[int, float]] = deque(maxlen=_REMEMBERED)  # tags, and when sent
        self.late_s = 0.0  # how long one of those took, until a reply comes in time
        self._port = port

    def hear(self, data: bytes) -> None:
        for line in self.reader.feed(data, self._port.now()):
            if line is None or (line.tag is None and line.text.startswith(_DAMAGED.text)):
                self.reply = self.reply or _DAMAGED
            elif line.is_reply:
                self._take(line)

    def _take(self, line: Line) -> None:
        request = next((each for each in self.unanswered if each[0] == line.tag), None)
        if request:
            self.unanswered.remove(request)
        if line.tag == self.tag:
            self.reply, self.late_s = line, 0.0
        elif request:
            self.late_s = self._port.now() - request[1]
            self._port.patience.note(self.late_s)


class Conversation:
    """Each request has a new tag, so a late reply cannot answer the next one.

    A repeat keeps its tag. The relay then repeats its reply, and does not act twice.
    """

    def __init__(self, port: Port, connection: Connection) -> None:
        self._port, self._listener = port, _Listener(port)
        self.dnp3 = Client(port, connection, self._listener.hear, TIMEOUT_S)
        self.dnp3.master.leaves_events = True  # for SCADA: we read the relay's own log instead

    @property
    def tries(self) -> int:
        """Twice the retries: a transfer is given up later than a dead line is noticed."""
        return 2 * self._port.patience.tries - 1

    def reset(self) -> None:
        self.dnp3.reset()
        self._listener.reader.reset()

    def ask(
        self, request: str, reply_size: int = _USUAL_REPLY, *, probe: bool = False
    ) -> dict[str, Any]:
        """The fields of the reply. A refusal raises `RefusedError`."""
        return decode_reply(self.say(request, reply_size, probe=probe))

    def say(self, request: str, reply_size: int = MAX_REPLY, *, probe: bool = False) -> str:
        """The text of the reply."""
        self._listener.tag = (self._listener.tag + 1) % TAGS
        line = Line(request, self._listener.tag).encode()
        if len(line.rstrip()) > MAX_REQUEST:
            raise MhoscopeError(f"A command can be at most {MAX_REQUEST} characters long.")
        max_timeouts = self._port.patience.tries if probe else self.tries
        timeouts, heard = 0, False
        for _ in range(self.tries + _DAMAGED_TRIES):
            self._listener.reply = None
            self._listener.unanswered.append((self._listener.tag, self._port.now()))
            try:
                reply = self._port.exchange(line, self._take, TIMEOUT_S, reply_size)
            except PortError:
                raise
            except LinkError as error:
                heard |= not isinstance(error, SilenceError)
                self.dnp3.listen(b"")  # lets go of half a frame, and any reply behind it
                if (timeouts := timeouts + 1) == max_timeouts:
                    break
                continue
            if reply is not _DAMAGED:
                return reply.text
            heard = True
        if late_s := self._listener.late_s:
            raise diagnosis.late(self._port.name, late_s)
        raise self._port.no_reply(heard=heard)

    def _take(self, data: bytes) -> Line | None:
        self.dnp3.listen(data)
        return self._listener.reply
