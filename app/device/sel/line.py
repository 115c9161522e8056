"""The only place where bytes leave for an SEL relay, and where its replies are awaited."""

from collections import deque
from collections.abc import Callable

from app.device.errors import LinkError, LoginError, SilenceError
from app.device.port import Port
from app.errors import MhoscopeError
from app.protocol.sel import commands, fast_meter, replies
from app.protocol.sel.commands import CAN, CR, XOFF, XON, ForbiddenError
from app.protocol.sel.replies import PASSWORD, MalformedError, Reply, ReplyReader

TIMEOUT_S = 3.0  # of silence: a reply may take any time while it keeps coming
HOLD_S = 15.0  # an XOFF that lasts longer is taken for noise

_QUIET_S = 0.15  # after which no more of a prompt, or of an aborted reply, is expected
_DRAIN_S = 5.0
_MAX_REPLY_S = 1800.0  # a long CEV at 2400 baud
_MAX_PAUSES = 100


class SelLine:
    def __init__(self, port: Port) -> None:
        self.port = port
        self.echoes = False  # the relay is known to echo commands
        self.is_asked_for_password = False
        self.is_transferring = False  # so that Ymodem's few bytes may go, and XOFF is data
        self.unasked: deque[str] = deque(maxlen=200)  # the latest text that answered nothing
        self._is_held = False
        self._quiet_s = _QUIET_S + port.wire_s(10)

    def send(self, data: bytes, usual_s: float = TIMEOUT_S) -> float:
        """Returns how long the relay may take to answer."""
        if self.is_transferring:
            allowed = data in commands.YMODEM
        else:
            allowed = data == CAN if self.is_asked_for_password else commands.is_listed(data)
        if not allowed:
            raise ForbiddenError("Nothing was sent: that is not a command that only reads.")
        if data not in (CAN, XON) and not self.is_transferring:
            self._await_xon()
        self.is_asked_for_password = False
        return self.port.begin(data, usual_s) + self.port.wire_s(len(data))

    def read(self, timeout_s: float) -> bytes:
        data = self.port.read(timeout_s)
        if not self.is_transferring and (XON in data or XOFF in data):
            self._is_held = data.rfind(XOFF) > data.rfind(XON)
        return data

    def listen(self, timeout_s: float = 0.0) -> bool:
        """Take what has come unasked, and say whether there was any."""
        if data := self.read(timeout_s):
            self.unasked.append(data[-4096:].decode("latin-1"))
        return bool(data)

    def say(
        self,
        command: str,
        usual_s: float = TIMEOUT_S,
        watch: Callable[[bytearray], None] | None = None,
    ) -> Reply:
        """`watch` is given all that has come so far, and may raise to end the wait."""
        self.listen()
        timeout_s = self.send(command.encode() + CR, usual_s)
        return self._await(ReplyReader(command, self.echoes), timeout_s, watch)

    def say_password(self, password: str) -> Reply:
        """Whatever goes wrong, the password counts as spent, since the relay may have had it."""
        if not self.is_asked_for_password or not commands.is_password(password):
            raise LoginError(
                f"Nothing was sent. A password has 1 to {commands.MAX_PASSWORD} ASCII characters."
            )
        self._await_xon()
        self.is_asked_for_password = False
        reader, timeout_s = ReplyReader("(password)"), self.port.patience.wait_s(2 * TIMEOUT_S)
        try:
            with self.port.traffic.hidden():
                self.port.write(password.encode() + CR)
                return self._await(reader, timeout_s)
        except LinkError:
            raise LoginError(
                f"The relay on {self.port.name} did not answer the password, which may be wrong. "
                "It is not sent again until you give it."
            ) from None

    def ask_binary(self, request: bytes) -> bytes | None:
        """The Fast Meter frame, or None if none comes."""
        self.listen()
        end_s = self.port.now() + self.send(request, TIMEOUT_S / 2) + self.port.wire_s(512)
        received = b""
        while self.port.now() < end_s:
            received = received[-4096:] + self.port.read(end_s - self.port.now())
            if frame := fast_meter.find(received, request):
                self.unasked.append(received.replace(frame, b"").decode("latin-1"))
                return frame
        return None

    def abort(self) -> None:
        """End a reply or a dialogue, and empty the relay's command line."""
        self.send(CAN)

    def wake(self) -> str:
        """The prompt. A CR alone would carry out whatever someone had left half typed."""
        self.abort()
        end_s = self.port.now() + _DRAIN_S
        while self.listen(self._quiet_s) and self.port.now() < end_s:
            pass
        try:
            prompt = self._await(ReplyReader(""), self.send(CR), limit_s=2 * _DRAIN_S).prompt
        except SilenceError:
            self.send(XON)  # noise may have suspended its output
            raise
        if device := replies.OTHER_DEVICES.get(prompt[0]):
            raise OtherDeviceError(
                f"The prompt on {self.port.name} is that of {device}, so nothing more is sent. "
                "Connect to a port of the relay itself."
            )
        return prompt

    def _await_xon(self) -> None:
        end_s = self.port.now() + HOLD_S
        while self._is_held and self.port.now() < end_s:
            self.listen(self._quiet_s)
        self._is_held = False

    def _await(
        self,
        reader: ReplyReader,
        timeout_s: float,
        watch: Callable[[bytearray], None] | None = None,
        limit_s: float = _MAX_REPLY_S,
    ) -> Reply:
        now = self.port.now
        heard_s, end_s, pauses = now(), now() + timeout_s + limit_s, 0
        reply = None
        while now() < min(heard_s + timeout_s + HOLD_S * self._is_held, end_s):
            data = self.read(self._quiet_s)
            if watch is not None:
                watch(reader.received)
            if data:
                heard_s, reply = now(), self._feed(reader, data)
            if reply is not None and (reply.is_framed or not data):
                self.is_asked_for_password = reply.prompt == PASSWORD
                self.unasked.extend(reply.reports)
                return reply
            if pauses < _MAX_PAUSES and reader.take_pause():
                pauses += 1
                self.send(CR)
        raise self.port.no_reply(heard=bool(reader.received))

    def _feed(self, reader: ReplyReader, data: bytes) -> Reply | None:
        try:
            return reader.feed(data)
        except MalformedError as error:
            raise LinkError(str(error)) from error


class OtherDeviceError(MhoscopeError):
    """What answers is SEL's, but is no relay."""
