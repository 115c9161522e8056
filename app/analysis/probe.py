"""Measuring a record at any instant: phasors, loop impedances, harmonics and RMS."""

from dataclasses import dataclass

import numpy as np

from app.analysis.sampling import resample
from app.dsp.impedance import MeasuringLoops
from app.dsp.phasors import sliding_phasors
from app.dsp.signals import Complexes, Floats
from app.protection.settings.group import Settings

HIGHEST_HARMONIC = 15

_PER_CYCLE = 32
_HARMONIC_SAMPLES = 64
_MARGIN = 64  # samples either side of a span, for the interpolation
_LEAST_CURRENT = 0.005  # of the record's peak; below it, an impedance is only noise


@dataclass(frozen=True, eq=False)
class Probe:
    """Every window ends at the instant measured, as a relay's would."""

    time_s: Floats
    waveforms: Floats  # rows as CHANNELS, primary; NaN for a channel that the record lacks
    frequency_hz: float
    peak_a: float

    def phasors(
        self, end_s: float, cycles: float = 0, settings: Settings | None = None
    ) -> Complexes:
        """Sliding phasors over the last cycles, by the settings' filter or else by the DFT."""
        count, lead = round(cycles * _PER_CYCLE) + 1, 2 * _PER_CYCLE
        samples = self._samples(end_s, count + lead, _PER_CYCLE)
        name = settings.measurement.filter if settings else "dft"
        return sliding_phasors(samples, _PER_CYCLE, name)[:, lead:]

    def impedances(self, phasors: Complexes, loops: MeasuringLoops) -> Complexes:
        return loops.impedances(phasors, _LEAST_CURRENT * self.peak_a)

    def harmonics(self, end_s: float) -> Floats:
        """RMS of each channel, from order 1 to as high as the record's own sample rate allows."""
        first, last = np.searchsorted(self.time_s, [end_s - 1 / self.frequency_hz, end_s])
        highest = max(1, min(HIGHEST_HARMONIC, int(last - first - 1) // 2))
        spectrum = np.fft.rfft(self._samples(end_s, _HARMONIC_SAMPLES, _HARMONIC_SAMPLES))
        return np.asarray(np.abs(spectrum[:, 1 : highest + 1]) * np.sqrt(2) / _HARMONIC_SAMPLES)

    def _samples(self, end_s: float, count: int, per_cycle: int) -> Floats:
        times = end_s - np.arange(count - 1, -1, -1) / (per_cycle * self.frequency_hz)
        first, last = np.searchsorted(self.time_s, times[[0, -1]])
        span = slice(max(0, first - _MARGIN), last + _MARGIN)
        samples = resample(self.time_s[span], self.waveforms[:, span], times)
        # The n samples of a single cycle span only n - 1 intervals, and must still give a phasor.
        is_one_cycle = len(self.time_s) > 1 and self.time_s[-1] * self.frequency_hz < 1
        earliest_s = -self.time_s[1] if is_one_cycle else 0
        return np.where((times >= earliest_s) & (times <= self.time_s[-1]), samples, np.nan)


def sliding_mean(time_s: Floats, values: Floats, frequency_hz: float) -> Floats:
    """The mean over the cycle that ends at each sample; NaN if any of that cycle is missing."""
    missing = ~np.isfinite(values)
    values = np.where(missing, 0.0, values)
    area = np.cumulative_sum((values[1:] + values[:-1]) / 2 * np.diff(time_s), include_initial=True)
    gaps = np.cumsum(missing)
    start_s = time_s - 1 / frequency_hz
    mean = (area - np.interp(start_s, time_s, area, left=np.nan)) * frequency_hz
    mean[gaps > np.interp(start_s, time_s, gaps)] = np.nan
    return np.asarray(mean)


def sliding_rms(time_s: Floats, values: Floats, frequency_hz: float) -> Floats:
    """True RMS, over the same cycle."""
    mean = sliding_mean(time_s, np.square(values, dtype=float), frequency_hz)
    return np.asarray(np.sqrt(np.maximum(mean, 0)), np.float32)
