"""A record's phasors, RMS and sequence values at one time."""

import cmath
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from app.analysis.channels.assignment import Assignment, primary_at
from app.analysis.ratings import Ratings
from app.dsp.sequence import to_sequence
from app.dsp.signals import CHANNELS
from app.errors import MhoscopeError
from app.model.line import degrees
from app.model.record import Record

SEQUENCES = ("V0", "V1", "V2", "I0", "I1", "I2")

_SAMPLES = 64  # in the cycle
_LEAST_RECORDED = 3  # samples in the cycle, below which they are no waveform
_LIVE = 0.05  # of the largest of its three; a smaller phasor's angle is no reference


@dataclass(frozen=True)
class Instant:
    """Primary RMS values over the cycle that ends at `time_s`. NaN stands for unknown."""

    time_s: float
    reference: str | None  # the channel that is at 0°
    phasors: tuple[complex, ...]  # as CHANNELS
    rms: tuple[float, ...]
    sequence: tuple[complex, ...]  # as SEQUENCES

    def as_json(self) -> dict[str, Any]:
        return {
            "time_s": self.time_s,
            "reference": self.reference,
            "phasors": dict(zip(CHANNELS, map(_polar, self.phasors), strict=True)),
            "rms": {
                name: value if math.isfinite(value) else None
                for name, value in zip(CHANNELS, self.rms, strict=True)
            },
            "sequence": dict(zip(SEQUENCES, map(_polar, self.sequence), strict=True)),
        }

    def lines(self) -> list[str]:
        rms = (*self.rms, *[math.nan] * len(SEQUENCES))
        rows = zip((*CHANNELS, *SEQUENCES), (*self.phasors, *self.sequence), rms, strict=True)
        return [
            f"Over the cycle to {self.time_s:g} s:",
            *(_line(*row) for row in rows if cmath.isfinite(row[1])),
        ]


def measure_at(
    record: Record, assignment: Assignment, ratings: Ratings, frequency_hz: int | None, at_s: float
) -> Instant:
    """A refusal is worded to follow the record's name."""
    if frequency_hz is None:
        raise MhoscopeError("has no 50 or 60 Hz waveforms to measure.")
    cycle_s = 1 / frequency_hz
    if not cycle_s <= at_s <= record.duration_s:
        raise MhoscopeError(
            f"has no whole cycle that ends at {at_s:g} s. "
            f"Give a time from {cycle_s:.4f} to {record.duration_s:.4f} s."
        )
    if np.diff(np.searchsorted(record.time_s, [at_s - cycle_s, at_s]))[0] < _LEAST_RECORDED:
        raise MhoscopeError(f"has too few samples in the cycle that ends at {at_s:g} s.")
    times = at_s - cycle_s * np.arange(_SAMPLES)[::-1] / _SAMPLES
    rows = primary_at(record, assignment, ratings, times, frequency_hz)
    thirds = np.fft.rfft(rows[[0, 3]])[:, 1] * np.sqrt(2) / _SAMPLES  # of a residual alone
    rows[np.logical_not(_known(assignment, ratings))] = np.nan
    phasors = np.fft.rfft(rows)[:, 1] * np.sqrt(2) / _SAMPLES
    sizes = np.nan_to_num(np.abs(phasors)).reshape(2, 3)
    live = np.flatnonzero(sizes > _LIVE * sizes.max(axis=1, keepdims=True))
    turn = np.exp(-1j * np.angle(phasors[live[0]])) if len(live) else 1
    phasors *= turn
    sequence = np.concatenate([to_sequence(phasors[:3]), to_sequence(phasors[3:])])
    for row, circuit in ((0, assignment.voltages), (3, assignment.currents)):
        if circuit and (circuit.line_to_line or circuit.two_cts):
            sequence[row] = np.nan
        elif circuit and circuit.is_residual and circuit.is_primary(ratings):
            sequence[row] = thirds[row // 3] * turn
    return Instant(
        at_s,
        CHANNELS[live[0]] if len(live) else None,
        tuple(phasors.tolist()),
        tuple(np.sqrt(np.mean(rows**2, axis=1)).tolist()),
        tuple(sequence.tolist()),
    )


def _known(assignment: Assignment, ratings: Ratings) -> list[bool]:
    return [
        circuit is not None
        and circuit.is_primary(ratings)
        and not circuit.is_residual
        and (circuit.is_complete or circuit.indexes[phase] is not None)
        for circuit in (assignment.voltages, assignment.currents)
        for phase in range(3)
    ]


def _polar(phasor: complex) -> dict[str, float] | None:
    if not cmath.isfinite(phasor):
        return None
    return {"magnitude": abs(phasor), "angle_deg": degrees(phasor)}


def _line(name: str, phasor: complex, rms: float) -> str:
    unit = "V" if name.startswith("V") else "A"
    text = f"  {name} {abs(phasor):10.1f} {unit} {degrees(phasor):z7.1f}°"
    return f"{text}   true RMS {rms:10.1f} {unit}" if math.isfinite(rms) else text
