"""Telling a swing from a fault.

A swing moves the swing-centre voltage (SCV) smoothly and stays balanced. A fault, or its clearing,
is a step. After each step the supervisor waits for the filters to settle, then gives a verdict:

    before   verdict
    NORMAL   FAULT if it looks like one. The zones are never held up.
    SWING    FAULT if it is unbalanced, or has lost half of its slip rate. Till then, blocked.
    FAULT    Over, if the SCV now moves. Till then zone 1 is held, in case a swing begins in it.

Unbalance alone, as from an open pole, is a FAULT too, but leaves the impedance far from zone 1. A
step that brings it there is a new fault, and is not held.

With no step, a swing ends in FAULT on slight unbalance or on a low SCV that stands still. Those
are faults at the electrical centre with the sources opposed, when there is no voltage to short.
"""

import math
from enum import Enum, auto

from app.protection.elements.swing.evidence import HEAVY_UNBALANCE, Motion, Standstill, Unbalance
from app.protection.elements.swing.settings import SwingSettings
from app.protection.elements.swing.signals import CYCLE, STEP_PU, Tick

_SEVERE_STEP_PU = 0.3  # more than the sudden start of the fastest slip gives
_CENTRE_PU = 0.5  # with a lower SCV, a fault's unbalance may creep up with no step
_LOW_VOLTAGE_PU = 0.8
_FAULT_TRAVEL_PU = 0.15  # a balanced fault whose SCV has moved further has become a swing
_BEHIND_PU, _WELL_BEHIND_PU = -0.02, -0.2  # along the line
_SLIP_RATE_MEMORY_S = 2.0
_LONGEST_FAULT_S = 3.0
_DROPOUT_S = 0.25  # outside the starter zone; it bridges the gap between fast slips

# In ticks.
_DRIFT_SETTLED = 5 * CYCLE // 2  # from the end of a step until `Tick.drift` has forgotten it
_UNBALANCE_RUN = 2 * CYCLE + 2  # balanced switching, pole by pole, looks unbalanced for less
_LONGEST_VERDICT = 6 * CYCLE
_LASTING_FAULT = 2 * CYCLE  # from its verdict; a briefer fault starts no deep swing
_LEAST_UNBLOCK = (
    6 * CYCLE
)  # the zones are left free for at least this long after a fault in a swing


class State(Enum):
    NORMAL = auto()
    SWING = auto()
    FAULT = auto()


NORMAL, SWING, FAULT = State  # a member is slow to look up in its class


class Supervisor:
    def __init__(self, settings: SwingSettings) -> None:
        self.state = NORMAL
        self.motion, self.standstill, self._unbalance = Motion(), Standstill(), Unbalance()
        self.trusted = True  # a method may take what it sees for a swing
        self.holding = False  # zone 1 must wait
        self.cleared = False  # a fault has just ended, and left the SCV moving
        self.interrupted = False  # the fault came during a swing
        self._age = 0  # of the state
        # Of the latest step.
        self._classifying = False
        self._classified_for = self._quiet_for = 0
        self._largest_step = 0.0
        # Of a swing.
        self._slip_rate = 0.0  # its highest of late
        self._away_for = self._stopped_for = 0
        self._fault_behind = False
        # Of a fault.
        self._onset: Tick | None = None
        self._stood_still = False
        self._severe = False  # it has shown a low voltage or impedance, and not just unbalance
        self.apply(settings)

    def apply(self, settings: SwingSettings) -> None:
        self.rate_hz = CYCLE * settings.system.frequency_hz
        self._centre, self._reset_s = settings.swing_centre, settings.swing.reset_s
        self._slight = settings.swing.unbalance_pct / 100
        self._rate_decay = math.exp(-1 / (_SLIP_RATE_MEMORY_S * self.rate_hz))
        blocked = zip(settings.zones, settings.swing.blocked_zones, strict=True)
        self._looks_back = any(
            on and zone.enabled and zone.direction == "reverse" for zone, on in blocked
        )

    @property
    def settled(self) -> bool:
        """Whether ticks can be skipped until the next disturbance."""
        if self._classifying or self.holding or self.standstill.counting:
            return False
        return self.state is NORMAL or (self.state is FAULT and self._age > _LEAST_UNBLOCK)

    def resume(self, tick: Tick, skipped: int) -> None:
        self._age += skipped
        self._quiet_for += skipped
        if self.state is FAULT and self._age > _LONGEST_FAULT_S * self.rate_hz:
            self._enter(NORMAL)
        if self.state is NORMAL:
            self._unbalance.note_standing(tick)

    def confirm_swing(self) -> None:
        if self.state is NORMAL:
            self._enter(SWING)

    def step(self, tick: Tick) -> None:
        self._age += 1
        self._quiet_for += 1
        self.cleared = False
        # A fault at the electrical centre, cleared with the sources opposed, ends with no step.
        if tick.step > STEP_PU or (self._stood_still and self.motion.starting):
            self._take_step(tick)
        self._update_evidence(tick)
        if self._classifying:
            self._classify(tick)
        elif self.state is SWING:
            self._watch_swing(tick)
        elif self.state is FAULT:
            self._watch_fault(tick)
        self.trusted = not (self.state is FAULT or self._classifying or self._unbalance.heavy_for)

    def _enter(self, state: State) -> None:
        self.interrupted = state is FAULT and (self.interrupted or self.state is SWING)
        if state is not self.state:
            self.state, self._age, self._slip_rate = state, 0, 0.0
            self._severe = False
        self._classifying = self.holding = self._stood_still = False
        self._away_for = self._stopped_for = 0
        self._onset = None

    def _take_step(self, tick: Tick) -> None:
        # The tail of a step that has had its verdict is not another.
        if not self._classifying and (self.state is not FAULT or self._quiet_for > CYCLE):
            self._classifying, self._classified_for, self._largest_step = True, 0, 0.0
            self._unbalance.heavy_for = 0
            lasting = self.interrupted or (self._severe and self._age >= _LASTING_FAULT)
            self.holding = self.state is FAULT and lasting
        self._largest_step = max(self._largest_step, tick.step)
        self._quiet_for, self._stood_still = 0, False

    def _update_evidence(self, tick: Tick) -> None:
        """A fault behind the relay is no reason to unblock zones that look ahead."""
        unbalance, quiet_for = self._unbalance, self._quiet_for
        undisturbed = self.trusted and quiet_for >= _LONGEST_VERDICT and not self._fault_behind
        loaded = tick.starter and abs(tick.scv) > _CENTRE_PU and not unbalance.slight_for
        if undisturbed and (self.state is NORMAL or loaded):
            unbalance.note_standing(tick)
        only_ahead = self.state is SWING and not self._looks_back
        unbalance.follow(tick, quiet_for, self._slight, only_ahead and tick.unbalance_behind)
        unbalanced = unbalance.excess > HEAVY_UNBALANCE / 3
        behind = tick.unbalance_behind if unbalanced else tick.along_pu < _BEHIND_PU
        self._fault_behind = only_ahead and behind
        self.motion.follow(tick, quiet_for, self._centre.slope_pu_s)
        self.standstill.follow(tick, self._centre, self._classifying, self._fault_behind)

    def _classify(self, tick: Tick) -> None:
        self._classified_for += 1
        heavy_for, quiet_for = self._unbalance.heavy_for, self._quiet_for
        faulted = heavy_for or _looks_faulted(tick)
        if self._fault_behind and self._classified_for >= _UNBALANCE_RUN:
            self._enter(SWING)
        elif heavy_for >= _UNBALANCE_RUN or self._classified_for >= _LONGEST_VERDICT:
            self._enter(FAULT)
        elif self.state is NORMAL:
            if self._largest_step < _SEVERE_STEP_PU and quiet_for > CYCLE // 2:
                self._enter(NORMAL)
            elif quiet_for >= CYCLE:
                self._enter(FAULT if faulted else NORMAL)
        elif self.state is SWING:
            if quiet_for >= _DRIFT_SETTLED:
                slowed = tick.slip_rate < max(self._centre.slope_pu_s, self._slip_rate / 2)
                self._enter(FAULT if slowed and tick.starter else SWING)
        elif self.motion.moving and not heavy_for:
            self._enter(NORMAL)
            self.cleared = True
        elif quiet_for >= CYCLE and not faulted:
            self._enter(NORMAL)

    def _watch_swing(self, tick: Tick) -> None:
        self._slip_rate *= self._rate_decay
        if tick.starter and self._quiet_for >= _DRIFT_SETTLED:
            self._slip_rate = max(self._slip_rate, tick.slip_rate)
        elif not self._slip_rate:
            self._slip_rate = abs(tick.quick_slope)
        self._away_for = 0 if tick.starter else self._away_for + 1
        self._stopped_for = 0 if self.motion.moving else self._stopped_for + 1
        suspect = tick.starter or self._quiet_for < _LONGEST_VERDICT
        unbalanced = self._unbalance.slight_for >= (CYCLE if suspect else _UNBALANCE_RUN)
        if unbalanced or self.standstill.faulted:
            self._enter(FAULT)
        elif (
            self._away_for > _DROPOUT_S * self.rate_hz
            or self._stopped_for > self._reset_s * self.rate_hz
        ):
            self._enter(NORMAL)

    def _watch_fault(self, tick: Tick) -> None:
        onset = self._onset = self._onset or tick
        self._stood_still |= self.standstill.faulted
        self._severe |= _looks_faulted(tick)
        unbalance = self._unbalance
        unbalanced = unbalance.heavy_for or (self.interrupted and unbalance.excess > self._slight)
        # With no step, a fault behind the relay comes to look ahead only because machines swing.
        drifted = onset.along_pu < _WELL_BEHIND_PU and tick.along_pu > _BEHIND_PU
        self.holding = drifted and not (unbalanced or self._looks_back)
        travelled = self.motion.moving and abs(tick.scv - onset.scv) > _FAULT_TRAVEL_PU
        if self._age > _LONGEST_FAULT_S * self.rate_hz:
            self._enter(NORMAL)
        elif unbalanced or (self.interrupted and self._age < _LEAST_UNBLOCK):
            return
        elif travelled or not _looks_faulted(tick):
            self._enter(NORMAL)
            self.cleared = travelled


def _looks_faulted(tick: Tick) -> bool:
    return tick.live and (tick.inner or tick.voltage < _LOW_VOLTAGE_PU)
