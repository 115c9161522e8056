"""The nominal values and transformer ratios of a record's circuit, as far as they are known."""

import math
from dataclasses import dataclass, fields

from app.model.line import Line
from app.model.settings import RelaySettings


@dataclass(frozen=True)
class Ratings:
    frequency_hz: int | None = None
    nominal_kv: float | None = None
    ct_ratio: float | None = None
    vt_ratio: float | None = None

    @classmethod
    def of(cls, *sources: Line | RelaySettings | None) -> "Ratings":
        """Each value from the first of these that gives it."""
        known: list[Line | RelaySettings] = []
        for source in filter(None, sources):
            known += [source, source.line] if isinstance(source, RelaySettings) else [source]
        values = ([getattr(each, field.name, None) for each in known] for field in fields(cls))
        return cls(*(next(filter(None, each), None) for each in values))

    @property
    def nominal_v(self) -> float | None:
        """Primary RMS volts, phase to neutral."""
        return self.nominal_kv and self.nominal_kv * 1000 / math.sqrt(3)


UNRATED = Ratings()
