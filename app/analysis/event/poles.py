"""When each phase stops carrying current, and when it starts again.

One end cannot tell its own breaker from the far one on a line with little charging current, so
this speaks of current, and the breaker's contacts are left to the recorded bits.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from app.analysis.event.cycles import Cycles
from app.analysis.waves import PER_CYCLE
from app.dsp.signals import Floats

_N = PER_CYCLE
_OF_LOAD = 0.2  # a phase with less is open
_LEAST, _MOST = 0.004, 0.1  # of the greatest current: above noise, and below any fault's
_FLOWING = 2  # times that, so that a current near the limit does not chatter
_HELD = _N // 2  # samples; a swing takes a current through zero more briefly
_ABRUPT = 0.3  # of the steepest slope nearby; a CT's tail is gentler
_SUDDEN = 3  # the ratio of the currents either side
_MOST_CHANGES = 30  # of one phase


@dataclass(frozen=True)
class PoleChange:
    sample: int
    phase: int
    flows: bool


def pole_changes(cycles: Cycles) -> list[PoleChange]:
    """In order of time."""
    if not cycles.greatest_a or len(cycles) < 3 * _N:
        return []
    load_a = np.abs(cycles.dft[3:, _N - 1]).max()
    open_a = np.clip(_OF_LOAD * load_a, _LEAST * cycles.greatest_a, _MOST * cycles.greatest_a)
    changes = (change for phase in range(3) for change in _changes(cycles, phase, open_a))
    return sorted(changes, key=lambda change: change.sample)


def _changes(cycles: Cycles, phase: int, open_a: float) -> Iterator[PoleChange]:
    sizes = np.where(cycles.whole, np.abs(cycles.cosine[3 + phase]), np.nan)
    is_open = np.convolve(sizes < open_a, np.ones(_HELD), "valid") == _HELD
    states = {False: np.flatnonzero(is_open), True: np.flatnonzero(sizes > _FLOWING * open_a)}
    slopes = np.abs(np.diff(cycles.rows[3 + phase], prepend=0))
    if not (len(states[False]) and len(states[True])):
        return
    flows = bool(states[True][0] < states[False][0])
    at = int(states[flows][0])
    for _ in range(_MOST_CHANGES):
        flows = not flows
        following = states[flows][states[flows] > at]
        if not len(following):
            return
        at = int(following[0])
        around = sizes[max(at - 3 * _N // 2, 0) : at + _N]
        # A change in a gap has no time, and a slow passage through zero is no breaker's.
        if cycles.whole[at - _N // 2] and np.nanmax(around) > _SUDDEN * np.nanmin(around):
            yield PoleChange(_exactly(slopes, at, flows), phase, flows)


def _exactly(slopes: Floats, at: int, flows: bool) -> int:
    """A phasor shows a change up to a cycle and a quarter late. A current ends at full slope."""
    first = max(at - (_N + _N // 4 if flows else 2 * _N), 1)
    near = slopes[first : at + _N // 2 * flows + 1]
    steep = np.flatnonzero(near >= _ABRUPT * near.max())
    return first + int(steep[0] if flows else steep[-1])
