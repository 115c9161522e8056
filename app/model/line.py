"""A line, as far as it is known. Impedances are primary, and None stands for unknown."""

import cmath
import math
from dataclasses import dataclass, replace

from app.dsp.line import LineModel

KM_PER_MILE = 1.609344
USUAL_C0_OVER_C1 = 0.65  # of an overhead line


@dataclass(frozen=True)
class Section:
    """A stretch of one construction. Its impedances are those of its whole length."""

    length_km: float | None = None
    z1: complex | None = None
    z0: complex | None = None
    c1_nf_per_km: float | None = None
    c0_nf_per_km: float | None = None
    velocity_pu: float | None = None  # of travelling waves, over the speed of light
    cable: bool = False

    @property
    def likely_c0_nf_per_km(self) -> float:
        """To calculate with, and never to show: if C0 is not known, it follows from C1."""
        return self.c0_nf_per_km or USUAL_C0_OVER_C1 * (self.c1_nf_per_km or 0)


@dataclass(frozen=True)
class Tower:
    name: str
    km: float  # from the line's first end


@dataclass(frozen=True)
class Line:
    name: str = ""
    nominal_kv: float | None = None
    frequency_hz: int | None = None
    ends: tuple[str, str] = ("", "")  # the substations, in the order of the sections
    sections: tuple[Section, ...] = ()
    series_capacitor: bool = False
    parallel_circuit: bool = False
    far_source: complex | None = None  # positive sequence, beyond the second end
    mutual_z0: complex | None = None  # to the parallel circuit, over the whole line
    towers: tuple[Tower, ...] = ()
    in_miles: bool = False  # distances along it are shown in miles

    @property
    def length_km(self) -> float | None:
        total = _total([section.length_km for section in self.sections])
        return None if total is None else total.real

    @property
    def z1(self) -> complex | None:
        return _total([section.z1 for section in self.sections])

    @property
    def z0(self) -> complex | None:
        return _total([section.z0 for section in self.sections])

    @property
    def k0(self) -> complex | None:
        """Residual compensation: a ground loop's current is I + k0 × (IA + IB + IC)."""
        z1, z0 = self.z1, self.z0
        return (z0 - z1) / (3 * z1) if z1 and z0 else None

    @property
    def known_far_source(self) -> complex | None:
        """Settings that say nothing of it give it the line's own impedance."""
        source = self.far_source
        return None if source and cmath.isclose(source, self.z1 or 0, rel_tol=1e-3) else source

    def seen_from(self, substation: str) -> "Line":
        """The same line, beginning at this end."""
        if not substation or substation != self.ends[1] or substation == self.ends[0]:
            return self
        return self.reversed()

    def reversed(self) -> "Line":
        """The same line, beginning at its second end."""
        km = self.length_km
        towers = tuple(Tower(t.name, km - t.km) for t in self.towers[::-1]) if km else ()
        ends, sections = (self.ends[1], self.ends[0]), self.sections[::-1]
        return replace(self, ends=ends, sections=sections, towers=towers, far_source=None)

    @property
    def shares(self) -> tuple[float, ...]:
        """Each section's part of the length, or of the reactance if a length is not known."""
        if not (km := self.length_km):
            return self._reactances
        return tuple((section.length_km or 0) / km for section in self.sections)

    def km_at(self, pu: float) -> float | None:
        return None if self.length_km is None else pu * self.length_km

    def tower_near(self, km: float) -> Tower | None:
        return min(self.towers, key=lambda tower: abs(tower.km - km), default=None)

    def share_of_length(self, reactance_pu: float) -> float:
        """How far along this share of the reactance is. Sections differ in ohms per km."""
        return _converted(reactance_pu, self._reactances, self.shares)

    def share_of_reactance(self, pu: float) -> float:
        return _converted(pu, self.shares, self._reactances)

    @property
    def _reactances(self) -> tuple[float, ...]:
        ohms = [(section.z1 or 0).imag or 1e-9 for section in self.sections]
        return tuple(ohm / sum(ohms) for ohm in ohms)

    def model(
        self, frequency_hz: float, frequency_pu: float = 1.0, grounded: bool = True
    ) -> LineModel | None:
        """The line as one uniform section, at `frequency_pu` times the nominal `frequency_hz`.

        None unless Z1 and Z0 are known; but with no `grounded` fault there is no zero sequence, and
        any Z0 serves. If C1 is not known, capacitance is left out.
        """
        z0 = self.z0 or (None if grounded else self.z1)
        if not (self.z1 and z0):
            return None

        def retuned(z: complex) -> complex:
            return complex(z.real, z.imag * frequency_pu)

        siemens_per_nf = 2j * math.pi * frequency_hz * frequency_pu * 1e-9
        c1_nf = sum((s.c1_nf_per_km or 0) * (s.length_km or 0) for s in self.sections)
        c0_nf = sum(s.likely_c0_nf_per_km * (s.length_km or 0) for s in self.sections)
        return LineModel(
            retuned(self.z1),
            retuned(z0),
            siemens_per_nf * c1_nf,
            siemens_per_nf * c0_nf,
            None if self.far_source is None else retuned(self.far_source),
        )


def polar(size: float, deg: float) -> complex:
    return cmath.rect(size, math.radians(deg))


def degrees(z: complex) -> float:
    return math.degrees(cmath.phase(z))


def _converted(pu: float, parts: tuple[float, ...], others: tuple[float, ...]) -> float:
    """From one measure of the sections to another. The last goes on past the end."""
    passed = 0.0
    for number, (part, other) in enumerate(zip(parts, others, strict=True), 1):
        if part and (pu <= part or number == len(parts)):
            return passed + other * pu / part
        passed, pu = passed + other, pu - part
    return pu


def _total(parts: list[complex | None]) -> complex | None:
    """Unknown if any part is."""
    known = [part for part in parts if part is not None]
    return sum(known) if parts and len(known) == len(parts) else None
