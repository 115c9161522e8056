"""Whether a record's voltage and frequency contradict the line that it is said to be of.

The voltage is judged by the first cycle, and only if that is live and balanced. A fault, or a
sag, from the first sample is low too, so a low voltage is excused if it later recovers, or if the
current shows a three-phase fault near the line.
"""

from dataclasses import dataclass

import numpy as np

from app.analysis.ratings import Ratings
from app.analysis.waves import PER_CYCLE, Waves
from app.dsp.phasors import window_phasor
from app.dsp.signals import Complexes

_FITTING_PU = (0.8, 1.25)  # of the nominal voltage: wider than any system is run
_LEAST_LAGGING_PU = 0.55  # a lagging current may be that of a distant balanced fault
_NEAR_LINES = 2.5  # a lagging impedance within this many lines is a fault and no load
_LEAST_LIVE_V = 100
_BALANCED = 0.8  # the least voltage between phases, over the greatest


@dataclass(frozen=True)
class Shown:
    """What a record shows of its system."""

    frequency_hz: int
    first_kv: float | None = None  # between phases; None if dead, unbalanced or not primary
    last_kv: float | None = None
    lagging_ohm: float | None = None  # the first cycle's impedance, if more reactive than not

    def misfit(self, rated: Ratings, z1: complex | None = None) -> str:
        """For example "138 kV, and the record shows 69 kV". Empty if nothing contradicts."""
        pairs = []
        if rated.frequency_hz not in (None, self.frequency_hz):
            pairs.append((f"{rated.frequency_hz} Hz", f"{self.frequency_hz} Hz"))
        if rated.nominal_kv and not self._may_be(rated.nominal_kv, z1):
            pairs.append((f"{rated.nominal_kv:g} kV", f"{self.first_kv:g} kV"))
        if not pairs:
            return ""
        set_for, shown = (" and ".join(side) for side in zip(*pairs, strict=True))
        return f"{set_for}, and the record shows {shown}"

    def _may_be(self, nominal_kv: float, z1: complex | None) -> bool:
        if self.first_kv is None:
            return True
        least_kv, most_kv = (pu * nominal_kv for pu in _FITTING_PU)
        if self.first_kv > least_kv:
            return self.first_kv < most_kv
        if self.last_kv and self.last_kv > least_kv:
            return self.last_kv < most_kv
        if self.lagging_ohm is None:
            return False
        is_near = z1 is not None and self.lagging_ohm < _NEAR_LINES * abs(z1)
        return is_near or self.first_kv > _LEAST_LAGGING_PU * nominal_kv


def shown_by(waves: Waves) -> Shown:
    voltages = waves.assignment.voltages
    if voltages is None or not voltages.is_primary(waves.ratings):
        return Shown(waves.nominal_hz)
    first = _cycle(waves, waves.from_s)
    last = _cycle(waves, max(waves.from_s, waves.to_s - 1 / waves.frequency_hz))
    power = np.sum(first[:3] * first[3:].conj())
    if waves.is_snapshot and abs(power.imag) > abs(power.real):
        return Shown(waves.nominal_hz)
    is_lagging = power.imag > abs(power.real)
    ohm = float(np.linalg.norm(first[:3]) / np.linalg.norm(first[3:])) if is_lagging else None
    return Shown(waves.nominal_hz, _healthy_kv(first), _healthy_kv(last), ohm)


def _cycle(waves: Waves, from_s: float) -> Complexes:
    at_s = from_s + np.arange(PER_CYCLE) / (PER_CYCLE * waves.frequency_hz)
    return window_phasor(np.nan_to_num(waves.at(at_s)), PER_CYCLE, "dft")


def _healthy_kv(phasors: Complexes) -> float | None:
    volts = np.abs(phasors[:3] - phasors[[1, 2, 0]])
    is_healthy = _LEAST_LIVE_V <= volts.max() < np.inf and volts.min() > _BALANCED * volts.max()
    return float(f"{volts.max() / 1000:.3g}") if is_healthy else None
