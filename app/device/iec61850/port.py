"""The TCP connection to a relay."""

import re
import select
import socket
from contextlib import suppress
from urllib.parse import urlsplit

from app.device.errors import PortError
from app.device.port import Port
from app.device.port_faults import explain_network_failure

MMS_PORT = 102

_READ_SIZE = 2**17
_CONNECT_S = 4.0


def address_of(name: str) -> tuple[str, int]:
    """From HOST, HOST:PORT or socket://HOST:PORT."""
    with suppress(ValueError):
        parts = urlsplit(name if "://" in name else f"socket://{name}")
        is_serial = re.fullmatch(r"COM\d+", name, re.IGNORECASE)
        if parts.scheme == "socket" and parts.hostname and not (parts.path.strip("/") or is_serial):
            return parts.hostname, MMS_PORT if parts.port is None else parts.port
    raise PortError(
        f"{name} is no network address, and IEC 61850 needs one. Give the relay's, such as "
        f"192.0.2.10, or HOST:PORT if its port is not {MMS_PORT}."
    )


class TcpPort(Port):
    def __init__(self, name: str) -> None:
        super().__init__(name, None)
        self._socket: socket.socket | None = None

    @property
    def is_tcp(self) -> bool:
        return True

    def open(self) -> None:
        if self._socket is not None:
            return
        try:
            timeout_s = self.patience.wait_s(_CONNECT_S)
            self._socket = socket.create_connection(address_of(self.name), timeout_s)
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        except (OSError, UnicodeError) as error:
            raise PortError(explain_network_failure(self.name, error)) from error

    def close(self) -> None:
        line, self._socket = self._socket, None
        if line is not None:
            with suppress(OSError):
                line.close()

    def _write(self, data: bytes) -> None:
        if self._socket is None:
            raise self._lost()
        try:
            self._socket.sendall(data)
        except OSError as error:
            raise self._lost() from error

    def _read(self, timeout_s: float) -> bytes:
        with suppress(OSError):
            if self._socket is not None:
                if not select.select([self._socket], [], [], timeout_s)[0]:
                    return b""
                if data := self._socket.recv(_READ_SIZE):
                    return data
        raise self._lost()

    def _lost(self) -> PortError:
        return PortError(
            f"The connection to {self.name} was closed. Check the network, and that the relay is "
            "on and has room for another client."
        )
