"""What happens to the waveforms between the line and the relay: saturation, fuses and noise."""

import math

import numpy as np

from app.dsp.signals import Floats
from app.grid.line.description import LineDescription

_SATURATED_RAD = 0.1  # a saturated core's inductance over its burden, as an angle of the cycle


class Instruments:
    def __init__(self, setup: LineDescription, rate_hz: float) -> None:
        system, fuse = setup.system, setup.vt.blown_fuse
        step_rad = 2 * math.pi * system.frequency_hz / rate_hz
        knee_a = math.sqrt(2) * setup.ct.knee_pu * system.nominal_a
        self._cores = [
            _Core(knee_a, step_rad, setup.ct.remanence_pct / 100)
            for _ in range(3 if setup.ct.saturates else 0)
        ]
        self._blown = [row for row, phase in enumerate("ABC") if phase in fuse]
        self._blown_step = round(setup.vt.blown_at_s * rate_hz)
        nominal = np.repeat([system.nominal_v, system.nominal_a], 3)
        self._noise = nominal * setup.distortion.noise_pct / 100
        self._random = np.random.default_rng(int(setup.distortion.seed)) if self._noise[0] else None

    def distort(self, local: Floats, first_step: int) -> None:
        """Change a block of the six channels in place."""
        for row, core in enumerate(self._cores, start=3):
            local[row] = core.transform(local[row].tolist())
        if self._blown:
            local[self._blown, max(self._blown_step - first_step, 0) :] = 0
        if self._random is not None:
            local += (self._random.standard_normal((local.shape[1], 6)) * self._noise).T


class _Core:
    """A CT with a resistive burden, whose core draws no current below its knee.

    The flux, per unit of the knee's, is the integral of the secondary current. Past the knee the
    core is a small inductance, and the step is implicit.
    """

    def __init__(self, knee_a: float, step_rad: float, flux: float) -> None:
        self._flux_per_a = step_rad / knee_a
        self._retained = _SATURATED_RAD / (_SATURATED_RAD + step_rad)
        self._flux = flux

    def transform(self, primary: list[float]) -> list[float]:
        flux, flux_per_a = self._flux, self._flux_per_a
        secondary = []
        for current in primary:
            following = flux + current * flux_per_a
            if not -1 <= following <= 1:
                knee = math.copysign(1, following)
                following = knee + (following - knee) * self._retained
                current = (following - flux) / flux_per_a
            flux = following
            secondary.append(current)
        self._flux = flux
        return secondary
