"""Settings that describe the power system and how the relay measures it."""

import cmath
import math
from dataclasses import dataclass

from app.declarations.declaration import choice, flag, number, section, text
from app.dsp.line import LineModel

DEFAULT_PRESET = "line-230kv"

OHMS = (0.001, 10_000, 0.1)
LINE_ANGLES = (5, 90, 0.1)


@dataclass(frozen=True)
class System:
    name: str = text("Line relay", "Name", "Names the relay in its records and reports.")
    frequency_hz: int = choice(60, "Frequency", {50: "50 Hz", 60: "60 Hz"}, "Nominal frequency.")
    nominal_kv: float = number(230, "Nominal voltage", "kV", (0.1, 1200, 1), "RMS, phase to phase.")
    ct_ratio: float = number(
        240, "CT ratio", "", (1, 50_000, 10), "Primary over secondary amperes."
    )
    vt_ratio: float = number(2000, "VT ratio", "", (1, 20_000, 10), "Primary over secondary volts.")
    ct_secondary_a: int = choice(
        5,
        "CT secondary",
        {1: "1 A", 5: "5 A"},
        "Rated secondary current. With the CT ratio it gives the nominal current.",
    )
    rotation: str = choice(
        "abc",
        "Phase rotation",
        {"abc": "A-B-C", "acb": "A-C-B"},
        "The order in which the phases reach their peaks.",
        added=True,
    )

    @property
    def nominal_v(self) -> float:
        """Primary RMS volts, phase to neutral."""
        return self.nominal_kv * 1000 / math.sqrt(3)

    @property
    def nominal_a(self) -> float:
        return self.ct_ratio * self.ct_secondary_a


@dataclass(frozen=True)
class Line:
    length_km: float = number(100, "Length", "km", (0.01, 2000, 1), "Scales the fault location.")
    z1_ohm: float = number(
        37.88, "Z1", "Ω", (0.01, 1000, 0.1), "Positive-sequence impedance of the whole line."
    )
    z1_deg: float = number(87.17, "Z1 angle", "°", LINE_ANGLES, "The line angle.")
    z0_ohm: float = number(
        lambda at: at("z1_ohm") * 126.09 / 37.88,
        "Z0",
        "Ω",
        OHMS,
        "Zero-sequence impedance of the whole line. It sets the residual compensation of the "
        "ground loops. By default 3.33 times Z1.",
    )
    z0_deg: float = number(73.26, "Z0 angle", "°", LINE_ANGLES, "Angle of Z0.")
    max_load_mva: float = number(
        lambda at: min(
            math.sqrt(3)
            * at("system.nominal_kv")
            * at("system.ct_ratio")
            * at("system.ct_secondary_a")
            / 1000,
            at("system.nominal_kv") ** 2 / (3 * at("z1_ohm")),
        ),
        "Heaviest load",
        "MVA",
        (1e-6, 100_000, 10),
        "The most that the line carries. Zones and blinders should keep clear of it. By default "
        "the CT's rating, or a load of three times the line's impedance if that is lighter.",
    )
    c1_nf_per_km: float = number(
        0,
        "C1",
        "nF/km",
        (0, 1000, 0.5),
        "Positive-sequence capacitance: 9 to 14 for an overhead line. It corrects the reach and "
        "the fault location for charging current, which matters beyond about 80 km. With 0 there "
        "is no correction.",
        advanced=True,
    )
    c0_nf_per_km: float = number(
        lambda at: 0.65 * at("c1_nf_per_km"),
        "C0",
        "nF/km",
        (0, 1000, 0.5),
        "Zero-sequence capacitance. By default 65 % of C1.",
        advanced=True,
    )
    far_source_ohm: float = number(
        lambda at: at("z1_ohm"),
        "Far source",
        "Ω",
        (0.001, 100_000, 0.1),
        "Positive-sequence impedance of the system beyond the far bus. It serves only to locate "
        "faults through resistance.",
        advanced=True,
    )
    far_source_deg: float = number(
        lambda at: at("z1_deg"),
        "Far source angle",
        "°",
        LINE_ANGLES,
        "Its angle, which matters more than its size. By default the line's.",
        advanced=True,
    )

    @property
    def z1(self) -> complex:
        return cmath.rect(self.z1_ohm, math.radians(self.z1_deg))

    @property
    def z0(self) -> complex:
        return cmath.rect(self.z0_ohm, math.radians(self.z0_deg))

    @property
    def k0(self) -> complex:
        """Residual compensation: a ground loop's current is I + k0 × (IA + IB + IC)."""
        return (self.z0 - self.z1) / (3 * self.z1)

    def model(self, frequency_hz: float, frequency_pu: float = 1.0) -> LineModel:
        """The line at `frequency_pu` times its nominal frequency, `frequency_hz`."""
        far_source = cmath.rect(self.far_source_ohm, math.radians(self.far_source_deg))
        z1, z0, far = (
            complex(z.real, z.imag * frequency_pu) for z in (self.z1, self.z0, far_source)
        )
        siemens = 2j * math.pi * frequency_hz * frequency_pu * self.length_km * 1e-9
        return LineModel(z1, z0, siemens * self.c1_nf_per_km, siemens * self.c0_nf_per_km, far)


@dataclass(frozen=True)
class Measurement:
    samples_per_cycle: int = choice(
        24, "Samples a cycle", {24: "24", 32: "32"}, "The sample rate, in nominal cycles."
    )
    filter: str = choice(
        "les",
        "Phasor filter",
        {
            "les": "Least error squares",
            "dft": "Full-cycle DFT",
            "cosine": "Cosine",
            "mimic": "Mimic and DFT",
            "averaged-dft": "DFT with three-point average",
        },
        "Least error squares rejects DC offset best, and the DFT rejects noise best. The averaged "
        "DFT comes with its published frequency estimator, which spans five cycles.",
    )
    frequency_tracking: bool = flag(
        True,
        "Frequency tracking",
        "Corrects the phasors for the measured frequency, up to 25 % from nominal.",
        advanced=True,
    )


@dataclass(frozen=True)
class Installation:
    """Where a relay stands and how it samples. A simulated system takes its ratings from these."""

    system: System = section(System, "System")
    line: Line = section(Line, "Line")
    measurement: Measurement = section(Measurement, "Measurement")

    @property
    def sample_rate_hz(self) -> int:
        return self.system.frequency_hz * self.measurement.samples_per_cycle

    @property
    def load_ohm(self) -> float:
        """The impedance of the heaviest load, at nominal voltage."""
        return self.system.nominal_kv**2 / self.line.max_load_mva
