"""Telling a saturated CT, and a transformer's inrush, from a fault's own current.

Both give a current with a large second harmonic. The harmonics of an inrush are real, so they drop
a voltage across the source, and all the more as their order rises. Those of a saturated CT exist
only in its secondary, and the voltage stays a sinusoid.
"""

import numpy as np

from app.analysis.event.cycles import Cycles
from app.analysis.waves import PER_CYCLE
from app.dsp.signals import Complexes, Floats

_N = PER_CYCLE
_ORDERS = 5
# Shares of the fundamental.
_INRUSH_SECOND = 0.15  # the usual restraint setting of a transformer relay
_SATURATED = 0.1  # second and third together; a decaying offset leaks less
_REAL = 0.7  # the voltage's share over the current's; an inductive source makes it 2 or more

_CARRYING = 0.4  # of the largest change in current
_LEAST_GROWTH = 1.5  # over the load, for a CT to saturate
_NO_DIP = 0.01  # of the voltage; a smaller change is too faint to show its harmonics
_INRUSH_CYCLES, _REPEATS = 4, 0.8  # each is this much like the next; a ringing line's are not
_MOST_CYCLES = 10
_ONE_STEP = 4  # windows of a cycle, a quarter of a cycle apart
_SYMMETRIC = 0.9  # a pulse of inrush rises as it falls; a saturated CT's collapses


def _filters() -> Complexes:
    """Least-squares rows for each order over one cycle, blind to a constant and a ramp."""
    angles = np.outer(np.arange(_N), np.arange(1, _ORDERS + 1)) * 2 * np.pi / _N
    model = np.column_stack([np.cos(angles), np.sin(angles), np.ones(_N), np.arange(_N)])
    inverse = np.linalg.pinv(model)
    return np.asarray((inverse[:_ORDERS] - 1j * inverse[_ORDERS : 2 * _ORDERS]) / np.sqrt(2))


_FILTERS = _filters()


def saturated_phases(cycles: Cycles, first: int, last: int, is_new: bool) -> str:
    """Those whose CTs saturate from `first` to `last`. A new fault follows a healthy cycle."""
    starts = np.arange(first + _N // 8, min(last, first + _MOST_CYCLES * _N) - _N + 1, _N // 4)
    if not len(starts) or not cycles.greatest_a:
        return ""
    stop = starts[-1] + _N
    change = cycles.since(first, stop) if is_new else cycles.rows[:, first:stop]
    sizes = np.abs(change[:, (starts - first)[:, None] + np.arange(_N)] @ _FILTERS.T)
    fundamental, low = sizes[..., 0], np.hypot(sizes[..., 1], sizes[..., 2])
    load_a = np.abs(cycles.dft[3:, first - 1]).max() if is_new else 0
    least_a = max(_CARRYING * fundamental[3:].max(), _LEAST_GROWTH * load_a)
    carrying = fundamental[3:].max(axis=1) > least_a
    share = low[3:] / fundamental[3:].max(axis=1, keepdims=True)
    distorted = share > _SATURATED
    if is_new and fundamental[:3].max() > _NO_DIP * cycles.greatest_v > 0:
        distorted &= low[:3].max(axis=0) / fundamental[:3].max() < _REAL * share
    # With no voltage to go by, it must outlast the windows that one step in the current spoils.
    least = 2 if is_new else _ONE_STEP + 1
    saturated = carrying & (distorted.sum(axis=1) >= min(least, len(starts)))
    return "".join(phase for phase, is_so in zip("ABC", saturated, strict=True) if is_so)


def is_inrush(cycles: Cycles, onset: int) -> bool:
    """Judged from the second cycle on, when a fault's own transients have gone."""
    count = min(_INRUSH_CYCLES, (len(cycles) - onset) // _N - 1)
    if count < 2 or not cycles.greatest_a:
        return False
    change = cycles.since(onset, onset + (count + 1) * _N)[:, _N:].reshape(6, count, _N)
    sizes = np.abs(np.fft.rfft(change)[..., 1 : _ORDERS + 1]) * np.sqrt(2) / _N
    volts, amperes = (np.linalg.norm(sizes[rows], axis=0) for rows in (slice(3), slice(3, 6)))
    currents = change[3:] - change[3:].mean(axis=2, keepdims=True)
    if (amperes[:, 1] <= _INRUSH_SECOND * amperes[:, 0]).any():
        return False
    if any(_likeness(currents[:, n], currents[:, n + 1]) < _REPEATS for n in range(count - 1)):
        return False
    was_live = np.abs(cycles.dft[:3, max(onset - 1, _N - 1)]).min() > cycles.greatest_v / 2
    if volts[:, 0].mean() > _NO_DIP * cycles.greatest_v > 0 and was_live:
        return bool((volts[:, 1] * amperes[:, 0] > _REAL * amperes[:, 1] * volts[:, 0]).all())
    pulse = currents[np.abs(currents[:, 0]).max(axis=1).argmax(), 0]
    mirrored = max(_likeness(pulse, np.roll(pulse[::-1], shift)) for shift in range(_N))
    return mirrored > _SYMMETRIC


def _likeness(one: Floats, other: Floats) -> float:
    return float(np.vdot(one, other) / (np.linalg.norm(one) * np.linalg.norm(other) or np.inf))
