"""The stretch of a record that is analysed, and its waveforms on an even grid."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from app.analysis.channels.assignment import Assignment, primary_at
from app.analysis.ratings import Ratings
from app.analysis.sampling import LEAST_PER_CYCLE
from app.dsp.phasors import sliding_phasors
from app.dsp.sequence import to_sequence
from app.dsp.signals import Complexes, Floats
from app.model.record import Record

MAX_SPAN_S = 120.0
PER_CYCLE = 32

_MOST_BRIDGED_S = 30.0  # longer than any dead time
_MEASURED_CYCLES = 30
_SNAPSHOT_CYCLES = 1.5  # too few to compare one cycle with another
_REVERSED = 2  # negative over positive sequence; no fault makes it more than 1
_PLAINLY_REVERSED = 5  # the same in one cycle, where a fault may cancel some of the load
_LIVE = 0.3  # of a phasor's greatest size; a smaller one's angle is not to be trusted
_MOST_OFF_NOMINAL = 0.15  # beyond this, 50 and 60 Hz could not be told apart
_STEADY = 0.002  # the least and the most that a steady phasor's turn in half a cycle may vary
_UNSTEADY = 0.02


@dataclass(frozen=True, eq=False)
class Waves:
    """A record's primary voltages and currents, in A-B-C rotation, where it holds waveforms."""

    record: Record
    assignment: Assignment
    ratings: Ratings
    from_s: float
    to_s: float
    nominal_hz: int
    frequency_hz: float  # as measured
    exchanged: bool  # the rotation is A-C-B, so B and C have changed places

    @property
    def cycles(self) -> float:
        return (self.to_s - self.from_s) * self.frequency_hz

    @cached_property
    def last_s(self) -> float:
        """The end of the waveforms that follow any gaps. Some recorders save a reclosure so."""
        time_s = self.record.time_s
        close = np.diff(time_s) * self.nominal_hz <= 1 / LEAST_PER_CYCLE
        ends_s = time_s[1:][close & (time_s[1:] <= self.from_s + _MOST_BRIDGED_S)]
        return float(ends_s.max(initial=self.to_s))

    @property
    def is_snapshot(self) -> bool:
        """About one cycle, which shows a state but no change."""
        return self.cycles < _SNAPSHOT_CYCLES

    @property
    def is_primary(self) -> bool:
        """False where the record is secondary and a ratio is not known."""
        circuits = filter(None, (self.assignment.voltages, self.assignment.currents))
        return all(circuit.is_primary(self.ratings) for circuit in circuits)

    def at(self, at_s: Floats) -> Floats:
        return primary_at(self.record, self.assignment, self.ratings, at_s, self.frequency_hz)

    def repeated_at(self, at_s: Floats) -> Floats:
        """As `at`, with the first cycle repeated through the time before it."""
        early = at_s[at_s < self.from_s]
        within = self.from_s + (early - self.from_s) % (1 / self.frequency_hz)
        instants, places = np.unique(within.round(12), return_inverse=True)
        return np.hstack([self.at(instants)[:, places], self.at(at_s[len(early) :])])

    def grid(self, per_cycle: int, from_s: float, to_s: float) -> Floats:
        rate_hz = per_cycle * self.frequency_hz
        return from_s + np.arange(int((to_s - from_s) * rate_hz + 1e-6) + 1) / rate_hz

    def warnings(self) -> list[str]:
        found = []
        if self.last_s > self.to_s:
            found.append(
                f"The waveforms have gaps. Faults are sought from {self.from_s:.3f} s to "
                f"{self.last_s:.3f} s, and the replay ends at {self.to_s:.3f} s."
            )
        elif self.from_s > 0 or self.to_s < self.record.duration_s:
            found.append(
                f"Only {self.from_s:.3f} s to {self.to_s:.3f} s is analysed: one unbroken stretch "
                f"of waveforms, of {MAX_SPAN_S:g} s at most."
            )
        circuits = filter(None, (self.assignment.voltages, self.assignment.currents))
        if not all(circuit.is_complete or circuit.is_residual for circuit in circuits):
            found.append("Absent phases are taken as zero, which can upset type and location.")
        if self.exchanged:
            found.append("The phase rotation is A-C-B, so the relay is given B and C exchanged.")
        return found


def find_waves(
    record: Record, assignment: Assignment, ratings: Ratings, nominal_hz: int
) -> Waves | None:
    """None if the record does not hold one whole cycle of waveforms."""
    from_s, to_s = _stretch(record, assignment, nominal_hz)
    step_s = record.duration_s / max(len(record.time_s) - 1, 1)
    if (to_s - from_s + min(step_s, 0.25 / nominal_hz)) * nominal_hz < 0.99 or to_s <= from_s:
        return None
    cycles = min(max((to_s - from_s) * nominal_hz, 1), _MEASURED_CYCLES)
    at_s = from_s + np.arange(int(cycles * PER_CYCLE)) / (PER_CYCLE * nominal_hz)
    rows = np.nan_to_num(primary_at(record, assignment, ratings, at_s, nominal_hz))
    phasors = sliding_phasors(rows, PER_CYCLE, "dft")[:, PER_CYCLE - 1 :]
    _, positive, negative = to_sequence(phasors[:3] if assignment.voltages else phasors[3:])
    exchanged = _is_reversed(np.abs(positive), np.abs(negative))
    frequency_hz = nominal_hz * (1 + _off_nominal(negative if exchanged else positive))
    if exchanged:
        assignment = assignment.with_b_and_c_exchanged()
    return Waves(record, assignment, ratings, from_s, to_s, nominal_hz, frequency_hz, exchanged)


def _is_reversed(positive: Floats, negative: Floats) -> bool:
    """A live first cycle can decide alone, since an opened line rings in either rotation."""
    starts_so = negative[0] > max(_PLAINLY_REVERSED * positive[0], _LIVE * positive.max())
    return bool(starts_so or negative.max() > _REVERSED * positive.max())


def _off_nominal(phasor: Complexes) -> float:
    """The first steady frequency, in per unit above nominal, from a sliding phasor's turning.

    Only where it turns evenly counts, since a fault and its clearing make its angle jump.
    """
    half, span = PER_CYCLE // 2, 3 * PER_CYCLE // 4
    live = np.where(np.abs(phasor) > _LIVE * np.abs(phasor).max(), phasor, np.nan)
    if len(live) < half + span:
        return 0.0
    with np.errstate(invalid="ignore"):
        windows = sliding_window_view(np.log(live[half:] / live[:-half]), span)
    turns = windows.mean(axis=1).imag
    ripple = np.nan_to_num(np.abs(windows - 1j * turns[:, None]).max(axis=1), nan=np.inf)
    if ripple.min() > _UNSTEADY:
        return 0.0
    steady = turns[ripple <= max(2 * ripple.min(), _STEADY)]
    offset = float(np.median(steady[np.abs(steady - steady[0]) < _STEADY])) / np.pi
    return offset if abs(offset) < _MOST_OFF_NOMINAL else 0.0


def _stretch(record: Record, assignment: Assignment, nominal_hz: int) -> tuple[float, float]:
    """Between gaps: the stretch with the trigger, else the longest; near its largest current."""
    time_s = record.time_s
    gaps = np.flatnonzero(np.diff(time_s) * nominal_hz > 1 / LEAST_PER_CYCLE)
    starts, ends = time_s[np.r_[0, gaps + 1]], time_s[np.r_[gaps, -1]]
    trigger_s = record.trigger_s if record.trigger_s is not None else -1.0
    triggered = (starts <= trigger_s) & (trigger_s <= ends) & (ends - starts > 2 / nominal_hz)
    best = int(triggered.argmax() if triggered.any() else (ends - starts).argmax())
    from_s, to_s = float(starts[best]), float(ends[best])
    if to_s - from_s <= MAX_SPAN_S:
        return from_s, to_s
    currents = [record.analog[n].values for n in assignment.indexes[3:] if n is not None]
    sizes = [np.nan_to_num(np.abs(values)) for values in currents]
    peak_s = float(time_s[max(sizes, key=np.max).argmax()]) if sizes else trigger_s
    from_s = min(max(peak_s - MAX_SPAN_S / 2, from_s), to_s - MAX_SPAN_S)
    return from_s, from_s + MAX_SPAN_S
