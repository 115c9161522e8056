"""Phasor filters.

A filter is a row of complex taps, oldest sample first. Applied to a window, it gives the RMS
phasor against a cosine at the window's newest sample. `rotation` refers that to sample 0.
"""

from functools import cache

import numpy as np

from app.dsp.signals import Complexes, Floats

FILTERS = ("les", "dft", "cosine", "mimic", "averaged-dft")
TRACKING_RANGE = 0.25  # of the nominal frequency, either side

_LES_HARMONICS = 4
_TRACKING_STEPS = 3000  # either side: 0.005 Hz at 60 Hz


def les_rows(per_cycle: int) -> tuple[Floats, Floats]:
    """The least-error-squares rows for the peak phasor against a sine at the window's centre.

    The model is four harmonics, a constant and a ramp, which stands for the decaying DC. At 24
    samples a cycle these are Table 3.1 of Caballero Rodríguez (2005).
    """
    k = np.arange(per_cycle) - per_cycle // 2
    angles = np.outer(k, np.arange(1, _LES_HARMONICS + 1)) * 2 * np.pi / per_cycle
    inverse = np.linalg.pinv(np.column_stack([np.sin(angles), np.cos(angles), k**0, k]))
    return inverse[0], inverse[_LES_HARMONICS]


def three_point_lags(per_cycle: int) -> tuple[int, int, int]:
    """Lags of about 0°, 60° and 120°, over which a ripple at twice the frequency averages out."""
    return 0, round(per_cycle / 6), round(per_cycle / 3)


@cache
def phasor_taps(name: str, per_cycle: int, x_over_r: float = 20.0) -> Complexes:
    """The taps of one of FILTERS. The mimic cancels the DC offset of a circuit of `x_over_r`."""
    step = 2 * np.pi / per_cycle
    dft = np.exp(1j * step * np.arange(per_cycle)[::-1])
    match name:
        case "les":
            real, imag = les_rows(per_cycle)
            taps = real + 1j * imag
        case "cosine":
            cosine = np.cos(step * (np.arange(per_cycle) + 0.5))
            quarter = np.zeros(per_cycle // 4)
            taps = np.r_[quarter, cosine] + 1j * np.r_[cosine, quarter]
        case "mimic":
            taps = np.convolve(dft, [-np.exp(-step / x_over_r), 1])
        case "averaged-dft":
            lags = np.array(three_point_lags(per_cycle))
            average = np.zeros(lags[-1] + 1, complex)
            average[lags] = np.exp(1j * step * lags)
            taps = np.convolve(dft, average[::-1])
        case _:
            taps = dft
    scaled: Complexes = taps / gains(taps, per_cycle, np.ones(1))[0]
    scaled.flags.writeable = False
    return scaled


def gains(taps: Complexes, per_cycle: int, frequency_pu: Floats) -> tuple[Complexes, Complexes]:
    """P and Q at each frequency: for a true phasor X, the filter returns P·X + Q·conj(X)."""
    lags = np.arange(len(taps))[::-1]
    turns = np.exp(-2j * np.pi / per_cycle * np.multiply.outer(frequency_pu, lags))
    return turns @ taps / np.sqrt(2), turns.conj() @ taps / np.sqrt(2)


@cache
def _turns(per_cycle: int) -> Complexes:
    return np.exp(-2j * np.pi * np.arange(per_cycle) / per_cycle)


def rotation(first_sample: int, count: int, per_cycle: int) -> Complexes:
    """Refers phasors at these samples to a cosine at sample 0. A table, so it never drifts."""
    return _turns(per_cycle)[(first_sample % per_cycle + np.arange(count)) % per_cycle]


def window_phasor(samples: Floats, per_cycle: int, name: str) -> Complexes:
    """The phasor of each row's last window, against a cosine at the row's first sample."""
    taps = phasor_taps(name, per_cycle)
    phasors: Complexes = samples[..., -len(taps) :] @ taps
    return phasors * complex(rotation(samples.shape[-1] - 1, 1, per_cycle)[0])


def sliding_phasors(
    samples: Floats, per_cycle: int, name: str = "les", x_over_r: float = 20.0
) -> Complexes:
    """A phasor for every sample, against a cosine at the first. NaN until the window is full."""
    taps = phasor_taps(name, per_cycle, x_over_r)
    phasors = np.full(samples.shape, np.nan, complex)
    if samples.shape[-1] >= len(taps):
        for row in np.ndindex(samples.shape[:-1]):
            phasors[row][len(taps) - 1 :] = np.convolve(samples[row], taps[::-1], "valid")
    phasors *= rotation(0, samples.shape[-1], per_cycle)
    return phasors


@cache
def _corrections(name: str, per_cycle: int, x_over_r: float) -> tuple[Complexes, Complexes]:
    frequency_pu = 1 + np.linspace(-TRACKING_RANGE, TRACKING_RANGE, 2 * _TRACKING_STEPS + 1)
    p, q = gains(phasor_taps(name, per_cycle, x_over_r), per_cycle, frequency_pu)
    if name == "averaged-dft":  # as published: the average suppresses Q, and only P is corrected
        q = np.zeros_like(q)
    determinant = abs(p) ** 2 - abs(q) ** 2
    return p.conj() / determinant, -q / determinant


def correct_off_nominal(
    filtered: Complexes, frequency_pu: Floats, name: str, per_cycle: int, x_over_r: float = 20.0
) -> Complexes:
    """Solve `filtered` = P·X + Q·conj(X) for X, given the frequency at each sample."""
    direct, image = _corrections(name, per_cycle, x_over_r)
    steps = np.rint((frequency_pu - 1) * (_TRACKING_STEPS / TRACKING_RANGE)).astype(int)
    row = steps + _TRACKING_STEPS
    corrected: Complexes = filtered * direct.take(row, mode="clip")
    corrected += filtered.conj() * image.take(row, mode="clip")
    return corrected


def fitted_phasors(samples: Floats, per_cycle: float) -> Complexes:
    """The phasors of a whole stretch of a cycle or more, against a cosine at its first sample.

    A polynomial takes up the DC offset, and a taper keeps out harmonics and ringing.
    """
    count = samples.shape[-1]
    cycles = count / per_cycle
    angle = 2 * np.pi / per_cycle * np.arange(count)
    span = np.linspace(-1, 1, count + 2)[1:-1]
    degree = 1 if cycles < 1.4 else 2 if cycles < 1.9 else 3
    model = np.column_stack([np.cos(angle), -np.sin(angle), np.vander(span, degree + 1)])
    root_weights = np.cos(np.pi / 2 * span) ** (1 if cycles < 1.4 else 1.5)
    real, imag = np.linalg.pinv(model * root_weights[:, None])[:2] * root_weights
    phasors: Complexes = samples @ (real + 1j * imag) / np.sqrt(2)
    return phasors
