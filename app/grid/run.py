"""One run of a scenario, from its steady state: the timing of its faults and of its breakers."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from app.dsp.signals import EXCHANGED_TYPES, Floats
from app.grid.agenda import Agenda
from app.grid.setup import Setup
from app.grid.system import FAR, NEAR, PowerSystem, TwoEnded, Waveforms

_ARC_CYCLES = 3  # from the breaker's parting until an arcing fault has gone out
_HISTORY_CYCLES = 3


@dataclass
class Bay:
    """A breaker, and what its relay has asked of it."""

    breaker_closed: bool = True
    trip_s: float | None = None  # until the breaker closes again
    # Of each trip since the fault was applied, through any reclosing. None if it had no fault.
    operating_times_s: tuple[float | None, ...] = ()
    resets: list[int] = field(default_factory=list)  # the steps at which to reset the relay's trip
    blocked_until_s: float = 0.0  # a trip before this is out of date
    parted_s: float | None = None


class Run:
    """Times are in seconds from the start of the run."""

    def __init__(
        self, system: PowerSystem, frequency_hz: int, opening_cycles: float, exchanged: bool = False
    ) -> None:
        """A model is in A-B-C rotation. For A-C-B it is wired with B and C `exchanged`."""
        self._is_exchanged = exchanged
        self.opening_s = opening_cycles / frequency_hz
        self.step = 0
        self.bays = Bay(), Bay()
        self.has_far_relay = False  # without one, the far breaker follows the near one
        self.inception_s: float | None = None  # of the latest fault
        self._system = system
        self._cycle_s = 1 / frequency_hz
        self._agenda = Agenda()
        self._armed = 0  # changes with each order, so that a fault that is waiting lapses
        self._waiting = False
        self._fault_end_s = 0.0
        self._arcing = self._is_on_line = False
        self._history: Floats = np.zeros(0)  # of VA

    @property
    def time_s(self) -> float:
        return self.step / self._system.rate_hz

    @property
    def faulted(self) -> bool:
        return self.inception_s is not None and self.inception_s <= self.time_s < self._fault_end_s

    @property
    def fault_pending(self) -> bool:
        return self._waiting or (self.inception_s is not None and self.time_s < self.inception_s)

    def advance(self, limit: int) -> Waveforms:
        """The next steps: at least one, and at most `limit`."""
        steps = self._agenda.run(self.step, limit)
        waveforms = self._system.advance(steps)
        kept = round(_HISTORY_CYCLES * self._cycle_s * self._system.rate_hz)
        self._history = np.concatenate([self._history, waveforms.local[0, -kept:]])[-kept:]
        for bay, terminals in zip(self.bays, (waveforms, waveforms.far or waveforms), strict=True):
            bay.breaker_closed = bool(terminals.breaker_closed[-1])
        self.step += steps
        return waveforms.exchanged() if self._is_exchanged else waveforms

    def plan_breaker(self, setup: Setup) -> None:
        if setup.breaker.open_at_s:
            self._system.open_breaker(setup.breaker.open_at_s)
        if setup.breaker.close_at_s:
            step = self._step_at(setup.breaker.close_at_s)
            self._agenda.add(step, self.close_breaker)
            for bay in self.bays:
                bay.resets.append(step)

    def ignore_trips(self, until_s: float, ends: tuple[int, ...] = (NEAR, FAR)) -> None:
        """Reset the relays at this time, and until then pay no heed to them."""
        for bay in (self.bays[end] for end in ends):
            bay.blocked_until_s = max(bay.blocked_until_s, until_s)
            bay.resets = sorted([*bay.resets, self._step_at(until_s)])

    def plan_fault(self, setup: Setup, at_s: float) -> None:
        """Apply the fault when VA first reaches its inception angle, from `at_s` on."""
        self._armed += 1
        self._waiting = True
        order = self._armed
        self._agenda.add(
            self._step_at(at_s), lambda: self._begin_fault(setup) if order == self._armed else None
        )

    def clear_fault(self, at_s: float) -> None:
        self._armed += 1
        self._waiting = False
        at_s = max(at_s, self.inception_s or 0)
        self._system.clear_fault(at_s)
        self._fault_end_s = min(self._fault_end_s, at_s)

    def trip(self, at_s: float, end: int = NEAR) -> None:
        bay = self.bays[end]
        reset_due = bay.resets and bay.resets[0] <= self.step
        if bay.trip_s is None and at_s >= bay.blocked_until_s and not reset_due:
            elapsed_s = -1 if self.inception_s is None else at_s - self.inception_s
            bay.trip_s = at_s
            bay.operating_times_s += (elapsed_s if elapsed_s >= 0 else None,)
            self.open_breaker(at_s, end)

    def reclose(self, at_s: float, end: int = NEAR) -> None:
        """The breaker takes as long to close as to open."""
        bay = self.bays[end]
        if at_s >= bay.blocked_until_s:
            step = self._step_at(at_s + self.opening_s)
            self._agenda.add(step, lambda: None if bay.breaker_closed else self._close(end, True))

    def open_breaker(self, at_s: float, end: int = NEAR) -> None:
        """An arc on the line goes out only when neither end feeds it."""
        parted_s = self.bays[end].parted_s = at_s + self.opening_s
        self._operate(end, False, parted_s, alone=True)
        other = self.bays[1 - end]
        if self.has_far_relay and self._is_on_line:
            if other.parted_s is None and other.breaker_closed:
                return
            parted_s = max(parted_s, other.parted_s or 0)
        if self._arcing and self.faulted:
            self.clear_fault(parted_s + _ARC_CYCLES * self._cycle_s)

    def close_breaker(self, end: int = NEAR, alone: bool = False) -> None:
        """By hand. Unless it closes `alone`, the other end follows."""
        for bay in [self.bays[end]] if alone else self.bays:
            bay.trip_s, bay.parted_s, bay.operating_times_s = None, None, ()
        self._close(end, alone)

    def _close(self, end: int, alone: bool) -> None:
        self.bays[end].trip_s = self.bays[end].parted_s = None
        if self.faulted:
            self.inception_s = self.time_s  # the relay sees it only now
        elif not self.fault_pending:
            self.inception_s = None
        self._operate(end, True, self.time_s, alone)

    def _operate(self, end: int, close: bool, at_s: float, alone: bool) -> None:
        if self.has_far_relay and isinstance(self._system, TwoEnded):
            self._system.operate(end, close, at_s, alone=alone)
        elif close:
            self._system.close_breaker(at_s)
        else:
            self._system.open_breaker(at_s)

    def _step_at(self, at_s: float) -> int:
        return round(at_s * self._system.rate_hz)

    def _begin_fault(self, setup: Setup) -> None:
        self._waiting = False
        self.inception_s = self._step_for(setup.fault.inception_deg) / self._system.rate_hz
        self._fault_end_s = self.inception_s + (setup.fault_duration_s() or math.inf)
        self._arcing = not (setup.fault.permanent or setup.fault.duration_s)
        fault = setup.fault
        self._is_on_line = 0 <= fault.position_pu <= 1
        if self._is_exchanged:
            fault = replace(fault, type=EXCHANGED_TYPES[fault.type])
        self._system.apply_fault(fault, self.inception_s)

    def _step_for(self, angle_deg: float) -> int:
        """The next step at which VA has this angle, judged by its last two rising zeros."""
        va, nominal = self._history, self._cycle_s * self._system.rate_hz
        # Smoothing keeps noise and harmonics from adding zeros, and shifts none of the real ones.
        window = np.hanning(round(nominal / 2))
        if len(va) <= len(window):
            return self.step
        va = np.convolve(va, window, "valid")
        rising = np.flatnonzero((va[:-1] < 0) & (va[1:] >= 0))
        if not len(rising):
            return self.step
        zeros = rising - va[rising] / (va[rising + 1] - va[rising])
        zeros += self.step - len(self._history) + (len(window) - 1) / 2
        period = zeros[-1] - zeros[-2] if len(zeros) > 1 else nominal
        wait = (zeros[-1] + period * angle_deg / 360 - self.step + 0.5) % period
        return self.step + int(wait)
