"""The history of events (CHI and HIS) and the sequence of events (SER).

HIS and SER print dates in the order of the relay's DATE_F, so these are kept as printed.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from app.protocol.sel.checksums import ChecksumError, cells_of, full_year, is_intact, labelled_time
from app.protocol.sel.replies import MalformedError, lines_of

MAX_ROWS = 2000  # a relay holds up to 1024
FIRST_SERIAL = 10000  # the 400 series numbers events from here, and never renumbers them
ORDERS = ("MDY", "DMY", "YMD")  # with the factory's first

_DATE = r"(\d{1,4})/(\d{1,2})/(\d{1,4})"
_TIME = r"(\d{1,2}):(\d\d):(\d\d)\.(\d{1,6})"
_ROW = re.compile(rf"(\d{{1,5}}) +{_DATE} +{_TIME} +(.*)", re.ASCII)
_HEADER = re.compile(rf"Date: +{_DATE} +Time: +{_TIME}", re.ASCII)
_FINDINGS = re.compile(r"(\S.{0,30}?) +(\$+|[-+]?\d{1,6}\.\d{1,4})(?: +(.*))?", re.ASCII)
_NOTHING = re.compile(r"No (?:\w+ ){0,2}(?:Data|Events?|Records?)|Buffer (?:is )?Empty", re.I)
_STATES = {"ASSERTED": True, "DEASSERTED": False}
_MAX_LINE = 300


@dataclass(frozen=True)
class Stamp:
    date: tuple[int, ...]  # as printed
    clock: tuple[int, ...]  # hour, minute, second and microsecond
    order: str = ""  # if the relay labelled them

    def time(self, order: str) -> datetime | None:
        parts = dict(zip(self.order or order, self.date, strict=True))
        hour, minute, second, micro = self.clock
        with suppress(ValueError):
            return datetime(
                full_year(parts["Y"]), parts["M"], parts["D"], hour, minute, second, micro
            )
        return None


@dataclass(frozen=True)
class HistoryRow:
    number: int  # its place from the newest, or its serial number
    stamp: Stamp
    event: str  # such as "CG T" or "ER"
    location: float | None = None  # in the unit of the setting LL
    current_a: float | None = None
    frequency_hz: float | None = None
    group: float | None = None
    shot: float | None = None
    targets: str = ""


@dataclass(frozen=True)
class SequenceRow:
    stamp: Stamp
    element: str  # with its state, where that is an alias or there is none
    asserted: bool


def read_header(text: str) -> Stamp | None:
    """The relay's clock, as it heads most replies."""
    return _stamp(found.groups()) if (found := _HEADER.search(text)) else None


def possible_orders(stamps: Iterable[Stamp]) -> list[str]:
    held = list(stamps)
    return [order for order in ORDERS if all(stamp.time(order) for stamp in held)]


def read_compressed_history(text: str) -> list[HistoryRow]:
    """Newest first. Columns are read by their labels."""
    labels: list[str] = []
    rows = []
    for line in (line.strip() for line in _lines(text) if '"' in line):
        if not is_intact(line):
            raise ChecksumError("A line of the relay's history fails its checksum.")
        cells = cells_of(line)
        if "REC_NUM" in cells:
            labels = cells
        elif labels and not _NOTHING.search(line):
            rows.append(_labelled_row(dict(zip(labels, cells, strict=False))))
    if not labels and not _NOTHING.search(text):
        raise MalformedError("The relay's reply to CHI has no labels.")
    return rows


def read_history(text: str) -> list[HistoryRow]:
    """Newest first."""
    heading, found = _table(text, "EVENT")
    names = heading.partition("LOCAT")[2].split()
    return [_printed_row(row, [name for name in names if name.isalpha()]) for row in found]


def read_sequence(text: str) -> list[SequenceRow]:
    """Oldest first."""
    rows = []
    for row in sorted(_table(text, "ELEMENT")[1], key=lambda row: -int(row[1])):
        *words, last = row[9].split() or [""]
        state = _STATES.get(last.upper()) if words else None
        element = " ".join([*words, last] if state is None else words)
        rows.append(SequenceRow(_stamp(row.groups()[1:]), element, state is not False))
    return rows


def _lines(text: str) -> list[str]:
    if len(lines := lines_of(text)) > 2 * MAX_ROWS:
        raise MalformedError(f"The relay's log has more than {MAX_ROWS} rows.")
    return lines


def _table(text: str, column: str) -> tuple[str, list[re.Match[str]]]:
    lines = [line.strip()[:_MAX_LINE] for line in _lines(text)]
    heading = next((line for line in lines if line[:1] == "#" and column in line.upper()), "")
    if not heading and not _NOTHING.search(text):
        raise MalformedError(f"The relay's reply has no table with the heading {column}.")
    return heading.upper(), [row for line in lines if (row := _ROW.fullmatch(line))]


def _printed_row(row: re.Match[str], names: list[str]) -> HistoryRow:
    """SHOT and TARGETS may each be blank, and a target may be a number, such as 51."""
    number, stamp = int(row[1]), _stamp(row.groups()[1:])
    if (findings := _FINDINGS.fullmatch(row[9])) is None:
        return HistoryRow(number, stamp, row[9].partition("  ")[0][:30])
    words, cells = (findings[3] or "").split(), {}
    for name in names:
        is_blank = name == "SHOT" and not (words and re.fullmatch("[0-9]", words[0]))
        if name in ("CURR", "FREQ", "GRP", "GR", "SHOT") and words and not is_blank:
            cells[name] = words.pop(0)
    cells |= {"EVENT": findings[1], "LOCATION": findings[2], "TARGETS": " ".join(words)}
    return _history_row(number, stamp, cells | {"GROUP": cells.get("GRP", cells.get("GR", ""))})


def _labelled_row(cells: dict[str, str]) -> HistoryRow:
    numbers = [cells.get(name, "") for name in ("REF_NUM", "EVENT_NUM", "REC_NUM")]
    number = next((text for text in numbers if re.fullmatch("[0-9]{1,5}", text)), None)
    if (time := labelled_time(cells)) is None or number is None:
        raise MalformedError("A row of the relay's history has no number or no time.")
    clock = (time.hour, time.minute, time.second, time.microsecond)
    return _history_row(int(number), Stamp((time.year, time.month, time.day), clock, "YMD"), cells)


def _history_row(number: int, stamp: Stamp, cells: dict[str, str]) -> HistoryRow:
    def value(name: str) -> float | None:
        text = cells.get(name, "")
        return float(text) if re.fullmatch(r"[-+]?[0-9]{1,9}(\.[0-9]{0,9})?", text) else None

    return HistoryRow(
        number,
        stamp,
        cells.get("EVENT", "")[:30],
        value("LOCATION"),
        value("CURR"),
        value("FREQ"),
        value("GROUP"),
        value("SHOT"),
        cells.get("TARGETS", "")[:_MAX_LINE],
    )


def _stamp(parts: tuple[str, ...]) -> Stamp:
    return Stamp(tuple(map(int, parts[:3])), (*map(int, parts[3:6]), int(parts[6].ljust(6, "0"))))
