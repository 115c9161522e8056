"""Why a real port does not open, or why the port itself spoils the replies."""

import errno
import os
import re
import socket
from contextlib import suppress
from pathlib import Path

import serial

from app.device.found_ports import explain_bare_address, find_ports
from app.protocol.telnet import COM_PORT, offered_options

# ERROR_GEN_FAILURE, which Python files under PermissionError, like a port that is busy.
_WINDOWS_ERROR_31 = re.compile(r", 31\)|WinError 31\b")
_FORMS = "socket://HOST:PORT, or with telnet:// or rfc2217://"


def explain_open_failure(name: str, error: Exception) -> str:
    """pyserial wraps the system's error, and on Windows keeps only its text."""
    cause = error.__context__ or error
    if "://" in name:
        return explain_network_failure(name, cause)
    code = cause.args[0] if cause.args else None
    text = str(error)
    if _WINDOWS_ERROR_31.search(text):
        return (
            f"The adapter of {name} is faulty (Windows error 31). Unplug it and plug it in again. "
            "If that does not help, install its maker's driver, or try another adapter."
        )
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text:
        return f"{name} is busy. Close the other program that has it open, such as a terminal."
    if code in (errno.EACCES, errno.EPERM):
        return (
            f"You are not allowed to open {name}. Join the group that owns it (on most Linux "
            "systems: sudo usermod -aG dialout $USER), then log in again."
        )
    if code in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError" in text:
        if advice := explain_bare_address(name):
            return advice
        others = ", ".join(port.name for port in find_ports()[:6])
        choice = f"choose one of {others}" if others else "check the name"
        return f"There is no port {name}. Plug in the adapter, or {choice}."
    if code in (errno.ENOTTY, errno.EISDIR, errno.EIO):
        return f"{name} is not a working serial port. Choose another, such as COM3 or /dev/ttyUSB0."
    return f"{name} cannot be opened: {text}. Check its name, baud rate, parity and stop bits."


def explain_network_failure(name: str, cause: BaseException) -> str:
    if isinstance(cause, ConnectionRefusedError):
        return f"Nothing is listening at {name}. Check the port number, and that the device is on."
    if isinstance(cause, socket.gaierror):
        return f"The host in {name} is unknown. Check its spelling, or give its IP address."
    if isinstance(cause, OSError) and not isinstance(cause, serial.SerialException):
        return f"{name} cannot be reached ({cause}). Check the address, network and firewall."
    if "support RFC2217" in str(cause) or "while waiting for option" in str(cause):
        return (
            f"The server at {name} does not speak RFC 2217. Use {_as(name, 'telnet')} for a Telnet "
            f"server, or {_as(name, 'socket')} for a raw one."
        )
    if "Remote does not accept" in str(cause) or "remote rejected" in str(cause):
        return f"The server at {name} refuses this baud rate, parity or number of stop bits."
    return f"{name} is not a valid port. Write a network port as {_FORMS}."


def explain_greeting(name: str, greeting: bytes) -> str:
    """For a raw connection, given the first bytes that came."""
    if not (options := offered_options(greeting)):
        return ""
    scheme = "rfc2217" if COM_PORT in options else "telnet"
    return (
        f"The server at {name} speaks Telnet, which alters the bytes. Connect to "
        f"{_as(name, scheme)}, or set the server's port to raw TCP."
    )


def explain_raw_server(name: str) -> str:
    return (
        f"Bytes arrive on {name}, but they make no valid reply, and the server has not negotiated "
        f"as Telnet servers do. Connect to {_as(name, 'socket')}."
    )


def explain_rival(name: str) -> str:
    """Linux lets a program that takes no lock share a port, and each gets some of the bytes."""
    with suppress(OSError):
        device = os.path.realpath(name)
        for process in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                if _handles(process, device) > (process.name == str(os.getpid())):
                    program = (process / "comm").read_text(errors="replace").strip()
                    return (
                        f"Another program is reading {name} and takes the replies: {program} "
                        f"(process {process.name}). Close it."
                    )
    return ""


def _handles(process: Path, device: str) -> int:
    """Less one for each pseudo-terminal that it has made, as it holds the far end of those open."""
    files = []
    for handle in (process / "fd").iterdir():
        with suppress(OSError):
            files.append(str(handle.readlink()))
    made = sum(file.endswith("/ptmx") for file in files) if "/pts/" in device else 0
    return files.count(device) - made


def _as(name: str, scheme: str) -> str:
    return f"{scheme}://{name.partition('://')[2].partition('?')[0]}"
