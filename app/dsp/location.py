"""Fault location from one end, in lengths of the line. Phasors are in the order of CHANNELS."""

import math
from collections.abc import Callable

import numpy as np

from app.dsp.fault_type import loop_of
from app.dsp.impedance import loop_impedances, to_loops
from app.dsp.line import LineModel
from app.dsp.sequence import to_phases
from app.dsp.signals import Complexes, Floats

_ITERATIONS = 20
_TOLERANCE_PU = 1e-7
_FARTHEST_PU = 10
_APART_PU = 0.01  # nearer than this, two places are one
# Each turns the voltages a quarter of a degree against the currents, as good VTs and CTs may.
_ANGLE_ERRORS = np.exp(1j * np.radians([[-0.25], [0.25]]) * [1, 1, 1, 0, 0, 0])
_ASTRAY_PU = 0.1  # an answer that so small an error moves this far is no answer
_PLACES = np.linspace(0, 1, 21)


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
    Nor is there if a small error of angle would give a place on the line far from the answer.
    """
    guess = reactance_location(fault, fault_type, line)
    if guess is None or (prefault is None and fault_type == "ABC"):
        return guess
    mismatch = _mismatch(prefault, fault, fault_type, line)
    starts = [min(max(guess, 0.0), 1.0)]
    across_fault = _loop_impedance(fault, fault_type, line) - starts[0] * line.z1
    if is_resistive := abs(across_fault) > abs(line.z1) / 2:
        starts += _starts(mismatch)
    roots = [root for start in starts if (root := _root(mismatch, start)) is not None]
    on_line = [root for root in roots if -_APART_PU < root < 1 + _APART_PU]
    if not roots or (on_line and max(on_line) - min(on_line) > _APART_PU):
        return None
    place = (on_line or roots)[0]
    for error in _ANGLE_ERRORS if is_resistive else ():
        before = None if prefault is None else prefault * error
        others = _crossings(_mismatch(before, fault * error, fault_type, line), _PLACES)
        if any(abs(other - place) > _ASTRAY_PU for other in others):
            return None
    return place


def _mismatch(
    prefault: Complexes | None, fault: Complexes, fault_type: str, line: LineModel
) -> Callable[[float], float]:
    """At each place, the part of the loop's voltage that is not in phase with the current."""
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

    return mismatch


def _starts(function: Callable[[float], float]) -> list[float]:
    """Places on the line from which to search for each root."""
    places = np.linspace(-_APART_PU, 1 + _APART_PU, 11)
    nearest = int(np.argmin([abs(function(place)) for place in places]))
    around = places[max(nearest - 1, 0) : nearest + 2]  # two roots may lie between these
    return [*_crossings(function, places), *around.tolist()]


def _crossings(function: Callable[[float], float], places: Floats) -> list[float]:
    """The middle of each step in which the function changes sign."""
    signs = np.array([function(place) > 0 for place in places])
    return [float(places[k] + places[k + 1]) / 2 for k in np.flatnonzero(np.diff(signs))]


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
