"""Times of day in a table, with or without a date and an offset from UTC."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, timedelta

from app.formats.comtrade.dates import LAST_CENTURY_FROM, MONTHS
from app.model.record import EPOCH, Record

_DAY_NS = 86_400 * 10**9
_SEARCHED = 120  # characters at the start of a line
_DATE = r"\d{1,4}[-/. ](?:\d\d?|[a-z]{3})[-/. ]\d{1,4}"
_STAMP = (
    rf"(?<![\w:.+-])(?:(?P<date>{_DATE})"
    r"""(?P<between>T|"? *[,;\t|] *"?| +))?"""
    r"(?P<hours>\d\d?):(?P<minutes>[0-5]\d):(?P<seconds>[0-6]\d)(?:[%s](?P<fraction>\d{1,30}))?"
    r"(?: ?(?P<half>[ap]m))?(?P<zone> ?(?:Z|UTC|GMT)|(?: ?UTC)? ?[-+][01]\d:?[0-5]\d(?![\d.]))?"
    rf"""(?="? *[,;\t|] *"?(?P<date_after>{_DATE})"?(?:[,;\t|]|$))?"""
)
_BY_POINT, _BY_EITHER = (re.compile(_STAMP % marks, re.I | re.ASCII) for marks in (".", ".,"))


def starting_at(record: Record, start_ns: int | None) -> Record:
    """The record with this start, in nanoseconds from 1970, if there is such a date."""
    if start_ns is None:
        return record
    try:
        start = EPOCH + timedelta(microseconds=start_ns // 1000)
    except OverflowError:
        return record
    return replace(record, start=start, start_extra_ns=start_ns % 1000)


class Clock:
    """Turns each line's time of day into seconds from the first, if most lines have one."""

    def __init__(self, lines: Sequence[str]) -> None:
        # Where commas divide the columns, one after the seconds is no decimal mark.
        last = "".join(lines[-3:])
        is_mark = "\t" in last or ";" in last or re.search(r':\d\d,\d+"', last)
        self._pattern = _BY_EITHER if is_mark else _BY_POINT
        stamps = [m for line in lines if (m := self._pattern.search(line, 0, _SEARCHED))]
        filled = sum(any(map(str.isdigit, line)) for line in lines)
        # A title may hold a time too, and the rows of data have theirs in one column.
        stamps = [m for m in stamps if _cells_before(m) == _cells_before(stamps[-1])]
        stamps = [m for m in stamps if not any(map(str.isalpha, m.string[: m.start()]))]
        self._first = stamps[0] if 2 * len(stamps) > filled else None
        self._day_first = not (self._first and self._first["half"])
        self._in_doubt = False  # which of day and month comes first
        self._days = 0  # midnights passed, where there are no dates
        self._last_ns = 0
        if self._first and (text := _day(self._first)):
            either = [_date(text, day_first) for day_first in (True, False)]
            self._in_doubt = all(either) and either[0] != either[1] and "." not in text
            self._day_first = bool(either[0]) and (self._day_first or not either[1])

    @property
    def is_used(self) -> bool:
        return self._first is not None

    @property
    def start_ns(self) -> int | None:
        return self._local_ns(self._first) if self._first and _day(self._first) else None

    @property
    def utc_offset(self) -> timedelta | None:
        is_given = self._first and self._first["zone"]
        return timedelta(seconds=_offset_s(self._first)) if self._first and is_given else None

    @property
    def date_column(self) -> int | None:
        """Where the dates have a column of their own, which `as_seconds` fills with zeros."""
        is_apart = self._first and (self._first["between"] or "").strip("Tt ")
        return _cells_before(self._first) if self._first and is_apart else None

    @property
    def warnings(self) -> list[str]:
        if not (self._in_doubt and self._first):
            return []
        text = _day(self._first)
        order = "day" if self._day_first else "month"
        return [f"The date {text} is read {order} first, as {_date(text, self._day_first)}."]

    def as_seconds(self, lines: Iterable[str]) -> Iterable[str]:
        if self._first is None:
            return lines
        self._days = self._last_ns = 0
        return (self._pattern.sub(self._seconds, line, 1) for line in lines)

    def _seconds(self, stamp: re.Match[str]) -> str:
        first = self._first
        if first is None or any(map(str.isalpha, stamp.string[: stamp.start()])):
            return stamp[0]
        if self._in_doubt and _day(stamp) and _day(stamp) != _day(first):
            self._settle_order(_day(first), _day(stamp))
        now_ns, first_ns = self._local_ns(stamp), self._local_ns(first)
        if now_ns is None or first_ns is None:
            return stamp[0]
        since_ns = now_ns - first_ns - 10**9 * (_offset_s(stamp) - _offset_s(first))
        if not _day(stamp) and since_ns < self._last_ns - _DAY_NS // 2:
            self._days += 1
        self._last_ns = since_ns
        before = "" if self.date_column is None else f"0{stamp['between'] or ''}"
        # With an exponent, it needs no decimal mark, of either kind.
        return f"{before}{since_ns + self._days * _DAY_NS}e-9"

    def _settle_order(self, first: str, second: str) -> None:
        """The right order is the one that makes the two dates neighbours."""
        for day_first in (True, False):
            one, other = _date(first, day_first), _date(second, day_first)
            if one and other and (other - one).days == 1:
                self._day_first, self._in_doubt = day_first, False

    def _local_ns(self, stamp: re.Match[str]) -> int | None:
        day = _date(_day(stamp), self._day_first) if _day(stamp) else EPOCH.date()
        hours = int(stamp["hours"])
        if day is None or hours > 24:
            return None
        if stamp["half"]:
            hours = hours % 12 + 12 * (stamp["half"].lower() == "pm")
        seconds = (hours * 60 + int(stamp["minutes"])) * 60 + int(stamp["seconds"])
        fraction_ns = int((stamp["fraction"] or "")[:9].ljust(9, "0"))
        return (day - EPOCH.date()).days * _DAY_NS + seconds * 10**9 + fraction_ns


def _day(stamp: re.Match[str]) -> str:
    return stamp["date"] or stamp["date_after"] or ""


def _cells_before(stamp: re.Match[str]) -> int:
    return sum(stamp.string.count(delimiter, 0, stamp.start()) for delimiter in ",;\t|")


def _offset_s(stamp: re.Match[str]) -> int:
    digits = re.sub(r"\D", "", stamp["zone"] or "") or "0000"
    sign = -1 if "-" in (stamp["zone"] or "") else 1
    return sign * 60 * (60 * int(digits[:2]) + int(digits[2:]))


def _date(text: str, day_first: bool) -> date | None:
    first, middle, last = re.split("[-/. ]", text.lower())
    month = MONTHS.index(middle) + 1 if middle in MONTHS else int(middle) if middle.isdigit() else 0
    day, year = int(first), int(last)
    if len(first) == 4:
        day, year = year, day
    elif middle.isdigit() and not day_first:
        day, month = month, day
    if year < 100:
        year += 1900 if year >= LAST_CENTURY_FROM else 2000
    try:
        return date(year, month, day)
    except ValueError:
        return None
