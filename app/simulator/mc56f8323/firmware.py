"""What the meter computes, after Padilla Monroy (2005), chapter 3.

It leaves out two of the original's errors. That one's truncation biases RMS by -0.17 % and power
by -0.33 %, where this is floating point. And it halves the weight of DC in RMS and P.
"""

import numpy as np

from app.dsp import metering
from app.dsp.signals import Floats
from app.protocol.mc56f8323 import FULL_SCALE, TRACKED_HZ, Words

BASE_V, BASE_A = 24395, 17678  # the peaks at 1.25 times 13.8 kV and 10 kA
SEARCH_RATE_HZ, SEARCH_SAMPLES = 240, 64
SAMPLES_PER_CYCLE = 32

_SEARCH_SIZE = 2400
_DIVISOR = 10
_CODES = 4096


def convert(waveforms: Floats) -> Floats:
    """Rows of volts and of amperes through the 12-bit converter, as fractions of the bases."""
    fractions = np.nan_to_num(waveforms) / [[BASE_V], [BASE_A]]
    codes = np.rint((fractions.clip(-1, 1) + 1) / 2 * (_CODES - 1))
    return np.asarray((16 * codes - 32760) / FULL_SCALE)


def estimate_frequency(voltage: Floats) -> float:
    """The peak of a zero-padded DFT. With no window and no removal of DC, as in the meter."""
    peak = np.argmax(np.abs(np.fft.rfft(voltage, _SEARCH_SIZE))[: _SEARCH_SIZE // 2])
    return SEARCH_RATE_HZ * int(peak) / _SEARCH_SIZE


def tracking_rate_hz(frequency_hz: float) -> float:
    return SAMPLES_PER_CYCLE * min(max(frequency_hz, TRACKED_HZ[0]), TRACKED_HZ[1])


def measure(frequency_hz: float, cycle: Floats) -> Words:
    """From one cycle of converted voltage and current."""
    spectrum = metering.fit_harmonics(cycle, 1 / SAMPLES_PER_CYCLE, metering.MAX_ORDER).spectrum
    power = complex(metering.power(spectrum[0], spectrum[1]))
    apparent = abs(power)
    fractions = [
        *metering.rms(spectrum),
        *metering.thd_pct(spectrum, 1 / _CODES) / 100,
        power.real,
        -power.imag,  # the firmware correlates with +sin, which conjugates every phasor
        apparent,
        abs(power.real) / apparent if apparent * FULL_SCALE >= 1 else 0,
    ]
    words = np.rint(FULL_SCALE * np.nan_to_num(fractions)).clip(-FULL_SCALE, FULL_SCALE - 1)
    return Words(BASE_V, BASE_A, _DIVISOR, round(frequency_hz * _DIVISOR), *map(int, words))
