"""Finding the first fault in a record: when it began and ended, its type, and its phasors.

The record's first sample, and then each sudden change (`inception.py`), is a candidate. The first
whose first cycle meets `criteria.py` is the fault. `clearing.py` finds its end, and `steady.py` the
phasors that give its type and place.
"""

from dataclasses import replace

import numpy as np

from app.analysis.channels.assignment import unit_factor
from app.analysis.event.clearing import clearing
from app.analysis.event.criteria import Criteria
from app.analysis.event.cycles import Cycles
from app.analysis.event.inception import between_samples, only_turns, onsets
from app.analysis.event.steady import steadiest
from app.analysis.fault import Fault
from app.analysis.waves import PER_CYCLE, Waves
from app.dsp.signals import Complexes
from app.model.line import Line

_N = PER_CYCLE
_LEAST_SECONDARY_V = 2  # less is what an unwired input picks up
_SWING_DETECTION_S = 0.15  # at most, from the clearing of a fault
_MARGIN = 3  # samples before an onset, which interpolation may have disturbed
_MOST_MISSING = 0.1  # of the samples around an onset
_BRIEF_GROWTH = 1.5  # of the current, in a fault of under a cycle


def find_fault(
    waves: Waves, line: Line | None, tripped: bool = False, swing_s: float | None = None
) -> Fault | None:
    """The line lets a balanced fault be told from load where there is nothing to compare with.

    A swing, detected at `swing_s`, keeps the voltage low after the fault that started it is gone.
    """
    last_s = waves.from_s + (_N - 1) / _N / waves.frequency_hz if waves.is_snapshot else waves.to_s
    time_s = waves.grid(_N, waves.from_s, last_s)
    rows = waves.at(time_s)
    voltages = waves.assignment.voltages
    if voltages and voltages.is_secondary:
        least_v = (
            _LEAST_SECONDARY_V * abs(voltages.gain(waves.ratings)) / unit_factor(voltages.unit)
        )
        rows[:3] *= np.nan_to_num(np.abs(rows[:3])).max() > least_v
    cycles = Cycles(time_s, rows)
    criteria = Criteria(cycles.greatest_v, cycles.greatest_a, line, waves.ratings, tripped)
    faults = (_fault_from(onset, cycles, criteria) for onset in (None, *onsets(cycles)))
    fault = next(filter(None, faults), None)
    if fault is None or fault.inception_s is None:
        return fault
    fault = replace(fault, inception_s=between_samples(waves, fault.inception_s, cycles.scales))
    if swing_s is not None:
        after_s = max(fault.window_s[1], swing_s - _SWING_DETECTION_S)
        before_s = min(swing_s, fault.cleared_s or np.inf)
        changes_s = (float(time_s[onset]) for onset in onsets(cycles))
        cleared_s = next((at_s for at_s in changes_s if after_s < at_s < before_s), fault.cleared_s)
        fault = replace(fault, cleared_s=cleared_s)
    return fault


def _fault_from(onset: int | None, cycles: Cycles, criteria: Criteria) -> Fault | None:
    """The fault that begins at this sample, or is there from the first, if there is one."""
    first = onset or 0
    # The end of the first whole cycle, or of as much of it as there is.
    early = min(first + _N + (_N // 8 if onset else 0), len(cycles)) - 1
    around = slice(max(first - _N - _MARGIN, 0), early)
    if early - first < _N // 2 or cycles.missing[around].mean() > _MOST_MISSING:
        return None
    prefault = None if onset is None else cycles.dft[:, max(onset - _MARGIN, _N - 1)]
    if prefault is not None and criteria.is_dead(prefault):
        prefault = None
    if prefault is not None:
        found = criteria.is_fault(prefault, cycles.dft[:, early])
        found = found and not only_turns(cycles, first, early)
    else:
        state = cycles.phasors(early + 1 - _N, early + 1, "les")[:, -1]
        found = criteria.is_faulted(state)
        found = found or (onset is not None and criteria.is_fault_on_no_load(state))
    return _measured(onset, early, prefault, cycles, criteria) if found else None


def _measured(
    onset: int | None, early: int, prefault: Complexes | None, cycles: Cycles, criteria: Criteria
) -> Fault | None:
    first, time_s = onset or 0, cycles.time_s
    end = clearing(cycles, first, early, prefault)
    phasors, window = steadiest(cycles, first, end)
    kind, amperes = criteria.type_of(prefault, phasors), np.abs(phasors[3:])
    # A breaker's poles, opening in turn, unbalance less than a cycle and raise no current.
    was_a = 0 if prefault is None else np.abs(prefault[3:]).max()
    if kind is None or (end and end - first < _N and amperes.max() < _BRIEF_GROWTH * was_a):
        return None
    fundamental, rest = (abs(each[3 + amperes.argmax()]) for each in cycles.fit(window))
    return Fault(
        kind,
        None if onset is None else float(time_s[onset - 1 : onset + 1].mean()),
        None if end is None else float(time_s[end]),
        (float(time_s[window.start]), float(time_s[window.stop - 1])),
        prefault,
        phasors,
        float(rest / fundamental) if fundamental else 0.0,
        (float(time_s[first]), float(time_s[window.stop - 1])),
    )
