"""The change in voltage along a line, as each end implies it in one sequence.

The two sizes must agree at the fault. The two angles, which are known less well, choose between
two such places, and take over where the sizes hardly differ along the line.
"""

import cmath
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.analysis.location import tolerances as within
from app.analysis.location.alignment import Side
from app.analysis.location.pair import Pair
from app.analysis.location.result import Allowance
from app.dsp.route import Chain, Route
from app.dsp.signals import Complexes, Floats

ZERO, POSITIVE, NEGATIVE = range(3)

PLACES = np.linspace(-0.3, 1.3, 161)
_ANGLE_WEIGHT = 0.1  # against that of the sizes: it has the clock's error as well as the VTs'
_MOST_WINDOWS = 24


@dataclass(frozen=True, eq=False)
class Profiles:
    """What each end implies along the line."""

    pair: Pair
    route: Route
    row: int  # the sequence

    @cached_property
    def chains(self) -> tuple[Chain, Chain]:
        return self.route.chain(PLACES), self.route.reversed().chain(1 - PLACES)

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
        k = np.clip(cost.argmin(axis=1), 1, len(PLACES) - 2)
        left, middle, right = (cost[np.arange(len(k)), k + step] for step in (-1, 0, 1))
        vertex = (left - right) / (2 * np.maximum(left - 2 * middle + right, 1e-30))
        return np.asarray(PLACES[k] + np.clip(vertex, -1, 1) * (PLACES[1] - PLACES[0]))

    @cached_property
    def pu(self) -> float:
        return float(np.median(self.places()))

    def currents_at(self, pu: float) -> list[Complexes]:
        """The change that arrives from each end, by sequence."""
        k = int(np.abs(PLACES - pu).argmin())
        ends = zip(self.chains, self.pair.changes, strict=True)
        return [chain.current(change.mean())[:, 0, k] for chain, change in ends]

    def disagreement(self, pu: float) -> float:
        k = int(np.abs(PLACES - pu).argmin())
        near, far = (each[:, k] for each in self.voltages)
        apart = np.abs(near - far) if self.pair.in_step else np.abs(np.abs(near) - np.abs(far))
        scale = np.maximum(np.abs(near), np.abs(far)) + sum(abs(d[0, k]) for d in self.drops) / 4
        return float(np.median(apart / scale))


def allowances_of(
    profiles: Profiles, sides: tuple[Side, Side], compensated: bool
) -> list[Allowance]:
    pu, drops = profiles.pu, profiles.drops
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
    z = (within.Z0, within.Z1, math.hypot(within.Z1, within.OUTER_PAIR))[profiles.row]
    low, high = np.quantile(profiles.places(), [0.1, 0.9])
    found = [
        moved(within.INSTRUMENTS, *instruments),
        moved(within.LINE_DATA, (z * drops[0], z * drops[1])),
        Allowance(within.SCATTER, pu - float(low), float(high) - pu),
        Allowance(within.UNEVEN_LINE, within.UNEVEN_PU, within.UNEVEN_PU),
    ]
    if compensated:
        found.append(moved(within.CAPACITOR, *each_end(*(within.RINGING * v for v in volts))))
    lost = [2 * max(s.fault.distortion, 0.1) if s.fault and s.fault.saturated else 0 for s in sides]
    return [*found, moved(within.SATURATION, *each_end(-lost[0] * drops[0], -lost[1] * drops[1]))]


def capacitors_in_loop(profiles: Profiles, in_loop: list[bool]) -> list[Allowance]:
    """One between an end's VT and the fault takes from that end's drop."""
    reactance = 1j * within.MOST_COMPENSATION * profiles.route.z1.imag
    errors = [reactance * change.mean().i[profiles.row, 0] for change in profiles.pair.changes]
    shifts = [
        float(np.median(profiles.places(*error))) - profiles.pu
        for error, is_there in zip([(errors[0], 0), (0, errors[1])], in_loop, strict=True)
        if is_there
    ]
    return [Allowance(within.CAPACITOR, max(-shift, 0), max(shift, 0)) for shift in shifts]
