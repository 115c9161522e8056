"""What makes a change, or a state, a fault. Phasors are in the order of CHANNELS.

A fault raises a current while voltage falls or turns unbalanced. Switching, load and a blown VT
fuse each do only part of that. There are two ways to judge:

- With a healthy cycle before it, a change is measured (`Change`), and is a fault if it has any
  one of the patterns in `Criteria.is_fault`.
- With none, as when a record begins in the fault, the state is judged alone (`is_faulted`).

Most records come with no ratings, so limits are shares: of the cycle before, or of the greatest
value in the record. They are judgements of what lies between faults and other events, and are not
from a standard.
"""

from dataclasses import dataclass

import numpy as np

from app.analysis.event.change import Change, measure_change
from app.analysis.ratings import Ratings
from app.dsp.fault_type import loop_of
from app.dsp.impedance import loop_impedances, to_loops
from app.dsp.sequence import to_sequence
from app.dsp.signals import Complexes
from app.model.line import Line

# Shares of the record's greatest value.
_DEAD_VOLTAGE = 0.2  # an open line picks up less than this from its neighbours
_NOISE_CURRENT = 0.02
_LARGE_CURRENT = 0.2  # a fault's is at least this
_SAGGING_VOLTAGE, _HEAVY_CURRENT = 0.7, 0.5  # together, more than any load does
_FURTHER_CURRENT = 0.1  # a later fault's is at least this
_DISPLACED_VOLTAGE = 0.1  # zero sequence

# Falls in a loop's voltage.
_SLIGHT_DIP = 0.02  # enough with a fault-like growth in current, at a strong source
_FAULT_DIP = 0.08  # enough with any rise in current
_DEEP_DIP = 0.15  # enough with any change in current, as at a weak infeed
_LEAST_SHIFT = 0.003  # of a voltage's phasor; a failing CT circuit moves none
_SWITCHED_OFF = 0.02  # what is left of every voltage when the bus is switched off

# The largest current, over what it was.
_FAULT_GROWTH = 3  # load seldom triples at once
_CLOSING_GROWTH = 50  # from next to nothing, as when a breaker closes
_UNBALANCED_GROWTH, _BALANCED_GROWTH = 1.5, 2.5  # with no voltages to confirm it

# One sequence over another.
_UNBALANCE = 0.3  # negative or zero over positive, in a current
_FAULT_UNBALANCE = 0.6  # the same, of a fault with no load; an unbalanced one gives 1
_SKEW = 0.02  # negative, in a voltage: the most that a healthy system has
_FAINT_NEGATIVE = 0.03  # a change in the negative-sequence current, over the load
_UNGROUNDED = 0.1  # zero over negative, in a current between phases
_ONLY_ZERO = 5  # zero over either other, in an unearthed system's voltages
_INTACT = 4  # positive over negative, where the voltages between phases are unharmed
_DISPLACEMENT = (0.5, 2)  # zero over positive; a solid fault on an unearthed system gives 1

# Impedances: reactance over resistance, which is under 0.5 for a load, and size.
_INDUCTIVE, _FAULT_LIKE, _LINE_LIKE = 0.5, 1.2, 1.5
_NEAR_LINES = 2.5  # about as far as a back-up zone reaches
_USUAL_K0 = 0.7  # serves only to tell an inductive loop from a resistive one
_HALF = 0.5  # of the greatest loop voltage or phase current

_LARGEST_MOTOR_VA = 600e6  # well above what any draws at standstill
_COLLAPSED_PU = 0.3  # of the nominal voltage
_OVERLOAD_SECONDARY_A = 7.5  # half as much again as the largest CT secondary


@dataclass(frozen=True)
class Criteria:
    """The greatest RMS values anywhere in the record set the scale. 0 means not recorded."""

    greatest_v: float
    greatest_a: float
    line: Line | None
    ratings: Ratings
    tripped: bool  # the relay saw a fault, so a change in voltage or in current alone will do
    is_primary: bool

    def is_dead(self, phasors: Complexes) -> bool:
        """Whether these show no healthy system to compare with."""
        if self.greatest_v:
            return bool(np.abs(phasors[:3]).max() < _DEAD_VOLTAGE * self.greatest_v)
        return bool(np.abs(phasors[3:]).max() < _NOISE_CURRENT * self.greatest_a)

    def is_fault(self, before: Complexes, after: Complexes) -> bool:
        change = measure_change(before, after, self.greatest_a)
        rose, growth, dip = change.rose, change.growth, change.dip
        unbalanced = change.negative_a > _UNBALANCE * change.positive_a
        if is_neutral_shift(before, after):
            return True
        if unbalanced and change.negative_fell:
            return False  # an unbalance is ending
        if not self.greatest_v:
            return rose and growth > (_UNBALANCED_GROWTH if unbalanced else _BALANCED_GROWTH)
        if not self.greatest_a:
            return dip > _DEEP_DIP and change.voltage_left > _SWITCHED_OFF
        surged, is_closing = growth > _FAULT_GROWTH, growth >= _CLOSING_GROWTH
        return (
            (change.drawn and unbalanced and (change.shift > _LEAST_SHIFT or surged))
            or _is_unbalanced_from_behind(change)
            or (rose and surged and self._is_line_like(after, dip > _SLIGHT_DIP or not is_closing))
            or (self.tripped and (rose or dip > _FAULT_DIP))
            or (rose and dip > (_SLIGHT_DIP if surged and not is_closing else _FAULT_DIP))
            or (dip > _DEEP_DIP and (change.drawn or _is_displaced(after)))
            or (dip > _DEEP_DIP and _sinks_together(change))
        )

    def is_faulted(self, phasors: Complexes) -> bool:
        """Whether a state is a fault on its own, with no healthy cycle to compare it with."""
        v0, v1, v2 = np.abs(to_sequence(phasors[:3]))
        i0, i1, i2 = np.abs(to_sequence(phasors[3:]))
        amperes = np.abs(phasors[3:]).max()
        if amperes <= _LARGE_CURRENT * self.greatest_a:
            return False
        if _is_displaced(phasors) or self._is_short_circuit(v1, amperes):
            return True
        if not self.greatest_v:
            return False
        loop_v = np.abs(to_loops(phasors[:3])) / np.repeat([1, np.sqrt(3)], 3)
        loop = int(loop_v.argmin())
        z = loop_impedances(phasors, (self.line.k0 if self.line else None) or _USUAL_K0)[loop]
        inductive = abs(z.imag) > _INDUCTIVE * abs(z.real) or loop_v.min() < _HALF * loop_v.max()
        if max(i0, i2) > _UNBALANCE * i1 and max(v0, v2) > _SKEW * v1:
            # With a pole open, the phase of least voltage has the least current too.
            return bool(inductive and abs(to_loops(phasors[3:])[loop]) > _HALF * amperes)
        z = loop_impedances(phasors, 0)[loop_of("ABC")]
        if self._is_near(z) and z.imag > _FAULT_LIKE * abs(z.real):
            return True
        sagging = v1 < _SAGGING_VOLTAGE * self.greatest_v
        return bool(sagging and i1 > _HEAVY_CURRENT * self.greatest_a and inductive)

    def is_fault_on_no_load(self, phasors: Complexes) -> bool:
        """With currents alone, a balanced start from nothing is only a breaker closing."""
        zero, positive, negative = np.abs(to_sequence(phasors[3:]))
        is_large = np.abs(phasors[3:]).max() > _LARGE_CURRENT * self.greatest_a
        unbalanced = zero + negative > _FAULT_UNBALANCE * positive
        return bool(not self.greatest_v and is_large and unbalanced)

    def lasts(self, prefault: Complexes, steady: Complexes) -> bool:
        """Whether a faint change is still a fault once it has settled, as a flicker is not."""
        change = measure_change(prefault, steady, self.greatest_a)
        return bool(change.rose or change.dip > _FAULT_DIP or self.is_fault(prefault, steady))

    def is_further_surge(
        self, healthy: Complexes | None, before: Complexes, after: Complexes
    ) -> bool:
        """Whether, after a fault, a current is again well above both the load and what it was.

        A line that rings as it is reclosed draws such a current too, but at a raised voltage.
        """
        usual = np.repeat([self.greatest_v, 0], 3) if healthy is None else np.abs(healthy)
        volts, amperes = np.abs(after[:3]), np.abs(after[3:])
        least_a = _UNBALANCED_GROWTH * np.abs(before[3:])
        risen = (amperes > least_a) & (amperes > _FURTHER_CURRENT * self.greatest_a)
        is_low = (volts <= (1 - _SLIGHT_DIP) * usual[:3]) | (amperes > _HALF * self.greatest_a)
        is_heavy = is_low & (amperes > _UNBALANCED_GROWTH * usual[3:].max())
        return bool((risen & (is_heavy | (volts < _SAGGING_VOLTAGE * usual[:3]))).any())

    def is_further_sag(self, healthy: Complexes, after: Complexes) -> bool:
        """Whether, after a fault, there is another elsewhere while this circuit stays closed."""
        volts = np.abs(after[:3]) / np.abs(healthy[:3])
        is_sag = volts.min() < min(_SAGGING_VOLTAGE, volts.max() - _DEEP_DIP)
        return bool(is_sag and (np.abs(after[3:]) >= _LARGE_CURRENT * np.abs(healthy[3:])).all())

    def is_near_fault(self, phasors: Complexes) -> bool:
        """Whether a balanced state shows an inductive impedance within reach of the line."""
        z = loop_impedances(phasors, 0)[loop_of("ABC")]
        return self._is_near(z) and bool(z.imag > _INDUCTIVE * abs(z.real))

    def may_be_motor(self, phasors: Complexes) -> bool:
        volt_amperes = float(abs(np.vdot(phasors[3:], phasors[:3])))
        return not self.is_primary or volt_amperes < _LARGEST_MOTOR_VA

    def _is_line_like(self, phasors: Complexes, is_no_switching: bool) -> bool:
        """Whether a balanced current meets a line's impedance, for a source too strong to dip.

        With no line to compare it with, a reactor being switched in looks much the same.
        """
        z = loop_impedances(phasors, 0)[loop_of("ABC")]
        if self._is_near(z):
            return bool(z.imag > _INDUCTIVE * abs(z.real))
        return bool(is_no_switching and z.imag > _LINE_LIKE * abs(z.real))

    def _is_short_circuit(self, volts: float, amperes: float) -> bool:
        nominal_v, ct_ratio = self.ratings.nominal_v, self.ratings.ct_ratio
        if not (nominal_v and ct_ratio):
            return False
        collapsed = volts < _COLLAPSED_PU * nominal_v
        return bool(collapsed and amperes > _OVERLOAD_SECONDARY_A * ct_ratio)

    def _is_near(self, z: complex) -> bool:
        return bool(self.line and self.line.z1 and abs(z) < _NEAR_LINES * abs(self.line.z1))


def _is_unbalanced_from_behind(change: Change) -> bool:
    """A fault behind the relay may unbalance the voltages much, and the currents little."""
    between_phases = change.dip > _DEEP_DIP and change.zero_a < _UNGROUNDED * change.negative_a
    has_negative = change.negative_a > _FAINT_NEGATIVE * change.load_a > 0
    return (
        change.skew > _SKEW
        and change.skew_rose
        and has_negative
        and (between_phases or not change.stopped)
    )


def _sinks_together(change: Change) -> bool:
    """At an end with only load, the current falls with the voltage. A breaker would stop it."""
    in_step = _HALF * change.voltage_left < change.growth < change.voltage_left / _HALF
    return in_step and _SWITCHED_OFF < change.voltage_left < _HALF


def is_neutral_shift(before: Complexes | None, after: Complexes) -> bool:
    """Whether only the neutral moved, as in a ground fault on an unearthed system."""
    if before is None:
        return _is_displaced(after)
    zero, *others = np.abs(to_sequence(after[:3] - before[:3]))
    rose = abs(after[:3].sum()) > abs(before[:3].sum())
    least_v = max(_ONLY_ZERO * max(others), _DISPLACED_VOLTAGE * np.abs(before[:3]).max())
    return bool(rose and zero > least_v)


def _is_displaced(phasors: Complexes) -> bool:
    """A ground fault on an unearthed system raises the healthy phases, with hardly any current."""
    zero, positive, negative = np.abs(to_sequence(phasors[:3]))
    least, most = _DISPLACEMENT
    return bool(positive > _INTACT * negative and least * positive < zero < most * positive)
