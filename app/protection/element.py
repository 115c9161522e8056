"""What an element's algorithm is given for each block of samples, and what it gives back."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol, TypeVar

import numpy as np

from app.dsp.signals import Bools, Complexes, Floats
from app.protection.settings.system import GeneralSettings
from app.protection.timers import Counts

ZONES = ("Z1", "Z2", "Z3", "Z4", "Z5")
OVERCURRENT = "overcurrent"  # every overcurrent function, as something to be blocked

S_contra = TypeVar("S_contra", bound=GeneralSettings, contravariant=True)


@dataclass(frozen=True, eq=False)
class Measured:
    """One block of measurements, in primary SI units, with a column for each sample.

    Phasors are RMS, against a nominal-frequency cosine at sample 0, and corrected for frequency.
    Nothing is NaN unless it says so. The rotation is A-B-C: see `rotation`.
    """

    first_sample: int
    samples: Floats  # rows as CHANNELS
    valid: Bools  # false while a filter's window holds the start or a bad sample; nothing trips
    change: Floats  # each sample less its value one period before
    since_onset: Counts  # samples since the last abrupt change began; 0 at its first
    phasors: Complexes  # rows as CHANNELS, by the chosen filter
    dft: Complexes  # the same by the full-cycle DFT, which is the least noisy
    v_sequence: Complexes  # zero, positive and negative, from the DFT
    i_sequence: Complexes
    impedances: Complexes  # rows as LOOPS, from `phasors`; NaN with too little current or data
    frequency_hz: Floats  # held through a disturbance; NaN while it cannot be measured
    tracked_pu: Floats  # the last frequency measured, over the nominal one; at first 1
    remote_v1: Complexes | None  # positive sequence at the far bus, by the DFT
    breaker_closed: Bools | None
    sync_v: Floats | None = None  # one row of samples: VA on the other side of the breaker

    @property
    def count(self) -> int:
        return len(self.valid)

    @cached_property
    def trusted(self) -> Floats:
        """A factor of 1 where the measurements are valid, and NaN, which operates nothing."""
        return np.where(self.valid, 1.0, np.nan)

    @cached_property
    def dft_magnitudes(self) -> Floats:
        return np.abs(self.dft)

    def voltages_pu(self, nominal_v: float) -> Floats:
        """Of each phase, or NaN. They are the DFT's, which does not overshoot when a dip ends."""
        voltages: Floats = self.dft_magnitudes[:3] * (self.trusted / nominal_v)
        return voltages


@dataclass(frozen=True, eq=False)
class Decisions:
    """What the elements make of one block. Each sees what those before it have written."""

    status: dict[str, Bools] = field(default_factory=dict)
    traces: dict[str, Floats] = field(default_factory=dict)
    trips: dict[str, Bools] = field(default_factory=dict)  # by the name of the pickup bit
    blocked: dict[str, Bools] = field(default_factory=dict)  # by the names in ZONES, or OVERCURRENT

    def block(self, zone: str, when: Bools) -> None:
        """Keep a zone from timing and tripping. Zone 1 includes its sub-cycle element."""
        self.blocked[zone] = self.blocked[zone] | when if zone in self.blocked else when


class Algorithm(Protocol[S_contra]):
    """It is made when its element is turned on, and made afresh if the sample rate changes.

    It must give the same result however the samples are cut into blocks, so it keeps its state in
    `timers` and `dsp.streaming`, and takes no floating-point sum or product over time.
    """

    def apply(self, settings: S_contra) -> None:
        """Take new settings, and keep the state of timers and filters."""

    def reset(self) -> None:
        """The targets have been reset."""

    def process(self, measured: Measured, decisions: Decisions) -> None:
        """Write the same names for every block. A block has at least one sample."""
