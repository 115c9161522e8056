"""Where a fault spreads to another phase, or from two phases to the ground.

A far breaker opening moves every current too. So a phase joins a fault only if its change in
current becomes like the faulted phases', or its voltage falls as theirs did, and stays so.
"""

import numpy as np

from app.analysis.event.cycles import Cycles
from app.analysis.waves import PER_CYCLE
from app.dsp.fault_type import fault_type
from app.dsp.signals import Bools, Complexes

_N = PER_CYCLE
_SETTLED = _N + _N // 8  # samples to the end of a fault's first whole cycle
_HELD = _N // 2
_GROWS = 2  # times the same phase's change at first
_JOINS = 0.5  # of the largest change in current, or fall in voltage
_GROUND_JOINS = 0.3  # the residual, of the largest current
_LEAST_FALL = 0.02  # of the voltage
_DEEP_FALL = 0.15
_BEGUN = 0.15  # of the greatest departure from the cycle before


def evolution(cycles: Cycles, first: int, last: int, prefault: Complexes) -> int | None:
    """The first sample of the next type, in a fault that is fed from `first` to `last`."""
    if last - first < _SETTLED + _N:
        return None
    phasors = cycles.phasors(first + _N // 8, last, "les")[:, _N - 1 :]
    kind = fault_type(prefault, phasors[:, 0])
    for row, joined in _joining(cycles, prefault, phasors):
        held = np.convolve(joined, np.ones(_HELD), "valid") == _HELD
        if not held.any():
            continue
        at = int(held.argmax())
        later = fault_type(prefault, phasors[:, min(at + _N, phasors.shape[1] - 1)])
        if later and later != kind and "ABCG"[row] in later:
            return _beginning(cycles, row, first + _N, first + _SETTLED + at)
    return None


def _joining(cycles: Cycles, prefault: Complexes, phasors: Complexes) -> list[tuple[int, Bools]]:
    """For A, B, C and the ground: whether it has joined, at each sample. The earliest is first."""
    change = phasors - prefault[:, None]
    amperes, residual = np.abs(change[3:]), np.abs(change[3:].sum(axis=0))
    fall = (np.abs(prefault[:3, None]) - np.abs(phasors[:3])) / (cycles.greatest_v or 1)
    further = fall - fall[:, :1]
    by_current = (amperes > _GROWS * amperes[:, :1]) & (amperes > _JOINS * amperes.max(axis=0))
    by_current &= amperes > _JOINS * amperes[:, 0].max()
    by_current &= np.abs(phasors[3:]) > np.abs(prefault[3:, None])
    if cycles.greatest_v:
        by_current &= further > min(_LEAST_FALL, _JOINS * fall[:, 0].max())
    by_voltage = (further > _DEEP_FALL) & (fall > _JOINS * fall.max(axis=0))
    was_healthy = (amperes[:, :1] < _JOINS * amperes[:, 0].max()) | by_current
    by_voltage &= was_healthy & (fall[:, :1] < _JOINS * fall[:, 0].max())
    grounded = (residual > 2 * _GROWS * residual[0]) & (
        residual > _GROUND_JOINS * amperes.max(axis=0)
    )
    if cycles.greatest_v:  # a saturated CT makes a residual current too, but no voltage
        shift = np.abs(change[:3].sum(axis=0))
        grounded &= shift > _GROWS * shift[0] + _LEAST_FALL * cycles.greatest_v
    rows = enumerate([*(by_current | by_voltage), grounded & bool(cycles.greatest_v)])
    return sorted(rows, key=lambda each: int(np.r_[each[1], True].argmax()))


def _beginning(cycles: Cycles, row: int, earliest: int, seen: int) -> int:
    """The first sample at which this phase, or the residual, departs from the cycle before."""
    first = max(seen - _N - _N // 4, earliest)
    change = (
        cycles.rows[:, first : seen + 1] - cycles.rows[:, first - _N : seen + 1 - _N]
    ) / cycles.scales
    kinds = change.reshape(2, 3, -1)
    size = np.abs(kinds.sum(axis=1) if row == 3 else kinds[:, row] - kinds.mean(axis=1)).max(axis=0)
    peak = int(size.argmax())
    loud = np.convolve(size[: peak + 1] > _BEGUN * size[peak], np.ones(3))[: peak + 1] > 0
    return first + int(np.r_[-1, np.flatnonzero(~loud)][-1]) + 1
