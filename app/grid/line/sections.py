"""The tables of a line scenario."""

import math
from dataclasses import dataclass

from app.declarations.declaration import Lookup, choice, flag, number
from app.declarations.system import LINE_ANGLES, OHMS
from app.dsp.signals import FAULT_TYPES
from app.grid.setup import MOMENTS

_RATIOS = (0.01, 100, 0.1)
_PERCENT = (0, 50, 0.5)


@dataclass(frozen=True)
class Ratings:
    frequency_hz: int = choice(
        60, "Nominal frequency", {50: "50 Hz", 60: "60 Hz"}, "Reactances are given at this."
    )
    nominal_kv: float = number(230, "Nominal voltage", "kV", (0.1, 1200, 1), "RMS, phase to phase.")
    nominal_a: float = number(1200, "CT rating", "A", (1, 250_000, 100), "Rated primary current.")

    @property
    def nominal_v(self) -> float:
        return self.nominal_kv * 1000 / math.sqrt(3)


@dataclass(frozen=True)
class Conductors:
    length_km: float = number(100, "Length", "km", (0.01, 2000, 1), "Scales the capacitance.")
    z1_ohm: float = number(37.88, "Z1", "Ω", OHMS, "Positive-sequence impedance of the whole line.")
    z1_deg: float = number(87.17, "Z1 angle", "°", LINE_ANGLES, "The line angle.")
    z0_ohm: float = number(126.09, "Z0", "Ω", OHMS, "Zero-sequence impedance of the whole line.")
    z0_deg: float = number(73.26, "Z0 angle", "°", LINE_ANGLES, "Angle of Z0.")
    capacitance: bool = flag(False, "Capacitance", "The line draws charging current, and rings.")
    c1_nf_per_km: float = number(
        11,
        "C1",
        "nF/km",
        (1, 1000, 0.5),
        "Positive-sequence capacitance: 9 to 14 for an overhead line, 150 to 400 for a cable.",
        applies=lambda at: at("capacitance"),
    )
    c0_nf_per_km: float = number(
        lambda at: 0.65 * at("c1_nf_per_km"),
        "C0",
        "nF/km",
        (0.5, 1000, 0.5),
        "Zero-sequence capacitance.",
        applies=lambda at: at("capacitance"),
    )
    sections: int = choice(
        4,
        "Pi sections",
        {count: str(count) for count in (1, 2, 4, 8, 16)},
        "More of them follow the ringing to higher frequencies, and take longer.",
        applies=lambda at: at("capacitance"),
    )
    dead: bool = flag(False, "Starts dead", "Both breakers are open at the start.")


def _modest_load_deg(at: Lookup) -> float:
    """The angle that drives a third of the CT's rating, but no more than 20°."""
    total_ohm = (at("sir") + 1 + at("far_sir")) * at("line.z1_ohm")
    drop_pu = at("system.nominal_a") / 3 * total_ohm * math.sqrt(3) / at("system.nominal_kv") / 1000
    return float(f"{min(math.degrees(drop_pu), 20):.3g}")


@dataclass(frozen=True)
class Sources:
    load_deg: float = number(
        _modest_load_deg,
        "Load angle",
        "°",
        (-90, 90, 1),
        "How far the source behind the relay leads the far one. Below 0, power is imported.",
    )
    sir: float = number(
        0.6,
        "SIR",
        "",
        _RATIOS,
        "The source impedance behind the relay, over the line's. High is weak.",
    )
    far_sir: float = number(1.2, "Far SIR", "", _RATIOS, "Likewise beyond the far bus.")
    infeed: bool = flag(False, "Infeed", "A third source feeds the far bus.")
    infeed_sir: float = number(
        1,
        "Infeed SIR",
        "",
        _RATIOS,
        "The third source's impedance, over the line's.",
        applies=lambda at: at("infeed"),
    )
    voltage_pu: float = number(
        1, "Voltage", "pu", (0.1, 1.5, 0.01), "At the relay's bus, with the line in service."
    )
    frequency_hz: float = number(
        lambda at: float(at("system.frequency_hz")),
        "Frequency",
        "Hz",
        (40, 70, 0.1),
        "The frequency at which the system runs.",
    )
    angle_deg: float = number(
        lambda at: at("line.z1_deg"),
        "Impedance angle",
        "°",
        LINE_ANGLES,
        "Of the source behind the relay. By default the line's.",
        advanced=True,
    )
    far_angle_deg: float = number(
        lambda at: at("line.z1_deg"),
        "Far impedance angle",
        "°",
        LINE_ANGLES,
        "Of the sources at the far end. By default the line's.",
        advanced=True,
    )
    z0_ratio: float = number(
        lambda at: at("line.z0_ohm") / at("line.z1_ohm"),
        "Z0 / Z1",
        "",
        (1e-7, 1e7, 0.1),
        "Of every source. By default the line's.",
        advanced=True,
    )


@dataclass(frozen=True)
class Evolution:
    after_s: float = number(
        0,
        "After",
        "s",
        (0, 60, 0.005),
        "From inception until the fault spreads. With 0 it does not.",
        zero="Never",
    )
    type: str = choice(
        "ABG",
        "Becomes",
        {name: name for name in FAULT_TYPES},
        "The type that the fault takes on.",
        applies=lambda at: at("after_s") > 0,
    )


@dataclass(frozen=True)
class CurrentTransformers:
    saturates: bool = flag(False, "Saturation", "The cores saturate. Otherwise the CTs are ideal.")
    knee_pu: float = number(
        20,
        "Knee",
        "× rating",
        (1, 200, 1),
        "The symmetrical current that just saturates the core with its burden.",
        applies=lambda at: at("saturates"),
    )
    remanence_pct: float = number(
        0,
        "Remanence",
        "%",
        (-90, 90, 10),
        "The flux left in each core at the start, as a share of the knee's.",
        applies=lambda at: at("saturates"),
    )


@dataclass(frozen=True)
class VoltageTransformers:
    model: str = choice(
        "ideal",
        "Model",
        {
            "ideal": "Ideal",
            "cvt-passive": "CVT, passive damping",
            "cvt-active": "CVT, active damping",
        },
        "A capacitive VT lags a collapse of voltage, most of all with a tuned (active) damper.",
    )
    side: str = choice(
        "bus", "Side", {"bus": "Bus", "line": "Line"}, "The side of the breaker that they are on."
    )
    blown_fuse: str = choice(
        "none",
        "Blown fuse",
        {"none": "None", "A": "A", "B": "B", "C": "C", "ABC": "All three"},
        "The phases whose voltage the relay loses.",
    )
    blown_at_s: float = number(
        0.5,
        "Blown at",
        "s",
        MOMENTS,
        "When the fuse blows.",
        applies=lambda at: at("blown_fuse") != "none",
    )


@dataclass(frozen=True)
class Distortion:
    third_pct: float = number(0, "3rd harmonic", "%", _PERCENT, "In the source behind the relay.")
    fifth_pct: float = number(0, "5th harmonic", "%", _PERCENT, "In the source behind the relay.")
    seventh_pct: float = number(0, "7th harmonic", "%", _PERCENT, "In the source behind the relay.")
    noise_pct: float = number(
        0, "Noise", "%", _PERCENT, "RMS of the white noise on each channel, as a share of nominal."
    )
    seed: float = number(0, "Seed", "", (0, 1e9, 1), "Each gives other noise.", advanced=True)
