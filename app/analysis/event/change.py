"""How one cycle's phasors differ from an earlier cycle's. `criteria.py` says what that means."""

from dataclasses import dataclass

import numpy as np

from app.dsp.impedance import to_loops
from app.dsp.sequence import to_sequence
from app.dsp.signals import Complexes

_CHANGE, _RISE = 0.15, 0.1  # of the load; it wanders by less in a cycle
_LEAST_CHANGE = 0.05  # of the record's greatest current, which keeps a light load's noise out
_RISE_OVER_FALL = 0.3  # a pole that opens adds less than this to another phase
_STOPPED = 0.2  # of a phase's current before
_LIVE_LOOP = 0.3  # of the greatest loop voltage; less is an absent or open phase


@dataclass(frozen=True)
class Change:
    load_a: float  # the largest current before
    rose: bool  # some current did
    stopped: bool  # some current did
    drawn: bool  # as by a fault, which against the flow of load may lower a current
    growth: float  # of the largest current, as a ratio
    zero_a: float  # the sequences of the change in current
    positive_a: float
    negative_a: float
    negative_fell: bool
    # The rest are shares of the voltages before.
    dip: float  # the greatest fall, of any loop
    shift: float  # the farthest that a phasor moved
    skew: float  # the negative sequence of the change
    skew_rose: bool
    voltage_left: float  # in the greatest loop


def measure_change(before: Complexes, after: Complexes, greatest_a: float) -> Change:
    amperes, was = np.abs(after[3:]), np.abs(before[3:])
    volts, were = np.abs(to_loops(after[:3])), np.abs(to_loops(before[:3]))
    change, live = after - before, were > _LIVE_LOOP * were.max()
    changed = np.abs(change[3:]).max() > max(_CHANGE * was.max(), _LEAST_CHANGE * greatest_a)
    least_rise = max(_RISE * was.max(), _RISE_OVER_FALL * (was - amperes).max())
    rose = bool(changed and (amperes - was).max() > least_rise)
    stopped = bool((amperes < _STOPPED * was).any())
    zero, positive, negative = np.abs(to_sequence(change[3:])).tolist()
    phase_v = were[:3].max() or np.inf
    return Change(
        load_a=float(was.max()),
        rose=rose,
        stopped=stopped,
        drawn=rose or bool(changed and not stopped),
        growth=float(amperes.max() / max(was.max(), 1e-9)),
        zero_a=zero,
        positive_a=positive,
        negative_a=negative,
        negative_fell=bool(abs(to_sequence(after[3:])[2]) < abs(to_sequence(before[3:])[2])),
        dip=float(np.max(1 - volts[live] / were[live], initial=0)),
        shift=float(np.abs(change[:3]).max() / phase_v),
        skew=float(abs(to_sequence(change[:3])[2]) / phase_v),
        skew_rose=bool(abs(to_sequence(after[:3])[2]) > abs(to_sequence(before[:3])[2])),
        voltage_left=float(volts.max() / (were.max() or np.inf)),
    )
