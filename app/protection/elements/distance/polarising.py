"""The polarising voltage: positive sequence, with memory."""

import numpy as np

from app.dsp.impedance import ratio
from app.dsp.signals import Complexes
from app.dsp.streaming import History, Hold
from app.protection.element import Measured
from app.protection.timers import Counter

_MEMORY_CYCLES = 4
COLLAPSED_PU = 0.1
_MEASURABLE_PU = 0.01
_LEAST_A = 1e-6
_SETTLED = 0.15  # the most that V1 / I1 moves in a quarter of a cycle, as a share of itself


class Polarising:
    """The mean of V1 as it is and as it was four cycles ago.

    A close three-phase fault leaves no V1 and outlasts any memory, which would also drift out of
    step with the system. So a cycle after V1 collapses, the ratio of the memory to the current is
    frozen: the fault keeps its direction for as long as it lasts. If a little V1 remains, and
    settles, that is trusted instead, because the memory may have been taken during a swing.
    """

    def __init__(self, per_cycle: int) -> None:
        self._per_cycle = per_cycle
        self._past = History(_MEMORY_CYCLES * per_cycle)
        self._valid_for = Counter()
        self._earliest = Hold()
        self._collapsed_for = Counter()
        self._frozen = Hold()
        self._impedances = History(per_cycle // 4, np.nan)
        self._settled_for = Counter()

    def process(self, measured: Measured, nominal_v: float) -> Complexes:
        """Phase A's polarising voltage. It is zero where there has been none to remember."""
        v1, i1 = measured.v_sequence[1], measured.i_sequence[1]
        least_v, depth = COLLAPSED_PU * nominal_v, _MEMORY_CYCLES * self._per_cycle
        valid_for = self._valid_for(measured.valid)
        earliest = self._earliest(v1, valid_for == 1)
        past = np.where(valid_for > depth, self._past.delay(v1), earliest)
        cycles = np.minimum(valid_for - 1, depth) / self._per_cycle
        memory = past * np.exp(2j * np.pi * (measured.tracked_pu - 1) * cycles)
        live = (v1 + np.where(np.abs(memory) > least_v, memory, v1)) / 2
        live = np.where(np.abs(live) > least_v / 2, live, 0)

        size = np.abs(v1)
        collapsed_for = self._collapsed_for(size < least_v)
        z1 = ratio(v1, i1 * (collapsed_for > 0), _LEAST_A)
        settled = np.abs(z1 - self._impedances.delay(z1)) < _SETTLED * np.abs(z1)
        settled_for = self._settled_for(settled & (size > _MEASURABLE_PU * nominal_v))
        if not collapsed_for.any():
            return live
        ohms = ratio(live, i1, _LEAST_A)
        frozen = self._frozen(np.where(np.isnan(ohms), 0, ohms), collapsed_for == self._per_cycle)
        remaining = np.where(settled_for > 2 * self._per_cycle, v1, frozen * i1)
        return np.where(collapsed_for > self._per_cycle, remaining, live)
