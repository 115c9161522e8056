"""What every method of location starts from: the line as a route, and an end's sliding phasors."""

import math
from dataclasses import replace

import numpy as np

from app.analysis.waves import PER_CYCLE, Waves
from app.dsp.line import LineModel
from app.dsp.route import Route, Terminal
from app.dsp.sequence import to_sequence
from app.dsp.signals import Complexes, Floats
from app.model.line import Line, Section

PREFAULT_CYCLES = (2.0, 0.4)  # before inception, clear of a filter's lead and of a late estimate

_STEP = 2 * math.pi / PER_CYCLE
_OVERHEAD_KM_PER_S = 0.98 * 299_792.458
_OVERHEAD_OHM_PER_KM = (0.2, 0.65)  # of reactance at 50 or 60 Hz; a cable has less


def route_of(line: Line, waves: Waves, grounded: bool, fill_capacitance: bool) -> Route | None:
    """At the measured frequency. None if an impedance that the fault needs is not known."""
    frequency_pu = waves.frequency_hz / waves.nominal_hz
    models: list[LineModel] = []
    for section in line.sections:
        filled = _with_capacitance(section, waves.nominal_hz) if fill_capacitance else section
        model = Line(sections=(filled,)).model(waves.nominal_hz, frequency_pu, grounded)
        if model is None:
            return None
        models.append(model)
    return Route(tuple(models), line.shares) if models else None


def _with_capacitance(section: Section, nominal_hz: int) -> Section:
    """An overhead line's follows from its reactance, since its waves go at nearly light's speed."""
    if section.c1_nf_per_km or section.cable or not (section.z1 and section.length_km):
        return section
    ohm_per_km = section.z1.imag / section.length_km
    if not _OVERHEAD_OHM_PER_KM[0] <= ohm_per_km <= _OVERHEAD_OHM_PER_KM[1]:
        return section
    c1 = 1e9 * 2 * math.pi * nominal_hz / ohm_per_km / _OVERHEAD_KM_PER_S**2
    return replace(section, c1_nf_per_km=c1)


def steps_between(waves: Waves, origin_s: float, from_s: float, to_s: float) -> np.ndarray:
    """The numbers of the instants in this span, on a grid that has an instant at `origin_s`."""
    rate_hz = PER_CYCLE * waves.frequency_hz
    first = math.ceil((max(from_s, waves.from_s) - origin_s) * rate_hz - 1e-6)
    return np.arange(first, math.floor((min(to_s, waves.to_s) - origin_s) * rate_hz + 1e-6) + 1)


def times_of(waves: Waves, origin_s: float, steps: np.ndarray) -> Floats:
    return np.asarray(origin_s + steps / (PER_CYCLE * waves.frequency_hz))


def slide(rows: Floats, steps: np.ndarray) -> tuple[Complexes, Complexes]:
    """One-cycle phasors of these rows and of their slopes, against a cosine at step 0."""
    slopes = (rows[:, 2:] - rows[:, :-2]) / (2j * math.sin(_STEP))
    turn = np.exp(-1j * _STEP * steps[1:-1]) * math.sqrt(2) / PER_CYCLE
    sums = np.cumsum(np.pad(np.stack([rows[:, 1:-1], slopes]) * turn, ((0, 0), (0, 0), (1, 0))), 2)
    phasors = sums[..., PER_CYCLE:] - sums[..., :-PER_CYCLE]
    return phasors[0], phasors[1]


def measure(waves: Waves, origin_s: float, steps: np.ndarray) -> Terminal | None:
    """A window for each cycle in these steps. None if there is none, or if samples are missing."""
    if len(steps) < PER_CYCLE + 2:
        return None
    rows = waves.at(times_of(waves, origin_s, steps))
    if not np.isfinite(rows).all():
        return None
    phasors, slopes = slide(rows, steps)
    return Terminal(to_sequence(phasors[:3]), to_sequence(phasors[3:]), to_sequence(slopes[3:]))
