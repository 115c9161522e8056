"""The sub-cycle zone 1, which works on samples from the onset of a disturbance.

Its window grows from the onset, and is tapered so that the ringing of the line averages out. Two
tests must agree on the faulted loop:

- The voltage at the reach point, v − Z·i, has turned against its pre-fault wave. A fault beyond
  the reach can at most pull it to zero.
- R and X from the differential equation lie well inside the zone's own shape.

The first must pass by a margin, which shrinks as the window grows. The margin also grows with the
depth of the dip, because a capacitive VT's transient does.

One bad sample must not pass for a fault. It makes a pulse in the current that the voltage does not
mirror, and that however large looks little like a wave. A fault shows one or the other.
"""

from functools import cache

import numpy as np

from app.dsp.dea import loop_terms, weighted_impedance
from app.dsp.signals import Bools, Floats
from app.dsp.streaming import History
from app.model.zone import reach_along
from app.protection.characteristics import contains, shape
from app.protection.element import Measured
from app.protection.elements.distance.settings import DistanceSettings
from app.protection.timers import Counts

NO_LOOP = -1

# The margin, per unit of the pre-fault voltage, against the cycles since the onset.
_MARGIN_CYCLES, _MARGIN_PU = (0.28, 0.33, 0.42, 0.5), (0.6, 0.3, 0.2, 0.12)
_SHALLOW_MARGIN_SHARE = 0.3  # of that margin, with no dip. The square of the dip is added.
_LAST_CYCLES = 0.75  # soon after, the full-cycle element has a clear window
_REACH_SHARE = 0.85  # so short a window leaves R and X rough; the rest is left to that element
_CLOSE_IN = 0.15  # of the reach; this near the origin the shape is not tested
_LEAST_DROP_PU = 0.25  # along the zone; less means a weak source, or only a blown fuse
_MOST_RISE = 0.05  # of that drop. A fault ahead lowers the voltage, but a stiff source hardly.
_LEAST_LIKENESS = 0.6  # of the voltage at the reach point to its reversed pre-fault wave
_LEAST_ENERGY = 1e-9  # keeps a dead loop from dividing by zero

# The changes are against the cycle before, so that must have been steady and healthy.
_QUIET_CYCLES = 2
_HEALTHY_PU, _UNBALANCE_PU = 0.7, 0.1

# Correlations of the change in voltage with that in current, which are ±1 for a pure source.
_INTO_LINE = 0.3  # above this, energy has flowed into the line
_MIRRORED = -0.9  # below this, the voltage is the drop across a source behind the relay

# Ratios of squared changes in current, which pick out a fault from one phase to ground.
_ALIKE = 0.05  # the healthy pair's difference, over the largest pair's
_SOME_RESIDUAL = 0.02  # over the largest phase; with none, the fault is not to ground
_LITTLE = 0.15  # the second phase, over the largest
_MOSTLY_RESIDUAL = 0.7  # over the largest phase, whose current then returns by the ground

# Rows of the window: the samples as CHANNELS, and then their changes.
_SAMPLES, _CHANGES, _CURRENT_CHANGES = slice(6), slice(6, 12), slice(9, 12)


@cache
def _tapers(steps: int) -> Floats:
    """Column k is a Hann window over steps 0 to k."""
    step, last = np.ogrid[:steps, :steps]
    tapers = np.where(step <= last, np.sin(np.pi * (step + 1) / (last + 2)) ** 2, 0)
    normalised: Floats = tapers / tapers.sum(axis=0)
    return normalised


class SubCycle:
    def __init__(self, per_cycle: int) -> None:
        self._per_cycle = per_cycle
        self._length = round(_LAST_CYCLES * per_cycle)  # of the window, from after the onset
        self._window = np.zeros((12, self._length))  # samples, and their changes
        self._armed = False
        self._frequency_pu = 1.0
        self._since_before = History(1, _QUIET_CYCLES * per_cycle)

    def process(self, measured: Measured, settings: DistanceSettings) -> Counts:
        """The loop that operates at each sample, or NO_LOOP."""
        since = measured.since_onset
        quiet_for = self._since_before.delay(since)
        loops = np.full(measured.count, NO_LOOP)
        near = np.flatnonzero(since <= self._length)
        if not len(near):
            return loops
        for run in np.split(near, np.flatnonzero(since[near] == 0)):
            if len(run) and since[run[0]] == 0:
                self._arm(measured, int(run[0]), int(quiet_for[run[0]]), settings)
                run = run[1:]
            if len(run) and self._armed:
                columns = since[run] - 1
                self._window[_SAMPLES, columns] = measured.samples[:, run]
                self._window[_CHANGES, columns] = measured.change[:, run]
                loops[run] = np.r_[NO_LOOP, self._decide(settings)][columns]
        return loops

    def _arm(
        self, measured: Measured, onset: int, quiet_for: int, settings: DistanceSettings
    ) -> None:
        _, v1, v2 = np.abs(measured.v_sequence[:, onset]) / settings.system.nominal_v
        healthy = (
            quiet_for >= _QUIET_CYCLES * self._per_cycle and v1 > _HEALTHY_PU and v2 < _UNBALANCE_PU
        )
        zone = settings.zone1
        wanted = settings.distance.sub_cycle and zone.enabled and zone.direction == "forward"
        self._armed = wanted and healthy
        self._frequency_pu = float(measured.tracked_pu[onset])
        self._window[:] = 0

    def _decide(self, settings: DistanceSettings) -> Counts:
        """For each length of window. The arrays keep one shape, so their sums keep one order."""
        line, zone = settings.line, settings.zone1
        per_cycle = self._per_cycle / self._frequency_pu
        z0 = line.z1 * (1 + 3 * settings.k0_of(zone))
        present = loop_terms(self._window[_SAMPLES], per_cycle, line.z1, z0)
        change = loop_terms(self._window[_CHANGES], per_cycle, line.z1, z0)
        tapers = _tapers(self._length - 1)
        ohms = np.repeat(
            [reach_along(shape(zone, ground), line.z1_deg) for ground in (True, False)], 3
        )
        unit = line.z1 / line.z1_ohm
        drop, drop_change = (
            ohms[:, None] * (unit.real * i + unit.imag * self._frequency_pu * di)
            for _, i, di in (present, change)
        )
        at_reach = present[0] - drop
        before = at_reach - (change[0] - drop_change)
        energy = (before * before) @ tapers + _LEAST_ENERGY
        reversal, dip, driven = (np.array([-at_reach, -change[0], drop_change]) * before) @ tapers
        cycles = (np.arange(len(tapers)) + 2) / self._per_cycle
        margin = np.interp(cycles, _MARGIN_CYCLES, _MARGIN_PU, left=np.inf)
        turned = (
            reversal > margin * (_SHALLOW_MARGIN_SHARE + (dip / energy).clip(0, 1) ** 2) * energy
        )
        mirrored = _likeness(change[0], drop_change, tapers) < _MIRRORED
        turned &= mirrored | (_likeness(-at_reach, before, tapers) > _LEAST_LIKENESS)
        ahead = (dip > -_MOST_RISE * driven) & (driven > _LEAST_DROP_PU * energy)

        z = weighted_impedance(present, tapers, per_cycle) / _REACH_SHARE
        inside = np.concatenate([contains(zone, True, z[:3]), contains(zone, False, z[3:])])
        inside |= np.abs(z) < _CLOSE_IN * ohms[:, None]
        inside &= np.repeat([zone.measures(True), zone.measures(False)], 3)[:, None]
        loop = _faulted_loop(self._window[_CURRENT_CHANGES], change[2], tapers)
        ahead &= ~_fed_the_line(self._window[_CHANGES]) | mirrored
        operates: Bools = (turned & ahead & inside)[loop, np.arange(len(loop))]
        return np.where(operates, loop, NO_LOOP)


def _likeness(one: Floats, other: Floats, tapers: Floats) -> Floats:
    """Their correlation, from −1 to 1."""
    cross, first, second = np.array([one * other, one * one, other * other]) @ tapers
    likeness: Floats = cross / np.sqrt(first * second + _LEAST_ENERGY)
    return likeness


def _fed_the_line(change: Floats) -> Bools:
    """The disturbance has sent energy into the line, as one behind the relay does at first.

    A test set's steps of current may do so too. They are told apart by a voltage that closely
    mirrors the drop, as it does across a source behind the relay.
    """
    v, i = change[:3], change[3:]
    energy, vv, ii = np.cumsum(np.array([v * i, v * v, i * i]).sum(axis=1), axis=1)[:, 1:]
    fed: Bools = np.maximum.accumulate(energy > _INTO_LINE * np.sqrt(vv * ii))
    return fed


def _faulted_loop(currents: Floats, slopes: Floats, tapers: Floats) -> Counts:
    """From the change in current. With one phase to ground, the others change alike, or little."""
    pairs = slopes[3:] ** 2 @ tapers
    residual = np.diff(currents.sum(axis=0)) ** 2 @ tapers
    phases = np.diff(currents) ** 2 @ tapers
    _, second, largest = np.sort(phases, axis=0)
    alike = (pairs.min(axis=0) < _ALIKE * pairs.max(axis=0)) & (residual > _SOME_RESIDUAL * largest)
    alone = (second < _LITTLE * largest) & (residual > _MOSTLY_RESIDUAL * largest)
    loop = np.where(alike, (pairs.argmin(axis=0) + 2) % 3, 3 + pairs.argmax(axis=0))
    return np.asarray(np.where(alone, phases.argmax(axis=0), loop), np.int64)
