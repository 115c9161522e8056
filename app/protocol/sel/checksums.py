"""Compressed replies: ID, CHI and CEV. Each line ends in the sum of its bytes, in hexadecimal."""

import csv
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise

from app.protocol.sel.replies import MalformedError, lines_of

MAX_LINE = 2**16  # the names of a 411L's bits take about 10,000
DATE_LABELS = ("MONTH", "DAY", "YEAR", "HOUR", "MIN", "SEC", "MSEC")

_SUM = re.compile(r'"([0-9A-Fa-f]{4})"')
_SETTINGS = re.compile(r'[\r\n]"SETTINGS","[0-9A-Fa-f]{4}"[\r\n]+')
_LAST_SUM = re.compile(r',"[0-9A-Fa-f]{4}"(?:\r\n?|\n|\Z)')
_FID = re.compile(r"(?<![A-Z])FID ?= ?(SEL-[\w.-]{1,60})")
_SETTINGS_BYTES = 8000  # about what follows the samples


class ChecksumError(MalformedError):
    """The reply is of the right kind, and was damaged on its way."""


def summed(body: str) -> str:
    """`body` ends in a comma."""
    return f'{body}"{sum(body.encode("latin-1", "replace")) & 0xFFFF:04X}"'


def is_intact(line: str) -> bool:
    return bool(_SUM.fullmatch(line[-6:])) and summed(line[:-6])[-6:] == line[-6:].upper()


def cells_of(line: str) -> list[str]:
    """Without the checksum."""
    try:
        return [cell.strip() for cell in next(csv.reader([line[:MAX_LINE]]), [])][:-1]
    except csv.Error as error:
        raise MalformedError("A line of the relay's reply is not a list of values.") from error


def labelled_time(cells: dict[str, str]) -> datetime | None:
    with suppress(KeyError, ValueError, OverflowError):
        month, day, year, hour, minute, second = (int(cells[name]) for name in DATE_LABELS[:-1])
        micro = round(1000 * float(cells["MSEC"]))
        return datetime(full_year(year), month, day, hour, minute, second, micro)
    return None


def full_year(year: int) -> int:
    """SEL's first relay is of 1984."""
    return year if year >= 100 else year + (1900 if year >= 84 else 2000)


def read_id(text: str) -> dict[str, str]:
    """The fields whose checksums hold. A reply that has none, as to STA, may still give a FID."""
    lines = [line.strip() for line in lines_of(text)]
    pairs = (cell.partition("=") for line in lines if is_intact(line) for cell in cells_of(line))
    fields = {name: value for name, sign, value in pairs if sign}
    if "FID" not in fields and '"' not in text and (found := _FID.search(text)):
        fields["FID"] = found[1]
    if "FID" not in fields:
        raise MalformedError("The relay's reply has no FID.")
    return fields


@dataclass(frozen=True)
class EventReport:
    data: bytes  # as the relay sent it
    time: datetime | None
    is_short: bool  # of the rows that it announces


def read_report(text: str) -> EventReport:
    """The reply to CEV, with every checksum verified."""
    start, ends = text.find('"FID"'), list(_LAST_SUM.finditer(text))
    if start < 0 or not ends:
        raise MalformedError("The relay's reply is not a compressed event report.")
    text = text[start : ends[-1].end()]
    heading = _SETTINGS.search(text)
    split = heading.end() if heading else len(text)
    lines = [line for line in lines_of(text[:split]) if line.strip()]
    for number, line in enumerate(lines, 1):
        if not is_intact(line) and not is_intact(line.strip()):
            raise ChecksumError(f"Line {number} of the event report fails its checksum.")
    if heading and not _is_field_intact(text[split:].strip()):
        raise ChecksumError("The settings in the event report fail their checksum.")
    facts = _facts(lines)
    labels = next((n for n, line in enumerate(lines) if '"TRIG"' in line), len(lines))
    rows = len(lines) - labels - 1 - bool(heading)
    return EventReport(text.encode("latin-1"), labelled_time(facts), rows < max(_rows(facts), 1))


def report_size(head: str) -> int | None:
    """About how many bytes a report will have, from its first lines."""
    lines = [line for line in lines_of(head[max(head.find('"FID"'), 0) :])[:-1] if line]
    labels = next((n for n, line in enumerate(lines) if '"TRIG"' in line), len(lines))
    with suppress(MalformedError):
        if len(lines) > labels + 1 and (rows := _rows(_facts(lines))):
            return sum(map(len, lines[:labels])) + rows * len(lines[-1]) + _SETTINGS_BYTES
    return None


def _is_field_intact(field: str) -> bool:
    """Its sum covers its line ends, which a terminal server may have converted."""
    lines = lines_of(field)
    return is_intact(field) or any(is_intact(end.join(lines)) for end in ("\r\n", "\r"))


def _facts(lines: list[str]) -> dict[str, str]:
    facts: dict[str, str] = {}
    for labels, values in pairwise(lines[:9]):
        if '"MONTH"' in labels or '"SAM/CYC_A"' in labels:
            facts |= zip(cells_of(labels), cells_of(values), strict=False)
    return facts


def _rows(facts: dict[str, str]) -> int:
    with suppress(KeyError, ValueError, OverflowError):
        return int(float(facts["NUM_OF_CYC"]) * float(facts["SAM/CYC_A"]))
    return 0
