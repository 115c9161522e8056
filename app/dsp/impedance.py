"""The six measuring loops. Rows in are as CHANNELS, and rows out as LOOPS."""

import numpy as np

from app.dsp.line import LineModel
from app.dsp.signals import Complexes
from app.dsp.streaming import Array

_NEXT_PHASE = np.array([1, 2, 0])


def to_loops(phases: Array, k0: complex = 0) -> Array:
    """Loop values from those of A, B and C. Currents take `k0`, the residual compensation."""
    ground = phases + k0 * (phases[0] + phases[1] + phases[2]) if k0 else phases
    return np.concatenate([ground, phases - phases[_NEXT_PHASE]])


def ratio(voltage: Complexes, current: Complexes, least_a: float) -> Complexes:
    """V / I, or NaN where the current is no more than `least_a`."""
    quotient = np.full(np.shape(voltage), complex(np.nan, np.nan))
    np.divide(voltage, current, out=quotient, where=np.abs(current) > least_a)
    return quotient


class MeasuringLoops:
    """The loops of a relay on a line, compensated for the ground return and for charging current.

    The voltage at the reach point is A·V − B·I in each sequence, with A and B of that much line.
    That is V − Z·I′, where I′ = (B·I + (1 − A)·V) / Z. So loops that use I′ measure a fault there
    exactly. With no capacitance, I′ is I.

    `reach_pu` is zone 1's reach, in lengths of the line. `k0` replaces the line's own. With
    neither a line nor `k0`, the ground loops are not compensated.
    """

    def __init__(
        self, line: LineModel | None, k0: complex | None = None, reach_pu: float = 1.0
    ) -> None:
        self.k0 = k0 if k0 is not None else line.k0 if line else 0
        self._charging: tuple[complex, ...] = ()
        if line and line.y1:
            length_pu = min(reach_pu, 1)
            a, b, _ = line.chain(length_pu)
            z = length_pu * np.array([line.z0, line.z1, line.z1])
            by_i, by_v = b / z, (1 - a) / z
            self._charging = by_i[1], (by_i[0] - by_i[1]) / 3, by_v[1], (by_v[0] - by_v[1]) / 3

    def currents(self, phasors: Complexes) -> Complexes:
        v, i = phasors[:3], phasors[3:]
        if self._charging:
            by_i, by_residual_i, by_v, by_residual_v = self._charging
            residual = (i[0] + i[1] + i[2]) * by_residual_i + (v[0] + v[1] + v[2]) * by_residual_v
            i = i * by_i + v * by_v + residual
        return to_loops(i, self.k0)

    def with_charging(self, voltages: Complexes, currents: Complexes) -> Complexes:
        """The phase currents I that a test set must inject for these to be I′."""
        if not self._charging:
            return currents
        by_i, by_residual_i, by_v, by_residual_v = self._charging
        rest = currents - voltages * by_v - voltages.sum() * by_residual_v
        residual = rest.sum() / (by_i + 3 * by_residual_i)
        injected: Complexes = (rest - residual * by_residual_i) / by_i
        return injected

    def impedances(self, phasors: Complexes, least_a: float = 0.0) -> Complexes:
        """Positive-sequence ohms to the fault, as each loop sees it; NaN with little current."""
        return ratio(to_loops(phasors[:3]), self.currents(phasors), least_a)


def loop_impedances(phasors: Complexes, k0: complex, least_a: float = 0.0) -> Complexes:
    """The same, where nothing is known of the line but `k0`."""
    return MeasuringLoops(None, k0).impedances(phasors, least_a)
