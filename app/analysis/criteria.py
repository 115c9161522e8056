"""What makes a change, or a state, a fault. Phasors are in the order of CHANNELS.

A fault raises a current while voltage falls or turns unbalanced. Switching, load and a blown VT
fuse each do only part of that.
"""

from dataclasses import dataclass

import numpy as np

from app.analysis.ratings import Ratings
from app.dsp.fault_type import fault_type, loop_of
from app.dsp.impedance import loop_impedances, to_loops
from app.dsp.sequence import to_sequence
from app.dsp.signals import LOOPS, Complexes
from app.model.line import Line

_FAULT_DIP = 0.08  # enough with any rise in current
_DEEP_DIP = 0.15  # enough with any change in current, as at a weak infeed
_UNBALANCE = 0.3  # negative or zero over positive sequence, in a current
_SKEW = 0.02  # negative sequence, in a voltage
_USUAL_K0 = 0.7
_FAINT_GROUND = 0.015  # zero over positive sequence; an untransposed line gives up to about this


@dataclass(frozen=True)
class Criteria:
    """The greatest RMS values anywhere in the record set the scale. 0 means not recorded."""

    greatest_v: float
    greatest_a: float
    line: Line | None
    ratings: Ratings
    tripped: bool  # the relay saw a fault, so a change in voltage or in current alone will do

    def is_dead(self, phasors: Complexes) -> bool:
        """Whether these show no healthy system to compare with."""
        if self.greatest_v:
            return bool(np.abs(phasors[:3]).max() < 0.2 * self.greatest_v)
        return bool(np.abs(phasors[3:]).max() < 0.02 * self.greatest_a)

    def is_fault(self, before: Complexes, after: Complexes) -> bool:
        amperes, was = np.abs(after[3:]), np.abs(before[3:])
        change = after[3:] - before[3:]
        changed = np.abs(change).max() > max(0.15 * was.max(), 0.05 * self.greatest_a)
        # A pole that opens unbalances the currents too, but adds to none as much as it takes.
        rose = changed and (amperes - was).max() > max(0.1 * was.max(), 0.3 * (was - amperes).max())
        # Against the flow of load, a fault's current may lower a phase's, but seldom stops it.
        stopped = (amperes < 0.2 * was).any()
        drawn = rose or (changed and not stopped)
        zero, positive, negative = np.abs(to_sequence(change))
        unbalanced = negative > _UNBALANCE * positive
        if unbalanced and abs(to_sequence(after[3:])[2]) < abs(to_sequence(before[3:])[2]):
            return False  # an unbalance is ending
        growth = amperes.max() / max(was.max(), 1e-9)
        if not self.greatest_v:
            return bool(rose and growth > (1.5 if unbalanced else 2.5))
        volts, were = np.abs(to_loops(after[:3])), np.abs(to_loops(before[:3]))
        live = were > 0.3 * were.max()
        dip = np.max(1 - volts[live] / were[live], initial=0)
        if not self.greatest_a:
            return bool(dip > _DEEP_DIP and volts.max() > 0.02 * were.max())
        shift = np.abs(after[:3] - before[:3]).max() / were[:3].max()
        # A fault behind the relay may unbalance the voltages much, and the currents little.
        skewed = abs(to_sequence(after[:3] - before[:3])[2]) > _SKEW * were[:3].max()
        between_phases = dip > _DEEP_DIP and zero < 0.1 * negative
        return bool(
            (drawn and unbalanced and (shift > 0.003 or growth > 3))
            or (skewed and negative > 0.03 * was.max() > 0 and (between_phases or not stopped))
            or (rose and growth > 3 and self._is_line_like(after, dip > 0.02 or growth < 50))
            or (self.tripped and (rose or dip > _FAULT_DIP))
            or (rose and dip > (0.02 if 3 < growth < 50 else _FAULT_DIP))
            or (dip > _DEEP_DIP and (drawn or _is_displaced(after)))
        )

    def is_faulted(self, phasors: Complexes) -> bool:
        """Whether a state is a fault on its own, with no healthy cycle to compare it with."""
        v0, v1, v2 = np.abs(to_sequence(phasors[:3]))
        i0, i1, i2 = np.abs(to_sequence(phasors[3:]))
        amperes = np.abs(phasors[3:])
        if amperes.max() <= 0.2 * self.greatest_a:
            return False
        if _is_displaced(phasors) or self._is_short_circuit(v1, amperes.max()):
            return True
        if not self.greatest_v:
            return False
        loop_v = np.abs(to_loops(phasors[:3])) / np.repeat([1, np.sqrt(3)], 3)
        loop = int(loop_v.argmin())
        z = loop_impedances(phasors, (self.line and self.line.k0) or _USUAL_K0)[loop]
        inductive = abs(z.imag) > 0.5 * abs(z.real) or loop_v.min() < 0.5 * loop_v.max()
        if max(i0, i2) > _UNBALANCE * i1 and max(v0, v2) > 0.02 * v1:
            # With a pole open, the phase of least voltage has the least current too.
            return bool(inductive and abs(to_loops(phasors[3:])[loop]) > 0.5 * amperes.max())
        z = loop_impedances(phasors, 0)[loop_of("ABC")]
        if self._is_near(z) and z.imag > 1.2 * abs(z.real):
            return True
        return bool(v1 < 0.7 * self.greatest_v and i1 > 0.5 * self.greatest_a and inductive)

    def is_fault_on_no_load(self, phasors: Complexes) -> bool:
        """With currents alone, a balanced start from nothing is only a breaker closing."""
        zero, positive, negative = np.abs(to_sequence(phasors[3:]))
        is_large = np.abs(phasors[3:]).max() > 0.2 * self.greatest_a
        return bool(not self.greatest_v and is_large and max(zero, negative) > 0.6 * positive)

    def type_of(self, prefault: Complexes | None, phasors: Complexes) -> str | None:
        if prefault is not None:
            zero, positive, negative = np.abs(to_sequence(phasors[:3] - prefault[:3]))
            if zero > 5 * max(positive, negative) and zero > 0.1 * self.greatest_v:
                return "ABC"[int(np.abs(phasors[:3]).argmin())] + "G"  # on an unearthed system
        elif not self.greatest_v:
            prefault = np.zeros(6, complex)
        kind = fault_type(prefault, phasors, 0.02 * self.greatest_a)
        if prefault is None:
            return kind
        change = phasors - prefault
        if kind is None and abs(to_sequence(change[:3])[2]) > _SKEW * self.greatest_v:
            kind = fault_type(np.zeros(6, complex), change)  # too faint beside the load
        return f"{kind}G" if kind in LOOPS[3:] and _is_grounded(change) else kind

    def _is_line_like(self, phasors: Complexes, is_no_switching: bool) -> bool:
        """Whether a balanced current meets a line's impedance, for a source too strong to dip.

        With no line to compare it with, a reactor being switched in looks much the same.
        """
        z = loop_impedances(phasors, 0)[loop_of("ABC")]
        if self._is_near(z):
            return bool(z.imag > 0.5 * abs(z.real))
        return bool(is_no_switching and z.imag > 1.5 * abs(z.real))

    def _is_short_circuit(self, volts: float, amperes: float) -> bool:
        nominal_v, ct_ratio = self.ratings.nominal_v, self.ratings.ct_ratio
        if not (nominal_v and ct_ratio):
            return False
        return bool(volts < 0.3 * nominal_v and amperes > 1.5 * 5 * ct_ratio)

    def _is_near(self, z: complex) -> bool:
        return bool(self.line and self.line.z1 and abs(z) < 2.5 * abs(self.line.z1))


def _is_grounded(change: Complexes) -> bool:
    """Whether a faint residual current is real: unlike a CT's error, it drops a voltage.

    That voltage is across an impedance of the same kind as the negative sequence sees.
    """
    v, i = to_sequence(change[:3]), to_sequence(change[3:])
    if abs(i[0]) <= _FAINT_GROUND * abs(i[1]) or not v[2]:
        return False
    ratio = (v[0] * i[2]) / (i[0] * v[2])
    return bool(0.3 < abs(ratio) < 6 and abs(np.angle(ratio)) < np.radians(30))


def _is_displaced(phasors: Complexes) -> bool:
    """A ground fault on an unearthed system raises the healthy phases, with hardly any current."""
    zero, positive, negative = np.abs(to_sequence(phasors[:3]))
    return bool(positive > 4 * negative and 2 * positive > zero > 0.5 * positive)
