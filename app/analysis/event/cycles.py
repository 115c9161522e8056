"""A record's waveforms at PER_CYCLE samples a cycle, in which a fault is sought."""

from functools import cached_property

import numpy as np

from app.analysis.waves import PER_CYCLE
from app.dsp.phasors import sliding_phasors
from app.dsp.signals import Bools, Complexes, Floats

_MARGIN = 3  # samples before an onset, which interpolation may have disturbed
_LEAST_FUNDAMENTAL = 0.3  # of the energy of three phases that are more than noise
_CLEAN = 0.95  # of the energy of one cycle
_OFFSET_R_OVER_X = (0, 1 / 8, 1 / 3)  # a sum of these decays follows any line's DC offset


class Cycles:
    """Rows are as CHANNELS. Voltages or currents that are only noise are set to zero."""

    def __init__(self, time_s: Floats, rows: Floats, lag: int = 0) -> None:
        self.time_s, self.rows = time_s, np.nan_to_num(rows)
        self.lag = lag  # samples over which a filtered report spreads each change
        self.missing: Bools = np.isnan(rows).sum(axis=0) > 0
        self.dft = sliding_phasors(self.rows, PER_CYCLE, "dft")
        sizes = np.abs(self.dft[:, PER_CYCLE - 1 :])
        for part in (slice(3), slice(3, 6)):
            energy = self.rows[part].var(axis=1).mean()
            # A line that rings long after it is opened has little fundamental over the record.
            opening = self.rows[part, :PER_CYCLE].var(axis=1).mean()
            starts_clean = np.mean(sizes[part, 0] ** 2) > _CLEAN * max(
                opening, _LEAST_FUNDAMENTAL * energy
            )
            if np.mean(sizes[part] ** 2) < _LEAST_FUNDAMENTAL * energy and not starts_clean:
                self.rows[part] = self.dft[part] = sizes[part] = 0
        self.greatest_v, self.greatest_a = float(sizes[:3].max()), float(sizes[3:].max())  # RMS
        self.scales = np.repeat([self.greatest_v or 1, self.greatest_a or 1], 3)[:, None]

    def __len__(self) -> int:
        return len(self.time_s)

    @cached_property
    def whole(self) -> Bools:
        """Whether the cycle that ends at each sample lacks none."""
        gaps = np.cumsum(self.missing)
        return np.asarray(gaps == np.r_[np.zeros(PER_CYCLE), gaps][: len(self)])

    @cached_property
    def cosine(self) -> Complexes:
        """As `dft`, by the cosine filter, which a decaying offset upsets less."""
        phasors = sliding_phasors(self.rows, PER_CYCLE, "cosine")
        return np.where(np.isnan(phasors), self.dft, phasors)

    def without_voltages(self) -> "Cycles":
        rows = np.vstack([0 * self.rows[:3], self.rows[3:]])
        return Cycles(self.time_s, np.where(self.missing, np.nan, rows), self.lag)

    def sample_at(self, time_s: float | None) -> int:
        """None stands for the end."""
        return len(self) if time_s is None else int(np.searchsorted(self.time_s, time_s))

    def first_cycle_end(self, onset: int | None) -> int:
        """The last sample of the first whole cycle from here, or of as much as there is."""
        return min((onset or 0) + PER_CYCLE + (PER_CYCLE // 8 if onset else 0), len(self)) - 1

    def since(self, onset: int, end: int) -> Floats:
        """The samples from `onset` to `end`, less the cycle before, repeated."""
        before = max(onset - PER_CYCLE - _MARGIN, 0)
        samples = np.arange(onset, min(end, len(self)))
        return self.rows[:, samples] - self.rows[:, before + (samples - before) % PER_CYCLE]

    def turned_to(self, earlier: Complexes, later: Complexes) -> Complexes:
        """Earlier phasors, turned as far as the frequency has since turned the system."""
        rows = slice(3) if self.greatest_v else slice(3, 6)
        return np.asarray(earlier * np.exp(1j * np.angle(np.vdot(earlier[rows], later[rows]))))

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
