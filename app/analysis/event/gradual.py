"""What changes too slowly to have an onset: a growing high-resistance fault, and a power swing.

Both are sought in one phasor a cycle, each referred to the positive-sequence voltage, so that a
change of frequency is no change.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from app.analysis.event.cycles import Cycles
from app.analysis.waves import PER_CYCLE
from app.dsp.sequence import to_sequence
from app.dsp.signals import Bools, Complexes, Floats

_N = PER_CYCLE
_ABRUPT = 0.25  # of the current, from one cycle to the next
_FEWEST_CYCLES = 4
_LEAST_ZERO = 0.05  # over the positive sequence: a residual of 15 % of the load
_FAINT_ZERO, _STANDS_OUT = 0.02, 4  # less will do if it grew so many times, until a breaker opened
_LEAST_CURRENT = 0.02  # of the record's greatest
_GROWS = 1.7  # the zero sequence, by itself and as a share of the load
_LARGEST_STEP = 0.6  # of the whole growth
_NEGATIVE_OVER_ZERO = (0.25, 4)  # they are equal in the fault, and divide differently
_BEGUN = 0.1  # of the whole growth
_STANDING = 0.25  # of the last zero sequence; with more at the start, it had begun already

_SWING_CYCLES = 10
_BALANCED = 0.2  # negative over positive sequence; a fast slip leaks this much
_SWING = 0.3  # how far the current moves, of its greatest in the swing
_SWING_STEP = 0.35  # of that movement, in one cycle: a slip of about 5 Hz
_HELD_UP = 0.4  # of the first voltage
_RETURNS = 0.25  # of that movement, as a ramp of load does not
_SWING_DIP = 0.05  # or else the voltage falls by this


@dataclass(frozen=True)
class Growth:
    """Samples of a fault that grows."""

    first: int | None  # None if it had begun before the record
    before: int  # the end of the cycle in which it is least
    last: int  # the end of its last cycle before anything sudden


def growing_fault(cycles: Cycles, end: int) -> Growth | None:
    """The first that there is before this sample."""
    ends, phasors = _by_cycle(cycles, end)
    if len(ends) < _FEWEST_CYCLES:
        return None
    currents = phasors[3:]
    sizes = np.abs(currents).max(axis=0)
    steps = np.abs(np.diff(currents)).max(axis=0)
    smooth = steps <= _ABRUPT * np.maximum(sizes[1:], sizes[:-1])
    for start, stop in _runs(smooth, _FEWEST_CYCLES):
        # A cycle at either end may hold the edge of the sudden change beside it.
        start, stop = start + (start > 0), stop - (stop < len(smooth))
        sequence = to_sequence(currents[:, start : stop + 1])
        peak = int(np.abs(sequence[0]).argmax())
        if _is_growing(sequence[:, : peak + 1], cycles.greatest_a, stop < len(smooth)):
            zero = np.abs(sequence[0, : peak + 1])
            quiet = np.flatnonzero(zero - zero[0] < _BEGUN * (zero[-1] - zero[0]))[-1]
            had_begun = start == 0 and quiet < 2 and zero[0] > _STANDING * zero[-1]
            first = None if had_begun else int(ends[start + quiet]) - _N // 2
            return Growth(first, int(ends[start]), int(ends[start + peak]))
    return None


def _is_growing(sequence: Complexes, greatest_a: float, ends_suddenly: bool) -> bool:
    zero, positive, _ = np.abs(sequence)
    stands_out = ends_suddenly and zero[-1] > _STANDS_OUT * zero[0]
    least_a = (_FAINT_ZERO if stands_out else _LEAST_ZERO) * positive[-1]
    grown_zero, _, grown_negative = np.abs(sequence[:, -1] - sequence[:, 0])
    least, most = _NEGATIVE_OVER_ZERO
    return bool(
        len(zero) >= _FEWEST_CYCLES
        and zero[-1] > max(least_a, _LEAST_CURRENT * greatest_a, _GROWS * zero[0])
        and zero[-1] * positive[0] > _GROWS * zero[0] * positive[-1]
        and np.abs(np.diff(sequence[0])).max() < _LARGEST_STEP * grown_zero
        and least * grown_zero < grown_negative < most * grown_zero
    )


def swing_start(cycles: Cycles, busy: list[tuple[int, int]]) -> int | None:
    """Where the first swing begins, outside these stretches of samples."""
    ends, phasors = _by_cycle(cycles, len(cycles))
    if not (cycles.greatest_v and cycles.greatest_a) or len(ends) < _SWING_CYCLES:
        return None
    volts, (_, current, negative) = np.abs(to_sequence(phasors[:3])[1]), to_sequence(phasors[3:])
    usable = (np.abs(negative) < _BALANCED * np.abs(current).max()) & (volts > 0)
    for first, last in busy:
        usable &= (ends < first) | (ends > last + _N)
    for start, stop in _runs(usable, _SWING_CYCLES):
        if (begun := _swing(volts[start:stop], current[start:stop], cycles.greatest_a)) is not None:
            return int(ends[start + begun]) - _N // 2
    return None


def _swing(volts: Floats, current: Complexes, greatest_a: float) -> int | None:
    moved = np.abs(current - current[0])
    far = moved.max()
    if far < max(_SWING * np.abs(current).max(), _LEAST_CURRENT * greatest_a):
        return None
    # Near a swing's centre the voltage passes through nothing, and its angle is no reference.
    steps = np.abs(np.diff(current)) * (np.minimum(volts[1:], volts[:-1]) > _HELD_UP * volts[0])
    if (steps > _BEGUN * steps.max()).sum() < _SWING_CYCLES or np.median(
        np.sort(steps)[-_SWING_CYCLES:]
    ) < _SWING_STEP * steps.max():
        return None
    returns = (np.maximum.accumulate(moved) - moved).max() > _RETURNS * far
    if not returns and volts.min() > (1 - _SWING_DIP) * volts[0]:
        return None
    return int((moved > _BEGUN * far).argmax())


def _by_cycle(cycles: Cycles, end: int) -> tuple[np.ndarray, Complexes]:
    """The last sample of each cycle, and its phasors. They are zero where samples are missing."""
    ends = np.arange(_N - 1, end, _N)
    phasors = cycles.dft[:, ends] * cycles.whole[ends]
    reference = to_sequence(phasors[:3] if cycles.greatest_v else phasors[3:])[1]
    return ends, phasors * np.exp(-1j * np.angle(reference))


def _runs(flags: Bools, least: int) -> list[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(np.r_[False, flags, False])).tolist()
    return [(start, stop) for start, stop in list(pairwise(edges))[::2] if stop - start >= least]
