"""The host's side of the native line: checked ASCII requests, and DNP3 beside them."""

import random
from typing import Any

from app.device.dnp3.client import Client
from app.device.errors import LinkError, PortError, SilenceError
from app.device.port import Port
from app.device.state import Connection
from app.errors import MhoscopeError
from app.protocol.native.lines import MAX_REPLY, MAX_REQUEST, TAGS, Code, Line, decode_reply
from app.protocol.native.reader import LineReader

TIMEOUT_S = 1.0  # beyond the time on the wire
MAX_TIMEOUTS = 5
MAX_TRIES = 10

_USUAL_REPLY = 1024
_DAMAGED = Line(f"ERR {Code.CHECKSUM}")


class _Listener:
    """Picks the reply to the latest request out of the text on the line."""

    def __init__(self, port: Port) -> None:
        self.reader = LineReader(MAX_REPLY)
        self.tag = random.randrange(TAGS)  # unlike those of whoever had the line before
        self.reply: Line | None = None
        self._port = port

    def hear(self, data: bytes) -> None:
        for line in self.reader.feed(data, self._port.now()):
            if line is None or (line.tag is None and line.text.startswith(_DAMAGED.text)):
                self.reply = self.reply or _DAMAGED
            elif line.tag == self.tag and line.is_reply:
                self.reply = line


class Conversation:
    """Each request has a new tag, so a late reply cannot answer the next one.

    A repeat keeps its tag. The relay then repeats its reply, and does not act twice.
    """

    def __init__(self, port: Port, connection: Connection) -> None:
        self._port, self._listener = port, _Listener(port)
        self.dnp3 = Client(port, connection, self._listener.hear, TIMEOUT_S)

    def reset(self) -> None:
        self.dnp3.reset()
        self._listener.reader.reset()

    def ask(
        self, request: str, reply_size: int = _USUAL_REPLY, max_timeouts: int = MAX_TIMEOUTS
    ) -> dict[str, Any]:
        """The fields of the reply. A refusal raises `RefusedError`."""
        return decode_reply(self.say(request, reply_size, max_timeouts))

    def say(
        self, request: str, reply_size: int = MAX_REPLY, max_timeouts: int = MAX_TIMEOUTS
    ) -> str:
        """The text of the reply."""
        self._listener.tag = (self._listener.tag + 1) % TAGS
        line = Line(request, self._listener.tag).encode()
        if len(line.rstrip()) > MAX_REQUEST:
            raise MhoscopeError(f"A command can be at most {MAX_REQUEST} characters long.")
        timeouts, heard = 0, False
        for _ in range(MAX_TRIES):
            self._listener.reply = None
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
        raise self._port.no_reply(heard=heard)

    def _take(self, data: bytes) -> Line | None:
        self.dnp3.listen(data)
        return self._listener.reply
