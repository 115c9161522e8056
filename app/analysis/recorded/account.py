"""The real relay's own account of an event. None stands for what the record does not say."""

from dataclasses import dataclass

from app.analysis.fault import Direction

Poles = tuple[float | None, float | None, float | None]  # a time for each of A, B and C


@dataclass(frozen=True)
class Recorded:
    fault_type: str | None = None
    location: float | None = None  # in the relay's own unit of length
    location_unit: str = ""  # "km", "mi" or "%", if the record says
    targets: tuple[str, ...] = ()
    zone: int | None = None  # the lowest that picked up
    trip_s: float | None = None
    has_trip_bit: bool = False  # so that no `trip_s` means no trip
    open_s: Poles = (None, None, None)  # by the breaker's contacts
    reclose_s: float | None = None
    direction: Direction | None = None
    zones_recorded: frozenset[int] = frozenset()  # those that have a bit
    line_length: float | None = None  # as set in the relay, in the unit of `location`
