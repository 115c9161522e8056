"""Fault location by the differential-equation algorithm, as a trace against time."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from app.analysis.fault import Fault
from app.analysis.waves import Waves
from app.dsp.dea import loop_terms, weighted_impedance
from app.dsp.fault_type import loop_of
from app.dsp.line import LineModel
from app.dsp.location import takagi_location
from app.dsp.signals import Complexes, Floats

CUTOFF_HZ = 500
ORDER = 5

_PER_CYCLE = 96
_TRACE_CYCLES = 3
_WINDOW_CYCLES = 2  # the most that one estimate looks back
_LEAST_STEPS = _PER_CYCLE // 8


@dataclass(frozen=True, eq=False)
class DeaTrace:
    """In lengths of the line. NaN where the equations are singular."""

    time_s: Floats
    filtered_pu: Floats
    unfiltered_pu: Floats


@dataclass(frozen=True, eq=False)
class DeaResult:
    trace: DeaTrace
    pu: float
    excess_ohm: float  # the loop's resistance beyond that of the line up to the fault


def butterworth(rows: Floats, rate_hz: float) -> Floats:
    """The causal response of the analog low-pass, from rest."""
    size = 2 * rows.shape[-1]  # the padding takes the tail that would otherwise wrap around
    poles = np.exp(1j * np.pi * (2 * np.arange(ORDER) + ORDER + 1) / (2 * ORDER))
    s = 1j * np.fft.rfftfreq(size, 1 / rate_hz) / CUTOFF_HZ
    gain = 1 / np.prod(s[:, None] - poles, axis=1)
    return np.fft.irfft(np.fft.rfft(rows, size) * gain, size)[..., : rows.shape[-1]]


def locate_by_dea(waves: Waves, fault: Fault, line: LineModel) -> DeaResult | None:
    """`line` is at the measured frequency. The answer is the median of the last quarter cycle."""
    cycle_s = 1 / waves.frequency_hz
    from_s = waves.from_s if fault.inception_s is None else fault.inception_s
    cleared_s = fault.cleared_s or np.inf
    # The first pole may open a cycle before the last, and that must not enter the window.
    to_s = min(from_s + _TRACE_CYCLES * cycle_s, cleared_s - 1.25 * cycle_s, waves.to_s)
    to_s = min(max(to_s, fault.window_s[1]), cleared_s)
    time_s = waves.grid(_PER_CYCLE, from_s - cycle_s, to_s)
    if len(time_s) < _PER_CYCLE + 3 * _LEAST_STEPS:
        return None
    rows = np.nan_to_num(waves.repeated_at(time_s))
    filtered, unfiltered = (
        _impedances(each[:, _PER_CYCLE:], fault.type, line)
        for each in (butterworth(rows, _PER_CYCLE * waves.frequency_hz), rows)
    )
    settled = filtered[-min(_PER_CYCLE // 4, len(filtered) // 3) :]
    if not np.isfinite(settled).all():
        return None
    x, correction = line.z1.imag, _charging_correction(fault, line)
    trace = DeaTrace(
        time_s[_PER_CYCLE + _LEAST_STEPS :],
        filtered.imag / x + correction,
        unfiltered.imag / x + correction,
    )
    excess = np.median(settled.real - settled.imag * line.z1.real / x)
    return DeaResult(trace, float(np.median(settled.imag)) / x + correction, float(excess))


def _impedances(rows: Floats, fault_type: str, line: LineModel) -> Complexes:
    """R + jX after each step, over a raised-cosine window that grows from the inception."""
    terms = loop_terms(rows, _PER_CYCLE, line.z1, line.z0)[:, loop_of(fault_type)]
    return weighted_impedance(terms, _weights(terms.shape[-1]), _PER_CYCLE)


@lru_cache(maxsize=4)
def _weights(count: int) -> Floats:
    ends = np.arange(_LEAST_STEPS, count + 1)
    lengths = np.minimum(ends, _WINDOW_CYCLES * _PER_CYCLE)
    ages = (ends - 0.5 - np.arange(count)[:, None]) / lengths
    return np.where((ages > 0) & (ages < 1), np.sin(np.pi * ages) ** 2, 0)


def _charging_correction(fault: Fault, line: LineModel) -> float:
    """The equation has no capacitance. What that costs is found from the phasors, if it is set."""
    with_it, without = (
        takagi_location(fault.prefault, fault.phasors, fault.type, model)
        for model in (line, replace(line, y1=0, y0=0))
    )
    return 0.0 if with_it is None or without is None else with_it - without
