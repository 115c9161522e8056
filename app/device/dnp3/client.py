"""The DNP3 master on a port. Its methods block, and it sends only what it is told to."""

import time
from collections.abc import Callable

from app.device.dnp3.options import route
from app.device.errors import LinkError, PortError
from app.device.port import Port
from app.device.state import Connection
from app.errors import MhoscopeError
from app.protocol.dnp3 import application, objects
from app.protocol.dnp3.application import REFUSALS, Fragment, Function, Iin, in_words
from app.protocol.dnp3.channel import LINK_RETRIES
from app.protocol.dnp3.link import MAX_FRAME_SIZE, Frame, FrameReader
from app.protocol.dnp3.master import Master
from app.protocol.dnp3.objects import Command, Point, Status

TIMEOUT_S = 2.0  # for the device to think; time on the wire comes on top
_FRAGMENT_ON_WIRE = 9 * MAX_FRAME_SIZE
_TICK_S = 0.1

_ADVICE: dict[int, str] = {
    Status.TIMEOUT: "The operate came too long after the select. Try again.",
    Status.NO_SELECT: "It had no matching select. Try again.",
    Status.NOT_SUPPORTED: "Check the output's index and control code in the point map.",
    Status.LOCAL: "Turn its local/remote switch to remote.",
    Status.NOT_AUTHORIZED: "It takes no controls from this master. (`serve` needs --allow-writes.)",
}


class Client:
    """Bytes that are not DNP3 go to `on_text`, so that typed commands can share the line."""

    def __init__(
        self,
        port: Port,
        connection: Connection,
        on_text: Callable[[bytes], None] | None = None,
        timeout_s: float = TIMEOUT_S,
    ) -> None:
        self.master = Master(*route(connection)[::-1])
        self._port = port
        self._on_text = on_text
        self._timeout_s = timeout_s
        self._reader = FrameReader()
        self._link_confirms = False

    def reset(self, *, link_confirms: bool = False) -> None:
        """Start afresh. Sequence numbers run on, so that an old reply still answers nothing."""
        self._reader = FrameReader()
        self._link_confirms = link_confirms
        self.master.channel.reset()
        self.master.channel.confirm_s = self._patience_s if link_confirms else None

    @property
    def _patience_s(self) -> float:
        # A terminal server or a radio may pass a frame on only once it has all of it.
        return self._timeout_s + self._port.wire_s(MAX_FRAME_SIZE)

    def listen(self, data: bytes) -> bool:
        """Take what the port gave, even nothing. Return whether the outstation was heard."""
        now_s = self._port.now()
        output, heard = b"", False
        for item in self._reader.feed(data, now_s):
            if isinstance(item, Frame):
                heard |= self.master.channel.is_ours(item)
                output += self.master.receive_frame(item, now_s)
            elif self._on_text:
                self._on_text(item)
        if output := output + self.master.tick(now_s):
            self._port.write(output)
        return heard or (bool(data) and self._reader.in_frame)

    def ask(self, function: Function, body: bytes = b"", tries: int = 1) -> Fragment:
        """Return the last fragment of the reply. Its points are in the master's news."""
        for _ in range(tries - 1):
            try:
                return self._exchange(function, body)
            except PortError:
                raise
            except LinkError:
                continue
        return self._exchange(function, body)

    def _exchange(self, function: Function, body: bytes) -> Fragment:
        port, master = self._port, self.master
        master.channel.strangers.clear()
        request = master.request(function, body, port.now())
        patience_s = self._patience_s * (1 + LINK_RETRIES * self._link_confirms)
        # However busy the line is, each fragment has a limit. An unsolicited one may come first.
        fragment_s = 2 * (patience_s + port.wire_s(_FRAGMENT_ON_WIRE))
        fragments, heard = 0, False
        try:
            port.write(request)
            sent_s = port.now() + port.wire_s(len(request))
            quiet_until_s, limit_s = sent_s + patience_s, sent_s + fragment_s
            while master.reply is None:
                left_s = min(quiet_until_s, limit_s) - port.now()
                data = port.read(min(left_s, _TICK_S))
                heard |= bool(data)
                if self.listen(data):
                    quiet_until_s = port.now() + patience_s
                if master.fragments > fragments:
                    fragments, limit_s = master.fragments, port.now() + fragment_s
                elif left_s <= 0:
                    raise self._no_reply(heard=heard)
        except MhoscopeError:
            master.cancel()
            raise
        return master.reply

    def _no_reply(self, *, heard: bool) -> LinkError:
        channel = self.master.channel
        if channel.strangers:
            routes = "; ".join(
                f"from outstation {source} to master {destination}"
                for source, destination in sorted(channel.strangers)
            )
            return LinkError(
                f"Outstation {channel.peer} does not answer master {channel.address}, but frames "
                f"were heard {routes}. Connect with the device's addresses."
            )
        error = self._port.no_reply(heard=heard)
        return type(error)(
            f"{error} Check too that its DNP3 address is {channel.peer} and its master's is "
            f"{channel.address}."
        )

    def read(self, body: bytes, tries: int = 1) -> list[Point]:
        """Return every point that has come since the last read, in this reply or otherwise."""
        self.ask(Function.READ, body, tries)
        return self.master.take_news().points

    def operate(self, command: Command, *, select: bool = True) -> None:
        """A control is never sent twice: if its reply is lost, it may still have acted."""
        if select:
            self._command(Function.SELECT, command)
        try:
            self._command(Function.OPERATE if select else Function.DIRECT_OPERATE, command)
        except LinkError as error:
            raise LinkError(
                "The control was sent, but no reply came, so it may or may not have acted. "
                "Look at the device's state before you send it again."
            ) from error

    def _command(self, function: Function, command: Command) -> None:
        body = application.command_objects([command])
        reply = self.ask(function, body)
        echoes = [each for header in reply.headers for each in header.commands]
        if len(echoes) != 1:
            _raise_refusal(reply.iin, "the control")
        elif status := echoes[0].status:
            advice = _ADVICE.get(status, "See the device's manual.")
            raise MhoscopeError(
                f"The device refused the control: {in_words(Status, status)}. {advice}"
            )
        if len(echoes) != 1 or application.command_objects(echoes) != body:
            raise MhoscopeError(
                "The device's reply does not repeat the control that was sent. "
                "Look at the device's state before you send it again."
            )

    def set_clock(self, utc_s: Callable[[], float] = time.time) -> None:
        """Write the time at which the message will arrive, having measured the way there."""
        asked_s = self._port.now()
        reply = self.ask(Function.MEASURE_DELAY)
        held_ms = sum(time_ms for header in reply.headers for time_ms in header.times_ms)
        one_way_s = max(self._port.now() - asked_s - held_ms / 1000, 0.0) / 2
        # The write is 25 bytes long, and those two frames average 19. TCP has no baud rate.
        one_way_s += min(self._port.wire_s(6), one_way_s * 6 / 19)
        body = application.time_object(objects.TIME, 1, round(1000 * (utc_s() + one_way_s)))
        _raise_refusal(self.ask(Function.WRITE, body).iin, "the time")


def _raise_refusal(iin: Iin, what: str) -> None:
    if iin & REFUSALS:
        raise MhoscopeError(
            f"The device refused {what}: {application.indications_in_words(iin & REFUSALS)}. "
            "Check that it allows this master to write."
        )
