"""Signs of a series capacitor, and of whether it lies between the VT and the fault.

A capacitor anywhere in the fault current's path makes it ring below the power frequency, so that
its mean over a cycle changes sign, as a decaying offset's never does. Only one that is in the
measured loop also breaks v = R·i + L·di/dt, which a term in the current's integral then mends.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from app.analysis.fault import Fault
from app.analysis.location.measuring import steps_between, times_of
from app.analysis.waves import PER_CYCLE, Waves
from app.dsp.fault_type import loop_of
from app.dsp.impedance import to_loops
from app.dsp.route import Route
from app.dsp.sequence import to_sequence
from app.dsp.signals import Floats

_MOST_CYCLES = 5
_LEAST_CYCLES = 2
_RINGING = 0.02  # of the current's peak, to each side of zero
_LEAST_COMPENSATION = 0.1  # of the line's reactance
_MOST_LEFT = 0.6  # of the misfit; a term that explains nothing leaves nearly all of it


@dataclass(frozen=True)
class Signs:
    rings: bool = False
    behind: bool = False  # the source behind this end is capacitive
    in_loop: bool = False

    @property
    def nearby(self) -> bool:
        return self.rings or self.behind


def capacitor_signs(waves: Waves, fault: Fault, route: Route) -> Signs:
    change = fault.phasors if fault.prefault is None else fault.phasors - fault.prefault
    rows = slice(1 if fault.prefault is not None else 2, 2 if fault.type == "ABC" else 3)
    v, i = to_sequence(change[:3])[rows], to_sequence(change[3:])[rows]
    behind = len(v) > 0 and bool(((-v * i.conj()).imag < 0).all()) and fault.direction == "forward"
    return replace(_ringing(waves, fault, route), behind=behind)


def _ringing(waves: Waves, fault: Fault, route: Route) -> Signs:
    from_s = fault.good_s[0] + 0.25 / waves.frequency_hz
    to_s = min(fault.good_s[1], from_s + _MOST_CYCLES / waves.frequency_hz)
    steps = steps_between(waves, from_s, from_s, to_s)
    if len(steps) < _LEAST_CYCLES * PER_CYCLE or fault.is_gradual or fault.saturated:
        return Signs()
    rows, loop = np.nan_to_num(waves.at(times_of(waves, from_s, steps))), loop_of(fault.type)
    amperes = to_loops(rows[3:])[loop]
    means = _smoothed(_smoothed(rows[3:], PER_CYCLE), PER_CYCLE // 2)  # an offset may hide one's
    if np.minimum(means.max(axis=1), -means.min(axis=1)).max() < _RINGING * np.abs(rows[3:]).max():
        return Signs()
    residual = rows[3:].mean(axis=0) * (loop < 3)
    inductive = amperes + residual * (route.z0.imag / route.z1.imag - 1)
    ohms, gain = _capacitance(to_loops(rows[:3])[loop], amperes, inductive)
    return Signs(
        rings=True, in_loop=ohms > _LEAST_COMPENSATION * route.z1.imag and gain < _MOST_LEFT
    )


def _capacitance(volts: Floats, amperes: Floats, inductive: Floats) -> tuple[float, float]:
    """The capacitor's reactance that fits best, and the share of the misfit that it leaves."""
    step = 2 * np.pi / PER_CYCLE
    charge = (np.cumsum(amperes) - amperes / 2) * step
    terms = [volts, amperes, np.gradient(inductive) / step, np.ones_like(volts), charge]
    target, *columns = _smoothed(_smoothed(np.array(terms)[:, 1:-1], 8), 8)  # no line ringing
    model = np.array(columns).T
    plain, full = (np.linalg.lstsq(each, target)[0] for each in (model[:, :3], model))
    left = np.linalg.norm(target - model @ full) / np.linalg.norm(target - model[:, :3] @ plain)
    return float(full[3]), float(left)


def _smoothed(rows: Floats, count: int) -> Floats:
    return np.asarray(sliding_window_view(rows, count, axis=-1).mean(axis=-1))
