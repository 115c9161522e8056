"""The DNP3 master on a port. Its methods block, and it sends only what it is told to."""

from collections.abc import Callable, Iterable

from app.device import diagnosis
from app.device.dnp3.options import route
from app.device.errors import LinkError, PortError, SilenceError
from app.device.port import Port
from app.device.state import Connection
from app.errors import MhoscopeError
from app.protocol.dnp3 import application
from app.protocol.dnp3.application import REFUSALS, Fragment, Function, Iin, in_words
from app.protocol.dnp3.channel import LINK_RETRIES
from app.protocol.dnp3.link import MAX_FRAME_SIZE, Frame, FrameReader
from app.protocol.dnp3.master import Master
from app.protocol.dnp3.objects import Command, Point, Status

TIMEOUT_S = 2.0  # for the device to think; time on the wire comes on top
_FRAGMENT_ON_WIRE = 9 * MAX_FRAME_SIZE
_TICK_S = 0.1
_GAP_SHARE = 0.9  # of the time-out: half a frame is let go just before the request is repeated

_ADVICE: dict[int, str] = {
    Status.TIMEOUT: "The operate came too long after the select. Try again.",
    Status.NO_SELECT: "It had no matching select. Try again.",
    Status.NOT_SUPPORTED: "Check the output's index and control code in the point map.",
    Status.LOCAL: "Turn its local/remote switch to remote.",
    Status.NOT_AUTHORIZED: "It takes no controls from this master. (`serve` needs --allow-writes.)",
}

# Called before events are confirmed, to store those in the master's news. False if it could not.
Keep = Callable[[], bool]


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
        self.port = port
        self._on_text = on_text
        self._timeout_s = timeout_s
        self._reader = FrameReader()
        self._link_confirms = False
        self._given_up: dict[int, float] = {}  # when each request was sent, by its sequence number
        self._late_s = 0.0  # how long one of those took, until a reply comes in time

    def reset(self, *, link_confirms: bool = False) -> None:
        """Start afresh. Sequence numbers run on, so that an old reply still answers nothing."""
        self._reader = FrameReader()
        self._link_confirms = link_confirms
        self.master.channel.reset()

    def listen(self, data: bytes, keep: Keep | None = None) -> bool:
        """Take what the port gave, even nothing. Return whether the outstation was heard."""
        now_s = self.port.now()
        output, heard = b"", False
        for item in self._reader.feed(data, now_s):
            if isinstance(item, Frame):
                heard |= self.master.channel.is_ours(item)
                output += self.master.receive_frame(item, now_s)
            elif self._on_text:
                self._on_text(item)
        if (stray := self.master.stray) is not None and stray in self._given_up:
            self._late_s = now_s - self._given_up.pop(stray)
            self.port.patience.note(self._late_s)
        confirms, self.master.confirms_events = self.master.confirms_events, False
        self.master.stray = None
        if confirms and keep and not keep():
            self.master.channel.cancel()
        elif output := output + self.master.tick(now_s):
            self.port.write(output)
        return heard or (bool(data) and self._reader.in_frame)

    def ask(
        self, function: Function, body: bytes = b"", tries: int = 1, keep: Keep | None = None
    ) -> Fragment:
        """Return the last fragment of the reply. Its points are in the master's news."""
        for _ in range(tries - 1):
            try:
                return self._exchange(function, body, keep)
            except LinkError as error:
                if isinstance(error, PortError) or self.master.limit_passed:
                    raise
        return self._exchange(function, body, keep)

    def _exchange(self, function: Function, body: bytes, keep: Keep | None) -> Fragment:
        port, master = self.port, self.master
        timeout_s = port.patience.wait_s(self._timeout_s)
        self._reader.gap_s = _GAP_SHARE * timeout_s
        # A terminal server or a radio may pass a frame on only once it has all of it.
        patience_s = timeout_s + port.wire_s(MAX_FRAME_SIZE)
        master.channel.confirm_s = patience_s if self._link_confirms else None
        master.channel.strangers.clear()
        request = master.request(function, body, port.now())
        sequence, sent_s = master.sequence, port.now() + port.wire_s(len(request))
        self._given_up.pop(sequence, None)
        try:
            port.begin(request, self._timeout_s)
            return self._await(
                len(request), patience_s * (1 + LINK_RETRIES * self._link_confirms), keep
            )
        except MhoscopeError:
            if not master.fragments:
                self._given_up[sequence] = sent_s
            master.cancel()
            raise

    def _await(self, request_size: int, patience_s: float, keep: Keep | None) -> Fragment:
        port, master = self.port, self.master
        # However busy the line is, each fragment has a limit. An unsolicited one may come first.
        fragment_s = 2 * (patience_s + port.wire_s(_FRAGMENT_ON_WIRE))
        sent_s = port.now() + port.wire_s(request_size)
        quiet_until_s, limit_s = sent_s + patience_s, sent_s + fragment_s
        fragments, heard, delay_s = 0, False, None
        while master.reply is None:
            left_s = min(quiet_until_s, limit_s) - port.now()
            data = port.read(min(left_s, _TICK_S))
            heard |= bool(data)
            if self.listen(data, keep):
                quiet_until_s = port.now() + patience_s
                delay_s = port.now() - sent_s if delay_s is None else delay_s
            if master.fragments > fragments:
                fragments, limit_s = master.fragments, port.now() + fragment_s
            elif left_s <= 0 or master.limit_passed:
                raise self._no_reply(heard=heard)
        port.patience.note(delay_s or 0.0)
        self._late_s, master.channel.never_reset = 0.0, False
        return master.reply

    def _no_reply(self, *, heard: bool) -> LinkError:
        channel, name = self.master.channel, self.port.name
        if self.master.limit_passed:
            return LinkError(
                f"The device on {name} sends {self.master.limit_passed}, which is Mhoscope's "
                "limit. Set it to send fewer points, or fragments of the usual 2,048 bytes."
            )
        if channel.never_reset:
            return LinkError(
                f"The device on {name} sends confirmed data without resetting the link first, so "
                "its replies must be refused. Turn off its data-link confirms, or restart its port."
            )
        if self._late_s:
            return diagnosis.late(name, self._late_s)
        if channel.strangers:
            return wrong_addresses(channel.peer, channel.address, channel.strangers)
        error = self.port.no_reply(heard=heard)
        if not isinstance(error, SilenceError):
            return error
        return SilenceError(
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
            raise_refusal(reply.iin, "the control")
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


def wrong_addresses(device: int, master: int, heard: Iterable[tuple[int, int]]) -> LinkError:
    """`heard` has the source and destination of each frame that was not for us."""
    routes = "; ".join(f"from outstation {source} to master {to}" for source, to in sorted(heard))
    return LinkError(
        f"Outstation {device} does not answer master {master}, but frames were heard {routes}. "
        "Connect with the device's addresses."
    )


def raise_refusal(iin: Iin, what: str) -> None:
    if iin & REFUSALS:
        raise MhoscopeError(
            f"The device refused {what}: {application.indications_in_words(iin & REFUSALS)}. "
            "Check that it allows this master to write."
        )
