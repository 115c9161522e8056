"""Keeps zone 1, which has no delay to hide behind, from overreaching in a transient."""

import numpy as np

from app.dsp.signals import Complexes, Floats
from app.dsp.streaming import History, running_max
from app.protection.timers import Counts

_MOVEMENT_MARGIN = 3.0  # times the most that the impedance has lately moved in an eighth cycle
_CVT_SHARE = 0.2  # of the mho's expansion, which is the voltage lost over the current
_CVT_MOVEMENT_MARGIN = 10.0  # the same over half a cycle, for a transient that moves slowly
_CVT_CYCLES = 0.7  # the time constant of a capacitive VT's transient
_CVT_GONE_CYCLES = 50  # nothing is left of it, and the exponential must not underflow


class ReachSecurity:
    """The nearer a fault is to the reach, the steadier its impedance has to be."""

    def __init__(self, per_cycle: int) -> None:
        self._per_cycle = per_cycle
        self._eighth = per_cycle // 8
        self._impedances = History(self._eighth, np.nan)
        self._moves = History(per_cycle // 2, np.nan)

    def margin_ohm(self, z: Complexes, tail: Complexes, since_onset: Counts) -> Floats:
        """How far `z` may yet move: by how it has lately moved, and by what a CVT may be adding."""
        moves = self._moves.extend(np.abs(z - self._impedances.delay(z)))
        movement = running_max(moves, self._eighth + 1)[-len(z) :]
        age = np.minimum(since_onset / self._per_cycle - 1, _CVT_GONE_CYCLES) / _CVT_CYCLES
        possible = _CVT_SHARE * np.abs(tail) * np.exp(-age)
        # A CVT's transient cannot stand still, so half a cycle at rest shows that there is none.
        evident = _CVT_MOVEMENT_MARGIN * running_max(moves, self._per_cycle // 2 + 1)
        margin: Floats = _MOVEMENT_MARGIN * movement + np.fmin(possible, evident)
        return margin
