"""A fault on an R-L line between two sources, solved exactly and with none of our own code."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from app.protection.settings.group import Settings
from tests.analysis.shots import as_record

Z1, Z0 = cmath.rect(20, math.radians(80)), cmath.rect(62, math.radians(74))
OMEGA = 2 * np.pi * 60

_OPEN_OHM = 1e6


def _coupled(z1, z0):
    return np.full((3, 3), (z0 - z1) / 3) + z1 * np.eye(3)


@dataclass(frozen=True)
class TwoSources:
    """The sources' impedances are in lengths of the line. At 0 pu, the fault is just behind."""

    kind: str = "AG"
    position_pu: float = 0.6
    phase_ohm: float = 0
    ground_ohm: float = 0
    near_pu: float = 0.5
    far_pu: float = 1
    load_deg: float = 10
    kv: float = 138
    at_s: float = 0.1
    opens_s: float = math.inf  # each pole at its next current zero
    seconds: float = 0.2
    rate_hz: float = 3840

    @property
    def settings(self):
        line = {"z1_ohm": 20, "z1_deg": 80, "z0_ohm": 62, "z0_deg": 74}
        system = {"system.nominal_kv": self.kv, "system.ct_ratio": 400, "system.vt_ratio": 1200}
        return Settings.from_values(system | {f"line.{key}": n for key, n in line.items()})

    def record(self):
        return as_record(*self.waveforms())

    def waveforms(self):
        time_s = np.arange(round(self.seconds * self.rate_hz)) / self.rate_hz
        line, source = _coupled(Z1, Z0), _coupled(Z1, 1.2 * Z1)
        near = self.near_pu * source
        left = near + self.position_pu * line
        right = self.far_pu * source + (1 - self.position_pu) * line
        emf = self.kv * 1000 * math.sqrt(2 / 3) * np.exp(-2j * np.pi / 3 * np.arange(3))
        emfs = np.r_[emf, emf * cmath.rect(1, -math.radians(self.load_deg))]
        i, slope = self._currents(time_s, emfs, left, right)
        idle = np.outer(emf, np.exp(1j * OMEGA * time_s)).real
        v = idle - near.real @ i[:3] - near.imag / OMEGA @ slope[:3]
        i = i[:3] if self.position_pu else -i[3:]
        for phase, current in enumerate(i):
            zeros = (time_s[1:] > self.opens_s) & (current[1:] * current[:-1] <= 0)
            is_open = np.r_[False, np.maximum.accumulate(zeros)]
            current[is_open], v[phase, is_open] = 0, idle[phase, is_open]
        return time_s, np.vstack([v, i])

    def _currents(self, time_s, emfs, left, right):
        """From each end towards the fault, and their slopes: a steady state plus its modes."""
        legs = [self.phase_ohm + 1e-4 if phase in self.kind else _OPEN_OHM for phase in "ABC"]
        fault = np.diag(legs) + (self.ground_ohm if "G" in self.kind else _OPEN_OHM)
        z = np.block([[left, 0 * left], [0 * left, right]]) + np.tile(fault, (2, 2))
        load = np.linalg.solve(left + right, emfs[:3] - emfs[3:])
        before, after = np.r_[load, -load], np.linalg.solve(z, emfs)
        rates, modes = np.linalg.eig(-np.linalg.solve(z.imag / OMEGA, z.real))
        start = np.linalg.solve(modes, ((before - after) * np.exp(1j * OMEGA * self.at_s)).real)
        faulted = time_s > self.at_s + 1e-5
        steady = np.where(faulted, after[:, None], before[:, None]) * np.exp(1j * OMEGA * time_s)
        decay = faulted * start[:, None] * np.exp(np.outer(rates, (time_s - self.at_s).clip(0)))
        slopes = 1j * OMEGA * steady + modes @ (rates[:, None] * decay)
        return (steady + modes @ decay).real, slopes.real
