"""Going through a record from start to end, to find every fault and every other disturbance.

The record's first sample, and then each sudden change (`inception.py`), is a candidate. One that
`disturbances.py` can explain is named. Otherwise, if its first cycle meets `criteria.py`, it is a
fault, and `measuring.py` follows it to its end. After a fault, breakers open and lines ring, so
only a new surge of current counts. What has no sudden change is sought last (`gradual.py`).
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from app.analysis.event import disturbances
from app.analysis.event.criteria import Criteria
from app.analysis.event.cycles import Cycles
from app.analysis.event.disturbances import Disturbance, SuddenChange
from app.analysis.event.findings import Findings, PoleTime
from app.analysis.event.gradual import growing_fault, swing_start
from app.analysis.event.harmonics import is_inrush
from app.analysis.event.inception import only_turns, onsets, phasor_onsets
from app.analysis.event.measuring import Beginning, Measurer
from app.analysis.event.poles import PoleChange, pole_changes
from app.analysis.fault import EventKind, Fault
from app.analysis.waves import PER_CYCLE, Waves
from app.dsp.signals import Complexes
from app.model.line import Line

SWING_DETECTION_S = 0.15  # at most, from the clearing of a fault

_N = PER_CYCLE
_MARGIN = 3  # samples before an onset, which interpolation may have disturbed
_MOST_MISSING = 0.1  # of the samples around an onset
_FLASHOVER = 2  # times the current of a growing fault
_MOST_FAULTS = 20
_NO_PREFAULT = (
    "The record begins under a cycle before the fault, so the inception may be earlier, and the "
    "type and direction are less sure."
)
_NO_VOLTAGES = "The VT had failed, so the type rests on the currents alone."


class Search:
    def __init__(
        self, cycles: Cycles, waves: Waves, line: Line | None, has_tripped: bool, is_injected: bool
    ) -> None:
        self.cycles, self._has_tripped = cycles, has_tripped
        self._criteria = Criteria(
            cycles.greatest_v, cycles.greatest_a, line, waves.ratings, is_injected, waves.is_primary
        )
        self._poles = pole_changes(cycles)
        self._faults: list[Fault] = []
        self._others: list[Disturbance] = []
        self._healthy: Complexes | None = None  # before the first fault

    def run(self) -> Findings:
        whole = self.cycles
        for onset in (None, *self._candidates()):
            if self._is_free(onset) and len(self._faults) < _MOST_FAULTS:
                self._consider(onset)
        self.cycles = whole
        self._add_growing_fault()
        self._add_swing()
        poles = (
            PoleTime(float(whole.time_s[p.sample]), "ABC"[p.phase], p.flows)
            for p in self._breaker_changes()
        )
        return Findings(tuple(self._faults), tuple(self._others), tuple(poles))

    def _candidates(self) -> list[int]:
        found = list(onsets(self.cycles))
        closings = [each.sample for each in self._poles if each.flows]
        for more, apart in ((closings, _N // 2), (phasor_onsets(self.cycles), _N)):
            for at in more:
                found += [at] * all(abs(at - other) > apart for other in found)
        return sorted(found)

    def _breaker_changes(self) -> Iterator[PoleChange]:
        """A fault may cancel the load in a phase, from its first cycle until it is cleared."""
        starts = [self.cycles.sample_at(f.inception_s) for f in self._faults if f.onset == "new"]
        cancelled: set[int] = set()
        for pole in self._poles:
            if not pole.flows and any(-_N // 2 < pole.sample - at < 3 * _N // 4 for at in starts):
                cancelled.add(pole.phase)
            elif pole.phase in cancelled:
                cancelled.remove(pole.phase)
            else:
                yield pole

    def _has(self, *kinds: EventKind) -> bool:
        return any(other.kind in kinds for other in self._others)

    def _is_free(self, onset: int | None) -> bool:
        """Whether there is a cycle to judge, clear of the last fault and of any gap."""
        cycles, first = self.cycles, onset or 0
        early = cycles.first_cycle_end(onset)
        around = slice(max(first - _N - _MARGIN, 0), early)
        if early - first < _N // 2 or cycles.missing[around].mean() > _MOST_MISSING:
            return False
        return not self._faults or first > cycles.sample_at(self._faults[-1].cleared_s) + _N // 2

    def _consider(self, onset: int | None) -> None:
        cycles = self.cycles
        before = None if onset is None else cycles.dft[:, max(onset - _MARGIN, _N - 1)]
        if onset is None or before is None:
            self._measure(Beginning(None, None) if self._is_faulted(None) else None)
        elif self._faults:
            self._measure(self._further_fault(onset, before))
        elif onset <= _N and self._is_faulted(onset):  # no whole cycle is known to be healthy
            self._measure(Beginning(onset, None))
        else:
            self._consider_change(SuddenChange.at(cycles, onset, before))

    def _consider_change(self, change: SuddenChange) -> None:
        other = None
        if not self._criteria.tripped:
            other = disturbances.explained(change, self._criteria, self._has_tripped)
        if other is None and self._measure(self._first_fault(change.onset, change.before)):
            self._healthy = self._faults[0].prefault
            return
        if other is None and not self._has("inrush", "motor-start"):  # which go on changing
            other = disturbances.leftover(change)
        if other and not (self._others and self._others[-1].what == other.what):
            self._others.append(other)
        if other and other.kind == "vt-failure":
            self.cycles = self.cycles.without_voltages()
            self._criteria = replace(self._criteria, greatest_v=0)

    def _measure(self, beginning: Beginning | None) -> bool:
        if beginning is None:
            return False
        faults = Measurer(self.cycles, self._criteria, self._poles).sudden(beginning)
        if self._has("vt-failure"):
            faults = [replace(fault, doubts=(*fault.doubts, _NO_VOLTAGES)) for fault in faults]
        if faults and beginning.onset is not None and beginning.onset <= _N:
            faults[0] = replace(faults[0], doubts=(*faults[0].doubts, _NO_PREFAULT))
        self._faults += faults
        return bool(faults)

    def _is_faulted(self, onset: int | None) -> bool:
        early = self.cycles.first_cycle_end(onset)
        state = self.cycles.phasors(early + 1 - _N, early + 1, "les")[:, -1]
        on_no_load = onset is not None and self._criteria.is_fault_on_no_load(state)
        return self._criteria.is_faulted(state) or on_no_load

    def _first_fault(self, onset: int, before: Complexes) -> Beginning | None:
        cycles, criteria = self.cycles, self._criteria
        if criteria.is_dead(before):
            beginning = Beginning(onset, None, "closed" if cycles.greatest_v else "new")
            return beginning if self._is_faulted(onset) else None
        early = cycles.first_cycle_end(onset)
        if criteria.is_fault(before, cycles.dft[:, early]) and not only_turns(cycles, onset, early):
            return Beginning(onset, before)
        return None

    def _further_fault(self, onset: int, before: Complexes) -> Beginning | None:
        """It is compared with the system as it was before the first fault, less any open pole."""
        cycles, criteria = self.cycles, self._criteria
        after = cycles.cosine[:, min(onset + _N + _N // 4 + _MARGIN, len(cycles) - 1)]
        if is_inrush(cycles, onset):
            return None
        if not criteria.is_further_surge(self._healthy, before, after):
            return self._further_sag(onset, after)
        closings = [p.sample for p in self._poles if p.flows and -_N < p.sample - onset < 2 * _N]
        if not closings or all(p.flows or p.sample > onset for p in self._poles):
            return self._first_fault(onset, before)
        if closings[0] > onset + _N // 2:
            return None  # the far end has closed first, and this end's closing is a candidate too
        if self._healthy is None or not cycles.greatest_v:
            return Beginning(onset, None, "closed") if self._is_faulted(onset) else None
        healthy = cycles.turned_to(self._healthy, after if criteria.is_dead(before) else before)
        if not criteria.is_fault(healthy, after):
            return None
        return Beginning(onset, np.r_[healthy[:3], before[3:]], "closed")

    def _further_sag(self, onset: int, after: Complexes) -> Beginning | None:
        if self._healthy is None or any(pole.sample < onset + 2 * _N for pole in self._poles):
            return None
        healthy = self.cycles.turned_to(self._healthy, after)
        return Beginning(onset, healthy) if self._criteria.is_further_sag(healthy, after) else None

    def _add_growing_fault(self) -> None:
        """A sudden change while it lasts is the far end opening, unless the current surges."""
        cycles, faults = self.cycles, self._faults
        end = cycles.sample_at(faults[0].inception_s or 0.0) if faults else len(cycles)
        growth = growing_fault(cycles, end)
        fault = growth and Measurer(cycles, self._criteria, self._poles).gradual(growth)
        if not fault:
            return
        until_s = fault.cleared_s or np.inf
        if faults and (faults[0].inception_s or 0) < until_s:
            if faults[0].current_a > _FLASHOVER * fault.current_a:
                # The flashover is the better part to measure and locate.
                what = "A high-resistance fault to ground begins to grow"
                self._others = [Disturbance("fault", fault.good_s[0], what, phases=fault.type[0])]
                return
            del faults[0]
        faults.insert(0, fault)
        self._others = [each for each in self._others if each.time_s < (fault.inception_s or 0)]

    def _add_swing(self) -> None:
        """What seemed to be steps of load, or poles opening, were parts of it."""
        cycles = self.cycles
        if self._has("inrush", "motor-start", "vt-failure") or any(
            other.what == disturbances.SERIES_CAPACITOR for other in self._others
        ):
            return
        busy = [
            (cycles.sample_at(f.inception_s or 0.0), cycles.sample_at(f.cleared_s))
            for f in self._faults
        ]
        if (start := swing_start(cycles, busy)) is not None:
            swing = Disturbance("swing", float(cycles.time_s[start]), "A power swing")
            self._others = [
                *(o for o in self._others if o.time_s < swing.time_s - SWING_DETECTION_S),
                swing,
            ]
