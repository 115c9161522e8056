"""The two kinds of timer that a function uses: definite time, and an induction disc."""

from dataclasses import dataclass

import numpy as np

from app.dsp.signals import Bools, Floats
from app.protection.declaration import TIMER_SUFFIX
from app.protection.element import Decisions
from app.protection.settings.system import GeneralSettings
from app.protection.timers import Counter, Counts, Timer

# García Fierro (2015) confirms over four, with no anti-alias filter. Ours takes 1.4 samples more.
_CONFIRM_SAMPLES = 3
_FULL = 2**42  # the disc's travel is a whole number, so that its sums are exact


@dataclass(frozen=True, eq=False)
class Verdict:
    picked_up: Bools
    operated: Bools
    timer_pu: Floats

    def report(self, name: str, decisions: Decisions) -> None:
        decisions.status[name] = self.picked_up
        decisions.trips[name] = self.operated
        decisions.traces[name + TIMER_SUFFIX] = self.timer_pu

    @classmethod
    def at_rest(cls, count: int) -> "Verdict":
        return cls(np.zeros(count, bool), np.zeros(count, bool), np.zeros(count))


class Pickup:
    """Rises at the third sample on end, and falls after half a cycle, which bridges ripple."""

    def __init__(self, settings: GeneralSettings) -> None:
        self._timer = Timer()
        self._dropout = settings.measurement.samples_per_cycle // 2
        self._low_for = self._dropout + 1

    def idle(self, beyond: Bools) -> bool:
        """Whether the block can be skipped. Ask once for each block, before it is timed."""
        if beyond.any():
            self._low_for = 0
            return False
        self._low_for += len(beyond)
        return self._low_for - len(beyond) > self._dropout

    def __call__(self, beyond: Bools) -> Bools:
        return self._timer(beyond, _CONFIRM_SAMPLES - 1, self._dropout)


class DefiniteTime:
    def __init__(self, settings: GeneralSettings) -> None:
        self._rate_hz = settings.sample_rate_hz
        self._pickup = Pickup(settings)
        self._elapsed = Counter()

    def __call__(self, beyond: Bools, delay_s: float) -> Verdict:
        if self._pickup.idle(beyond):
            return Verdict.at_rest(len(beyond))
        picked_up = self._pickup(beyond)
        timer_pu = self._elapsed(picked_up) / (round(delay_s * self._rate_hz) + 1)
        return Verdict(picked_up, beyond & (timer_pu >= 1), np.minimum(timer_pu, 1))


class Disc:
    """Adds up its travel, between a backstop at 0 and the contact at 1."""

    def __init__(self) -> None:
        self._position = 0

    @property
    def at_rest(self) -> bool:
        return self._position == 0

    def turn(self, travel: Floats) -> Floats:
        """Its position after each sample's travel, which is negative as it resets."""
        steps = np.rint(travel.clip(-1, 1) * _FULL).astype(np.int64)
        positions = np.empty(len(steps))
        done = 0
        while done < len(steps):
            # The contact is the backstop's mirror image. Each pass runs until it meets the other.
            if self._position == _FULL:
                run = _FULL - _against_stop(0, -steps[done:])
            else:
                run = _against_stop(self._position, steps[done:])
            positions[done : done + len(run)] = run
            self._position = int(run[-1])
            done += len(run)
        return positions / _FULL


def _against_stop(start: int, steps: Counts) -> Counts:
    """The running sum, held from falling below zero, up to where it first reaches full travel."""
    total = start + np.cumsum(steps)
    run = total - np.minimum(np.minimum.accumulate(total), 0)
    full = np.flatnonzero(run >= _FULL)
    return np.minimum(run[: full[0] + 1], _FULL) if len(full) else run
