"""The data of the wind plant.

Published values are from S. N. García Fierro, MSc thesis, Instituto Politécnico Nacional, 2015
(table A.2, equation a.13 and figure A.12). The help of every other value says that it is assumed.
"""

import math
from dataclasses import dataclass

from app.declarations.declaration import choice, number


def _per_unit(default: float, label: str, low: float, high: float, help: str) -> float:
    return number(default, label, "pu", (low, high, low), help, advanced=True)


@dataclass(frozen=True)
class WindPlant:
    """Per-unit values are on the machine's rating. Ohms are as seen at its terminals."""

    power_mw: float = number(
        1.014,
        "Output",
        "MW",
        (0, 100, 0.1),
        "Exported before any disturbance. The default is the published test load.",
    )
    terminal_pu: float = number(
        0.9715,
        "Terminal voltage",
        "pu",
        (0.85, 1.1, 0.01),
        "Before any disturbance. The default is the published 387 V.",
    )
    load_mw: float = number(
        0, "Local load", "MW", (0, 100, 0.1), "Stays with the generator if the mains is lost."
    )
    load_mvar: float = number(
        0, "Local reactive load", "Mvar", (0, 100, 0.05), "Inductive, at nominal voltage."
    )
    mains_lost_s: float = number(
        0,
        "Mains lost at",
        "s",
        (0, 600, 0.1),
        "When the utility's breaker opens. With 0 it stays closed.",
        zero="Never",
    )
    shift_hz: float = number(
        0, "Frequency shift", "Hz", (-10, 10, 0.1), "How far the mains frequency moves."
    )
    shift_at_s: float = number(0.5, "Shift at", "s", (0, 600, 0.1), "When the shift begins.")
    shift_ramp_s: float = number(
        0, "Shift takes", "s", (0, 600, 0.1), "The length of the ramp. With 0 it is a step."
    )
    frequency_hz: int = choice(
        60, "Frequency", {50: "50 Hz", 60: "60 Hz"}, "Nominal frequency.", advanced=True
    )
    nominal_kv: float = number(
        0.69, "Rated voltage", "kV", (0.1, 40, 0.01), "Published.", advanced=True
    )
    rating_mva: float = number(2, "Rating", "MVA", (0.01, 100, 0.1), "Published.", advanced=True)
    rs_pu: float = _per_unit(0.01, "Stator resistance", 0.001, 0.1, "Published.")
    xls_pu: float = _per_unit(
        0.1, "Stator leakage", 0.01, 0.5, "Published. Assumed to be the zero-sequence value too."
    )
    rr_pu: float = _per_unit(0.01, "Rotor resistance", 0.001, 0.1, "Published.")
    xlr_pu: float = _per_unit(0.08, "Rotor leakage", 0.01, 0.5, "Published.")
    xm_pu: float = _per_unit(3, "Magnetising reactance", 1, 10, "Published.")
    capacitor_pu: float = _per_unit(
        0.505,
        "Capacitor",
        0.01,
        2,
        "Published as 0.5. Assumed to be 1 % more, which gives the published reactive power.",
    )
    network_pu: float = _per_unit(
        0.42, "Network impedance", 0.001, 2, "Line, transformer and source together. Published."
    )
    x_over_r: float = number(10, "Network X/R", "", (0.5, 30, 1), "Assumed.", advanced=True)
    line_share_pu: float = _per_unit(
        0.8, "Line's share", 0.05, 0.95, "Of that impedance, up to the interconnection. Assumed."
    )
    turbine_inertia_s: float = number(
        2.5, "Turbine inertia", "s", (0.5, 20, 0.1), "Assumed.", advanced=True
    )
    rotor_inertia_s: float = number(
        0.5, "Generator inertia", "s", (0.2, 5, 0.1), "Assumed.", advanced=True
    )
    shaft_pu: float = _per_unit(
        0.3, "Shaft stiffness", 0.05, 5, "Torque for each electrical radian of twist. Assumed."
    )

    @property
    def base_ohm(self) -> float:
        return self.nominal_kv**2 / self.rating_mva

    @property
    def base_peak_v(self) -> float:
        return self.nominal_kv * 1000 * math.sqrt(2 / 3)

    @property
    def network(self) -> complex:
        return self.network_pu * complex(1, self.x_over_r) / math.hypot(1, self.x_over_r)

    @property
    def load_admittance(self) -> complex:
        return complex(self.load_mw, -self.load_mvar) / self.rating_mva

    def mains_cycles(self, time_s: float) -> float:
        """How many cycles the mains has turned through."""
        since_s = max(time_s - self.shift_at_s, 0)
        ramped_s = min(since_s, self.shift_ramp_s)
        shifted_s = since_s - ramped_s + (ramped_s**2 / (2 * self.shift_ramp_s) if ramped_s else 0)
        return self.frequency_hz * time_s + self.shift_hz * shifted_s
