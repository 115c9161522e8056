"""Checking chosen channels against what three-phase circuits do.

Each function takes rough phasors, a row for each phase and a column for each cycle. A fault
unbalances a circuit, so only a circuit that is never as it should be is doubted.
"""

from collections.abc import Iterator

import numpy as np

from app.dsp.sequence import to_sequence
from app.dsp.signals import Bools, Complexes

_UNBALANCE = 0.15  # the most that a healthy three-phase set has
_SOME_CYCLES = 0.05  # of a record's; a dead or faulted set is balanced in fewer
_LIVE = 0.02  # of a circuit's greatest value; less may be noise
_ALIKE = 0.3  # the correlation of neighbouring cycles; a fault of two cycles alone has 0.5
_UNWIRED = 0.02  # of the other phases' currents: what an input with no CT picks up
_HEALTHY_VOLTAGE = 0.06  # unbalance; a fault between two phases makes more
_INTACT = 0.25  # negative over positive sequence, where only the neutral is displaced
_SAME_PHASE = 3  # zero over either other sequence
_FEWEST_CYCLES = 8  # to expect that some are healthy


def is_balanced(phasors: Complexes) -> bool:
    """In some cycles, in either rotation."""
    healthy = _balanced_cycles(phasors)
    return bool(healthy.mean() > _SOME_CYCLES or healthy[0])


def is_periodic(phasors: Complexes) -> bool:
    """Whether one cycle is like the next, as noise is not."""
    alike = abs(np.vdot(phasors[:, :-1], phasors[:, 1:]))
    return bool(phasors.shape[1] < _FEWEST_CYCLES or alike > _ALIKE * np.sum(np.abs(phasors) ** 2))


def is_unwired(currents: Complexes) -> bool:
    """Whether phase B shows nothing at any time. With two CTs, it is the one left out."""
    a, b, c = np.abs(currents).max(axis=1)
    return bool(b < _UNWIRED * min(a, c))


def has_two_cts(pair: Complexes, voltages: Complexes | None) -> bool:
    """Whether these two currents make a balanced set with minus their sum, on a healthy system.

    A fault from two phases to ground can give the same currents, but not with healthy voltages,
    nor from the first sample.
    """
    healthy = _balanced_cycles(np.vstack([pair, -pair.sum(axis=0)]))
    healthy &= np.abs(pair[0]) > _LIVE * np.abs(pair).max()
    if voltages is None:
        return bool(healthy[0])
    healthy &= _balanced_cycles(voltages, _HEALTHY_VOLTAGE)
    return bool(healthy[0] or healthy.mean() > _SOME_CYCLES)


def doubts(voltages: Complexes | None, currents: Complexes | None) -> Iterator[str]:
    """Each is None unless all three of its phases are recorded."""
    if voltages is not None and voltages.shape[1] >= _FEWEST_CYCLES:
        _, one, two = np.abs(to_sequence(voltages))
        if not (np.minimum(one, two) < _INTACT * np.maximum(one, two)).any():
            yield "The voltages are never balanced, so they may not be three phases of one circuit."
            return
    if currents is None or currents.shape[1] < _FEWEST_CYCLES:
        return
    loaded = np.abs(currents).min(axis=0) > _LIVE * np.abs(currents).max()
    if voltages is not None:
        loaded &= _balanced_cycles(voltages, _HEALTHY_VOLTAGE)
    if loaded.sum() < _FEWEST_CYCLES / 2:
        return
    currents = currents[:, loaded]
    zero, one, two = np.abs(to_sequence(currents))
    if _balanced_cycles(currents).any():
        if voltages is not None and _is_reversed(currents) != _is_reversed(voltages[:, loaded]):
            yield "The currents and voltages rotate opposite ways, so two phases may be exchanged."
    elif (zero > _SAME_PHASE * np.maximum(one, two)).all():
        yield "The three currents are in phase, so they may be residuals and not phases."
    else:
        for phase, signs in zip("ABC", 1 - 2 * np.eye(3), strict=True):
            if is_balanced(signs[:, None] * currents):
                yield f"The currents balance only if I{phase} is reversed, as by a miswired CT."


def _balanced_cycles(phasors: Complexes, within: float = _UNBALANCE) -> Bools:
    zero, one, two = np.abs(to_sequence(phasors))
    return np.asarray(zero + np.minimum(one, two) < within * np.maximum(one, two))


def _is_reversed(phasors: Complexes) -> bool:
    _, one, two = np.median(np.abs(to_sequence(phasors)), axis=1)
    return bool(two > one)
