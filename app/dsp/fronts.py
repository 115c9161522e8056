"""The fronts of travelling waves in three phases sampled at megahertz rates.

Only the two aerial modes are used, since the ground mode is slower by an amount that the soil
decides. Their steepness is the size of their change over two microseconds, which leaves out power
frequency. A front is timed on its leading edge, because what follows rings and often clips.
"""

import math
from dataclasses import dataclass

import numpy as np

from app.dsp.signals import Floats

_SMOOTH_S, _SLOPE_S = 1e-6, 2e-6
_BLOCK_S = 20e-6  # longer than a front, and far shorter than the time between disturbances
_MAIN = 0.2  # of the record's steepest; ringing and reflections can outgrow the first wave
_TIMED_AT = 0.3  # of the front's own peak
_PEAK_WITHIN_S = 15e-6  # a front and its first ringing; a later peak is the next wave's
_RINGING_S = 3e-6  # steepness falls away for up to this long within one front
_LONGEST_FOOT_S = 40e-6  # as a cable, or an arc that forms slowly, gives
# Over the usual peak of noise in a block. In a million samples, noise itself reaches 2.5.
_OVER_NOISE, _CLEAR_OF_NOISE = 2.5, 5.0
_FOOT = 0.03  # of the front's peak; less than this does not move the timing
_MOST_WEAK_FRONTS = 8


@dataclass(frozen=True)
class Front:
    time_s: float  # from the first sample
    foot_s: float  # how much earlier it began to rise
    strength: float  # its peak over the noise
    change: complex  # of the modes α + jβ on its leading edge, which shows its polarity


def find_fronts(phases: Floats, rate_hz: float) -> tuple[Front, ...]:
    """The first strong front comes last, after any weak ones before it. None in mere noise."""
    block = round(_BLOCK_S * rate_hz)
    if phases.shape[1] < 4 * block:
        return ()
    slope = _Slope.of(phases, rate_hz)
    peaks = slope.size[: len(slope.size) // block * block].reshape(-1, block).max(axis=1)
    noise = max(float(np.quantile(peaks, 0.1)), _resolution(phases) / 2, 1e-6 * peaks.max())
    if peaks.max() <= _CLEAR_OF_NOISE * noise:
        return ()
    level = max(_MAIN * peaks.max(), _OVER_NOISE * noise)
    first = int(np.argmax(slope.size > level))
    if first < block:
        return ()  # the wave came before the record began
    main = slope.front(first, noise)
    quiet_blocks = int((main.time_s - main.foot_s) * rate_hz) // block - 1
    weak = []
    for number in _sudden(peaks[: max(quiet_blocks, 0)], noise):
        span = slope.size[number * block : (number + 2) * block]
        start = int(np.argmax(span > max(_MAIN * span.max(), _OVER_NOISE * noise)))
        weak.append(slope.front(number * block + start, noise))
    return (*weak, main)


def steepness(phases: Floats, rate_hz: float) -> tuple[Floats, Floats]:
    """What fronts are found in, and its times from the first sample."""
    if phases.shape[1] < _BLOCK_S * rate_hz:
        return np.empty(0), np.empty(0)
    slope = _Slope.of(phases, rate_hz)
    return slope.size, (np.arange(len(slope.size)) + slope.delay) / rate_hz


@dataclass(frozen=True, eq=False)
class _Slope:
    alpha: Floats
    beta: Floats
    size: Floats
    rate_hz: float
    delay: float  # in samples, from the first that a value is made of to their middle

    @classmethod
    def of(cls, phases: Floats, rate_hz: float) -> "_Slope":
        a, b, c = phases
        width, step = (max(1, round(s * rate_hz)) for s in (_SMOOTH_S, _SLOPE_S))
        alpha, beta = (
            np.convolve(mode[step:] - mode[:-step], np.full(width, 1 / width), "valid")
            for mode in ((2 * a - b - c) / 3, (b - c) / math.sqrt(3))
        )
        return cls(alpha, beta, np.sqrt(alpha**2 + beta**2), rate_hz, (width - 1 + step) / 2)

    def front(self, first: int, noise: float) -> Front:
        """The one that passes a threshold at this sample."""
        ahead = self.size[first : first + round(_PEAK_WITHIN_S * self.rate_hz) + 1]
        peak = float(ahead.max())
        level = _TIMED_AT * peak
        earliest = max(0, first - round(_LONGEST_FOOT_S * self.rate_hz))
        above = first + int(np.argmax(ahead >= level))
        while above > earliest + 1 and self.size[above - 1] >= level:
            above -= 1
        low, high = self.size[above - 1 : above + 1]
        crossing = above - ((high - level) / (high - low) if low < level else 0.0)
        foot = self._foot(earliest, above, max(_FOOT * peak, 1.5 * noise))
        lead = min(first, above)
        edge = slice(lead, lead + round(_SMOOTH_S * self.rate_hz) + 1)
        return Front(
            float(crossing + self.delay) / self.rate_hz,
            max(float(crossing - foot), 0.0) / self.rate_hz,
            peak / noise,
            complex(self.alpha[edge].sum(), self.beta[edge].sum()),
        )

    def _foot(self, earliest: int, above: int, level: float) -> int:
        """Where the rise to `above` began. Ringing makes short gaps in it."""
        risen = np.append(earliest + np.flatnonzero(self.size[earliest:above] > level), above)
        gaps = np.flatnonzero(np.diff(risen) > _RINGING_S * self.rate_hz)
        return int(risen[gaps[-1] + 1 if len(gaps) else 0])


def _sudden(peaks: Floats, noise: float) -> list[int]:
    """The blocks that stand well above all before them, the latest few."""
    before = np.maximum.accumulate(peaks)[:-2]
    rises = peaks[2:] > np.maximum(_OVER_NOISE * before, _CLEAR_OF_NOISE * noise)
    starts = np.flatnonzero(rises & ~np.append(False, rises[:-1])[: len(rises)]) + 2
    return [int(number) for number in starts[-_MOST_WEAK_FRONTS:]]


def _resolution(phases: Floats) -> float:
    """The converter's step. A quiet channel of eight bits may show no noise for a long time."""
    steps = np.abs(np.diff(phases))
    least = float(steps.min(where=steps > 0, initial=np.inf))
    return least if least < np.ptp(phases) / 50 else 0.0
