"""A uniform line with distributed capacitance, in symmetrical components."""

from dataclasses import dataclass

import numpy as np

from app.dsp.sequence import to_sequence
from app.dsp.signals import Complexes


@dataclass(frozen=True)
class LineModel:
    """Series ohms and shunt siemens of the whole line, and the source beyond its far end."""

    z1: complex
    z0: complex
    y1: complex = 0
    y0: complex = 0
    far_source: complex | None = None  # if unknown, it is taken to be like the line

    @property
    def k0(self) -> complex:
        """Residual compensation: a ground loop's current is I + k0 × (IA + IB + IC)."""
        return (self.z0 - self.z1) / (3 * self.z1)

    def chain(self, length_pu: float) -> tuple[Complexes, Complexes, Complexes]:
        """A, B and C of this much line, for the zero, positive and negative sequence."""
        z = np.array([self.z0, self.z1, self.z1]) * length_pu
        y = np.array([self.y0, self.y1, self.y1]) * length_pu
        angle = np.sqrt(z * y + 0j)
        sinhc = np.sinc(1j * angle / np.pi)
        return np.cosh(angle), z * sinhc, y * sinhc

    def carry(self, phasors: Complexes, length_pu: float) -> tuple[Complexes, Complexes]:
        """The sequence voltages and currents this far along a healthy line."""
        v, i = to_sequence(phasors[:3]), to_sequence(phasors[3:])
        a, b, c = self.chain(length_pu)
        return a * v - b * i, a * i - c * v

    def admittance_beyond(self, position_pu: float) -> complex:
        """Of the rest of the line and the far source, in the positive or negative sequence."""
        a, b, c = (each[1] for each in self.chain(max(1 - position_pu, 0)))
        source = self.far_source or self.z1
        return complex((c * source + a) / (a * source + b))
