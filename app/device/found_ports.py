"""The serial ports of this computer."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class FoundPort:
    name: str
    description: str


def find_ports() -> list[FoundPort]:
    """USB adapters first. None of them is opened."""
    from serial.tools.list_ports import comports

    found = sorted(comports(), key=lambda port: (port.vid is None, port))
    return [
        FoundPort(port.device, "" if port.description in ("n/a", port.name) else port.description)
        for port in found
    ]


def explain_bare_address(name: str) -> str:
    """What to write instead, if this is a network address that does not say how to speak to it."""
    if not re.fullmatch(r"[\w.-]+:\d+|\d+(\.\d+){3}", name):
        return ""
    return (
        f"There is no port {name}. For a network address, write telnet://HOST:PORT, or "
        "socket://HOST:PORT for a plain TCP port."
    )
