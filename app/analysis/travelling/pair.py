"""The two ends' fronts on one time, and which of them are the same wave."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from app.analysis.travelling.clocks import Clocks, compare_clocks
from app.analysis.travelling.route import Route, find_route
from app.analysis.travelling.terminal import NoLocationError, Terminal, find_terminal
from app.dsp.fronts import Front
from app.model.line import Line
from app.model.record import Record

LENGTH_WITHIN = 0.01  # a route's length is seldom that of its conductors

_ONE_DISTURBANCE = 4  # transit times, after which a first wave's reflections have faded


@dataclass(frozen=True, eq=False)
class WavePair:
    local: Terminal
    remote: Terminal
    clocks: Clocks
    route: Route
    fronts: tuple[Front, Front]  # those that are timed, each in its own record's time
    rivals_s: tuple[float, ...] = ()  # the lags of other fronts that may be the fault's first

    @property
    def lag_s(self) -> float:
        """How much later the wave reached the first end than the second."""
        return self._lag_s(self.fronts)

    @property
    def is_possible(self) -> bool:
        """Whether one wave could have reached the ends so far apart."""
        return self._could_be(self.fronts)

    def timed_at(self, local_s: float, remote_s: float) -> "WavePair":
        """With the arrivals that the engineer chose, each in its own record's time."""
        near, far = self.fronts
        fronts = replace(near, time_s=local_s), replace(far, time_s=remote_s)
        return replace(self, fronts=fronts)

    def matched(self) -> "WavePair":
        """With the earliest fronts of the disturbance that both ends saw.

        The first strong front is not always the fault's first. Weak ones at both ends shortly
        before it are; a weak one at one end may be, and so is kept as a rival.
        """
        pairs = [p for p in product(self.local.fronts, self.remote.fronts) if self._could_be(p)]
        if not pairs:
            return self
        latest = max(pairs, key=_sum_s)
        reach_s = 2 * _ONE_DISTURBANCE * self.route.transit_s
        close = [pair for pair in pairs if _sum_s(latest) - _sum_s(pair) <= reach_s]
        chosen, rivals = min(close, key=_sum_s), [latest]
        is_at_one_end = chosen[0] == latest[0] or chosen[1] == latest[1]
        if is_at_one_end and latest == (self.local.main, self.remote.main):
            chosen, rivals = latest, close
        return replace(self, fronts=chosen, rivals_s=tuple(map(self._lag_s, rivals)))

    def _lag_s(self, fronts: tuple[Front, Front]) -> float:
        return fronts[0].time_s - fronts[1].time_s - self.clocks.offset_s - self.clocks.cables_s

    def _could_be(self, fronts: tuple[Front, Front]) -> bool:
        longest_s = max(route.transit_s for route in self.route.extremes())
        longest_s = longest_s * (1 + LENGTH_WITHIN) + max(self.route.unplaced_s, 0)
        slack_s = self.clocks.error_s + max(front.foot_s for front in fronts)
        return abs(self._lag_s(fronts)) <= longest_s + slack_s


def _sum_s(fronts: tuple[Front, Front]) -> float:
    return fronts[0].time_s + fronts[1].time_s


def pair_waves(local: Record, remote: Record, lines: Sequence[Line]) -> WavePair:
    """`lines` begin at the local end, the most trusted first. Raises `NoLocationError`."""
    names = local.station, remote.station
    if not all(names) or names[0] == names[1]:
        names = "this end", "the far end"
    near, far = find_terminal(local, names[0]), find_terminal(remote, names[1])
    if np.array_equal(near.phases.channels[0].values, far.phases.channels[0].values) and (
        near.fronts == far.fronts and local.start_ns == remote.start_ns
    ):
        raise NoLocationError("The two records are the same one. Give the far end's.")
    clocks, route = compare_clocks(near, far), find_route(lines, near, far)
    return WavePair(near, far, clocks, route, (near.main, far.main)).matched()
