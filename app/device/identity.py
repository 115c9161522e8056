"""Whether the device on a port is the relay that the engineer means to set."""

import math
from dataclasses import dataclass
from typing import Literal

from app.model.line import Line
from app.model.project import Relay
from app.model.settings import RelaySettings

_VOLTAGE_TOLERANCE = 0.03  # 132 kV is not 138 kV, but 66.4 kV is 66 kV


@dataclass(frozen=True)
class Mismatch:
    what: Literal["name", "voltage", "serial number"]
    expected: str
    found: str


def mismatches(
    relay: Relay,
    line: Line | None,
    settings: RelaySettings,
    held: RelaySettings | None,
    serial_number: str,
) -> list[Mismatch]:
    """Compare a relay, its line and its settings with what a device holds and reports.

    What either side leaves unknown is no mismatch. The device may go by the relay's name in the
    project, or by the name in its settings.
    """
    found = []
    names = [name for name in (settings.name, relay.name) if name]
    if held and held.name and names and _plain(held.name) not in map(_plain, names):
        found.append(Mismatch("name", names[0], held.name))
    expected_kv = (line and line.nominal_kv) or settings.line.nominal_kv
    held_kv = held.line.nominal_kv if held else None
    if (
        expected_kv
        and held_kv
        and not math.isclose(expected_kv, held_kv, rel_tol=_VOLTAGE_TOLERANCE)
    ):
        found.append(Mismatch("voltage", f"{expected_kv:g} kV", f"{held_kv:g} kV"))
    if (
        relay.serial_number
        and serial_number
        and _plain(relay.serial_number) != _plain(serial_number)
    ):
        found.append(Mismatch("serial number", relay.serial_number, serial_number))
    return found


def _plain(text: str) -> str:
    return "".join(text.casefold().split())
