"""How a record's values become the counts of a COMTRADE file.

The exact form is the plainest that loses nothing. Counts that came from a COMTRADE file are written
back as they were, in 16 bits if they fit. Other values become 32-bit counts, a billionth of their
peak apart, or stay FLOAT32. The forms of 1999 round what does not fit, with the peak at full scale.
"""

import math
from dataclasses import dataclass
from enum import Enum

import numpy as np

from app.formats.comtrade.data import NO_STAMP
from app.model.record import AnalogChannel, Record

NO_ASCII_VALUE = 99999
GREATEST = {
    "ASCII": NO_ASCII_VALUE - 1,
    "BINARY": 2**15 - 1,
    "BINARY32": 2**31 - 1,
    "FLOAT32": 3.4e38,
}


class Form(Enum):
    EXACT = "exact"
    BINARY_1999 = "1999-binary"
    ASCII_1999 = "1999-ascii"


@dataclass(frozen=True)
class Layout:
    data_type: str
    scalings: list[tuple[float, float]]
    tick_us: float


def layout_of(record: Record, form: Form = Form.EXACT) -> Layout:
    tick_us = 1.0
    microseconds = record.time_s * 1e6
    if record.rate_hz is None and not np.allclose(microseconds, microseconds.round(), 0, 1e-4):
        tick_us = 0.001
    while record.duration_s * 1e6 / tick_us >= NO_STAMP - 1:
        tick_us *= 10
    counts = [_greatest_count(channel) for channel in record.analog]
    own = [channel.scaling or (1.0, 0.0) for channel in record.analog]
    if form is not Form.EXACT:
        data_type = "ASCII" if form is Form.ASCII_1999 else "BINARY"
        greatest = GREATEST[data_type]
        scalings = [
            scaling if count <= greatest else (_peak(channel) / greatest, 0.0)
            for channel, scaling, count in zip(record.analog, own, counts, strict=True)
        ]
        return Layout(data_type, scalings, tick_us)
    if max(counts, default=0) <= GREATEST["BINARY"]:
        return Layout("BINARY", own, tick_us)
    if max(counts) > GREATEST["BINARY32"] and all(map(_is_float32, record.analog)):
        return Layout("FLOAT32", own, tick_us)
    scalings = [
        scaling if count <= GREATEST["BINARY32"] else (fine_step(channel), 0.0)
        for channel, scaling, count in zip(record.analog, own, counts, strict=True)
    ]
    return Layout("BINARY32", scalings, tick_us)


def _greatest_count(channel: AnalogChannel) -> float:
    """Under its own scaling. Infinite if that does not give whole counts."""
    a, b = channel.scaling or (1.0, 0.0)
    values = channel.values[~np.isnan(channel.values)]
    with np.errstate(all="ignore"):
        counts = np.rint((values.astype(float) - b) / a)
        whole = np.array_equal((counts * a + b).astype(values.dtype), values)
    return float(np.abs(counts).max(initial=0)) if whole else math.inf


def _is_float32(channel: AnalogChannel) -> bool:
    a, b = channel.scaling or (1.0, 0.0)
    with np.errstate(all="ignore"):
        stored = ((channel.values.astype(float) - b) / a).astype(np.float32).astype(float)
        again = (stored * a + b).astype(channel.values.dtype)
    return np.array_equal(again, channel.values, equal_nan=True)


def fine_step(channel: AnalogChannel) -> float:
    """A power of two, so that values which are written again stay exactly as they are."""
    return math.ldexp(1, math.frexp(_peak(channel) * (1 + 1e-9))[1] - 31)


def _peak(channel: AnalogChannel) -> float:
    peak = np.abs(channel.values).max(initial=0, where=np.isfinite(channel.values))
    return max(float(peak), 1e-200)
