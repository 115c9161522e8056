"""Two ends' phasors over the same moments of a fault, and the checks that they belong together."""

import cmath
import math
from dataclasses import dataclass, replace

import numpy as np

from app.analysis.location.alignment import Side, same_instant
from app.analysis.location.measuring import PREFAULT_CYCLES, measure
from app.analysis.waves import PER_CYCLE
from app.dsp.route import Route, Terminal
from app.dsp.sequence import A, to_phases

TOO_SHORT = "the records do not share a whole cycle of the fault before a breaker opens."
NO_COMMON_FAULT = "the two records show no disturbance in common."

_SETTLING_CYCLES = 0.5  # but a filtered report takes a whole cycle
_LEAST_CYCLES = 1.1  # for one window
_MEASURED_CYCLES = 5
_GROWTH_CYCLES = 30  # the most of a slow fault that is looked back over
_GROWN = 0.5  # of the greatest change; before that, errors weigh too much
_STEADY = 0.05  # of the unbalance; a fault from the first sample that grows less has no reference
_LIVE = 0.5  # of the fault's voltage, which a dead line does not have before it
_SAME_VOLTAGE = 0.15  # more than shunt reactors, a series capacitor and VTs explain
_SAME_POWER = 0.15  # of the greater; losses, CTs at light load and a small tap explain less
_LEAST_LOAD = 0.015  # of the fault's current; less is lost in a protection CT's error
_SAME_HZ = 0.15
_ALIKE = 0.04  # two recorders at one end differ by no more
_SEQUENCES = np.array([0, 1, 2])[:, None]


class NotOneFaultError(Exception):
    """The records contradict each other. The text completes "No location: "."""


class UnusableError(Exception):
    """They may be of one fault, but do not hold enough of it."""


@dataclass(frozen=True, eq=False)
class Pair:
    """The local end first. If `in_step`, the remote end's phasors are on the local end's clock."""

    during: tuple[Terminal, Terminal]
    before: tuple[Terminal, Terminal] | None
    offset_s: float
    in_step: bool

    @property
    def changes(self) -> tuple[Terminal, Terminal]:
        if self.before is None:
            return self.during
        return self.during[0] - self.before[0], self.during[1] - self.before[1]

    def with_remote_times(self, factor: complex | np.ndarray) -> "Pair":
        before = self.before and (self.before[0], self.before[1] * factor)
        return replace(self, during=(self.during[0], self.during[1] * factor), before=before)

    def with_remote_phases_turned(self, steps: int) -> "Pair":
        """As if the remote end's phases were named one or two places on."""
        return self.with_remote_times(A ** (steps * (_SEQUENCES - 1)))


def pair_up(local: Side, remote: Side, route: Route) -> Pair:
    sides = local, remote
    if abs(local.waves.frequency_hz - remote.waves.frequency_hz) > _SAME_HZ:
        first, second = (f"{side.waves.frequency_hz:.2f} Hz" for side in sides)
        raise NotOneFaultError(f"the system ran at {first} in one record, {second} in the other.")
    if (origins := same_instant(local, remote)) is None:
        raise UnusableError(NO_COMMON_FAULT)
    rough = _measured(sides, origins)
    if rough.before is None or not _was_live(rough):
        return replace(rough, before=None)
    _check_load(rough, route)
    moved = origins[0], origins[1] + _lag(rough, route) / (2 * math.pi) * remote.cycle_s
    pair = _measured(sides, moved)
    if pair.before is None:
        return pair
    return replace(pair.with_remote_times(cmath.rect(1, _lag(pair, route))), in_step=True)


def _measured(sides: tuple[Side, Side], origins: tuple[float, float]) -> Pair:
    """Times are in cycles from the origins, as a recorder may sample in step with the system."""
    ends = list(zip(sides, origins, strict=True))
    faults = [(s.fault, at_s, s.cycle_s) for s, at_s in ends if s.fault]
    if not faults:
        raise UnusableError("neither record shows a fault.")
    first = max((side.waves.from_s - at_s) / side.cycle_s for side, at_s in ends)
    last = min((side.waves.to_s - at_s) / side.cycle_s for side, at_s in ends)
    last = min(last, *((fault.good_s[1] - at_s) / cycle_s for fault, at_s, cycle_s in faults))

    def both(start: float, stop: float) -> tuple[Terminal, Terminal] | None:
        steps = np.arange(
            math.ceil(max(start, first) * PER_CYCLE), math.floor(stop * PER_CYCLE) + 1
        )
        near, far = (measure(side.waves, at_s, steps) for side, at_s in ends)
        return (near, far) if near and far else None

    is_sudden = all(f.inception_s is not None and not f.is_gradual for f, *_ in faults)
    if is_sudden:
        began = [((f.inception_s or 0) - at_s) / cycle_s for f, at_s, cycle_s in faults]
        spare = max(last - max(began) - _LEAST_CYCLES, 0)
        is_filtered = any(side.waves.record.cosine_filtered for side in sides)
        start = max(began) + (min(1, spare) if is_filtered else min(_SETTLING_CYCLES, spare / 2))
        during = both(start, min(last, start + _MEASURED_CYCLES))
        before = both(min(began) - _MEASURED_CYCLES, min(began) - PREFAULT_CYCLES[1])
    else:
        start = max(first, last - _GROWTH_CYCLES)
        during, before = both(start, last - 0.25), both(start, min(start + 2, last))
    if during is None:
        raise UnusableError(TOO_SHORT)
    before = before and (before[0].mean(), before[1].mean())
    pair = Pair(during, before, origins[0] - origins[1], in_step=False)
    return pair if is_sudden else _grown(pair)


def _grown(pair: Pair) -> Pair:
    """The later part of a slow fault, less an earlier part, which takes out standing unbalance."""
    growth = sum(np.abs(change.i[1:]).sum(axis=0) for change in pair.changes)
    unbalance = sum(np.abs(end.i[2]).max() for end in pair.during)
    if np.max(growth) < _STEADY * unbalance:
        return replace(pair, before=None)
    grown = growth >= _GROWN * np.max(growth)
    return replace(pair, during=(pair.during[0][grown], pair.during[1][grown]))


def _was_live(pair: Pair) -> bool:
    ends = zip(pair.before or (), pair.during, strict=True)
    return all(abs(before.v[1, 0]) > _LIVE * np.abs(during.v[1]).mean() for before, during in ends)


def _at_middle(ends: tuple[Terminal, Terminal], route: Route) -> list[tuple[complex, complex]]:
    chains = (each.chain(np.array([0.5])) for each in (route, route.reversed()))
    return [
        (complex(chain.voltage(end)[1, 0, 0]), complex(chain.current(end)[1, 0, 0]))
        for chain, end in zip(chains, ends, strict=True)
    ]


def _lag(pair: Pair, route: Route) -> float:
    """Of the remote end's phasors, in radians: on a healthy line, both ends imply one voltage."""
    (near_v, _), (far_v, _) = _at_middle(pair.before or pair.during, route)
    return cmath.phase(near_v * far_v.conjugate())


def _healthiest(ends: tuple[Terminal, Terminal], route: Route) -> list[float]:
    """Three times the power into each end, in the phase where they cancel best. A fault of high
    resistance may draw from another long before it flashes over."""
    chains = (each.chain(np.array([0.5])) for each in (route, route.reversed()))
    near, far = (
        3 * (to_phases(chain.voltage(end)) * to_phases(chain.current(end)).conj()).real.ravel()
        for chain, end in zip(chains, ends, strict=True)
    )
    phase = np.abs(near + far).argmin()
    return [float(near[phase]), float(far[phase])]


def _check_load(pair: Pair, route: Route) -> None:
    """What goes in at one end of a healthy line comes out at the other."""
    assert pair.before
    (near_v, near_i), (far_v, far_i) = _at_middle(pair.before, route)
    fault_a = max(float(np.abs(change.i[1]).max()) for change in pair.changes)
    power = [3 * (v * i.conjugate()).real for v, i in ((near_v, near_i), (far_v, far_i))]
    slack = _LEAST_LOAD * 3 * abs(near_v) * fault_a
    sizes = [np.abs([c.mean().v[1:], c.mean().i[1:]]).sum(axis=(1, 2)) for c in pair.changes]
    is_twin = bool((np.abs(sizes[0] - sizes[1]) <= _ALIKE * sizes[0]).all())
    if is_twin and abs(power[0] - power[1]) <= _ALIKE * abs(power[0]) + slack / 4:
        raise NotOneFaultError("both records seem to be from the same end of the line.")
    if abs(abs(near_v) - abs(far_v)) > _SAME_VOLTAGE * max(abs(near_v), abs(far_v)):
        first, second = (f"{math.sqrt(3) * abs(end.v[1, 0]) / 1000:.4g} kV" for end in pair.before)
        raise NotOneFaultError(
            f"the records are not of one line: before the fault, one end had {first} and the "
            f"other {second}. Check the line and the VT ratios."
        )
    power = _healthiest(pair.before, route)
    if abs(sum(power)) > _SAME_POWER * max(map(abs, power)) + slack:
        raise NotOneFaultError(
            f"the records are not of one line at one time: before the fault, {power[0] / 1e6:z.0f} "
            f"MW went in at this end and {-power[1] / 1e6:z.0f} MW came out at the other. Check "
            "that they are from opposite ends, and the CTs' ratios and polarity."
        )
