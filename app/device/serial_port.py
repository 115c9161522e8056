"""A real port: anything that pyserial's `serial_for_url` takes."""

import os
import select
import socket
import sys
from contextlib import suppress

import serial

from app.device.errors import PortError
from app.device.options import MAX_BAUD, MIN_BAUD
from app.device.port import Port
from app.device.port_faults import explain_greeting, explain_open_failure, explain_rival

# A driver may end a quiet read with ERROR_TIMEOUT, which pyserial gives only as text.
_WINDOWS_TIMEOUT = ", 1460))"
_READ_SIZE = 65536
_POLL_S = 0.02
_GREETING_SIZE = 64

if sys.platform == "win32":
    _FAILURES: tuple[type[Exception], ...] = (OSError,)
else:
    import termios

    _FAILURES = (OSError, termios.error)


def _is_pseudo_terminal(name: str) -> bool:
    """It has no framing, and Linux refuses it a parity."""
    return name.startswith("/") and os.path.realpath(name).startswith("/dev/pts/")


class SerialPort(Port):
    def __init__(self, name: str, baud: int, *, dtr: bool = True, rts: bool = True) -> None:
        super().__init__(name, baud)
        self._dtr, self._rts = dtr, rts
        self._serial: serial.Serial | None = None
        self._is_socket = self._url.lower().startswith("socket://")
        self._selectable = self._is_socket or (sys.platform != "win32" and "://" not in name)
        self._greeting = b""  # the first bytes that came

    @property
    def is_tcp(self) -> bool:
        return self._is_socket

    @property
    def _url(self) -> str:
        return self.name

    def open(self) -> None:
        if self._serial is not None:
            return
        if self.baud is None or not MIN_BAUD <= self.baud <= MAX_BAUD:
            raise PortError(
                f"The baud rate must be from {MIN_BAUD} to {MAX_BAUD}, not {self.baud}."
            )
        try:
            line = serial.serial_for_url(self._url, self.baud, do_not_open=True, exclusive=True)
            line.timeout = 0 if self._selectable else _POLL_S
            if not self.name.lower().startswith("rfc2217://"):  # which has no write time-out
                line.write_timeout = 2 + self.wire_s(2048)
            line.dtr, line.rts = self._dtr, self._rts
            if not _is_pseudo_terminal(self.name):
                line.parity, line.stopbits = self.parity[0].upper(), self.stop_bits
            if self._is_socket:  # or pyserial discards a quick server's negotiation, or its prompt
                line.reset_input_buffer = lambda: None  # type: ignore[method-assign]
            line.open()
        except (*_FAILURES, ValueError, TypeError, KeyError) as error:
            raise PortError(explain_open_failure(self.name, error)) from error
        self._serial = line
        self._start()

    def _start(self) -> None:
        line, self._greeting = self._opened(), b""
        if self._is_socket:
            # Nagle's algorithm would hold back a request that follows a DNP3 confirm.
            with (
                suppress(OSError),
                socket.fromfd(line.fileno(), socket.AF_INET, socket.SOCK_STREAM) as twin,
            ):
                twin.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def close(self) -> None:
        line, self._serial = self._serial, None
        if line is not None:
            with suppress(*_FAILURES):
                line.close()

    def _write(self, data: bytes) -> None:
        try:
            self._opened().write(data)
        except serial.SerialTimeoutException as error:
            raise PortError(
                f"{self.name} takes no more bytes. Check the device, or unplug the adapter and "
                "plug it in again."
            ) from error
        except _FAILURES as error:
            raise self._lost() from error

    def _read(self, timeout_s: float) -> bytes:
        line = self._opened()
        try:
            if self._selectable:
                ready, _, _ = select.select([line], [], [], timeout_s)
                data = line.read(_READ_SIZE) if ready else b""
            else:
                data = line.read(line.in_waiting or (1 if timeout_s else 0))
        except _FAILURES as error:
            if str(error).endswith(_WINDOWS_TIMEOUT):
                return b""
            raise self._lost() from error
        self._greeting += data[: _GREETING_SIZE - len(self._greeting)]
        return data

    def _own_fault(self, *, heard: bool) -> str:
        if self._is_socket:
            return explain_greeting(self.name, self._greeting)
        return "" if "://" in self.name else explain_rival(self.name)

    def _opened(self) -> serial.Serial:
        if self._serial is None:
            raise self._lost()
        return self._serial

    def _lost(self) -> PortError:
        if self._serial is not None and (fault := self._own_fault(heard=False)):
            return PortError(fault)
        if "://" in self.name:
            return PortError(
                f"The connection to {self.name} was closed. Check the device and the network, and "
                "that no other master has taken its place."
            )
        return PortError(f"{self.name} has gone. Plug the cable or the adapter in again.")
