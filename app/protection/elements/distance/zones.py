"""The distance zones: their supervision, pickups and timers.

Nothing runs until the starter sees a disturbance. `fullcycle` then compares the faulted loop with
each zone, and `subcycle` may pick zone 1 up sooner. Loss of potential and load encroachment take
pickups away. A pickup runs its zone's timer unless another element blocks it, and the zone operates
once the timer has expired on a fault that is still present.
"""

import numpy as np

from app.dsp.impedance import ratio
from app.dsp.signals import LOOPS, Bools
from app.dsp.streaming import Hold
from app.protection.characteristics import is_load
from app.protection.declaration import TIMER_SUFFIX
from app.protection.element import Decisions, Measured
from app.protection.elements.distance.closing import SwitchOnToFault, is_dead
from app.protection.elements.distance.direction import shows_fault
from app.protection.elements.distance.fullcycle import Comparison, FullCycle
from app.protection.elements.distance.potential import LossOfPotential
from app.protection.elements.distance.selection import Selection
from app.protection.elements.distance.settings import DistanceSettings
from app.protection.elements.distance.starting import Starter
from app.protection.elements.distance.subcycle import NO_LOOP, SubCycle
from app.protection.timers import Counter, Counts, Since

_HANDOVER_CYCLES = 1.5  # for which the sub-cycle pickup stays up
_PICKUP_CYCLES = 1 / 8  # inside a zone for longer than this, so that ripple cannot pick it up
_DROPOUT_CYCLES = 1 / 2  # bridges a change of faulted loop
_FILTER_DELAY_SAMPLES = 2  # the anti-alias filter spreads an onset over this many more
_SWING_BITS = ("PSB", "UNBLOCK")  # a swing, and a fault during one
_SUPERVISION_BITS = ("LOAD", "FORWARD", "REVERSE")
_TAIL_TRACES = ("mho_tail_r_ohm", "mho_tail_x_ohm")
_INVOLVED_BITS = ("PHASE_A", "PHASE_B", "PHASE_C", "GROUND")
_INVOLVED = np.array([[part in loop for loop in LOOPS] for part in "ABCG"])


class DistanceZones:
    def __init__(self, settings: DistanceSettings) -> None:
        self._settings = settings
        self._per_cycle = per_cycle = settings.measurement.samples_per_cycle
        self._starter = Starter(settings)
        self._potential = LossOfPotential(per_cycle)
        self._closing = SwitchOnToFault(per_cycle)
        self._sub_cycle = SubCycle(per_cycle)
        self._full_cycle = FullCycle(settings)
        self._since_fast = Since()
        self._involved = Hold(False)
        self._fast_for = Counter()
        self._expired_for = Counter()
        self._restart_timers()

    def _restart_timers(self) -> None:
        self._inside_for, self._since_inside = Counter(), Since()
        self._before_onset, self._timers = Hold(False), Counter()

    def apply(self, settings: DistanceSettings) -> None:
        if settings.zones_in_use.keys() != self._settings.zones_in_use.keys():
            self._restart_timers()
        self._settings = settings
        self._starter.apply(settings)
        self._full_cycle.apply(settings)

    def reset(self) -> None:
        """Nothing here is latched."""

    def process(self, measured: Measured, decisions: Decisions) -> None:
        started = self._starter.started(measured)
        missed = self._starter.catch_up(measured, started)
        if missed is None:
            _at_rest(list(self._settings.zones_in_use), measured.count, decisions)
            return
        for block in missed:
            self._decide(block, np.zeros(block.count, bool), Decisions())
        self._decide(measured, started, decisions)

    def _decide(self, measured: Measured, started: Bools, decisions: Decisions) -> None:
        settings, distance, per_cycle = self._settings, self._settings.distance, self._per_cycle
        swinging = np.zeros(measured.count, bool)
        for name in _SWING_BITS:
            swinging |= started & decisions.status.get(name, False)
        seen = self._full_cycle.process(measured, started, swinging)
        lost = self._potential.process(measured, started, settings) & distance.loss_of_potential
        free = measured.valid & ~lost
        pickups, present = self._pick_up(measured, seen, lost, decisions)
        found = np.asarray(present.any(axis=0))

        fast_loop = np.where(free, self._sub_cycle.process(measured, settings), NO_LOOP)
        fast = self._since_fast(fast_loop != NO_LOOP) <= _HANDOVER_CYCLES * per_cycle
        pickups[0] |= fast
        present[0] |= fast_loop != NO_LOOP
        dead, ahead = is_dead(measured, settings, distance.least_current_a), ~seen.selection.reverse
        closing = self._closing.process(measured, dead, seen.z, free & ahead, settings)
        closing &= distance.switch_on_to_fault

        decisions.status.update(Z1_FAST=fast, LOP=lost, SOTF=closing)
        ground = np.where(fast_loop == NO_LOOP, seen.selection.loop, fast_loop) < 3
        expired = self._time(pickups, present, ground, decisions)
        decisions.trips["SOTF"] = closing
        fast_loop[self._fast_for(fast) != 1] = NO_LOOP
        # What the opening breaker does to the phases is no part of the fault.
        current = found & (self._expired_for(expired) <= per_cycle)
        picked = np.asarray(pickups.any(axis=0))
        self._show_phases(seen.selection, fast_loop, current, picked, decisions)
        expanded = found & (distance.polarisation == "memory")
        tail = np.where(expanded, seen.tail, complex(np.nan, np.nan))
        decisions.traces.update(zip(_TAIL_TRACES, (tail.real, tail.imag), strict=True))

    def _pick_up(
        self, measured: Measured, seen: Comparison, lost: Bools, decisions: Decisions
    ) -> tuple[Bools, Bools]:
        """Each zone's pickup, and whether its fault is present. Also writes LOAD and direction."""
        per_cycle, selection, free = self._per_cycle, seen.selection, measured.valid & ~lost
        inside, zones = seen.inside & free, len(seen.inside)
        any_inside = np.asarray(inside.any(axis=0))
        load = any_inside & self._is_load(measured, selection) if any_inside.any() else any_inside
        faulted = (any_inside & ~load) | shows_fault(measured, self._settings)
        faulted &= free & ~np.isnan(seen.z)
        others = [load, faulted & selection.forward, faulted & selection.reverse]
        inside_for = self._inside_for(np.concatenate([inside & ~load, others]))
        inside = inside_for > _PICKUP_CYCLES * per_cycle
        # While the filter's window holds an onset, phasors mean nothing, so pickups stay as is.
        settled = measured.valid & (measured.since_onset >= per_cycle + _FILTER_DELAY_SAMPLES)
        outside_for = self._since_inside(self._before_onset(inside, settled))
        pickups = (outside_for <= _DROPOUT_CYCLES * per_cycle) & ~lost
        decisions.status.update(zip(_SUPERVISION_BITS, pickups[zones:], strict=True))
        return pickups[:zones], inside[:zones] & settled

    def _is_load(self, measured: Measured, selection: Selection) -> Bools:
        distance = self._settings.distance
        z1 = ratio(measured.v_sequence[1], measured.i_sequence[1], distance.least_current_a)
        return is_load(distance, z1) & selection.balanced & distance.load_encroachment

    def _time(self, pickups: Bools, present: Bools, ground: Bools, decisions: Decisions) -> Bools:
        """Run the timers, and return where one has expired.

        A timer runs on through a short dropout and a change of loop, against the delay of the
        loop that now holds the fault. It trips only on a fault that is present.
        """
        zones, rate_hz = self._settings.zones_in_use, self._settings.sample_rate_hz
        timing = pickups.copy()
        for row, name in zip(timing, zones, strict=True):
            if name in decisions.blocked:
                row &= ~decisions.blocked[name]
        delays = [zone.delay_of(each) for zone in zones.values() for each in (False, True)]
        samples = np.array([np.inf if s is None else round(s * rate_hz) + 1 for s in delays])
        needed = np.where(ground, samples[1::2, None], samples[::2, None])
        progress = np.minimum(self._timers(timing) / needed, 1)
        expired = progress == 1
        decisions.status.update(zip(zones, pickups, strict=True))
        decisions.trips.update(zip(zones, expired & present, strict=True))
        decisions.traces.update(zip((n + TIMER_SUFFIX for n in zones), progress, strict=True))
        return np.asarray(expired.any(axis=0))

    def _show_phases(
        self,
        selection: Selection,
        fast_loop: Counts,
        found: Bools,
        picked: Bools,
        decisions: Decisions,
    ) -> None:
        involved = np.zeros((len(_INVOLVED_BITS), len(picked)), bool)
        if picked.any():
            involved = _INVOLVED[:, selection.loop]
            involved[:3] |= selection.balanced
            involved[3] |= selection.grounded
            fast = fast_loop != NO_LOOP
            involved = np.where(fast, _INVOLVED[:, fast_loop], involved)
            if self._settings.system.rotation == "acb":
                involved = involved[[0, 2, 1, 3]]
            involved = self._involved(involved, picked & (fast | found)) & picked
        decisions.status.update(zip(_INVOLVED_BITS, involved, strict=True))


def _at_rest(zones: list[str], count: int, decisions: Decisions) -> None:
    low = np.zeros(count, bool)
    decisions.status.update(
        dict.fromkeys((*zones, *_INVOLVED_BITS, *_SUPERVISION_BITS, "Z1_FAST", "LOP", "SOTF"), low)
    )
    decisions.trips.update(dict.fromkeys((*zones, "SOTF"), low))
    decisions.traces.update(dict.fromkeys((name + TIMER_SUFFIX for name in zones), np.zeros(count)))
    decisions.traces.update(dict.fromkeys(_TAIL_TRACES, np.full(count, np.nan)))
