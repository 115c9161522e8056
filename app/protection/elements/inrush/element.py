"""A core that saturates once a cycle draws a current rich in second harmonic. A fault does not.

The phases are judged together, since one phase's inrush can be nearly symmetrical.
"""

import math

import numpy as np

from app.dsp.frontend import full_scale
from app.dsp.streaming import FilterBank, History
from app.protection.element import OVERCURRENT, ZONES, Decisions, Measured
from app.protection.elements.inrush.settings import InrushSettings
from app.protection.timers import Timer

_LEAST_PU = 0.05  # of the CT's rating; the harmonics of less are noise
_DROPOUT_CYCLES = 1 / 4  # bridges a dip in the ratio as the window slides


class InrushRestraint:
    def __init__(self, settings: InrushSettings) -> None:
        self._per_cycle = settings.measurement.samples_per_cycle
        self._history = History(self._per_cycle - 1)
        self._timer = Timer()
        self.apply(settings)

    def apply(self, settings: InrushSettings) -> None:
        self._settings = settings
        angles = 4 * np.pi * np.arange(self._per_cycle) / self._per_cycle
        taps = math.sqrt(2) / self._per_cycle * np.array([np.cos(angles), np.sin(angles)])
        limits = full_scale(settings.system.nominal_v, settings.system.nominal_a)
        self._second_harmonic = FilterBank(taps, limits[3:])

    def reset(self) -> None:
        """Nothing here is latched."""

    def process(self, measured: Measured, decisions: Decisions) -> None:
        table = self._settings.inrush
        parts = self._second_harmonic(self._history.extend(measured.samples[3:]))
        second, first = parts[..., 0] ** 2 + parts[..., 1] ** 2, measured.dft_magnitudes[3:] ** 2
        over_threshold = sum(second) > (table.second_harmonic_pct / 100) ** 2 * sum(first)
        largest_a = measured.dft_magnitudes[3:].max(axis=0)
        over_threshold &= measured.valid & (largest_a > _LEAST_PU * self._settings.system.nominal_a)
        inrush = self._timer(over_threshold, 0, round(_DROPOUT_CYCLES * self._per_cycle))
        inrush &= largest_a < table.unrestrained_a
        decisions.status["INRUSH"] = inrush
        for name in (OVERCURRENT, *(ZONES if table.blocks_zones else ())):
            decisions.block(name, inrush)
