"""A fault's place and its range, whichever method found them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from app.analysis.location.dea import DeaTrace
from app.model.line import KM_PER_MILE, Line, Tower

ONE_ENDED, TWO_ENDED, TRAVELLING_WAVE = "one-ended", "two-ended", "travelling-wave"


@dataclass(frozen=True)
class Allowance:
    """How much nearer or farther one cause may put the fault, in lengths of the line."""

    cause: str  # to follow "mostly due to", as "instrument error"
    nearer_pu: float
    farther_pu: float

    @property
    def width_pu(self) -> float:
        return self.nearer_pu + self.farther_pu


@dataclass(frozen=True)
class Estimate:
    """One algorithm's answer. They share their errors, so their agreement proves nothing."""

    method: str
    pu: float
    resistance_ohm: float  # to ground if that is involved, else between phases


@dataclass(frozen=True, eq=False)
class Location:
    """Places are shares of the line's length, from its first end, where the record was made."""

    line: Line
    method: str
    pu: float
    range_pu: tuple[float, float]  # holds the fault at least nine times in ten
    allowances: tuple[Allowance, ...] = ()  # what the range is made of, the widest first
    on_line: bool | None = None
    resistance_ohm: float | None = None
    radial_resistance_ohm: float | None = None  # one-ended: if the far end feeds none of it
    estimates: tuple[Estimate, ...] = ()  # one-ended: the one that is used comes in `algorithm`
    algorithm: str = ""
    trace: DeaTrace | None = None
    warnings: tuple[str, ...] = ()

    @classmethod
    def within(
        cls, line: Line, method: str, pu: float, allowances: Iterable[Allowance]
    ) -> "Location":
        """The causes are independent, so on each side they add as the root of their squares."""
        ranked = sorted((a for a in allowances if a.width_pu), key=lambda a: -a.width_pu)
        low = pu - math.hypot(*(each.nearer_pu for each in ranked))
        high = pu + math.hypot(*(each.farther_pu for each in ranked))
        return cls(line, method, pu, (low, high), tuple(ranked))

    def known_on_line(self) -> "Location":
        """With its place and range kept between the ends."""
        low, pu, high = (
            min(max(x, 0.0), 1.0) for x in (self.range_pu[0], self.pu, self.range_pu[1])
        )
        return replace(self, pu=pu, range_pu=(low, high), on_line=True)

    @property
    def dominant(self) -> str:
        """The cause of most of the range."""
        return self.allowances[0].cause if self.allowances else ""

    @property
    def km(self) -> float | None:
        return self.line.km_at(self.pu)

    @property
    def far_km(self) -> float | None:
        """From the second end. Negative beyond it."""
        return self.line.km_at(1 - self.pu)

    @property
    def range_km(self) -> tuple[float, float] | None:
        low, high = map(self.line.km_at, self.range_pu)
        return None if low is None or high is None else (low, high)

    @property
    def tower(self) -> Tower | None:
        """The nearest, if the line has a list of them."""
        return None if self.km is None or self.on_line is False else self.line.tower_near(self.km)

    @property
    def range_towers(self) -> tuple[Tower, Tower] | None:
        """Those nearest to the ends of the range."""
        if self.range_km is None or self.tower is None:
            return None
        first, last = map(self.line.tower_near, self.range_km)
        return (first, last) if first and last else None

    @property
    def spread_pu(self) -> float:
        """Between the algorithms. It is no measure of accuracy."""
        places = [each.pu for each in self.estimates] or [self.pu]
        return max(places) - min(places)

    def distance(self, km: float) -> str:
        """In the unit that the line is measured in, as "12.3 km" or "7.6 mi"."""
        value, unit = (km / KM_PER_MILE, "mi") if self.line.in_miles else (km, "km")
        return f"{value:z.{1 if (self.line.length_km or 0) >= 20 else 2}f} {unit}"
