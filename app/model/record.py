"""A disturbance record, whatever format it came in."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from app.dsp.signals import Bools, Floats
from app.model.settings import RelaySettings

_CHUNK = 2**16
EPOCH = datetime(1970, 1, 1)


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
    start: datetime | None = None  # as the recorder's clock read, to the microsecond
    trigger_s: float | None = None
    station: str = ""
    device: str = ""
    relay_settings: RelaySettings | None = None  # those in force in the relay that made it
    prefiltered: bool = False  # the relay's own samples, already past its anti-alias filter
    notes: str = ""
    warnings: tuple[str, ...] = ()
    format: str = ""  # of the file that it came from
    encoding: str = ""  # that file's code page, if it had to be guessed
    start_extra_ns: int = 0  # 0 to 999: what `start` is too coarse to hold
    utc_offset: timedelta | None = None  # of the recorder's clock; None if the file does not say
    clock_quality: str = ""  # COMTRADE's code, if given: 0 is locked, and F is failed
    cosine_filtered: bool = False  # a relay's filtered report, which lags by up to a cycle
    read_from: tuple[Path, ...] = ()  # its files, which no save of it may replace
    # The files that a device gave, by their endings. A library keeps these in its place.
    originals: Mapping[str, bytes] = field(default_factory=dict, repr=False)

    @property
    def site(self) -> str:
        """The station or, as an SEL event report has none, the one in its relay's settings."""
        values = self.relay_settings.values if self.relay_settings else {}
        return self.station.strip() or str(values.get("SID", "")).strip()

    @property
    def start_ns(self) -> int | None:
        """The start by the recorder's own clock, in nanoseconds from 1970."""
        if self.start is None:
            return None
        microseconds = (self.start.replace(tzinfo=None) - EPOCH) // timedelta(microseconds=1)
        return 1000 * microseconds + self.start_extra_ns

    @property
    def zone_offset(self) -> timedelta | None:
        """How far the clock is ahead of UTC, whether the file or `start` itself says so."""
        own = self.start.utcoffset() if self.start else None
        return self.utc_offset if own is None else own

    @property
    def start_utc_ns(self) -> int | None:
        """The start in nanoseconds from 1970 UTC. None unless the time zone is known."""
        if self.start_ns is None or self.zone_offset is None:
            return None
        return self.start_ns - 10**9 * round(self.zone_offset.total_seconds())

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
