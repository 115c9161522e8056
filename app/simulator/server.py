"""Putting a simulated device on a pty, a TCP port or a serial port, for other programs."""

import os
import select
import socket
import sys
from collections.abc import Callable
from contextlib import suppress

from app.device.errors import PortError
from app.device.port import Port
from app.errors import MhoscopeError
from app.protocol.telnet import Telnet, escape
from app.simulator.device import IDLE_S, Pacer, SimulatedDevice

_READ_SIZE = 1024  # bounds the work that one read can ask for
_MAX_BACKLOG = 2**18
_BACKLOG_LAPSES_S = 1.0


def serve(device: SimulatedDevice, port: Port, seconds: float) -> None:
    """Run the device in real time on an open port. It goes on if the port fails for a while."""
    pacer = Pacer(device, port.clock)
    end_s = port.now() + seconds
    while port.now() < end_s:
        try:
            port.open()
            data = port.read(IDLE_S)
            sent = pacer.catch_up()
            if sent := sent + (device.receive(data) if data else b""):
                port.write(sent)
        except PortError:
            port.close()
            port.clock.wait(0.5, port.interrupted)
            pacer.catch_up()


class _Outbox:
    """What a client has yet to read. Like a wire, it loses what nobody listens to."""

    def __init__(self) -> None:
        self.backlog = b""
        self._moved_s = 0.0

    def push(self, data: bytes, send: Callable[[bytes], int], now_s: float) -> None:
        if not self.backlog or now_s - self._moved_s > _BACKLOG_LAPSES_S:
            self.backlog, self._moved_s = b"", now_s
        if len(self.backlog) < _MAX_BACKLOG:
            self.backlog += data
        if self.backlog:
            with suppress(BlockingIOError):
                self.backlog = self.backlog[send(self.backlog) :]
                self._moved_s = now_s


class PtyPort(Port):
    """The device's end of a pseudo-terminal. `name` is the client's end, once it is open."""

    def __init__(self) -> None:
        super().__init__("", None)
        self._ends: tuple[int, ...] = ()
        self._outbox = _Outbox()

    def open(self) -> None:
        if self._ends:
            return
        if sys.platform == "win32":
            raise MhoscopeError("Windows has no ptys. Use --tcp 127.0.0.1:20000 instead.")
        import tty

        try:
            # The client's end stays open here too, so that clients can come and go.
            ours, theirs = self._ends = os.openpty()
        except OSError as error:
            raise PortError(f"No pty can be made: {error.strerror}. Use --tcp.") from error
        tty.setraw(theirs)
        os.set_blocking(ours, False)
        self.name = os.ttyname(theirs)

    def close(self) -> None:
        for end in self._ends:
            os.close(end)
        self._ends = ()

    def _write(self, data: bytes) -> None:
        self._outbox.push(data, lambda part: os.write(self._ends[0], part), self.now())

    def _read(self, timeout_s: float) -> bytes:
        self._write(b"")
        ours = self._ends[:1]
        readable, _, _ = select.select(ours, ours if self._outbox.backlog else (), (), timeout_s)
        with suppress(BlockingIOError):
            return os.read(ours[0], _READ_SIZE) if readable else b""
        return b""


class ListeningPort(Port):
    """A TCP port for one client at a time. A new client takes the place of the last."""

    def __init__(self, host: str, number: int, hang_up: Callable[[], None]) -> None:
        super().__init__("", None)
        self._address = (host, number)
        self._hang_up = hang_up
        self._listener: socket.socket | None = None
        self._client: socket.socket | None = None
        self._outbox = _Outbox()

    def open(self) -> None:
        if self._listener is not None:
            return
        host, number = self._address
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        try:
            self._listener = socket.create_server(self._address, family=family)
        except (OSError, TypeError) as error:
            cause = str(getattr(error, "strerror", None) or error).partition(" (")[0]
            raise PortError(
                f"Cannot listen on {host}:{number}: {cause}. Choose another port, and an address "
                "of this computer."
            ) from error
        self._listener.setblocking(False)
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        number = self._listener.getsockname()[1]
        self.name = f"socket://[{host}]:{number}" if ":" in host else f"socket://{host}:{number}"

    def close(self) -> None:
        self._drop_client()
        if self._listener is not None:
            self._listener.close()
            self._listener = None

    def _write(self, data: bytes) -> None:
        if self._client is not None:
            try:
                self._outbox.push(data, self._client.send, self.now())
            except OSError:
                self._drop_client()

    def _read(self, timeout_s: float) -> bytes:
        assert self._listener is not None
        self._write(b"")
        clients = [self._client] if self._client else []
        waiting = clients if self._outbox.backlog else []
        readable, _, _ = select.select([*clients, self._listener], waiting, [], timeout_s)
        data = self._receive(clients[0]) if clients and clients[0] in readable else b""
        if self._listener in readable:
            self._accept(self._listener)
            return b""
        return data

    def _receive(self, client: socket.socket) -> bytes:
        with suppress(OSError):
            if data := client.recv(_READ_SIZE):
                return data
        self._drop_client()
        return b""

    def _accept(self, listener: socket.socket) -> None:
        with suppress(OSError):
            client, _ = listener.accept()
            self._drop_client()
            self._client = client
            client.setblocking(False)
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def _drop_client(self) -> None:
        if self._client is not None:
            self._client.close()
            self._client, self._outbox = None, _Outbox()
            self._hang_up()


class TelnetListeningPort(ListeningPort):
    """As a relay's own network port, which doubles FF. It only answers negotiation."""

    _telnet: Telnet

    def open(self) -> None:
        super().open()
        self.name = self.name.replace("socket://", "telnet://")

    def _write(self, data: bytes) -> None:
        super()._write(escape(data))

    def _read(self, timeout_s: float) -> bytes:
        if not (received := super()._read(timeout_s)):
            return b""
        data, answers = self._telnet.feed(received)
        super()._write(answers)
        return data

    def _accept(self, listener: socket.socket) -> None:
        super()._accept(listener)
        self._telnet = Telnet()
