"""Finding what a record holds: its samples go through `search.py`, and the times are refined."""

from dataclasses import replace

import numpy as np

from app.analysis.channels.assignment import unit_factor
from app.analysis.event.cycles import Cycles
from app.analysis.event.findings import Findings
from app.analysis.event.inception import between_samples, onsets
from app.analysis.event.residual import residual_fault
from app.analysis.event.search import SWING_DETECTION_S, Search
from app.analysis.fault import Fault
from app.analysis.waves import PER_CYCLE, Waves
from app.dsp.signals import Floats
from app.model.line import Line

_N = PER_CYCLE
_LEAST_SECONDARY_V = 2  # less is what an unwired input picks up
_FILTER_TAIL = 7 / 8  # of a cycle; what is left after that is too faint to see


def find_events(
    waves: Waves, line: Line | None, has_tripped: bool = False, is_injected: bool = False
) -> Findings:
    """The line lets a balanced fault be told from load, and so does the real relay's trip.

    In an injection test, a change in voltage or in current alone is a fault.
    """
    time_s, rows = _sampled(waves)
    voltages, currents = waves.assignment.voltages, waves.assignment.currents
    phases = (
        rows * np.repeat([bool(c and not c.is_residual) for c in (voltages, currents)], 3)[:, None]
    )
    lag = _N * waves.record.cosine_filtered
    search = Search(Cycles(time_s, phases, lag), waves, line, has_tripped, is_injected)
    found = search.run()
    if waves.assignment.has_residual and not (found.faults and search.cycles.greatest_a):
        fault = residual_fault(Cycles(time_s, rows), bool(search.cycles.greatest_v))
        found = replace(found, faults=(fault,)) if fault else found
    faults = (
        replace(fault, inception_s=between_samples(waves, fault.inception_s, search.cycles.scales))
        if fault.inception_s is not None and not fault.is_gradual
        else fault
        for fault in found.faults
    )
    found = replace(found, faults=tuple(faults))
    return _ending_sooner(found, _FILTER_TAIL / waves.frequency_hz) if lag else found


def _ending_sooner(found: Findings, by_s: float) -> Findings:
    """A filtered report shows a fault begin when it does, but its end is delayed by the filter."""
    evolved_s = {fault.good_s[0] for fault in found.faults if fault.onset == "evolved"}
    faults = (
        fault
        if fault.cleared_s is None or fault.cleared_s in evolved_s
        else replace(fault, cleared_s=max(fault.cleared_s - by_s, fault.good_s[1]))
        for fault in found.faults
    )
    poles = (
        pole if pole.flows else replace(pole, time_s=pole.time_s - by_s) for pole in found.poles
    )
    return replace(found, faults=tuple(faults), poles=tuple(poles))


def cleared_before_swing(waves: Waves, fault: Fault, swing_s: float) -> Fault:
    """A swing, detected at `swing_s`, keeps the voltage low after its fault is gone."""
    cycles = Cycles(*_sampled(waves))
    after_s = max(fault.window_s[1], swing_s - SWING_DETECTION_S)
    before_s = min(swing_s, fault.cleared_s or np.inf)
    changes_s = (float(cycles.time_s[onset]) for onset in onsets(cycles))
    cleared_s = next((at_s for at_s in changes_s if after_s < at_s < before_s), None)
    if cleared_s is None:
        return fault
    return replace(
        fault, cleared_s=cleared_s, good_s=(fault.good_s[0], min(fault.good_s[1], cleared_s))
    )


def _sampled(waves: Waves) -> tuple[Floats, Floats]:
    last_s = (
        waves.from_s + (_N - 1) / _N / waves.frequency_hz if waves.is_snapshot else waves.last_s
    )
    time_s = waves.grid(_N, waves.from_s, last_s)
    rows = waves.at(time_s)
    voltages = waves.assignment.voltages
    if voltages and voltages.is_secondary:
        least_v = (
            _LEAST_SECONDARY_V * abs(voltages.gain(waves.ratings)) / unit_factor(voltages.unit)
        )
        rows[:3] *= np.nan_to_num(np.abs(rows[:3])).max() > least_v / (
            3 if voltages.is_residual else 1
        )
    return time_s, rows
