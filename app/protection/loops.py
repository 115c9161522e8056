"""The loop currents, compensated for the ground return and for the line's charging."""

import numpy as np

from app.dsp.impedance import to_loops
from app.dsp.signals import Complexes
from app.protection.settings.group import Settings


class LoopCurrents:
    """The voltage at zone 1's reach is A·V − B·I in each sequence, with A and B of that much line.

    That is V − Z·I′, where I′ = (B·I + (1 − A)·V) / Z. So loops that use I′ measure a fault there
    exactly. With no capacitance, I′ is I.
    """

    def __init__(self, settings: Settings) -> None:
        self._k0 = settings.line.k0
        self._charging: tuple[complex, ...] = ()
        if settings.line.c1_nf_per_km:
            line = settings.line.model(settings.system.frequency_hz)
            length_pu = min(settings.zone1.reach_ohm / settings.line.z1_ohm, 1)
            a, b, _ = line.chain(length_pu)
            z = length_pu * np.array([line.z0, line.z1, line.z1])
            by_i, by_v = b / z, (1 - a) / z
            self._charging = by_i[1], (by_i[0] - by_i[1]) / 3, by_v[1], (by_v[0] - by_v[1]) / 3

    def __call__(self, phasors: Complexes) -> Complexes:
        """Rows in are as CHANNELS, and rows out as LOOPS."""
        v, i = phasors[:3], phasors[3:]
        if self._charging:
            by_i, by_residual_i, by_v, by_residual_v = self._charging
            residual = (i[0] + i[1] + i[2]) * by_residual_i + (v[0] + v[1] + v[2]) * by_residual_v
            i = i * by_i + v * by_v + residual
        return to_loops(i, self._k0)
