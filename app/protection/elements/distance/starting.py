"""The starter: whether there is anything for the distance element to look at.

No zone picks up without it. On a healthy line, which is most of the time, the element idles.
"""

from collections import deque

import numpy as np

from app.dsp.signals import Bools
from app.protection.characteristics import farthest_ohm
from app.protection.element import Measured
from app.protection.elements.distance.direction import LEAST_I0_SHARE
from app.protection.elements.distance.settings import DistanceSettings
from app.protection.timers import Since

_MEMORY_CYCLES = 6  # the longest that any part of the element looks back
_RUN_DOWN_S = 0.3  # by then all its timers have run out
_HEALTHY_PU = 0.8  # above the level at which potential counts as lost
_UNBALANCE = 0.04  # the least that phase selection acts on
_REACH_MARGIN = 1.1  # it starts before the impedance meets any zone


class Starter:
    def __init__(self, settings: DistanceSettings) -> None:
        self._since_started = Since()
        self._missed: deque[Measured] = deque()
        self.apply(settings)

    def apply(self, settings: DistanceSettings) -> None:
        self._settings = settings
        self._memory = _MEMORY_CYCLES * settings.measurement.samples_per_cycle
        zones = settings.zones_in_use.values()
        reaches = (farthest_ohm(zone, ground) for zone in zones for ground in (False, True))
        self._farthest_ohm = _REACH_MARGIN * max(reaches)

    def started(self, measured: Measured) -> Bools:
        """After an onset, with low or unbalanced voltage, unbalanced current or low impedance."""
        v0, v1, v2 = np.abs(measured.v_sequence)
        i0, i1, i2 = np.abs(measured.i_sequence)
        least_a = self._settings.distance.least_current_a * LEAST_I0_SHARE
        started: Bools = (measured.since_onset < self._memory) | ~measured.valid
        started |= v1 < np.maximum(
            _HEALTHY_PU * self._settings.system.nominal_v, i1 * self._farthest_ohm
        )
        started |= np.maximum(v0, v2) > _UNBALANCE * v1
        started |= np.maximum(i0, i2) > np.maximum(_UNBALANCE * i1, least_a)
        if measured.breaker_closed is not None:
            started |= ~measured.breaker_closed
        return started

    def catch_up(self, measured: Measured, started: Bools) -> list[Measured] | None:
        """None if the element can idle through this block.

        Otherwise the blocks that it must first catch up on. They fill its histories, so that it
        decides just as if it had never idled.
        """
        if self._since_started(started).min() <= _RUN_DOWN_S * self._settings.sample_rate_hz:
            missed = list(self._missed)
            self._missed.clear()
            return missed
        self._missed.append(measured)
        oldest_needed = measured.first_sample + measured.count - self._memory
        while len(self._missed) > 1 and self._missed[1].first_sample <= oldest_needed:
            self._missed.popleft()
        return None
