"""A line of several sections, and the voltage and current along it as one terminal implies them.

Arrays have the zero, positive and negative sequence first, then windows in time, then places.

A phasor's drop is Z·I only while the phasor stands still. A decaying offset, or the ringing of a
series capacitor, makes it move. The drop is then still R·i + L·di/dt, so the reactance here acts
on the phasor of di/dt, and nothing need be filtered out first.
"""

from dataclasses import dataclass, replace

import numpy as np

from app.dsp.line import LineModel
from app.dsp.sequence import to_sequence
from app.dsp.signals import Complexes, Floats


@dataclass(frozen=True, eq=False)
class Terminal:
    """Sequence phasors at one end, with current into the line. Each has a column for a window."""

    v: Complexes
    i: Complexes
    di: Complexes  # of di/dt, over jω: the same as `i` in the steady state

    @classmethod
    def steady(cls, phasors: Complexes) -> "Terminal":
        """From one set, in the order of CHANNELS."""
        i = to_sequence(phasors[3:])[:, None]
        return cls(to_sequence(phasors[:3])[:, None], i, i)

    def __len__(self) -> int:
        return int(self.v.shape[1])

    def __getitem__(self, windows: slice | np.ndarray) -> "Terminal":
        return Terminal(self.v[:, windows], self.i[:, windows], self.di[:, windows])

    def __sub__(self, other: "Terminal") -> "Terminal":
        return Terminal(self.v - other.v, self.i - other.i, self.di - other.di)

    def __mul__(self, factor: complex | Complexes) -> "Terminal":
        return Terminal(self.v * factor, self.i * factor, self.di * factor)

    def mean(self) -> "Terminal":
        """Over a raised cosine, which also rejects what is no harmonic."""
        weights = np.hanning(len(self) + 2)[1:-1, None]
        return Terminal(*(each @ (weights / weights.sum()) for each in (self.v, self.i, self.di)))


@dataclass(frozen=True, eq=False)
class Chain:
    """The two-port constants from a line's first end to each of some places."""

    a: Complexes
    b: Complexes
    c: Complexes
    d: Complexes

    def drop(self, end: Terminal) -> Complexes:
        b = self.b[:, None]
        return np.asarray(b.real * end.i[..., None] + 1j * b.imag * end.di[..., None])

    def voltage(self, end: Terminal) -> Complexes:
        return self.d[:, None] * end.v[..., None] - self.drop(end)

    def current(self, end: Terminal) -> Complexes:
        """Flowing on, away from that end."""
        return self.a[:, None] * end.i[..., None] - self.c[:, None] * end.v[..., None]

    def admittance(self, source: complex | Complexes) -> Complexes:
        """Looking back from each place to a source behind the end, in the positive sequence."""
        return np.asarray((self.c[1] * source + self.a[1]) / (self.d[1] * source + self.b[1]))


@dataclass(frozen=True)
class Route:
    sections: tuple[LineModel, ...]
    shares: tuple[float, ...]  # of the length

    @property
    def z1(self) -> complex:
        return sum(section.z1 for section in self.sections)

    @property
    def z0(self) -> complex:
        return sum(section.z0 for section in self.sections)

    def reversed(self) -> "Route":
        return replace(self, sections=self.sections[::-1], shares=self.shares[::-1])

    def chain(self, places_pu: Floats) -> Chain:
        """The first and last sections are taken to go on past the ends."""
        a = d = np.ones((3, len(places_pu)), complex)
        b = c = np.zeros_like(a)
        start, last = 0.0, len(self.sections) - 1
        for n, (section, share) in enumerate(zip(self.sections, self.shares, strict=True)):
            part = np.clip(
                (places_pu - start) / share, 0 if n else -np.inf, 1 if n < last else np.inf
            )
            z = np.outer([section.z0, section.z1, section.z1], part)
            y = np.outer([section.y0, section.y1, section.y1], part)
            angle = np.sqrt(z * y + 0j)
            cosh, sinhc = np.cosh(angle), np.sinc(1j * angle / np.pi)
            a, b = a * cosh + b * y * sinhc, a * z * sinhc + b * cosh
            c, d = c * cosh + d * y * sinhc, c * z * sinhc + d * cosh
            start += share
        return Chain(a, b, c, d)
