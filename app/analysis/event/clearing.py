"""Where a fault ends: its current stops, or the quantity that it changed most is nearly back.

Phasors give that to within a cycle. The samples then give it exactly.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from app.analysis.event.cycles import Cycles
from app.analysis.waves import PER_CYCLE
from app.dsp.sequence import to_sequence
from app.dsp.signals import Bools, Complexes, Floats

_N = PER_CYCLE
_FAULTED = 0.7  # of the largest current; the faulted phases carry nearly the same
_STOPPED = 0.15  # of the current two cycles before; a machine's dies away more slowly
_TELLING = 0.02  # of the record's greatest value; a smaller change may be noise
_NEARLY_BACK = 0.25  # of that change; the system seldom returns to just what it was
_UNSETTLED = 0.12  # of the greatest difference from a cycle later; a CT's tail is less
_DEEP_DIP, _DEEPER, _RISEN = 0.15, 1.2, 0.1  # of a voltage that a machine holds up


def clearing(cycles: Cycles, first: int, early: int, prefault: Complexes | None) -> int | None:
    """The first sample after a fault that begins at `first` and fills the cycle up to `early`."""
    greatest_v, greatest_a = cycles.scales[[0, 3], 0]
    sizes = np.abs(cycles.dft[:, early:])
    faulted = sizes[3:, 0] >= _FAULTED * sizes[3:, 0].max()
    current = sizes[3:][faulted].max(axis=0)
    lately = sliding_window_view(np.r_[np.zeros(2 * _N), current], 2 * _N + 1).max(axis=1)
    over = current < _STOPPED * lately
    was = np.repeat([greatest_v, 0], 3) if prefault is None else np.abs(prefault)
    lowest = int(np.argmin(sizes[:3, 0] - was[:3]))
    signs = [(sizes[lowest] - was[lowest]) / greatest_v]
    if prefault is not None:
        negative = np.abs(to_sequence(cycles.dft[3:, early:])[2])
        signs.append((negative - abs(to_sequence(prefault[3:])[2])) / greatest_a)
        signs.append((current - was[3:].max()) / greatest_a)
    sign = max(signs, key=lambda each: abs(each[0]))
    whole = cycles.whole[early:]
    if abs(sign[0]) > _TELLING:
        back = np.maximum.accumulate(whole & (sign / sign[0] < _NEARLY_BACK))
        over |= back & ~_is_sinking(signs[0])
    over &= whole
    if not over.any():
        return None
    coarse = early + int(over.argmax())
    rows = cycles.rows[3:][faulted] if cycles.greatest_a else cycles.rows[:3]
    return last_change(rows, max(coarse - _N, first), coarse)


def last_change(rows: Floats, first: int, last: int) -> int:
    """Just past the last of these samples that differs from the settled cycle after it."""
    if last + _N + _N // 4 >= rows.shape[1]:
        return max(last - 3 * _N // 4, first)  # there is no such cycle; the phasor lags by this
    last += _N // 4
    change = np.abs(rows[:, first:last] - rows[:, first + _N : last + _N]).max(axis=0)
    return first + int(np.flatnonzero(change >= _UNSETTLED * change.max())[-1]) + 1


def _is_sinking(dip: Floats) -> Bools:
    """Where a voltage has fallen on past its first dip, as a machine's does, and not risen yet."""
    deepest = np.minimum.accumulate(dip)
    return np.asarray(
        (dip[0] < -_DEEP_DIP) & (deepest < _DEEPER * dip[0]) & (dip < deepest + _RISEN)
    )
