"""A record as other recorders would have given it."""

from dataclasses import replace

import numpy as np

from app.analysis.channels.assignment import primary_waveforms
from app.dsp.signals import CHANNELS
from app.model.record import AnalogChannel, Record


def bare(record, analysis):
    """Only its six phases, in primary volts and amperes. None if it lacks some."""
    if None in analysis.assignment.indexes:
        return None
    rows = primary_waveforms(record, analysis.assignment, analysis.basis.ratings)
    analog = tuple(
        AnalogChannel(name, "V" if name[0] == "V" else "A", row, is_secondary=False)
        for name, row in zip(CHANNELS, rows, strict=True)
    )
    return Record(record.time_s, analog, frequency_hz=analysis.frequency_hz)


def _with_rows(record, time_s, change):
    analog = tuple(replace(each, values=change(each)) for each in record.analog)
    return replace(record, time_s=time_s, analog=analog)


def resampled(record, per_cycle):
    """Averaged over each new step, as by a simple anti-alias filter."""
    step_s = 1 / per_cycle / record.frequency_hz
    time_s = np.arange(int(record.duration_s / step_s) - 1) * step_s
    within_s = time_s[:, None] + np.linspace(0, step_s, 9)
    return _with_rows(
        record, time_s, lambda each: np.interp(within_s, record.time_s, each.values).mean(axis=1)
    )


def cut(record, from_s, to_s):
    kept = (from_s <= record.time_s) & (record.time_s <= to_s)
    time_s = record.time_s[kept]
    return _with_rows(record, time_s - time_s[0], lambda each: each.values[kept])


def noisy(record, share):
    """By this share of the greatest voltage or current."""
    rng = np.random.default_rng(1)
    peaks = {
        unit: max(np.nanmax(np.abs(each.values)) for each in record.analog if each.unit == unit)
        for unit in "VA"
    }
    count = len(record.time_s)
    return _with_rows(
        record,
        record.time_s,
        lambda each: each.values + share * peaks[each.unit] * rng.normal(size=count),
    )


def secondary(record):
    """With European names, the currents first and the phases backwards."""
    ratios = {"V": 2000, "A": 400}
    analog = tuple(
        AnalogChannel(
            f"{'U' if each.unit == 'V' else 'I'}L{n % 3 + 1}",
            each.unit,
            each.values / ratios[each.unit],
            primary=ratios[each.unit],
            is_secondary=True,
        )
        for n, each in enumerate(record.analog)
    )
    return replace(record, analog=analog[::-1])


def relabelled(record, letters):
    """What were phases A, B and C are now these."""
    names = [kind + letter for kind in "VI" for letter in letters]
    analog = (replace(each, name=name) for each, name in zip(record.analog, names, strict=True))
    return replace(record, analog=tuple(analog))


def filtered(record, per_cycle):
    """As a relay's filtered report: each sample is the cosine filter's, over the cycle before."""
    dense = resampled(record, 32)
    taps = np.cos(2 * np.pi * np.arange(32) / 32) / 16
    kept = slice(None, None, 32 // per_cycle)
    time_s = dense.time_s[:-31][kept]
    sparse = _with_rows(dense, time_s, lambda each: np.convolve(each.values, taps, "valid")[kept])
    return replace(sparse, cosine_filtered=True)
