"""A real port: anything that pyserial's `serial_for_url` takes."""

import errno
import select
import socket
import sys
from contextlib import suppress
from dataclasses import dataclass

import serial

from app.device.errors import PortError
from app.device.options import MAX_BAUD, MIN_BAUD
from app.device.port import Port

_READ_SIZE = 65536
_POLL_S = 0.02

if sys.platform == "win32":
    _FAILURES: tuple[type[Exception], ...] = (OSError,)
else:
    import termios

    _FAILURES = (OSError, termios.error)


@dataclass(frozen=True)
class FoundPort:
    name: str
    description: str


def find_ports() -> list[FoundPort]:
    """The serial ports of this computer, USB adapters first. None of them is opened."""
    from serial.tools.list_ports import comports

    found = sorted(comports(), key=lambda port: (port.vid is None, port))
    return [
        FoundPort(port.device, "" if port.description in ("n/a", port.name) else port.description)
        for port in found
    ]


class SerialPort(Port):
    def __init__(self, name: str, baud: int, *, dtr: bool = True, rts: bool = True) -> None:
        super().__init__(name, baud)
        self._dtr, self._rts = dtr, rts
        self._serial: serial.Serial | None = None
        self._is_socket = name.lower().startswith("socket://")
        self._selectable = self._is_socket or (sys.platform != "win32" and "://" not in name)

    def open(self) -> None:
        if self._serial is not None:
            return
        if self.baud is None or not MIN_BAUD <= self.baud <= MAX_BAUD:
            raise PortError(
                f"The baud rate must be from {MIN_BAUD} to {MAX_BAUD}, not {self.baud}."
            )
        try:
            line = serial.serial_for_url(self.name, self.baud, do_not_open=True, exclusive=True)
            line.timeout = 0 if self._selectable else _POLL_S
            if not self.name.lower().startswith("rfc2217://"):  # which has no write time-out
                line.write_timeout = 2 + self.wire_s(2048)
            line.dtr, line.rts = self._dtr, self._rts
            line.open()
        except (*_FAILURES, ValueError, TypeError, KeyError) as error:
            raise PortError(explain_open_failure(self.name, error)) from error
        self._serial = line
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
                return line.read(_READ_SIZE) if ready else b""
            return line.read(line.in_waiting or (1 if timeout_s else 0))
        except _FAILURES as error:
            raise self._lost() from error

    def _opened(self) -> serial.Serial:
        if self._serial is None:
            raise self._lost()
        return self._serial

    def _lost(self) -> PortError:
        if "://" in self.name:
            return PortError(
                f"The connection to {self.name} was closed. Check the device and the network, and "
                "that no other master has taken its place."
            )
        return PortError(f"{self.name} has gone. Plug the cable or the adapter in again.")


def explain_open_failure(name: str, error: Exception) -> str:
    """pyserial wraps the system's error, and on Windows keeps only its text."""
    cause = error.__context__ or error
    if "://" in name:
        return _explain_url(name, cause)
    code = cause.args[0] if cause.args else None
    text = str(error)
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text:
        return f"{name} is busy. Close the other program that has it open, such as a terminal."
    if code in (errno.EACCES, errno.EPERM):
        return (
            f"You are not allowed to open {name}. Join the group that owns it (on most Linux "
            "systems: sudo usermod -aG dialout $USER), then log in again."
        )
    if code in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError" in text:
        others = ", ".join(port.name for port in find_ports()[:6])
        choice = f"choose one of {others}" if others else "check the name"
        return f"There is no port {name}. Plug in the adapter, or {choice}."
    if code in (errno.ENOTTY, errno.EISDIR, errno.EIO):
        return f"{name} is not a working serial port. Choose another, such as COM3 or /dev/ttyUSB0."
    return f"{name} cannot be opened: {text}. Check its name and the baud rate."


def _explain_url(name: str, cause: BaseException) -> str:
    if isinstance(cause, ConnectionRefusedError):
        return f"Nothing is listening at {name}. Check the port number, and that the device is on."
    if isinstance(cause, socket.gaierror):
        return f"The host in {name} is unknown. Check its spelling, or give its IP address."
    if isinstance(cause, OSError) and not isinstance(cause, serial.SerialException):
        return f"{name} cannot be reached ({cause}). Check the address, network and firewall."
    return f"{name} is not a valid port. Write a network port as socket://HOST:PORT."
