"""Where a fault may begin: each sudden departure from the cycle before.

A power swing departs too, but gradually, so a change counts only if it is several times the change
that there already was. Its start is then traced back to the last quiet sample.
"""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from app.analysis.event.cycles import Cycles
from app.analysis.waves import PER_CYCLE, Waves
from app.dsp.sequence import to_sequence
from app.dsp.signals import Floats

_N = PER_CYCLE
_MOST_CANDIDATES = 200
_VOLTAGE_STEP, _CURRENT_STEP = 0.05, 0.06  # of the record's peaks; above noise and harmonics
_SUDDEN = 3  # times what change there already was
_ABOVE_NOISE = 1.5  # times the same, where the change has begun
_BEGUN, _BEGUN_IN_RECORD = 0.01, 0.02  # of the change at its greatest
_SAME_SIZE = 0.03
_SLIP_RAD = 0.1  # in a cycle, which is about 1 Hz


def onsets(cycles: Cycles) -> Iterator[int]:
    """The first sample of each sudden change, in voltages and currents alike."""
    steps = np.sqrt(2) * cycles.scales * np.repeat([_VOLTAGE_STEP, _CURRENT_STEP], 3)[:, None]
    change = np.zeros(len(cycles))
    change[_N:] = (np.abs(cycles.rows[:, _N:] - cycles.rows[:, :-_N]) / steps).max(axis=0)
    change[_N:][cycles.missing[_N:] | cycles.missing[:-_N]] = 0
    # A filtered report spreads a step over a cycle, so the comparison leaves half a cycle out.
    earlier = sliding_window_view(np.r_[np.zeros(_N), change], _N // 2).max(axis=1)
    sudden = np.flatnonzero((change > 1) & (change > _SUDDEN * earlier[: len(change)]))
    firsts = sudden[np.diff(sudden, prepend=-_N) > _N // 2]
    for onset in firsts[:_MOST_CANDIDATES].tolist():
        noise = _ABOVE_NOISE * earlier[onset - _N // 4]
        quiet = max(noise, _BEGUN * change[onset : onset + _N].max())
        disturbed = change[onset - _N // 2 : onset][::-1] > min(quiet, 1)
        yield onset - (len(disturbed) if disturbed.all() else int(disturbed.argmin()))


def phasor_onsets(cycles: Cycles) -> Iterator[int]:
    """Changes that the samples hide, amid a swing or harmonics, and that the phasors show.

    A swing is balanced, so a change in the negative sequence stands out of it.
    """
    if len(cycles) < 4 * _N:
        return
    change = np.zeros((2, len(cycles)))
    steps = (cycles.dft[:, 2 * _N - 1 :] - cycles.dft[:, _N - 1 : -_N]) / cycles.scales
    steps *= cycles.whole[2 * _N - 1 :] & cycles.whole[_N - 1 : -_N]
    negative = np.maximum(
        *(np.abs(to_sequence(steps[rows])[2]) for rows in (slice(3), slice(3, 6)))
    )
    change[:, 2 * _N - 1 :] = np.abs(steps).max(axis=0) / 2, negative
    for size in change:
        earlier = sliding_window_view(np.r_[np.zeros(2 * _N), size], _N + 1).max(axis=1)[
            : len(size)
        ]
        sudden = np.flatnonzero((size > _VOLTAGE_STEP) & (size > _SUDDEN * earlier))
        sudden = sudden[sudden >= 4 * _N]  # with a cycle of changes to compare
        for at in sudden[np.diff(sudden, prepend=-_N) > _N][:_MOST_CANDIDATES].tolist():
            yield at - int(
                np.argmax(np.r_[size[at : at - _N : -1] <= _ABOVE_NOISE * earlier[at], True])
            )


def only_turns(cycles: Cycles, first: int, early: int) -> bool:
    """Whether the change is one of phase or frequency, which makes phasors waver too.

    Each balanced set then keeps its size, but a machine's current answers a new frequency.
    """
    sizes = np.linalg.norm(cycles.rows[:, max(first - 3, 0) : early].reshape(2, 3, -1), axis=1)
    steady_v, steady_a = np.ptp(sizes, axis=1) <= _SAME_SIZE * sizes.max(axis=1)
    later = cycles.dft[:3, min(early + _N, len(cycles) - 1)]
    slips = abs(np.angle(np.vdot(cycles.dft[:3, early], later))) > _SLIP_RAD
    return bool(steady_v and (steady_a or slips))


def between_samples(waves: Waves, about_s: float, scales: Floats) -> float:
    """Interpolation shows a change up to two samples early, so the record's own samples decide."""
    cycle_s, time_s = 1 / waves.frequency_hz, waves.record.time_s
    first, last = np.searchsorted(time_s, [about_s, about_s + cycle_s])
    times = time_s[first:last]
    if not first or len(times) > 2 * _N or len(times) < 3:
        return about_s
    change = np.nan_to_num(np.abs(waves.at(times) - waves.at(times - cycle_s)) / scales).max(axis=0)
    first += int(np.argmax(np.r_[change[:2] > _BEGUN_IN_RECORD * change.max(), True]))
    return max(about_s, float(time_s[first - 1 : first + 1].mean()))
