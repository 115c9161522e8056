"""What the viewer stacks on its time axis."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.dsp.envelope import Envelope
from app.dsp.signals import Bools, Floats
from app.views.units import format_value


@dataclass(frozen=True, eq=False)
class Trace:
    name: str
    role: str
    time_s: Floats
    values: Floats
    envelope: Envelope
    shift_s: float = 0.0  # from its own record's time to the viewer's
    overlaid: bool = False

    def at(self, time_s: float) -> float:
        """The sample nearest to a time, or NaN outside the record."""
        own = time_s - self.shift_s
        if not self.time_s[0] - 1e-9 <= own <= self.time_s[-1] + 1e-9:
            return math.nan
        return float(self.values[nearest(self.time_s, own)])


@dataclass(frozen=True, eq=False)
class AnalogLane:
    traces: Sequence[Trace]
    unit: str
    scale: float = 1.0  # from the traces' values to those shown
    end: str = ""  # its name, if two ends are shown

    def span(self) -> tuple[float, float]:
        """The values at the bottom and the top. Zero is always in view."""
        ends = np.array([0, *(end for trace in self.traces for end in trace.envelope.extremes())])
        ends = ends[np.isfinite(ends)]
        low, high = float(ends.min()), float(ends.max())
        return (low, high) if high > low else (-1.0, 1.0)

    def format(self, value: float, digits: int = 4) -> str:
        return format_value(value * self.scale, self.unit, digits)


@dataclass(frozen=True, eq=False)
class StatusLane:
    name: str
    rises_s: Floats
    falls_s: Floats  # one for each rise
    replayed: bool = False
    is_far: bool = False  # of the line's other end

    @classmethod
    def of(cls, name: str, time_s: Floats, values: Bools, replayed: bool = False) -> "StatusLane":
        changes = np.flatnonzero(np.diff(values, prepend=False, append=False))
        times = time_s[np.minimum(changes, len(time_s) - 1)]
        return cls(name, times[::2], times[1::2], replayed)

    def changes(self, end_s: float) -> bool:
        return self.first_change_s(end_s) < math.inf

    def first_change_s(self, end_s: float) -> float:
        """Infinite if it never changes in a record that ends then."""
        changes = [*self.rises_s[self.rises_s > 0][:1], *self.falls_s[self.falls_s < end_s][:1]]
        return float(min(changes, default=math.inf))


Lane = AnalogLane | StatusLane


def nearest(time_s: Floats, wanted_s: float) -> int:
    after = min(int(np.searchsorted(time_s, wanted_s)), len(time_s) - 1)
    before = max(after - 1, 0)
    return before if wanted_s - time_s[before] < time_s[after] - wanted_s else after
