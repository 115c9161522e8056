"""The configuration file, read as recorders really write it."""

import math
import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from app.errors import FileError
from app.formats.comtrade.dates import Stamp, parse_stamp, parse_time_code
from app.formats.limits import check_size
from app.formats.numbers import parse_cell
from app.storage.table import NumberStyle

# The type of an analog value in each kind of binary data file.
BINARY_TYPES = {"BINARY": "i2", "BINARY32": "i4", "FLOAT32": "f4"}
MAX_RATES = 9999

_REVISIONS = (1991, 1999, 2001, 2013)  # 2001 is IEC's edition of 1999
_COUNTS = re.compile(r"(\d{1,18}) ?T?,(\d{1,18}) ?([AD]),(\d{1,18}) ?([AD]),*", re.ASCII)


@dataclass(frozen=True)
class AnalogLine:
    name: str
    phase: str
    circuit: str
    unit: str
    a: float
    b: float
    skew_s: float
    greatest: float  # count
    primary: float
    secondary: float
    is_secondary: bool | None


@dataclass(frozen=True)
class Config:
    station: str
    device: str
    revision: int
    analog: tuple[AnalogLine, ...]
    status: tuple[str, ...]
    frequency_hz: float | None
    rates: tuple[tuple[float, int], ...]  # each with the number of its last sample; 0 Hz if none
    start: datetime | None
    trigger: datetime | None
    data_type: str
    tick_s: float  # the unit of the data file's timestamps
    warnings: tuple[str, ...]
    start_extra_ns: int
    trigger_extra_ns: int
    utc_offset: timedelta | None
    clock_quality: str

    @property
    def samples(self) -> int:
        return self.rates[-1][1]

    @property
    def words(self) -> int:
        """How many 16-bit words hold the status channels."""
        return -(-len(self.status) // 16)


def parse_config(text: str, path: Path, first_line: int = 1) -> Config:
    return _Parser(text, path, first_line).config()


class _Parser:
    def __init__(self, text: str, path: Path, first_line: int) -> None:
        self._path = path
        lines = [line.strip(" \t\x1a\0") for line in text.split("\n")]
        # A spreadsheet may have saved it with another delimiter.
        head = "".join(lines[:4])
        self._delimiter = max(",;\t", key=head.count)
        self._style = NumberStyle("," if self._delimiter != "," and "," in head else ".")
        self._lines = [(n, line) for n, line in enumerate(lines, first_line) if line][::-1]
        self._line = first_line
        self._warnings: list[str] = []

    def config(self) -> Config:
        station, device, revision = self._identity()
        analog_count, status_count = self._counts()
        analog = tuple(self._analog(n) for n in range(1, analog_count + 1))
        status = tuple(self._status(n) for n in range(1, status_count + 1))
        frequency_hz = self._frequency()
        rates = self._rates()
        start, trigger = self._stamps(month_first=revision == 1991)
        data_type = self._next("the data file's type")[0].upper().replace(" ", "")
        if data_type != "ASCII" and data_type not in BINARY_TYPES:
            raise self._error(f"{data_type[:40]!r} is not ASCII, BINARY, BINARY32 or FLOAT32.")
        unit_s = 1e-9 if start and start.in_nanoseconds else 1e-6
        return Config(
            station,
            device,
            revision,
            analog,
            status,
            frequency_hz,
            rates,
            start.time if start else None,
            trigger.time if trigger else None,
            data_type,
            unit_s * self._time_multiplier(),
            tuple(self._warnings),
            start.extra_ns if start else 0,
            trigger.extra_ns if trigger else 0,
            *(self._clock() if revision == 2013 else (None, "")),
        )

    def _peek(self, ahead: int = 0) -> list[str]:
        if len(self._lines) <= ahead:
            return []
        fields = [field.strip() for field in self._lines[-1 - ahead][1].split(self._delimiter)]
        while len(fields) > 1 and not fields[-1]:
            fields.pop()
        return [f[1:-1].strip() if len(f) > 1 and f[0] == f[-1] == '"' else f for f in fields]

    def _next(self, what: str) -> list[str]:
        if not self._lines:
            raise self._error(f"ends before {what}. It is cut short, or is not a COMTRADE file.")
        fields = self._peek()
        self._line = self._lines.pop()[0]
        return fields

    def _error(self, cause: str) -> FileError:
        return FileError(self._path, cause, self._line)

    def _number(self, field: str, what: str, default: float | None = None) -> float:
        if not field and default is not None:
            return default
        if math.isnan(value := self._optional(field)):
            raise self._error(f"{what} should be a number, and is {field[:40]!r}.")
        return value

    def _optional(self, field: str) -> float:
        """The number, or NaN."""
        try:
            value = parse_cell(field, self._style)
        except ValueError:
            return math.nan
        return value if abs(value) < 1e39 else math.nan

    def _is_number(self, field: str) -> bool:
        return not math.isnan(self._optional(field))

    def _identity(self) -> tuple[str, str, int]:
        if _COUNTS.fullmatch(",".join(self._peek()).upper()):
            return "", "", 1991  # the first line is blank
        fields = self._next("the station's name")
        year = fields[-1] if len(fields) > 2 and re.fullmatch("[0-9]{4}", fields[-1]) else ""
        *station, device = [*fields[: -1 if year else None], ""][: max(2, len(fields) - bool(year))]
        revision = int(year or 1991)
        if revision not in _REVISIONS:
            taken = 1999 if revision < 2013 else 2013
            self._warnings.append(f"There is no COMTRADE of {revision}. It is read as {taken}.")
            revision = taken
        return ",".join(station), device, revision

    def _counts(self) -> tuple[int, int]:
        line = ",".join(self._next("the channel counts"))
        match = _COUNTS.fullmatch(line.upper()) or _COUNTS.fullmatch(line.upper() + ",0D")
        if match is None or match[3] == match[5]:
            raise self._error(f"should count the channels, as in 8,6A,2D, and is {line[:40]!r}.")
        counts = {match[3]: int(match[2]), match[5]: int(match[4])}
        total = sum(counts.values())
        check_size(self._path, channels=total, line=self._line)
        if not total:
            raise self._error("declares no channels.")
        if total != int(match[1]):
            self._warnings.append(
                f"It declares {match[1]} channels, but its two kinds add to {total}."
            )
        return counts["A"], counts["D"]

    def _analog(self, number: int) -> AnalogLine:
        what = f"analog channel {number}"
        fields = self._next(what)
        if len(fields) < 6:
            raise self._error(f"should describe {what}. Check the channel counts in line 2.")
        if len(fields) > 13 and fields[-1].upper() in ("P", "S"):
            extra = len(fields) - 13
            if self._is_number(fields[4 + extra]):
                raise self._error(f"{what} has {len(fields)} fields, not 13. Use decimal points.")
            fields[1 : 2 + extra] = [",".join(fields[1 : 2 + extra])]  # a comma in the name
        fields += [""] * (13 - len(fields))
        _, name, phase, circuit, unit, a, b, skew, _, greatest, primary, secondary, side = fields[
            :13
        ]
        if not a:
            self._warnings.append(f"Analog channel {number} has no multiplier. It is taken as 1.")
        primary_value, secondary_value = self._optional(primary), self._optional(secondary)
        has_ratio = primary_value > 0 and secondary_value > 0
        return AnalogLine(
            name or f"analog {number}",
            phase,
            circuit,
            unit,
            self._number(a, f"the multiplier of {what}", 1.0),
            self._number(b, f"the offset of {what}", 0.0),
            self._number(skew, f"the skew of {what}", 0.0) * 1e-6,
            self._optional(greatest),
            primary_value if has_ratio else 1.0,
            secondary_value if has_ratio else 1.0,
            {"S": True, "P": False}.get(side[:1].upper()),
        )

    def _status(self, number: int) -> str:
        fields = self._next(f"status channel {number}")
        if len(fields) >= 10 and self._is_number(fields[5]):
            raise self._error("is an analog channel too many. Check the channel counts in line 2.")
        return ",".join(fields[1 : max(2, len(fields) - 3)]) or f"status {number}"

    def _frequency(self) -> float | None:
        if len(self._peek()) == 1 and len(self._peek(1)) == 2:
            return None  # its line is blank, and these are the number of rates and the first rate
        fields = self._next("the line frequency")
        if len(fields) > 2:
            raise self._error("is a channel too many. Check the channel counts in line 2.")
        value = self._number(fields[0].upper().removesuffix("HZ").strip(), "the line frequency", 0)
        return value if value > 0 else None

    def _rates(self) -> tuple[tuple[float, int], ...]:
        count = self._number(self._next("the number of rates")[0], "the number of rates", 0)
        if not 0 <= count <= MAX_RATES:
            raise self._error(f"claims {count:.0f} sample rates, and the limit is {MAX_RATES}.")
        rates: list[tuple[float, int]] = []
        while len(rates) < count or (len(self._peek()) == 2 and self._is_number(self._peek()[0])):
            rate, last, *_ = [*self._next("the sample rates"), ""]
            hertz, samples = (
                self._number(rate, "the rate", 0),
                self._number(last, "the last sample"),
            )
            if hertz < 0 or samples < 0:
                raise self._error("has a negative sample rate or count.")
            check_size(self._path, int(samples), line=self._line)
            rates.append((hertz, int(samples)))
        while len(rates) > 1 and not rates[-1][1]:
            rates.pop()
        return tuple(rates) or ((0.0, 0),)

    def _stamps(self, month_first: bool) -> tuple[Stamp | None, Stamp | None]:
        texts = []
        for what in ("the start time", "the trigger time"):
            is_absent = "".join(self._peek()).upper() in ("ASCII", *BINARY_TYPES)
            texts.append("" if is_absent else ",".join(self._next(what)))
        stamps = [parse_stamp(text, month_first) for text in texts]
        if any(stamp and stamp.swapped for stamp in stamps):
            order = "day" if month_first else "month"
            self._warnings.append(f"Its dates are read {order} first, against the standard.")
            stamps = [parse_stamp(text, not month_first) for text in texts]
        if stamps[0] is None and texts[0]:
            self._warnings.append(f"The start time {texts[0][:40]!r} is not a date.")
        return stamps[0], stamps[1]

    def _time_multiplier(self) -> float:
        fields = self._peek()
        value = self._optional(fields[0]) if len(fields) == 1 else 1.0
        return value if value > 0 else 1.0

    def _clock(self) -> tuple[timedelta | None, str]:
        """The time code and the time quality, on the two lines after the time multiplier."""
        at = int(len(self._peek()) == 1)
        code, quality = ("".join(self._peek(at + n)[:1]).upper() for n in (0, 1))
        return parse_time_code(code), quality if re.fullmatch("[0-9A-F]", quality) else ""
