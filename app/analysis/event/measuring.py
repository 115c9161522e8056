"""One fault, once its beginning is known: its end, its phasors, its type and its direction."""

from dataclasses import dataclass, replace

import numpy as np

from app.analysis.event.clearing import clearing, last_change
from app.analysis.event.criteria import Criteria
from app.analysis.event.cycles import Cycles
from app.analysis.event.direction import direction
from app.analysis.event.evolution import evolution
from app.analysis.event.gradual import Growth
from app.analysis.event.harmonics import saturated_phases
from app.analysis.event.poles import PoleChange
from app.analysis.event.selection import select
from app.analysis.event.steady import first_opening, steadiest
from app.analysis.fault import Fault, Onset
from app.analysis.waves import PER_CYCLE
from app.dsp.sequence import to_sequence
from app.dsp.signals import Complexes

_N = PER_CYCLE
_BRIEF_GROWTH = 1.5  # of the current, in a fault of under a cycle
_MOST_EVOLUTIONS = 3  # one phase, two, two and ground, three
_CURRENTS = np.repeat([0, 1], 3)  # such a fault hardly moves the voltages
_GONE = 0.3  # of a growing fault's last residual
_DIRECTION_UNKNOWN = "Its direction is unknown: the evidence conflicts, or is too faint."


@dataclass(frozen=True, eq=False)
class Beginning:
    onset: int | None  # None if it is there from the first sample
    prefault: Complexes | None
    how: Onset = "new"


def _has_spread(earlier: Fault, later: Fault) -> bool:
    """A swing moves the positive sequence as a third phase would, but leaves the negative."""
    was, negative = (abs(to_sequence(each.phasors[3:])[2]) for each in (earlier, later))
    return later.type != earlier.type and not (later.type == "ABC" and negative > was / 2)


@dataclass(frozen=True, eq=False)
class Measurer:
    cycles: Cycles
    criteria: Criteria
    poles: list[PoleChange]

    def sudden(self, beginning: Beginning) -> list[Fault]:
        """The fault, and those that it evolves into. Empty if it proves to be none."""
        faults: list[Fault] = []
        while True:
            first, prefault = beginning.onset or 0, beginning.prefault
            end = clearing(
                self.cycles, first, self.cycles.first_cycle_end(beginning.onset), prefault
            )
            last = self._last_good(first, end)
            evolved = None
            if prefault is not None and len(faults) < _MOST_EVOLUTIONS:
                evolved = evolution(self.cycles, first + self.cycles.lag, last, prefault)
            fault = self._measured(beginning, evolved or end, evolved or last)
            if fault and faults and not _has_spread(faults[-1], fault):
                faults[-1] = replace(faults[-1], cleared_s=fault.cleared_s)
                return faults
            faults += [fault] if fault else []
            if evolved is None or (fault is None and faults):
                return faults
            beginning = Beginning(evolved, prefault, "evolved" if fault else beginning.how)

    def gradual(self, growth: Growth) -> Fault | None:
        """It is measured in its last cycle, where it is greatest."""
        cycles = self.cycles
        phasors, window = cycles.dft[:, growth.last], slice(growth.last + 1 - _N, growth.last + 1)
        least = cycles.turned_to(cycles.dft[:, growth.before], phasors)
        typed = select(cycles, np.zeros(6, complex), (phasors - least) * _CURRENTS, "")
        if typed is None:
            return None
        residual = np.abs(cycles.dft[3:, growth.last :].sum(axis=0))
        gone = (residual < _GONE * residual[0]) & cycles.whole[growth.last :]
        end = None
        if gone.any():
            coarse = growth.last + int(gone.argmax())
            end = last_change(cycles.rows[3:], coarse - _N, coarse)
        beginning = Beginning(growth.first, least)
        fault = self._fault(beginning, end, growth.last + 1, phasors, window, typed[0], None)
        return replace(fault, is_gradual=True, prefault=None if growth.first is None else least)

    def _last_good(self, first: int, end: int | None) -> int:
        """Where the first pole opens, or the record has a gap."""
        cycles = self.cycles
        last = len(cycles)
        if end is not None:  # which a filtered report shows late
            last = first_opening(cycles, first + 1, max(end - cycles.lag // 2, first + 2) - 1)
        stops = (each.sample for each in self.poles if not each.flows)
        gaps = first + _N + np.flatnonzero(cycles.missing[first + _N : last])
        gap = int(gaps[0]) if len(gaps) > _N // 2 else last
        return min(last, gap, next((at for at in stops if at > first + _N + _N // 8), last))

    def _measured(self, beginning: Beginning, end: int | None, last: int) -> Fault | None:
        cycles, first, prefault = self.cycles, beginning.onset or 0, beginning.prefault
        settled = max(min(first + cycles.lag, last - _N - _N // 8), first) if first else 0
        phasors, window = steadiest(cycles, settled, last)
        # A breaker's poles, opening in turn, unbalance less than a cycle and raise no current.
        was_a = 0 if prefault is None else np.abs(prefault[3:]).max()
        if end and end - first < _N and np.abs(phasors[3:]).max() < _BRIEF_GROWTH * was_a:
            return None
        is_new = beginning.how == "new"
        if is_new and prefault is not None and not self.criteria.lasts(prefault, phasors):
            return None
        saturated = saturated_phases(cycles, first, last, is_new and prefault is not None)
        typed = select(cycles, prefault, phasors, saturated)
        if typed is None:
            return None
        onset = beginning.onset if is_new and prefault is not None else None
        fault = self._fault(beginning, end, last, phasors, window, typed[0], onset)
        return replace(fault, saturated=saturated, doubts=(*typed[1], *fault.doubts))

    def _fault(
        self,
        beginning: Beginning,
        end: int | None,
        last: int,
        phasors: Complexes,
        window: slice,
        kind: str,
        sudden: int | None,
    ) -> Fault:
        cycles, onset, time_s = self.cycles, beginning.onset, self.cycles.time_s
        largest = 3 + np.abs(phasors[3:]).argmax()
        fundamental, rest = (abs(each[largest]) for each in cycles.fit(window))
        z1 = self.criteria.line.z1 if self.criteria.line else None
        way = direction(cycles, sudden, kind, beginning.prefault, phasors, z1)
        is_measured = bool(cycles.greatest_v and cycles.greatest_a)
        return Fault(
            kind,
            None if onset is None else float(time_s[onset - 1 : onset + 1].mean()),
            None if end is None else float(time_s[end]),
            (float(time_s[window.start]), float(time_s[window.stop - 1])),
            beginning.prefault,
            phasors,
            float(rest / fundamental) if fundamental else 0.0,
            (
                float(time_s[onset or 0]),
                float(time_s[max(last, window.stop) - 1]),
            ),
            way,
            beginning.how,
            doubts=(_DIRECTION_UNKNOWN,) * (way == "unknown" and is_measured),
        )
