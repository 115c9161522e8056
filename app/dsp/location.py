"""Fault location from one end, in lengths of the line. Phasors are in the order of CHANNELS."""

import math
from collections.abc import Callable

import numpy as np

from app.dsp.fault_type import loop_of
from app.dsp.impedance import loop_impedances, to_loops
from app.dsp.line import LineModel as LineModel
from app.dsp.sequence import to_phases
from app.dsp.signals import Complexes

_ITERATIONS = 20
_TOLERANCE_PU = 1e-7
_FARTHEST_PU = 10
_APART_PU = 0.01


def reactance_location(fault: Complexes, fault_type: str, line: LineModel) -> float | None:
    """The loop's reactance over the line's. Fault resistance with load puts it in error."""
    location = _loop_impedance(fault, fault_type, line).imag / line.z1.imag
    return location if math.isfinite(location) else None


def _loop_impedance(fault: Complexes, fault_type: str, line: LineModel) -> complex:
    return complex(loop_impedances(fault, line.k0)[loop_of(fault_type)])


def takagi_location(
    prefault: Complexes | None, fault: Complexes, fault_type: str, line: LineModel
) -> float | None:
    """Where the loop's voltage is in phase with the current in the fault, as across a resistance.

    That current is the change that arrives from this end, plus what the change in voltage draws
    from the far source. Where its negative sequence has the same angle, that alone is used, so
    that pre-fault phasors hardly matter. A balanced fault with none is located by its reactance.

    High resistance gives two answers. One on the line is preferred; if both are, there is none.
    """
    loop = loop_of(fault_type)
    change = fault if prefault is None else fault - prefault
    two_to_ground = loop >= 3 and fault_type.endswith("G")
    positive = fault_type == "ABC" or (two_to_ground and prefault is not None)
    used = np.array([0, positive, fault_type != "ABC"])

    def mismatch(position_pu: float) -> float:
        voltage = to_loops(to_phases(line.carry(fault, position_pu)[0]))[loop]
        v, i = line.carry(change, position_pu)
        i = i - v * line.admittance_beyond(position_pu)
        current = to_loops(to_phases(i * used))[loop]
        return float((voltage * np.exp(-1j * np.angle(current))).imag)

    guess = reactance_location(fault, fault_type, line)
    if guess is None or (prefault is None and fault_type == "ABC"):
        return guess
    starts = [min(max(guess, 0.0), 1.0)]
    if abs(_loop_impedance(fault, fault_type, line) - starts[0] * line.z1) > abs(line.z1) / 2:
        places = np.linspace(-_APART_PU, 1 + _APART_PU, 11)
        errors = np.array([mismatch(place) for place in places])
        starts += [
            float(places[k] + places[k + 1]) / 2 for k in np.flatnonzero(np.diff(errors > 0))
        ]
        nearest = int(np.abs(errors).argmin())  # two roots may lie between its neighbours
        starts += places[max(nearest - 1, 0) : nearest + 2].tolist()
    roots = [root for start in starts if (root := _root(mismatch, start)) is not None]
    on_line = [root for root in roots if -_APART_PU < root < 1 + _APART_PU]
    if not roots or (on_line and max(on_line) - min(on_line) > _APART_PU):
        return None
    return (on_line or roots)[0]


def _root(function: Callable[[float], float], here: float) -> float | None:
    """By Newton's method."""
    for _ in range(_ITERATIONS):
        error = function(here)
        slope = (function(here + 1e-4) - error) / 1e-4
        if not slope or not abs(here := here - error / slope) < _FARTHEST_PU:
            return None
        if abs(error / slope) < _TOLERANCE_PU:
            return here
    return None
