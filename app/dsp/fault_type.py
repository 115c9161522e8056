"""Which phases are faulted, from phasors in the order of CHANNELS."""

import math

import numpy as np

from app.dsp.sequence import to_sequence
from app.dsp.signals import LOOPS, Complexes

# From each to the next, the negative-sequence change turns 60° against the positive, and 120°
# against the zero sequence. The first angle suffers if the load changes, and the second from
# resistance between two phases and the ground, so both are weighed.
_SECTORS = ("AG", "AB", "BG", "BC", "CG", "CA")
_TURNS = np.exp(1j * np.pi / 3 * np.arange(6))
_ZERO_WEIGHT = 0.6
_PAIRS = {frozenset(pair): pair for pair in LOOPS[3:]}

_BALANCED = 0.2  # negative over positive sequence, below which a fault is three-phase
_GROUND_CURRENT = 0.035  # zero over positive sequence; a voltage needs more, for the VTs' errors
_GROUND_VOLTAGE = 0.2
_LEAST_CURRENT_CHANGE = 0.1  # of what there was before
_LEAST_VOLTAGE_CHANGE = 0.05


def fault_type(prefault: Complexes | None, fault: Complexes, least_a: float = 0.0) -> str | None:
    """One of FAULT_TYPES, or None if nothing has changed. Both sets need one angle reference.

    The change in current decides, as it is free of load. Where that is no more than `least_a`,
    as at a weak infeed, or stays balanced, as an inverter's does, the change in voltage decides.
    """
    if prefault is None:
        return _by_magnitudes(fault)
    change = fault - prefault
    v, i = to_sequence(change[:3]), to_sequence(change[3:])
    by_current = abs(i[1]) > max(_LEAST_CURRENT_CHANGE * np.abs(prefault[3:]).max(), least_a)
    by_voltage = np.abs(v).max() > _LEAST_VOLTAGE_CHANGE * np.abs(prefault[:3]).max()
    if not by_current and not by_voltage:
        return None
    ground_current = by_current and abs(i[0]) > _GROUND_CURRENT * abs(i[1])
    # Voltages that all rise are a series capacitor's ringing, which leaks into every sequence.
    is_skewed = abs(v[2]) > _BALANCED * abs(v[1]) and (abs(fault[:3]) < abs(prefault[:3])).any()
    if by_voltage and abs(i[2]) <= _BALANCED * abs(i[1]) and is_skewed:
        by_current = False
    _, positive, negative = i if by_current else v
    ground = ground_current or (by_voltage and abs(v[0]) > _GROUND_VOLTAGE * abs(v[1]))
    if abs(negative) <= _BALANCED * abs(positive):
        return _by_magnitudes(fault) if ground and abs(v[0]) > abs(v[1]) else "ABC"
    misfit = np.abs(np.angle(negative * positive.conjugate() / _TURNS))
    if ground:
        zero, _, negative = i if ground_current and by_current else v
        misfit += _ZERO_WEIGHT * np.abs(np.angle(negative * zero.conjugate() / _TURNS**2))
    else:
        misfit[::2] += math.pi / 6
    name = _SECTORS[int(misfit.argmin())]
    return name + "G" if ground and not name.endswith("G") else name


def _by_magnitudes(fault: Complexes) -> str:
    """With nothing to compare, the faulted phases are those of least voltage, or most current."""
    volts, amperes = np.abs(fault[:3]), np.abs(fault[3:])
    v, i = np.abs(to_sequence(fault[:3])), np.abs(to_sequence(fault[3:]))
    if max(i[0], i[2]) > _BALANCED * i[1] and v[0] < _GROUND_VOLTAGE * v[1]:
        excess = amperes - amperes.min()
    elif max(v[0], v[2]) > _LEAST_VOLTAGE_CHANGE * v[1]:
        excess = volts.max() - volts
    else:
        return "ABC"
    phases = [phase for phase, each in zip("ABC", excess, strict=True) if each > excess.max() / 2]
    if len(phases) < 2:
        return "ABC"[int(excess.argmax())] + "G"
    ground = i[0] > _GROUND_CURRENT * i[1] or v[0] > _GROUND_VOLTAGE * v[1]
    return _PAIRS[frozenset(phases)] + ("G" if ground else "")


def loop_of(fault: str) -> int:
    """The row in LOOPS that measures this type. Two phases are measured clear of the ground."""
    return LOOPS.index(fault[:2])
