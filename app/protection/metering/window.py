"""Everything that one window of samples gives."""

import math
from collections.abc import Iterable

import numpy as np

from app.dsp import metering
from app.dsp.metering import MAX_ORDER, share
from app.dsp.sequence import to_sequence
from app.dsp.signals import EXCHANGED_CHANNELS, Complexes, Floats
from app.protection.metering import quantities as names
from app.protection.relay import front_end
from app.protection.settings.group import Settings

RANGE_HZ = (15, 101)
MAX_ALIAS = 0.25  # at nominal frequency, no more of a higher harmonic shows as a reported one

_HIGHEST_TURNS = 0.475  # nearer half the sample rate, an order cannot be told from its own alias
_LEAST_PU = 0.002  # of nominal; below it, a ratio is noise

# From the six channels to the same six, then VAB, VBC, VCA and IN.
_DERIVED = [[1, -1, 0, 0, 0, 0], [0, 1, -1, 0, 0, 0], [-1, 0, 1, 0, 0, 0], [0, 0, 0, 1, 1, 1]]
_ROWS = np.vstack([np.eye(6), _DERIVED])
_RMS_NAMES = (*names.VOLTAGES, *names.CURRENTS[:3], *names.LINE_VOLTAGES, names.CURRENTS[3])


class Analyser:
    """Fits harmonics at the measured frequency, and undoes the anti-alias filter's gain.

    What the fit leaves over, such as a transient or an interharmonic, still counts in RMS and P.
    """

    def __init__(self, settings: Settings) -> None:
        system = settings.system
        self._rate_hz, self._nominal_hz = settings.sample_rate_hz, system.frequency_hz
        self._is_acb = system.rotation == "acb"
        self._gain = front_end(settings).response
        self._least = _LEAST_PU * np.repeat([system.nominal_v, system.nominal_a], 3)
        self._turns: float | None = None  # the last frequency, in cycles a sample
        hertz = self._nominal_hz * np.arange(1.0, self._orders(self._nominal_hz) + 1)
        aliases = np.abs(self._gain(self._rate_hz - hertz) / self._gain(hertz))
        self.highest_order = int((aliases <= MAX_ALIAS).sum())

    def measure(self, samples: Floats) -> dict[str, float]:
        """The quantities by name. Those that are undefined are NaN."""
        turns = self._turns = self._frequency(samples)
        hertz = self._nominal_hz if turns is None else turns * self._rate_hz
        orders = self._orders(hertz)
        fit = metering.fit_harmonics(samples, hertz / self._rate_hz, orders)
        spectrum = fit.spectrum / self._gain(hertz * np.arange(orders + 1.0))
        left_over = np.sqrt(np.mean((_ROWS @ fit.residual) ** 2, axis=1))
        powers = metering.power(spectrum[:3], spectrum[3:])
        powers += np.mean(fit.residual[:3] * fit.residual[3:], axis=1)
        return {
            names.MEAN_FREQUENCY: math.nan if turns is None else hertz,
            **_named(_RMS_NAMES, np.hypot(metering.rms(_ROWS @ spectrum), left_over)),
            **self._powers(np.append(powers, powers.sum())),
            **self._sequence(spectrum[:, 1]),
            **({} if turns is None else self._distortion(spectrum[:, : self.highest_order + 1])),
        }

    def _orders(self, hertz: float) -> int:
        return min(MAX_ORDER, int(_HIGHEST_TURNS * self._rate_hz / hertz))

    def _frequency(self, samples: Floats) -> float | None:
        """From the voltages or, with none, from the currents."""
        live = samples.std(axis=1) > self._least
        if not live.any():
            return None
        rows = samples[:3] if live[:3].any() else samples[3:]
        lowest, highest = (hertz / self._rate_hz for hertz in RANGE_HZ)
        rough = metering.strongest_turns(rows, lowest, highest)
        if self._turns is not None and abs(self._turns - rough) * rows.shape[1] < 0.1:
            rough = self._turns  # which saves a step or two
        turns = metering.refine_turns(rows, rough, self._orders(rough * self._rate_hz))
        return turns if turns is not None and lowest <= turns <= highest else None

    def _powers(self, powers: Complexes) -> dict[str, float]:
        least = self._least[0] * self._least[3] / _LEAST_PU
        return {
            **_named(names.ACTIVE, powers.real),
            **_named(names.REACTIVE, powers.imag),
            **_named(names.APPARENT, np.abs(powers)),
            **_named(names.POWER_FACTORS, share(powers.real, np.abs(powers), least)),
        }

    def _sequence(self, phasors: Complexes) -> dict[str, float]:
        phases = phasors[EXCHANGED_CHANNELS] if self._is_acb else phasors
        sequence = np.abs(to_sequence(phases.reshape(2, 3).T))
        return {
            **_named(names.VOLTAGE_SEQUENCE + names.CURRENT_SEQUENCE, sequence.T.ravel()),
            **_named(names.UNBALANCES, 100 * share(sequence[2], sequence[1], self._least[::3])),
        }

    def _distortion(self, spectrum: Complexes) -> dict[str, float]:
        values = _named(
            names.VOLTAGE_THD + names.CURRENT_THD, metering.thd_pct(spectrum, self._least)
        )
        sizes = np.abs(spectrum)
        shares = 100 * share(sizes[:, 2:], sizes[:, 1:2], self._least[:, None])
        for channel, row in zip(names.HARMONICS.values(), shares, strict=True):
            values |= _named(channel[: len(row)], row)
        return values


def _named(keys: Iterable[str], values: Floats) -> dict[str, float]:
    return dict(zip(keys, values.tolist(), strict=True))
