"""A disturbance record, whatever format it came in."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from app.dsp.signals import Bools, Floats
from app.model.settings import RelaySettings

_CHUNK = 2**16


@dataclass(frozen=True, eq=False)
class AnalogChannel:
    name: str
    unit: str
    values: Floats  # in the file's own unit; NaN where a sample is missing
    phase: str = ""
    circuit: str = ""
    primary: float = 1.0  # the instrument transformer's ratio is primary / secondary
    secondary: float = 1.0
    is_secondary: bool | None = None  # None where the file does not say
    skew_s: float = 0.0  # how long after the record's time each sample was taken
    scaling: tuple[float, float] | None = None  # a and b, where the file held a × count + b

    @property
    def limits(self) -> tuple[float, float] | None:
        """The least and greatest value, or None if every sample is missing."""
        low = float(np.fmin.reduce(self.values, initial=np.nan))
        return None if np.isnan(low) else (low, float(np.fmax.reduce(self.values)))


@dataclass(frozen=True, eq=False)
class PackedBit:
    """One bit of each word. Unpacked, hundreds of channels would outweigh the rest of a record."""

    words: NDArray[np.uint16]
    mask: int


class _Unpacking:
    """A field that takes bits, packed or not, and unpacks them when they are first read."""

    def __get__(self, channel: object, owner: type | None = None) -> Bools:
        if channel is None:
            raise AttributeError  # tells `dataclass` that the field has no default
        bits: Bools | PackedBit = vars(channel)["bits"]
        if isinstance(bits, PackedBit):
            bits = vars(channel)["bits"] = np.asarray(bits.words & bits.mask, bool)
        return bits

    def __set__(self, channel: object, bits: Bools | PackedBit) -> None:
        vars(channel)["bits"] = bits


@dataclass(frozen=True, eq=False)
class StatusChannel:
    name: str
    values: _Unpacking = _Unpacking()

    @cached_property
    def changes(self) -> bool:
        """Whether it has both states. Asking does not unpack it."""
        bits = vars(self)["bits"]
        ones = bits.words & bits.mask if isinstance(bits, PackedBit) else bits
        return bool(0 < np.count_nonzero(ones) < len(ones))


@dataclass(frozen=True, eq=False)
class Record:
    time_s: Floats  # from the first sample; never decreasing, but not always evenly spaced
    analog: tuple[AnalogChannel, ...]
    status: tuple[StatusChannel, ...] = ()
    frequency_hz: float | None = None  # nominal
    start: datetime | None = None
    trigger_s: float | None = None
    station: str = ""
    device: str = ""
    relay_settings: RelaySettings | None = None  # those in force in the relay that made it
    prefiltered: bool = False  # the relay's own samples, already past its anti-alias filter
    notes: str = ""
    warnings: tuple[str, ...] = ()
    format: str = ""  # of the file that it came from
    encoding: str = ""  # that file's code page, if it had to be guessed

    @property
    def duration_s(self) -> float:
        return float(self.time_s[-1]) if len(self.time_s) else 0.0

    @property
    def trigger(self) -> datetime | None:
        if self.start is None or self.trigger_s is None:
            return None
        return self.start + timedelta(seconds=self.trigger_s)

    @cached_property
    def rate_hz(self) -> float | None:
        """The sample rate, or None if the samples are not evenly spaced."""
        if self.duration_s <= 0:
            return None
        rate = float(f"{(len(self.time_s) - 1) / self.duration_s:.14g}")
        for first in range(0, len(self.time_s), _CHUNK):
            times = self.time_s[first : first + _CHUNK]
            if np.abs(times * rate - np.arange(first, first + len(times))).max() > 1e-5:
                return None
        return rate
