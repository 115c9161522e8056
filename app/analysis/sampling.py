"""A record's waveforms at other instants than its own, and their frequency."""

import numpy as np

from app.dsp.signals import Complexes, Floats
from app.model.record import Record
from app.model.settings import OURS

LEAST_PER_CYCLE = 3.5  # a longer step is a gap, or holds one value a cycle and not a waveform

_MEASURED_S = 1.0
_OPENING_S = 0.1
_MEASURING_RATE_HZ = 1200
_MOST_AVERAGED = 16  # samples into one at that rate; a megahertz record has a thousand
_MEASURED_CHANNELS = 48
_LEAST_SHARE = 0.2  # of some channel's energy; less than that is noise
_NOMINALS_HZ = (50, 60)
STATED_WITHIN_HZ = 4  # some recorders state the frequency that they measured
_PLAINLY_HZ, _ROUGHLY_HZ = 1.5, 5  # from a nominal frequency
_EXCURSION_PU = 0.15  # the farthest that a system strays from its own
_TOO_SHORT_S = 0.06  # to tell 50 Hz from 60 in a fault's transients
_SURVEY_PER_CYCLE = 8
_SURVEY_CYCLES = 20_000


def resample(time_s: Floats, values: Floats, at_s: Floats, frequency_hz: float = 55.0) -> Floats:
    """The values, along their last axis, at rising times. NaN in gaps and outside the record.

    Interpolation uses four samples, so nothing rings ahead of a fault, and is exact for a ramp
    plus a sinusoid of `frequency_hz`. Much denser samples are averaged, so that they do not alias.
    """
    if len(time_s) < 2 or not len(at_s):
        return np.full((*values.shape[:-1], len(at_s)), np.nan)
    step_s = float(np.median(np.diff(at_s[:64]))) if len(at_s) > 1 else 0.0
    first, last = np.searchsorted(time_s, [at_s[0] - step_s, at_s[-1] + step_s])
    span = slice(max(first - 3, 0), last + 3)
    times, samples = time_s[span], values[..., span].astype(float)
    k = np.clip(np.searchsorted(times, at_s, "right") - 1, 0, len(times) - 2)
    steps = np.maximum(np.diff(times), 1e-15)
    gaps = steps * frequency_hz > 1 / LEAST_PER_CYCLE
    with np.errstate(all="ignore"):
        result = _interpolated(times, samples, np.where(gaps, np.nan, steps), at_s, k, frequency_hz)
        dense = steps[k] < step_s / 1.5
        dense &= (at_s - step_s / 2 >= times[0]) & (at_s + step_s / 2 <= times[-1])
        if dense.any():
            means = _averaged(times, samples, at_s[dense], step_s) / np.sinc(frequency_hz * step_s)
            result[..., dense] = np.where(np.isnan(result[..., dense]), np.nan, means)
    slack = np.where(gaps[k], 0, steps[k])  # a sample stands for one step
    result[..., (at_s < times[0] - slack) | (at_s > times[-1] + slack)] = np.nan
    return result


def _interpolated(
    times: Floats, samples: Floats, steps: Floats, at_s: Floats, k: np.ndarray, frequency_hz: float
) -> Floats:
    """Everett's formula, a straight line plus second differences, with trigonometric weights."""
    slopes = np.diff(samples) / steps
    bends = np.zeros_like(samples)
    bends[..., 1:-1] = 2 * np.diff(slopes) / (steps[1:] + steps[:-1])
    if len(times) > 3:  # a sinusoid's bends obey the same recurrence as its samples
        turn = 2 * np.cos(2 * np.pi * frequency_hz * steps[[0, -1]])
        bends[..., [0, -1]] = turn * bends[..., [1, -2]] - bends[..., [2, -3]]
    bends[np.isnan(bends)] = 0
    step = steps[k]
    u, angle = (at_s - times[k]) / step, np.maximum(2 * np.pi * frequency_hz * step, 1e-3)
    scale, sine = step**2 / (2 * np.cos(angle) - 2), np.sin(angle)
    before, after = ((np.sin(share * angle) / sine - share) * scale for share in (1 - u, u))
    line = samples[..., k] + slopes[..., k] * (u * step)
    return np.asarray(line + before * bends[..., k] + after * bends[..., k + 1])


def _averaged(times: Floats, samples: Floats, at_s: Floats, step_s: float) -> Floats:
    known = np.nan_to_num(samples).reshape(-1, len(times))
    areas = np.zeros_like(known)
    np.cumsum((known[:, 1:] + known[:, :-1]) * np.diff(times) / 2, axis=1, out=areas[:, 1:])
    means = [
        np.interp(at_s + step_s / 2, times, area) - np.interp(at_s - step_s / 2, times, area)
        for area in areas
    ]
    return np.reshape(means, (*samples.shape[:-1], -1)) / step_s


def nominal_frequency(record: Record, expected_hz: int | None = None) -> int | None:
    """50 or 60 Hz: as the record states, or as expected, unless it plainly starts at the other.

    The start decides because a frequency excursion may go on to end anywhere.
    """
    said_hz = record.frequency_hz or 0
    stated = next((hz for hz in _NOMINALS_HZ if abs(said_hz - hz) < STATED_WITHIN_HZ), None)
    is_ours = record.relay_settings is not None and record.relay_settings.family == OURS
    if stated and (is_ours or record.duration_s < _TOO_SHORT_S):
        return stated
    seconds = min(record.duration_s, _MEASURED_S)
    start_s = min(max((record.trigger_s or 0) - seconds / 2, 0), record.duration_s - seconds)
    for stretch in ((0.0, min(seconds, _OPENING_S)), (start_s, seconds)):
        measured = _strongest_frequency(record, *stretch)
        nearest = 50 if measured < 55 else 60
        if abs(measured - nearest) <= _PLAINLY_HZ:
            return nearest
    if stated or not measured:
        return stated
    if expected_hz and abs(measured - expected_hz) < _EXCURSION_PU * expected_hz:
        return expected_hz
    return nearest if abs(measured - nearest) <= _ROUGHLY_HZ else None


def _strongest_frequency(record: Record, start_s: float, seconds: float) -> float:
    """That of the sinusoid which best fits the channels, each weighted alike, or 0 if none does."""
    at_s = np.arange(int(seconds * _MEASURING_RATE_HZ) + 1) / _MEASURING_RATE_HZ
    channels = record.analog[:_MEASURED_CHANNELS]
    if len(at_s) < 16 or not channels:
        return 0.0
    first, last = np.searchsorted(record.time_s, [start_s - 0.01, start_s + seconds + 0.01])
    span = slice(first, last, max((last - first) // (_MOST_AVERAGED * len(at_s)), 1))
    values = np.array([channel.values[span] for channel in channels])
    rows = np.nan_to_num(resample(record.time_s[span], values, start_s + at_s))
    rows -= rows.mean(axis=1, keepdims=True)
    rows /= np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-12)
    hertz = np.arange(40, 70.1, 0.5)
    angles = 2 * np.pi * np.outer(hertz, at_s)
    waves = np.stack([np.cos(angles), np.sin(angles)], axis=-1)
    basis = np.linalg.qr(waves - waves.mean(axis=1, keepdims=True)).Q
    shares = ((rows @ basis) ** 2).sum(axis=-1)
    return float(hertz[shares.sum(axis=1).argmax()]) if shares.max() > _LEAST_SHARE else 0.0


def survey(record: Record, index: int, frequency_hz: float) -> Complexes:
    """A channel's rough RMS phasor in each whole cycle, for telling channels apart. 0 in gaps."""
    if len(record.time_s) < LEAST_PER_CYCLE * frequency_hz * record.duration_s / 20:
        return np.zeros(1, complex)  # a trend, with next to no waveform in it
    cycles = max(1, int(record.duration_s * frequency_hz + 0.1))
    starts = np.unique(np.linspace(0, cycles - 1, min(cycles, _SURVEY_CYCLES)).round())
    within = np.arange(_SURVEY_PER_CYCLE) / _SURVEY_PER_CYCLE
    at_s = (starts[:, None] + within) / frequency_hz
    after = np.searchsorted(record.time_s, at_s).clip(1, len(record.time_s) - 1)
    t0, t1 = record.time_s[after - 1], record.time_s[after]
    y0, y1 = (record.analog[index].values[k].astype(float) for k in (after - 1, after))
    with np.errstate(all="ignore"):
        # The sinusoid through the two neighbours, which also serves at four samples a cycle.
        w = 2 * np.pi * frequency_hz
        values = (y0 * np.sin(w * (t1 - at_s)) + y1 * np.sin(w * (at_s - t0))) / np.sin(
            w * (t1 - t0)
        )
        values[(t1 - t0) * frequency_hz > 1 / LEAST_PER_CYCLE] = np.nan
        phasors = values @ np.exp(-2j * np.pi * within) * np.sqrt(2) / _SURVEY_PER_CYCLE
    return np.where(np.isfinite(phasors), phasors, 0)
