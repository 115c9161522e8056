"""The sequence of events: what was recorded and what was calculated, on one time axis."""

from dataclasses import dataclass
from typing import Literal

StepKind = Literal[
    "fault", "cleared", "disturbance", "pickup", "pilot", "trip", "open", "reclose", "close"
]


@dataclass(frozen=True)
class Step:
    time_s: float
    kind: StepKind
    what: str  # such as "Pole A stops carrying current"
    is_recorded: bool  # a status bit says so; otherwise it is calculated from the waveforms
