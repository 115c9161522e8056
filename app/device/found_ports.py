"""The serial ports of this computer."""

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
