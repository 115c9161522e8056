"""The start and trigger times, and the time zone, of a configuration file."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_STAMP = re.compile(
    r"(\d{1,4})[-/. ]+(\d{1,2}|[a-z]{3})[-/. ]+(\d{1,4})[\s,t]+"
    r"(\d{1,2}): ?(\d{1,2})(?:: ?(\d{1,2})(?:[.,:](\d{0,12}))?)? ?([ap]m)?[\s,z]*",
    re.ASCII,
)
_TIME_CODE = re.compile(r"([-+]?)(\d\d?)(?:[h:]([0-5]\d)?)?", re.ASCII | re.IGNORECASE)
_MOST_OFFSET = timedelta(hours=14)
LAST_CENTURY_FROM = 70  # a two-digit year from here on is 19xx


@dataclass(frozen=True)
class Stamp:
    time: datetime
    extra_ns: int
    in_nanoseconds: bool  # which the data file's timestamps then are too
    swapped: bool  # day and month are in the other order than the revision prescribes


def parse_stamp(text: str, month_first: bool) -> Stamp | None:
    match = _STAMP.fullmatch(text.strip().lower())
    if match is None:
        return None
    first, second, third, hours, minutes, seconds, fraction, half = match.groups("")
    month = MONTHS.index(second) + 1 if second in MONTHS else int(second) if second.isdigit() else 0
    day, year, swapped = int(first), int(third), False
    if len(first) == 4:
        day, year = year, day
    elif second.isdigit():
        if month_first:
            day, month = month, day
        if swapped := month > 12:
            day, month = month, day
    if year < 100:
        year += 1900 if year >= LAST_CENTURY_FROM else 2000
    hour = int(hours) % 12 + 12 * (half == "pm") if half else int(hours)
    if int(seconds or 0) > 60:
        return None
    try:
        time = datetime(year, month, day, hour, int(minutes)) + timedelta(
            seconds=int(seconds or 0), microseconds=int(fraction[:6].ljust(6, "0"))
        )
    except (ValueError, OverflowError):
        return None
    return Stamp(time, int(fraction[6:9].ljust(3, "0")), len(fraction) > 6, swapped)


def format_stamp(time: datetime, extra_ns: int | None = None) -> str:
    extra = "" if extra_ns is None else f"{extra_ns:03}"
    return f"{time:%d/%m}/{time.year:04},{time:%H:%M:%S.%f}{extra}"


def parse_time_code(text: str) -> timedelta | None:
    """The offset from UTC in a code such as +9 or -5h30."""
    match = _TIME_CODE.fullmatch(text)
    if match is None:
        return None
    offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
    return None if offset > _MOST_OFFSET else -offset if match[1] == "-" else offset


def format_time_code(offset: timedelta | None) -> str:
    """Empty for an unknown zone, as 0 would declare the times to be UTC."""
    if not offset:
        return "" if offset is None else "0"
    hours, minutes = divmod(abs(offset) // timedelta(minutes=1), 60)
    return f"{'-' if offset < timedelta() else '+'}{hours}{f'h{minutes:02}' if minutes else ''}"
