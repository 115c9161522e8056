"""What a recorder's header says of its line and its clock."""

import re
from dataclasses import dataclass

from app.model.line import KM_PER_MILE

# Each by a relay's prompt, or by the setting's own name.
_LENGTH = r"Line Length for TW Fault Location[^:\n]{0,60}:|\bTWLL[ \t]{0,20}[:=,]{1,2}"
_UNIT = r"Line Length Units[^:\n]{0,60}:|\bLLUNIT[ \t]{0,20}[:=,]{1,2}"
_VELOCITY = r"Propagation Vel[^:\n]{0,60}:|\bLPVEL[ \t]{0,20}[:=,]{1,2}"
_CABLE = r"Secondary Cable Length[^:\n]{0,60}:|\bSCBL[ \t]{0,20}[:=,]{1,2}"
_CLOCK = re.compile(
    r"(Time Source:|Time quality|Equipment synchroni[sz]ation)[ \t]+(\S+(?: \S+){0,4})",
    re.IGNORECASE,
)
_LOCKED = ("locked", "hirig", "hptp")  # plain IRIG-B is good only to a millisecond


@dataclass(frozen=True)
class Header:
    length_km: float | None = None  # of overhead line that a wave would take as long to cross
    velocity_pu: float | None = None
    secondary_cable_m: float | None = None
    unlocked: str = ""  # its words, if they say that the clock is not locked


def read_header(notes: str) -> Header:
    length = _number(notes, _LENGTH, 0.1, 2000)
    if length and _value(notes, _UNIT).lower().startswith("mi"):
        length *= KM_PER_MILE
    states = (m for m in _CLOCK.finditer(notes) if m[2].split()[0].lower() not in _LOCKED)
    return Header(
        length,
        _number(notes, _VELOCITY, 0.1, 1),
        _number(notes, _CABLE, 0, 2000),
        next((f"{m[1]} {m[2][:40]}" for m in states), ""),
    )


def _value(notes: str, label: str) -> str:
    match = re.search(rf'(?:{label})[ \t"]*([\w.]+)', notes)
    return match[1] if match else ""


def _number(notes: str, label: str, least: float, most: float) -> float | None:
    try:
        value = float(_value(notes, label))
    except ValueError:
        return None
    return value if least <= value <= most else None
