"""A fault's phasors, from its steadiest part before the first pole opens.

The shorter the fault, the less there is to choose from:

    under 1 cycle       the DFT of the cycle from inception
    under 1⅛ cycles     least error squares over the last cycle
    under 2.5 cycles    one fit of a sinusoid and a decaying offset
    longer              the cosine filter, averaged where it varies least
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from app.analysis.event.cycles import Cycles
from app.analysis.waves import PER_CYCLE
from app.dsp.signals import Complexes

_N = PER_CYCLE
_MEASURING_CYCLES = 5  # after inception; later, machines and controls have changed the fault
_FITTED_CYCLES = 2.5
_FITTED_FILTERED = 1.75  # a filtered report has settled by `onset`, with no transient to wait out
# An error counts as greater than another from this many times it, plus this share of the peak.
_GREATER, _NEGLIGIBLE = 1.5, 0.001


def steadiest(cycles: Cycles, onset: int, last: int) -> tuple[Complexes, slice]:
    """The phasors of a fault that is good until `last`, and the samples that they are from."""
    first = onset + (onset > 0)
    last = min(last, first + _MEASURING_CYCLES * _N)
    if last - first < _N:
        stop = min(onset + _N, len(cycles))
        return cycles.dft[:, stop - 1], slice(onset, stop)
    if last - first < _N + _N // 8:
        return cycles.phasors(last - _N, last, "les")[:, -1], slice(last - _N, last)
    if last - first < (_FITTED_FILTERED if cycles.lag else _FITTED_CYCLES) * _N:
        window = slice(first + (last - first - _N) // 3, last)  # past the worst transients
        return cycles.fit(window)[0], window
    span = _N + _N // 4  # of the cosine filter
    phasors = cycles.phasors(first, last, "cosine")[:, span - 1 :]
    reach = min(_N // 2, phasors.shape[1])
    windows = sliding_window_view(phasors, reach, axis=1)
    means = windows.mean(axis=2)
    ripple = (np.abs(windows - means[..., None]).max(axis=2) / cycles.scales).max(axis=0)
    # Of those that are about as steady, the earliest, as a fault may go on to evolve.
    best = int(np.argmax(ripple <= _GREATER * ripple.min() + _NEGLIGIBLE))
    return means[:, best], slice(first + best, first + best + reach + span - 1)


def first_opening(cycles: Cycles, first: int, end: int) -> int:
    """Where the waveforms leave their course, as the poles open in turn before `end`."""
    stops = range(max(first + _N, end - _N), end + 1)
    if not stops:
        return end
    start = stops[0] - _N + _N // 8
    rests = (cycles.fit(slice(start, stop))[1] for stop in stops)
    errors = np.array([(rest / cycles.scales[:, 0]).max() for rest in rests])
    departed = np.r_[errors > _GREATER * errors[0] + _NEGLIGIBLE, True]
    return max(stops[int(departed.argmax()) - 1] - 1, stops[0])
