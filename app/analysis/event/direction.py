"""Whether a fault is ahead of the relay or behind it, from several kinds of evidence.

    the first transient   A fault sends energy into the network, and a passive network can only
                          absorb it. That holds whether the source is inductive or capacitive.
    the voltage before    A fault's current lags the voltage that drives it by 0° to 90°.
    the faulted loop      Its voltage is the drop along the path to the fault.
    each sequence         The change in voltage over that in current is minus the source's impedance
                          for a fault ahead, and the line's and more for one behind.

Each votes, or abstains if its quantities are too small. A capacitive source turns the sequences'
votes round, and a series capacitor can invert the current or the voltage. So the transient decides
if either of the next two bears it out. Those two decide if the fault has raised its own voltage, as
only a capacitive source allows. Otherwise the votes are counted, and a conflict leaves it unknown.
"""

import math

import numpy as np

from app.analysis.event.criteria import is_neutral_shift
from app.analysis.event.cycles import Cycles
from app.analysis.fault import Direction
from app.analysis.waves import PER_CYCLE
from app.dsp.fault_type import loop_of
from app.dsp.impedance import to_loops
from app.dsp.sequence import to_phases, to_sequence
from app.dsp.signals import Complexes, Floats
from app.model.line import polar

_N = PER_CYCLE
_TRANSIENT_WEIGHT, _POLARISED_WEIGHT = 2, 1.5  # the others have 1
_MOST_AGAINST = 0.25  # the share of the votes that may be against
_SOURCE = polar(1, 60)  # between a load's angle and a generator's
_FAULT_PATH = polar(1, 45)  # between a resistive fault's angle and a solid one's
_PLAIN = math.cos(math.radians(72))  # nearer the boundary than this, there is no vote
_LEAST_ENERGY = 0.1  # of what a pure inductance would store
_LEAST_VOLTAGE = 0.002  # of the record's greatest; a VT's own errors change by less
_LEAST_CURRENT = 0.01  # the same
_LEAST_SEQUENCE = 0.12  # of the largest sequence; an inverter's negative sequence is less
_STANDING = 0.02  # the unbalance of voltage that a healthy system may have
_COLLAPSED = 0.1  # of the voltage; a capacitive VT's transient can be as large
_OVER_LOAD = 2
_LEAST_BEHIND = 0.5  # of the line's impedance
_LEAST_ACTIVE = 0.1  # of the residual's apparent power; a core-balance CT errs by less


def direction(
    cycles: Cycles,
    onset: int | None,
    kind: str,
    prefault: Complexes | None,
    phasors: Complexes,
    z1: complex | None,
) -> Direction:
    """`onset` is None unless the fault began suddenly, on a live line."""
    if not (cycles.greatest_v and cycles.greatest_a):
        return "unknown"
    if is_neutral_shift(prefault, phasors):
        change = phasors - (0 if prefault is None else prefault)
        if abs(change[3:].sum()) < _LEAST_CURRENT * cycles.greatest_a:
            return "unknown"
        return residual_direction(cycles, onset, change)
    transient = 0 if onset is None else _transient(cycles.since(onset, onset + _N // 2), cycles)
    polarised = _polarised(kind, prefault, phasors, cycles)
    loop, is_raised = _faulted_loop(kind, prefault, phasors, cycles)
    if is_raised and polarised == loop == 1:
        return "forward"
    if transient and transient in (polarised, loop):
        return _named(transient)
    votes = [_TRANSIENT_WEIGHT * transient, _POLARISED_WEIGHT * polarised, loop]
    return _counted(votes + _sequences(prefault, phasors, cycles, z1))


def residual_direction(cycles: Cycles, onset: int | None, change: Complexes) -> Direction:
    """By the zero sequence alone, with no knowledge of how the neutral is earthed.

    Its reactive power has either sign, but its energy and active power always flow from the fault.
    """
    transient = 0
    if onset is not None:
        rows = cycles.since(onset, onset + _N // 2)
        transient = _transient(np.repeat(rows.reshape(2, 3, -1).mean(axis=1), 3, axis=0), cycles)
    power = change[:3].sum() * change[3:].sum().conjugate()
    active = -int(np.sign(power.real)) if abs(power.real) > _LEAST_ACTIVE * abs(power) else 0
    return _counted([transient, active])


def _counted(votes: list[float]) -> Direction:
    ahead, behind = (sum(max(sign * vote, 0) for vote in votes) for sign in (1, -1))
    if min(ahead, behind) >= _MOST_AGAINST * (ahead + behind):
        return "unknown"
    return _named(ahead - behind)


def _named(sign: float) -> Direction:
    return "forward" if sign > 0 else "reverse"


def _vote(ratio: complex) -> int:
    return int(np.sign(ratio.real)) if abs(ratio.real) > _PLAIN * abs(ratio) else 0


def _transient(change: Floats, cycles: Cycles) -> int:
    volts, amperes = (np.sqrt(np.mean(rows**2)) for rows in (change[:3], change[3:]))
    if volts <= _LEAST_VOLTAGE * cycles.greatest_v or amperes <= _LEAST_CURRENT * cycles.greatest_a:
        return 0
    power = (change[:3] * change[3:]).mean(axis=0)
    energy = (np.cumsum(power) - power / 2).mean() * 2 * np.pi / _N / (volts * amperes)
    return -int(np.sign(energy)) if abs(energy) > _LEAST_ENERGY else 0


def _polarised(kind: str, prefault: Complexes | None, phasors: Complexes, cycles: Cycles) -> int:
    """With no voltage from before the fault, its positive sequence serves."""
    before = np.zeros(6) if prefault is None else prefault
    driving = to_sequence((phasors if prefault is None else prefault)[:3]) * [0, 1, 0]
    loop = loop_of(kind)
    volts, amperes = to_loops(to_phases(driving))[loop], to_loops((phasors - before)[3:])[loop]
    if (
        abs(volts) < _STANDING * cycles.greatest_v
        or abs(amperes) < _LEAST_CURRENT * cycles.greatest_a
    ):
        return 0
    return _vote(volts / amperes / _FAULT_PATH)


def _faulted_loop(
    kind: str, prefault: Complexes | None, phasors: Complexes, cycles: Cycles
) -> tuple[int, bool]:
    """Its vote, which load must not swamp, and whether its voltage rose."""
    before = np.zeros(6, complex) if prefault is None else prefault
    loop = loop_of(kind)
    was_v, was_a, volts, amperes = (
        to_loops(rows)[loop] for rows in (before[:3], before[3:], phasors[:3], phasors[3:])
    )
    if abs(volts) < _COLLAPSED * cycles.greatest_v or abs(amperes) <= _OVER_LOAD * abs(was_a):
        return 0, False
    return _vote(volts / amperes / _FAULT_PATH), bool(abs(volts) > (1 + _STANDING) * abs(was_v) > 0)


def _sequences(
    prefault: Complexes | None, phasors: Complexes, cycles: Cycles, z1: complex | None
) -> list[float]:
    change = phasors - (0 if prefault is None else prefault)
    v, i = to_sequence(change[:3]), to_sequence(change[3:])
    least_v = (_STANDING if prefault is None else _LEAST_VOLTAGE) * cycles.greatest_v
    least_a = max(_LEAST_SEQUENCE * np.abs(i).max(), _LEAST_CURRENT * cycles.greatest_a)
    votes: list[float] = []
    for row in (0, 2) if prefault is None else (0, 1, 2):
        if abs(v[row]) > least_v and abs(i[row]) > least_a:
            z = v[row] / i[row]
            vote = _vote(-z / _SOURCE)
            is_too_near = vote < 0 and z1 is not None and abs(z) < _LEAST_BEHIND * abs(z1)
            votes.append(0 if is_too_near else vote)
    return votes
