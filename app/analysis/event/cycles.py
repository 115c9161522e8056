"""A record's waveforms at PER_CYCLE samples a cycle, in which a fault is sought."""

import numpy as np

from app.analysis.waves import PER_CYCLE
from app.dsp.phasors import sliding_phasors
from app.dsp.signals import Bools, Complexes, Floats

_LEAST_FUNDAMENTAL = 0.3  # of the energy of three phases that are more than noise
_OFFSET_R_OVER_X = (0, 1 / 8, 1 / 3)  # a sum of these decays follows any line's DC offset


class Cycles:
    """Rows are as CHANNELS. Voltages or currents that are only noise are set to zero."""

    def __init__(self, time_s: Floats, rows: Floats) -> None:
        self.time_s, self.rows = time_s, np.nan_to_num(rows)
        self.missing: Bools = np.isnan(rows).sum(axis=0) > 0
        self.dft = sliding_phasors(self.rows, PER_CYCLE, "dft")
        sizes = np.abs(self.dft[:, PER_CYCLE - 1 :])
        for part in (slice(3), slice(3, 6)):
            energy = self.rows[part].var(axis=1).mean()
            if np.mean(sizes[part] ** 2) < _LEAST_FUNDAMENTAL * energy:
                self.rows[part] = self.dft[part] = sizes[part] = 0
        self.greatest_v, self.greatest_a = float(sizes[:3].max()), float(sizes[3:].max())  # RMS
        self.scales = np.repeat([self.greatest_v or 1, self.greatest_a or 1], 3)[:, None]

    def __len__(self) -> int:
        return len(self.time_s)

    def phasors(self, first: int, end: int, name: str) -> Complexes:
        """Sliding, over these samples, against a cosine at the first sample of all."""
        turn = np.exp(-2j * np.pi * first / PER_CYCLE)
        return np.asarray(sliding_phasors(self.rows[:, first:end], PER_CYCLE, name) * turn)

    def fit(self, window: slice) -> tuple[Complexes, Floats]:
        """Each row as a sinusoid and a decaying offset: its phasor, and the RMS of what is left."""
        angle = 2 * np.pi * np.arange(window.start, window.stop) / PER_CYCLE
        offsets = np.exp(-np.outer(angle - angle[0], _OFFSET_R_OVER_X))
        model = np.column_stack([np.cos(angle), -np.sin(angle), offsets])
        samples = self.rows[:, window].T
        weights = np.linalg.lstsq(model, samples)[0]
        return (weights[0] + 1j * weights[1]) / np.sqrt(2), (samples - model @ weights).std(axis=0)
