"""Records from bare columns of numbers, as simulators and spreadsheets export them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from app.dsp.signals import Floats
from app.errors import FileError
from app.formats.limits import check_size, in_range
from app.model.record import AnalogChannel, Record, StatusChannel

_UNIT = re.compile(r"(.*\S)\s*[(\[（]\s*([^()\[\]]{0,12}?)\s*[)\]）]", re.DOTALL)
_SIGNAL_NAME = re.compile(r"3?[VUI]_?(L?[ABCNRST0-3]|AB|BC|CA)|column \d+", re.IGNORECASE)
_SYMBOLS = {"volt": "V", "kilovolt": "kV", "amp": "A", "ampere": "A", "watt": "W", "second": "s"}
_TIME_NAME = re.compile(
    r"(t|x|s|ms|sec(ond)?s?|tout|domain|zeit|temps|tempo|tiempo|время|时间)(?![^\W\d_])"
    r"|.*(?<![a-z])time",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    unit: str
    values: Floats
    skew_s: float = 0.0


def unit_symbol(unit: str) -> str:
    """Instruments spell their units out."""
    return _SYMBOLS.get(unit.lower().removesuffix("s"), unit)


def split_unit(heading: str) -> tuple[str, str]:
    """The name and the unit in a heading such as `VA (kV)`."""
    match = _UNIT.fullmatch(heading) if len(heading) < 200 else None
    return (match[1], match[2]) if match and not match[2].isdigit() else (heading, "")


def names_time(name: str) -> bool:
    return bool(_TIME_NAME.match(name))


def could_be_time(values: Floats) -> bool:
    steps = np.diff(values)
    return bool(len(steps) and np.all(steps >= 0) and np.mean(steps > 0) > 0.5)


def record_from_columns(
    path: Path, time_s: Floats, columns: Sequence[Column], format_name: str
) -> Record:
    """Columns of only 0 and 1, with no unit, are taken as status channels."""
    check_size(path, len(time_s), len(columns))
    if not len(time_s) or not columns:
        raise FileError(path, "holds no samples.")
    if not np.isfinite(time_s).all():
        raise FileError(path, f"has no time for sample {np.isfinite(time_s).argmin() + 1}.")
    if (back := np.diff(time_s) < 0).any():
        at = int(back.argmax())
        raise FileError(
            path,
            f"goes back in time at sample {at + 2}, from {time_s[at]:g} s to {time_s[at + 1]:g} s. "
            "Sort the rows by time, and keep one run to a file.",
        )
    analog, status = [], []
    for column in columns:
        values = np.ascontiguousarray(column.values, float)
        is_binary = not column.unit and bool(np.all((values == 0) | (values == 1)))
        if is_binary and (values.any() or not _SIGNAL_NAME.fullmatch(column.name)):
            status.append(StatusChannel(column.name, values == 1))
        else:
            values = in_range(values)
            analog.append(AnalogChannel(column.name, column.unit, values, skew_s=column.skew_s))
    return Record(_evened(time_s), tuple(analog), tuple(status), format=format_name)


def _evened(times: Floats) -> Floats:
    """From zero, and evenly spaced if only rounding kept them from being so."""
    time_s: Floats = times.astype(float) - float(times[0])
    if time_s[-1] <= 0:
        return time_s
    index = np.arange(len(time_s))
    centred = index - index.mean()
    step = float(centred @ time_s / (centred @ centred))
    error = np.ptp(time_s - index * step)
    # A missing row shifts those after it by a whole step, and rounding by much less.
    if error > 0.3 * step or np.abs(np.diff(time_s) - step).max() > 0.3 * step:
        return time_s
    for digits in range(3, 15):
        rate = float(f"{1 / step:.{digits}g}")
        if np.ptp(time_s - index / rate) <= 1.05 * error + 1e-9 * step:
            return index / rate
    return index * step
