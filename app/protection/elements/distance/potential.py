"""Loss of potential: the voltage is lost, but the currents show no fault."""

import numpy as np

from app.dsp.signals import Bools
from app.dsp.streaming import History
from app.protection.element import Measured
from app.protection.elements.distance.closing import is_dead
from app.protection.elements.distance.settings import DistanceSettings
from app.protection.measuring import LEAST_CURRENT_PU
from app.protection.timers import Counter, Latch

_LOOK_BACK_CYCLES = 1.5  # to before the filter's window met the loss
_DROP_PU = 0.1  # of V1; one blown fuse takes a third
_HEALTHY_PU = 0.75  # above the two thirds that one blown fuse leaves
_UNBALANCE_PU = 0.15  # of V2; one or two blown fuses give a third
_RESTORED_CYCLES = 2
_WEAKEST_SIR = 100  # a fault changes the current by at least ΔV over this many lines
_LOAD_CHANGE = 0.03  # of I1: what load alone may do meanwhile


class LossOfPotential:
    def __init__(self, per_cycle: int) -> None:
        self._per_cycle = per_cycle
        self._past = History(round(_LOOK_BACK_CYCLES * per_cycle))
        self._lost_for = Counter()
        self._healthy_for = Counter()
        self._latch = Latch()
        self._answered = Latch()

    def process(self, measured: Measured, started: Bools, settings: DistanceSettings) -> Bools:
        """It is raised within a cycle, before a zone can pick up, and until the voltage returns.

        A dead line also ends it. Light load must not pass for that, so any measurable current
        counts here.
        """
        nominal_v = settings.system.nominal_v
        v0, v1, v2 = np.abs(measured.v_sequence) / nominal_v
        i0, i1, i2 = np.abs(measured.i_sequence)
        past = self._past.delay(np.array([v1 * measured.valid, *measured.i_sequence]))
        drop = past[0].real - v1
        turn = np.exp(2j * np.pi * _LOOK_BACK_CYCLES * (measured.tracked_pu - 1))
        change = np.abs(measured.i_sequence - past[1:] * turn).max(axis=0)
        amperes = nominal_v / (_WEAKEST_SIR * settings.line.z1_ohm)
        by_load = _LOAD_CHANGE * i1
        sudden = (past[0].real > _HEALTHY_PU) & (drop > _DROP_PU)
        sudden &= change < np.maximum(drop * amperes, by_load)
        standing = (v2 > _UNBALANCE_PU) & (np.maximum(i0, i2) < np.maximum(v2 * amperes, by_load))
        # An inverter gives no I2 into a fault either, but its current does answer the dip. And a
        # blown fuse in a star of VTs leaves V0, which a fault between phases does not.
        answered = self._answered(
            (change > np.maximum(drop * amperes, by_load)) & (drop > _DROP_PU),
            v2 < _UNBALANCE_PU / 2,
        )
        standing &= ~answered | (v0 > v2 / 2)

        dead = is_dead(measured, settings, LEAST_CURRENT_PU * settings.system.nominal_a)
        half = self._per_cycle // 2
        lost = self._lost_for((sudden | standing) & started & measured.valid & ~dead) >= half - 2
        healthy = (v1 > _HEALTHY_PU) & (np.maximum(v0, v2) < _UNBALANCE_PU / 2)
        return self._latch(
            lost, (self._healthy_for(healthy) > _RESTORED_CYCLES * self._per_cycle) | dead
        )
