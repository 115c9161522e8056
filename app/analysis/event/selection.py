"""A fault's type, from its currents and its voltages.

The change in the currents decides where it can, as it is free of load and of the VTs' errors. But
a weak source or an inverter gives currents of its own making, and a saturated CT distorts them.
The voltages are set by the fault and by the strongest source, so then they decide.
If the two differ for no such reason, the type is in doubt.
"""

import numpy as np

from app.analysis.event.criteria import is_neutral_shift
from app.analysis.event.cycles import Cycles
from app.dsp.fault_type import fault_type
from app.dsp.impedance import to_loops
from app.dsp.sequence import to_sequence
from app.dsp.signals import LOOPS, Complexes

Typed = tuple[str, tuple[str, ...]]  # a type, and the doubts about it

_VOLTAGES = np.repeat([1, 0], 3)
_NOISE_CURRENT = 0.02  # of the record's greatest
_SKEW = 0.02  # negative sequence, of the voltage: the most that a healthy system has
_HELD_BACK = 0.25  # negative over positive sequence, in its current
_DIP = 0.05  # a fault lowers the voltage of a weak end by more
_WEAK = 2  # times the load, or the zero sequence: a source that adds less is weak

# Zero over negative sequence, in a fault between two phases.
_FAINT_GROUND = 0.015  # of the current; less is a CT's error
_UNTRANSPOSED = 0.08  # of the current; a flat line gives up to this with no ground at all
_GROUND_VOLTAGE, _SOME_VOLTAGE = 0.12, 0.03  # plainly to ground, and perhaps so
_NO_VOLTAGE = 0.015
_SOURCE_Z0_OVER_Z2, _SOURCE_APART_DEG = (0.3, 6), 30  # of any earthed source

_EARTHED = 0.2  # zero over negative sequence; they are equal in a fault from one phase to ground
_STANDS_OUT = 3  # a faulted phase's change in current, over the difference of the other two
_PLAINLY_LOW = 0.6  # of the voltage before; through more resistance, a healthy phase can be lower


def select(
    cycles: Cycles, prefault: Complexes | None, phasors: Complexes, saturated: str
) -> Typed | None:
    """None if nothing has changed."""
    if prefault is not None and is_neutral_shift(prefault, phasors):
        return _unearthed(prefault, phasors)
    if prefault is None and not cycles.greatest_v:
        prefault = np.zeros(6, complex)
    kind = fault_type(prefault, phasors, _NOISE_CURRENT * cycles.greatest_a)
    doubts: list[str] = []
    if prefault is not None:
        change = phasors - prefault
        if kind is None and abs(to_sequence(change[:3])[2]) > _SKEW * cycles.greatest_v:
            kind = fault_type(np.zeros(6, complex), change)  # too faint beside the load
        if kind is None:
            return None
        kind, doubts = _with_voltages(kind, prefault, phasors, saturated)
    if kind is None:
        return None
    if kind in LOOPS[:3] and not _is_earthed(phasors if prefault is None else phasors - prefault):
        doubts.append(
            "Little or no residual current flows, so the fault may be of another type, beyond a "
            "delta-wye transformer."
        )
    return kind, tuple(doubts)


def _with_voltages(
    kind: str, prefault: Complexes, phasors: Complexes, saturated: str
) -> tuple[str, list[str]]:
    change, doubts = phasors - prefault, []
    by_voltage = fault_type(prefault * _VOLTAGES, phasors * _VOLTAGES)
    if by_voltage is None and abs(to_sequence(change[:3])[2]) > _SKEW * abs(prefault[:3]).max():
        by_voltage = fault_type(np.zeros(6, complex), change * _VOLTAGES)
    if by_voltage is None and saturated:
        doubts.append("The type rests on a saturated current, with no voltages to confirm it.")
    elif by_voltage and by_voltage.rstrip("G") != kind.rstrip("G"):
        fall = 1 - np.min(np.abs(to_loops(phasors[:3]) / to_loops(prefault[:3])))
        if saturated or (fall > _DIP and _is_weak(prefault, change)):
            kind = by_voltage
        else:
            doubts.append(f"The currents show {kind}, but the voltages show {by_voltage}.")
    pair = kind.rstrip("G")
    if pair in LOOPS[3:]:
        grounded, is_sure = _is_grounded(change, by_voltage_alone=bool(saturated and by_voltage))
        kind = f"{pair}G" if grounded else pair
        if not is_sure:
            doubts.append(f"There is so little zero sequence that it may be {pair} or {pair}G.")
    return kind, doubts


def _is_weak(prefault: Complexes, change: Complexes) -> bool:
    """Or is an inverter, which holds back the negative sequence that the voltage asks of it."""
    _, v1, v2 = np.abs(to_sequence(change[:3]))
    i0, i1, i2 = np.abs(to_sequence(change[3:]))
    is_small = max(i1, i2) < max(_WEAK * np.abs(prefault[3:]).max(), i0 / _WEAK)
    return bool(is_small or (i2 < _HELD_BACK * i1 and _WEAK * i2 * v1 < v2 * i1 and i0 > i2))


def _is_grounded(change: Complexes, by_voltage_alone: bool) -> tuple[bool, bool]:
    """Whether a fault between two phases reaches the ground, and whether that is sure.

    A faint residual current is real if, unlike a CT's error, it drops a voltage across an
    impedance of the same kind as the negative sequence sees.
    """
    v, i = to_sequence(change[:3]), to_sequence(change[3:])
    voltage = abs(v[0]) / (abs(v[2]) or np.inf)
    if by_voltage_alone or not i.any():
        return voltage > _GROUND_VOLTAGE / 2, not _SOME_VOLTAGE < voltage < _GROUND_VOLTAGE
    current = abs(i[0]) / max(abs(i[1]), abs(i[2]))
    if current > _UNTRANSPOSED or (voltage > 2 * _GROUND_VOLTAGE and abs(v[2]) > abs(v[1]) / 2):
        # An earthing transformer at a weak end draws as much from an untransposed line.
        return True, not (v[2] and voltage < _NO_VOLTAGE and current < _WEAK * _UNTRANSPOSED)
    if current <= _FAINT_GROUND:
        return False, True
    if not v[2]:
        return current > _UNTRANSPOSED / 2, False
    ratio = (v[0] * i[2]) / (i[0] * v[2])
    least, most = _SOURCE_Z0_OVER_Z2
    is_real = least < abs(ratio) < most and abs(np.angle(ratio, deg=True)) < _SOURCE_APART_DEG
    return bool(is_real), False


def _is_earthed(change: Complexes) -> bool:
    sequences = (np.abs(to_sequence(change[rows])) for rows in (slice(3), slice(3, 6)))
    return any(zero > _EARTHED * negative for zero, _, negative in sequences)


def _unearthed(prefault: Complexes, phasors: Complexes) -> Typed:
    """The healthy phases' currents change alike, and the faulted phase's by the fault's current."""
    volts, change = np.abs(phasors[:3]), (phasors - prefault)[3:]
    if volts.min() < _PLAINLY_LOW * np.abs(prefault[:3]).max():
        return LOOPS[int(volts.argmin())], ()
    others_differ = np.abs(change[[1, 2, 0]] - change[[2, 0, 1]])
    least_a = max(_STANDS_OUT * others_differ.min(), _NOISE_CURRENT * np.abs(prefault[3:]).max())
    if others_differ.max() > least_a:
        return LOOPS[int(others_differ.argmin())], ()
    doubt = "The neutral is only partly displaced, so the lowest phase may not be the faulted one."
    return LOOPS[int(volts.argmin())], (doubt,)
