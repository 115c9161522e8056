"""What a relay or recorder wrote about an event in its header: type, location and targets.

Makers lay it out as `EVENT = CG T`, `Event: BG`, `Event_Type,"CG T"` or XML names and values.
"""

import math
import re
from dataclasses import dataclass

from app.dsp.signals import FAULT_TYPES

_MOST_CHARACTERS = 20_000  # a summary comes first; settings follow it
_MOST_TARGETS = 24
_SEPARATOR = r"""(?:"?[ \t]*[=:,：][ \t]*"?|</name>\s*<value>)"""
_TYPE_KEYS = r"event|(?:event|fault)[ _]type|faulted[ _]phases?|故障相别|故障类型|вид кз"
_PLACE_KEYS = r"(?:fault[ _])?location|fault[ _]distance|故障测距|故障距离"
_NUMBER = r"(-?\d{1,6}(?:\.\d{1,6})?)[ \t(]{0,3}(km|mi|%)?"
_TYPE = re.compile(rf"(?im)(?:^|[\s>\"])(?:{_TYPE_KEYS}){_SEPARATOR}([\w-]{{1,12}})")
_PLACE = re.compile(rf"(?im)(?:^|[\s>\"])(?:{_PLACE_KEYS}){_SEPARATOR}{_NUMBER}")
_TARGETS = re.compile(rf"(?im)^\"?targets{_SEPARATOR}([^\"\r\n]{{0,300}})")
# A Reason recorder gives the circuit, the type and the distance on the line below.
_BELOW = re.compile(rf"(?im)^fault location[ \t\r]*\n[^\n]{{0,80}}?\s([ABCGN]{{2,4}}), {_NUMBER}")


@dataclass(frozen=True)
class RelaySummary:
    fault_type: str | None = None
    location: float | None = None
    location_unit: str = ""
    targets: tuple[str, ...] = ()


def read_summary(notes: str) -> RelaySummary:
    text = notes[:_MOST_CHARACTERS]
    kind = next(filter(None, map(standard_type, _TYPE.findall(text))), None)
    number, unit = place.groups("") if (place := _PLACE.search(text)) else ("nan", "")
    if not place and (below := _BELOW.search(text)):
        kind, number, unit = kind or standard_type(below[1]), below[2], below[3] or ""
    targets = found[1].split()[:_MOST_TARGETS] if (found := _TARGETS.search(text)) else []
    location = None if math.isnan(float(number)) else float(number)
    return RelaySummary(kind, location, unit.lower(), tuple(targets))


def standard_type(text: str) -> str | None:
    """One of FAULT_TYPES for ACG, L1-E, BN and the like."""
    word = text.upper().replace("-", "").replace("3PH", "ABC")
    for old, new in (("L1", "A"), ("L2", "B"), ("L3", "C"), ("N", "G"), ("E", "G"), ("0", "G")):
        word = word.replace(old, new)
    letters = sorted(word.replace("G", "") if set("ABC") <= set(word) else word)
    return next((name for name in FAULT_TYPES if sorted(name) == letters), None)
