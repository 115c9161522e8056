"""What a line scenario may have beside the line: a parallel circuit, and an inverter source."""

import math
from dataclasses import dataclass

from app.declarations.declaration import Lookup, flag, number

_CLEARING_CYCLES = (0.5, 600, 0.5)


def _enabled(at: Lookup) -> bool:
    return bool(at("enabled"))


def _faulted(at: Lookup) -> bool:
    return bool(at("enabled") and at("faulted"))


@dataclass(frozen=True)
class ParallelCircuit:
    enabled: bool = flag(False, "In service", "A circuit like the line joins the same two buses.")
    mutual_pct: float = number(
        80,
        "Coupling",
        "%",
        (0, 95, 5),
        "The mutual Z0 between the circuits, as a share of the line's Z0 less its Z1.",
        applies=_enabled,
    )
    faulted: bool = flag(
        False, "Faulted", "A fault from 0 to 100 % is on it, not on the line.", applies=_enabled
    )
    near_cycles: float = number(
        3,
        "Near end opens",
        "cycles",
        _CLEARING_CYCLES,
        "From the fault's inception until the contacts of its near breaker part.",
        applies=_faulted,
    )
    far_cycles: float = number(
        6, "Far end opens", "cycles", _CLEARING_CYCLES, "Likewise its far one.", applies=_faulted
    )


def _third_of_the_ct_mva(at: Lookup) -> float:
    """But no more than would drop half of the voltage on the way to the far source."""
    kv, path_ohm = at("system.nominal_kv"), (1 + at("sources.far_sir")) * at("line.z1_ohm")
    third_mva = kv * at("system.nominal_a") / math.sqrt(3) / 1000
    return float(f"{min(third_mva, kv**2 / path_ohm / 2):.3g}")


@dataclass(frozen=True)
class Inverter:
    enabled: bool = flag(
        False,
        "In service",
        "The source behind the relay is an inverter. That source's impedance is its transformer.",
    )
    rating_mva: float = number(
        _third_of_the_ct_mva,
        "Rating",
        "MVA",
        (1e-12, 1e6, 10),
        "By default a third of the CT's rating, or less into a weak system.",
        applies=_enabled,
    )
    output_pct: float = number(
        80, "Output", "%", (0, 100, 5), "Before the fault, at unity power factor.", applies=_enabled
    )
    limit_pu: float = number(
        1.15, "Current limit", "pu", (1, 2, 0.05), "Of its rated current.", applies=_enabled
    )
