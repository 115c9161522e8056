"""A line's towers: as TOML keeps them, and as text pasted from a spreadsheet."""

import re
from collections.abc import Iterable

from app.errors import MhoscopeError
from app.model.line import KM_PER_MILE, Tower

MAX_TOWERS = 10_000
MAX_NAME = 60

_FARTHEST_KM = 5000
_PAST_THE_END = 1.05  # of the length; a survey and a data sheet differ by less
_ROW = re.compile(r"(.*?[^\s,;])[\s,;]+(\d+(?:\.\d*)?)")
_ROW_WITH_DECIMAL_COMMA = re.compile(r"(.*?[^\s;])\s*[\t;]\s*(\d+,\d+)")


def towers_from(value: object, length_km: float | None = None) -> tuple[Tower, ...]:
    """From a list of [name, km], in any order. Refuses a wrong one."""
    if not isinstance(value, list) or not all(isinstance(r, list) and len(r) == 2 for r in value):
        raise MhoscopeError('towers must be names and km, such as [["T1", 0.2], ["T2", 0.6]].')
    if len(value) > MAX_TOWERS:
        raise MhoscopeError(f"There are more than the limit of {MAX_TOWERS:,} towers.")
    most_km = _PAST_THE_END * length_km if length_km else _FARTHEST_KM
    return tuple(sorted((_tower(name, km, most_km) for name, km in value), key=lambda t: t.km))


def tower_rows(towers: Iterable[Tower]) -> list[list[str | float]]:
    return [[tower.name, round(tower.km, 6)] for tower in towers]


def parse_towers(text: str, in_miles: bool = False) -> tuple[Tower, ...]:
    """A tower a line: its name, then its distance from the first end. A heading may come first."""
    rows = []
    lines = [line.strip()[: 2 * MAX_NAME] for line in text.splitlines() if line.strip()]
    for number, line in enumerate(lines):
        if row := _ROW_WITH_DECIMAL_COMMA.fullmatch(line) or _ROW.fullmatch(line):
            distance = float(row[2].replace(",", "."))
            rows.append([row[1], distance * (KM_PER_MILE if in_miles else 1)])
        elif number or len(lines) == 1:
            raise MhoscopeError(f"{line!r} should be a tower's name and distance, as in: T12, 4.3")
    return towers_from(rows)


def towers_text(towers: Iterable[Tower], in_miles: bool = False) -> str:
    unit_km = KM_PER_MILE if in_miles else 1
    return "\n".join(f"{tower.name}\t{round(tower.km / unit_km, 4):.8g}" for tower in towers)


def _tower(name: object, km: object, most_km: float) -> Tower:
    name = str(name) if type(name) is int else name
    if not isinstance(name, str) or not 0 < len(name) <= MAX_NAME or not name.isprintable():
        raise MhoscopeError(f"A tower's name must be text of 1 to {MAX_NAME} characters.")
    if isinstance(km, bool) or not isinstance(km, int | float) or not 0 <= km <= most_km:
        raise MhoscopeError(f"Tower {name} must be from 0 to {most_km:g} km along the line.")
    return Tower(name, float(km))
