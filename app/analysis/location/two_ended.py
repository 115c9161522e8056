"""Location from both ends: where they imply the same change in voltage.

Each end's change is carried along the line, in the negative sequence, or the positive for a
balanced fault. Neither Z0, the fault's resistance nor the sources come into it. The two sizes must
agree at the fault. The two angles, which are known less well, choose between two such places and
take over where the sizes hardly differ along the line.
"""

import cmath
import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from app.analysis.location import tolerances as within
from app.analysis.location.alignment import Side
from app.analysis.location.capacitor import Signs, capacitor_signs
from app.analysis.location.pair import NotOneFaultError, Pair, UnusableError, pair_up
from app.analysis.location.result import TWO_ENDED, Allowance, Location
from app.dsp.route import Chain, Route
from app.dsp.sequence import to_phases
from app.dsp.signals import Complexes, Floats
from app.model.line import Line

_PLACES = np.linspace(-0.3, 1.3, 161)
_ANGLE_WEIGHT = 0.1  # against that of the sizes: it has the clock's error as well as the VTs'
_BALANCED = 0.2  # negative over positive sequence
_THROUGH = 0.25  # differential over restraining current, below which the fault is outside
_OFF_THE_LINE_PU = 0.1
_DISAGREEING = 0.35  # of the voltages at the fault, in size or in radians
_MOST_WINDOWS = 24
_FAULTED = 0.4  # of the greatest current in the fault
_MOST_REACTANCE_PU = 0.35  # in the fault, over the line's; more than Z0's error explains
_DIFFERENT = "the records are not of one fault: no place on the line fits both."


@dataclass(frozen=True, eq=False)
class Answer:
    offset_s: float
    location: Location | None = None
    beyond_far_end: bool | None = None  # with no location: outside, at which end


@dataclass(frozen=True, eq=False)
class _Profiles:
    """What each end implies along the line."""

    pair: Pair
    route: Route

    @cached_property
    def chains(self) -> tuple[Chain, Chain]:
        return self.route.chain(_PLACES), self.route.reversed().chain(1 - _PLACES)

    @cached_property
    def row(self) -> int:
        amperes = sum(np.abs(change.mean().i[:, 0]) for change in self.pair.changes)
        return 1 if np.asarray(amperes)[2] < _BALANCED * np.asarray(amperes)[1] else 2

    @cached_property
    def voltages(self) -> list[Complexes]:
        every = max(len(self.pair.during[0]) // _MOST_WINDOWS, 1)
        ends = zip(self.chains, self.pair.changes, strict=True)
        return [chain.voltage(change[::every])[self.row] for chain, change in ends]

    @cached_property
    def drops(self) -> list[Complexes]:
        ends = zip(self.chains, self.pair.changes, strict=True)
        return [chain.drop(change.mean())[self.row] for chain, change in ends]

    def places(
        self, near_error: complex | Complexes = 0, far_error: complex | Complexes = 0
    ) -> Floats:
        """One for each window, if the voltages were so much greater."""
        near, far = self.voltages[0] + near_error, self.voltages[1] + far_error
        across = np.sqrt(np.abs(near * far)) * np.angle(near * far.conj()) * self.pair.in_step
        cost = (np.abs(near) - np.abs(far)) ** 2 + _ANGLE_WEIGHT * across**2
        k = np.clip(cost.argmin(axis=1), 1, len(_PLACES) - 2)
        left, middle, right = (cost[np.arange(len(k)), k + step] for step in (-1, 0, 1))
        vertex = (left - right) / (2 * np.maximum(left - 2 * middle + right, 1e-30))
        return np.asarray(_PLACES[k] + np.clip(vertex, -1, 1) * (_PLACES[1] - _PLACES[0]))

    def currents_at(self, pu: float) -> list[Complexes]:
        """The change that arrives from each end, by sequence."""
        k = int(np.abs(_PLACES - pu).argmin())
        ends = zip(self.chains, self.pair.changes, strict=True)
        return [chain.current(change.mean())[:, 0, k] for chain, change in ends]

    def disagreement(self, pu: float) -> float:
        k = int(np.abs(_PLACES - pu).argmin())
        near, far = (each[:, k] for each in self.voltages)
        apart = np.abs(near - far) if self.pair.in_step else np.abs(np.abs(near) - np.abs(far))
        scale = np.maximum(np.abs(near), np.abs(far)) + sum(abs(d[0, k]) for d in self.drops) / 4
        return float(np.median(apart / scale))


def locate_between(local: Side, remote: Side, line: Line, route: Route) -> Answer:
    """Raises NotOneFaultError or UnusableError, with the reason."""
    pair = pair_up(local, remote, route)
    # Where the rotations differ, so do the phases' names, and any two may have changed places.
    turns = range(3 if local.waves.exchanged != remote.waves.exchanged and pair.in_step else 1)
    choices = [_Profiles(pair.with_remote_phases_turned(turn), route) for turn in turns]
    profiles = min(choices, key=lambda each: each.disagreement(float(np.median(each.places()))))
    places = profiles.places()
    pu = float(np.median(places))
    if (beyond := _outside(profiles)) is not None:
        return Answer(pair.offset_s, None, beyond)
    signs = [
        capacitor_signs(s.waves, s.fault, route) if s.fault else Signs() for s in (local, remote)
    ]
    compensated = line.series_capacitor or any(each.nearby for each in signs)
    in_loop = [each.in_loop for each in signs]
    if line.series_capacitor and not any(each.nearby for each in signs):
        in_loop = [True, True]
    fits = profiles.disagreement(pu) < _DISAGREEING and abs(pu - 0.5) < 0.5 + _OFF_THE_LINE_PU
    if not fits and (compensated or any(s.fault and s.fault.saturated for s in (local, remote))):
        raise UnusableError("a series capacitor or a saturated CT leaves no place that fits both.")
    impedance = _fault_impedance(profiles, pu) if pair.in_step else None
    if not fits or (not compensated and _is_reactive(impedance, route, line)):
        raise NotOneFaultError(_DIFFERENT)
    allowances = _allowances(profiles, places, (local, remote), compensated)
    allowances += _capacitors(profiles, pu, in_loop)
    location = Location.within(line, TWO_ENDED, pu, allowances).known_on_line()
    ohm = max(impedance[0].real, 0.0) if impedance and (line.z0 or not impedance[1]) else None
    return Answer(pair.offset_s, replace(location, resistance_ohm=ohm))


def _outside(profiles: _Profiles) -> bool | None:
    """None if the fault is on the line; else whether it is beyond the far end."""
    near, far = (each[profiles.row] for each in profiles.currents_at(0.5))
    changes = [change.mean() for change in profiles.pair.changes]
    sources = [
        (-c.v[profiles.row, 0] / c.i[profiles.row, 0] / profiles.route.z1).real for c in changes
    ]
    if profiles.pair.in_step:
        is_through = abs(near + far) < _THROUGH * (abs(near) + abs(far))
    else:  # the end that has the fault behind it sees the whole line and the other's source
        is_through = abs(abs(near) - abs(far)) < _THROUGH * abs(near) and min(sources) < -1
    return bool(sources[0] > sources[1]) if is_through else None


def _fault_impedance(profiles: _Profiles, pu: float) -> tuple[complex, bool]:
    """From both ends' currents, and whether it is to ground."""
    at, pair = np.array([pu]), profiles.pair
    chains = profiles.route.chain(at), profiles.route.reversed().chain(1 - at)
    near, far = (c.voltage(end.mean())[:, 0, 0] for c, end in zip(chains, pair.during, strict=True))
    volts = to_phases(near * (1 - pu) + far * pu)  # the nearer end's has less of the line's error
    amperes = to_phases(np.sum(profiles.currents_at(pu), axis=0))
    faulted = np.flatnonzero(np.abs(amperes) > _FAULTED * np.abs(amperes).max())
    if len(faulted) == 1:
        return complex(volts[faulted[0]] / amperes[faulted[0]]), True
    a, b = faulted[:2]
    between = complex(2 * (volts[a] - volts[b]) / (amperes[a] - amperes[b]))
    if len(faulted) == 2 and abs(amperes.sum()) > _BALANCED * np.abs(amperes).max():
        return complex(((volts[a] + volts[b]) / 2 / amperes.sum()).real, between.imag / 2), True
    return between, False


def _is_reactive(impedance: tuple[complex, bool] | None, route: Route, line: Line) -> bool:
    """Two faults at different places pass for one between them, but not for a resistance."""
    if impedance is None or (impedance[1] and line.z0 is None):
        return False
    ohm = impedance[0]
    return abs(ohm.imag) > _MOST_REACTANCE_PU * abs(route.z1) + abs(ohm.real) * math.tan(
        2 * within.GROUND_PATH_ANGLE
    )


def _allowances(
    profiles: _Profiles, places: Floats, sides: tuple[Side, Side], compensated: bool
) -> list[Allowance]:
    pu, drops = float(np.median(places)), profiles.drops
    volts = [change.mean().v[profiles.row, 0] for change in profiles.pair.changes]
    rated_v = max(abs(end.mean().v[1, 0]) for end in profiles.pair.before or profiles.pair.during)

    def moved(cause: str, *errors: tuple[complex | Complexes, complex | Complexes]) -> Allowance:
        shifts = [float(np.median(profiles.places(*error))) - pu for error in errors]
        return Allowance(cause, math.hypot(*shifts), math.hypot(*shifts))

    def each_end(
        near: complex | Complexes, far: complex | Complexes
    ) -> list[tuple[complex | Complexes, complex | Complexes]]:
        return [(near, 0), (0, far)]

    floor = within.VOLTAGE_FLOOR * rated_v / (1 if profiles.pair.before is None else 10)
    instruments = each_end(
        *(within.VT_RATIO * v + cmath.rect(floor, cmath.phase(v)) for v in volts)
    )
    instruments += each_end(within.CT_RATIO * drops[0], within.CT_RATIO * drops[1])
    instruments += each_end(1j * within.ANGLE * drops[0], 1j * within.ANGLE * drops[1])
    z1 = math.hypot(within.Z1, within.OUTER_PAIR * (profiles.row == 2))
    low, high = np.quantile(places, [0.1, 0.9])
    found = [
        moved(within.INSTRUMENTS, *instruments),
        moved(within.LINE_DATA, (z1 * drops[0], z1 * drops[1])),
        Allowance(within.SCATTER, pu - float(low), float(high) - pu),
        Allowance(within.UNEVEN_LINE, within.UNEVEN_PU, within.UNEVEN_PU),
    ]
    if compensated:
        found.append(moved(within.CAPACITOR, *each_end(*(within.RINGING * v for v in volts))))
    lost = [2 * max(s.fault.distortion, 0.1) if s.fault and s.fault.saturated else 0 for s in sides]
    return [*found, moved(within.SATURATION, *each_end(-lost[0] * drops[0], -lost[1] * drops[1]))]


def _capacitors(profiles: _Profiles, pu: float, in_loop: list[bool]) -> list[Allowance]:
    """One between an end's VT and the fault takes from that end's drop."""
    reactance = 1j * within.MOST_COMPENSATION * profiles.route.z1.imag
    errors = [reactance * change.mean().i[profiles.row, 0] for change in profiles.pair.changes]
    shifts = [
        float(np.median(profiles.places(*error))) - pu
        for error, is_there in zip([(errors[0], 0), (0, errors[1])], in_loop, strict=True)
        if is_there
    ]
    return [Allowance(within.CAPACITOR, max(-shift, 0), max(shift, 0)) for shift in shifts]
