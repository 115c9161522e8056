"""The replies to MET and TAR. Neither has a checksum."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

from app.model.line import polar
from app.protocol.sel.replies import MalformedError, lines_of

CURRENTS, VOLTAGES, LINE_VOLTAGES = ("IA", "IB", "IC"), ("VA", "VB", "VC"), ("VAB", "VBC", "VCA")

_NUMBER = r"[-+]?\d{1,9}(?:\.\d{1,9})?"
_IS_NUMBER = re.compile(_NUMBER, re.ASCII)
_ROW = re.compile(r"([IV]) (MAG|ANG) {0,4}\((\w{1,3})\)(.*)")
_POWER = re.compile(r"(?:[PQ] \()?(MW|MVAR)\)? (.*)")
_FREQUENCY = re.compile(rf"FREQ \(Hz\) +({_NUMBER})(?!\S)", re.ASCII)
_SCALES = {"A": 1.0, "KA": 1e3, "V": 1.0, "KV": 1e3, "DEG": 1.0}
_POWER_TOLERANCE, _POWER_DIGIT_VA = 0.02, 2e4  # of the apparent power; twice the last digit printed


@dataclass(frozen=True)
class Meter:
    phasors: Mapping[str, complex]  # primary RMS volts and amperes, such as "IA" or "VAB"
    frequency_hz: float | None = None
    power: complex | None = None  # of all three phases, in W and var

    @property
    def calculated_power(self) -> complex | None:
        if not all(name in self.phasors for name in VOLTAGES):
            return None
        pairs = zip(VOLTAGES, CURRENTS, strict=True)
        return sum(self.phasors[v] * self.phasors[i].conjugate() for v, i in pairs)

    @property
    def is_consistent(self) -> bool:
        """Whether V·I* gives the printed power. This stands in for a checksum."""
        if self.power is None or (calculated := self.calculated_power) is None:
            return True
        allowed = _POWER_TOLERANCE * abs(calculated) + _POWER_DIGIT_VA
        return abs(calculated - self.power) <= allowed


def read_meter(text: str) -> Meter:
    rows: dict[str, dict[str, float]] = {"MAG": {}, "ANG": {}}
    power: dict[str, float] = {}
    columns: list[str] = []
    for line in map(str.strip, lines_of(text.upper())):
        if (row := _ROW.fullmatch(line)) and row[3] in _SCALES:
            for column, value in _cells(columns, row[4]).items():
                name = row[1] + column.removeprefix(row[1])
                rows[row[2]].setdefault(name, value * _SCALES[row[3]])
        elif row := _POWER.fullmatch(line):
            if (total := _cells(columns, row[2]).get("3P")) is not None:
                power[row[1]] = total * 1e6
        elif line:
            columns = line.split()
    phasors = {
        name: polar(size, rows["ANG"][name])
        for name, size in rows["MAG"].items()
        if name in rows["ANG"] and name in CURRENTS + VOLTAGES + LINE_VOLTAGES and size >= 0
    }
    has = phasors.keys().__ge__
    if not has({*CURRENTS}) or not (has({*VOLTAGES}) or has({*LINE_VOLTAGES})):
        raise MalformedError("The relay's reply to MET lacks three currents and three voltages.")
    frequency = _FREQUENCY.search(text)
    return Meter(
        phasors,
        (float(frequency[1]) or None) if frequency else None,
        complex(power["MW"], power["MVAR"]) if len(power) == 2 else None,
    )


def _cells(columns: list[str], text: str) -> dict[str, float]:
    """Nothing if a cell is missing, since the rest would then be under the wrong headings."""
    cells = text.split()
    pairs = zip(columns, cells, strict=True) if len(cells) == len(columns) else ()
    return {column: float(cell) for column, cell in pairs if _IS_NUMBER.fullmatch(cell)}


def read_targets(text: str) -> dict[str, bool]:
    """Eight names above eight 0s and 1s. A * is a bit that is not used."""
    rows = [line.split() for line in lines_of(text) if line.strip()]
    for names, values in pairwise(rows):
        if len(names) == len(values) == 8 and set(values) <= {"0", "1"}:
            pairs = zip(names, values, strict=True)
            return {name: value == "1" for name, value in pairs if re.fullmatch(r"\w{1,16}", name)}
    raise MalformedError("The relay's reply to TAR has no row of bits.")


def read_group(text: str) -> int:
    if (found := re.search(r"Active Group *[=:]? *([1-9])\b", text)) is None:
        raise MalformedError("The relay's reply to GRO names no group.")
    return int(found[1])
