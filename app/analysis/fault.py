"""One fault in a record, and the words for events and directions that the JSON uses."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from app.dsp.signals import FAULT_TYPES, Complexes

EventKind = Literal[
    "fault", "inrush", "motor-start", "switching", "load", "swing", "vt-failure", "none", "unknown"
]
Direction = Literal["forward", "reverse", "unknown"]
# On a healthy line, out of the fault before it, or as a breaker closes.
Onset = Literal["new", "evolved", "closed"]

PHASE_UNKNOWN = "G"  # the type of a ground fault in a record of residuals alone


@dataclass(frozen=True, eq=False)
class Fault:
    type: str  # one of FAULT_TYPES, or PHASE_UNKNOWN
    inception_s: float | None  # None if it is there from the first sample
    cleared_s: float | None  # or when it evolved; None if it outlasts the record
    window_s: tuple[float, float]  # in which `phasors` were measured
    prefault: Complexes | None  # rows as CHANNELS; None if no healthy cycle comes before
    phasors: Complexes
    distortion: float  # of the largest current in that window, over its fundamental
    good_s: tuple[float, float]  # all the time that it has this type, before any pole opens here
    direction: Direction = "unknown"
    onset: Onset = "new"
    is_gradual: bool = False  # it grew over many cycles, so its inception is rough
    saturated: str = ""  # the phases whose CTs saturated
    doubts: tuple[str, ...] = ()  # why its type or direction may be wrong

    @property
    def duration_s(self) -> float | None:
        if self.inception_s is None or self.cleared_s is None:
            return None
        return self.cleared_s - self.inception_s

    @property
    def current_a(self) -> float:
        """RMS, in the phase with most."""
        return float(np.abs(self.phasors[3:]).max())

    def with_b_and_c_exchanged(self) -> "Fault":
        swap, rows = str.maketrans("BC", "CB"), [0, 2, 1, 3, 5, 4]
        letters = set(self.type.translate(swap))
        return replace(
            self,
            type=next((name for name in FAULT_TYPES if set(name) == letters), self.type),
            prefault=None if self.prefault is None else self.prefault[rows],
            phasors=self.phasors[rows],
            saturated="".join(sorted(self.saturated.translate(swap))),
        )
