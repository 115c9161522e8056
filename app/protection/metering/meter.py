"""Cuts the relay's samples into windows, with no gap between them, and meters each."""

import numpy as np

from app.dsp.signals import CHANNELS, Floats
from app.protection.metering.totals import Demand, Energy
from app.protection.metering.window import Analyser
from app.protection.settings.group import Settings

WINDOW_S = 0.2  # 10 cycles at 50 Hz and 12 at 60 Hz


class Meter:
    """`values` is replaced whole after each window. It does not depend on the block size."""

    def __init__(self, settings: Settings) -> None:
        self.values: dict[str, float] = {}
        self._energy = Energy()
        self._demand = Demand(60 * settings.metering.demand_min)
        self._filled = 0  # of the window
        self._connect(settings)

    def apply(self, settings: Settings) -> None:
        """Energy runs on. Demand starts again only if its interval changes."""
        if (interval_s := 60 * settings.metering.demand_min) != self._demand.interval_s:
            self._demand = Demand(interval_s)
        if (settings.system, settings.sample_rate_hz) != self._inputs:
            self._connect(settings)

    def reset(self) -> None:
        """Start demand, peak demand and energy again."""
        self._energy, self._demand = Energy(), Demand(self._demand.interval_s)

    def process(self, samples: Floats) -> None:
        size = self._window.shape[1]
        while count := min(samples.shape[1], size - self._filled):
            self._window[:, self._filled : self._filled + count] = samples[:, :count]
            samples, self._filled = samples[:, count:], (self._filled + count) % size
            if not self._filled:
                self.values = self._measure()

    def _connect(self, settings: Settings) -> None:
        self._inputs = settings.system, settings.sample_rate_hz
        self._analyser = Analyser(settings)
        self._window = np.zeros((len(CHANNELS), round(WINDOW_S * settings.sample_rate_hz)))
        self._filled = 0

    def _measure(self) -> dict[str, float]:
        if not np.isfinite(self._window).all():
            return {}
        values = self._analyser.measure(self._window)
        return values | self._demand.add(values, WINDOW_S) | self._energy.add(values, WINDOW_S)
