"""Finding the first fault in a record: when it began and ended, its type, and its phasors.

Each sudden departure from the cycle before is a candidate, which a power swing never is.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from app.analysis.channels.assignment import unit_factor
from app.analysis.criteria import Criteria
from app.analysis.ratings import Ratings
from app.analysis.waves import PER_CYCLE, Waves
from app.dsp.phasors import sliding_phasors
from app.dsp.sequence import to_sequence
from app.dsp.signals import Bools, Complexes, Floats
from app.model.line import Line

_N = PER_CYCLE
_MEASURING_CYCLES = 5  # after inception, in which the steadiest window is sought
_MOST_CANDIDATES = 200
_LEAST_FUNDAMENTAL = 0.3  # of the energy of three phases that are more than noise
_LEAST_SECONDARY_V = 2
_OFFSET_R_OVER_X = (0, 1 / 8, 1 / 3)  # a sum of these decays follows any line's DC offset
_SWING_DETECTION_S = 0.15  # at most, from the clearing of a fault

# A change from the cycle before is a candidate from these shares of the record's peaks.
_VOLTAGE_STEP = 0.05
_CURRENT_STEP = 0.06
_SAME_SIZE = 0.03
_SLIP_RAD = 0.1  # in a cycle
_SUDDEN = 3  # times what change there already was


@dataclass(frozen=True, eq=False)
class Fault:
    type: str
    inception_s: float | None  # None if it is there from the first sample
    cleared_s: float | None  # None if it outlasts the record
    window_s: tuple[float, float]  # in which `phasors` were measured
    prefault: Complexes | None  # rows as CHANNELS
    phasors: Complexes
    distortion: float  # of the largest current in that window, over its fundamental

    @property
    def duration_s(self) -> float | None:
        if self.inception_s is None or self.cleared_s is None:
            return None
        return self.cleared_s - self.inception_s

    @property
    def current_a(self) -> float:
        """RMS, in the phase with most."""
        return float(np.abs(self.phasors[3:]).max())


def find_fault(
    waves: Waves, line: Line | None, tripped: bool = False, swing_s: float | None = None
) -> Fault | None:
    """The line lets a balanced fault be told from load where there is nothing to compare with.

    A swing, detected at `swing_s`, keeps the voltage low after the fault that started it is gone.
    """
    last_s = waves.from_s + (_N - 1) / _N / waves.frequency_hz if waves.is_snapshot else waves.to_s
    time_s = waves.grid(_N, waves.from_s, last_s)
    rows = waves.at(time_s)
    voltages = waves.assignment.voltages
    if voltages and voltages.is_secondary:
        least_v = (
            _LEAST_SECONDARY_V * abs(voltages.gain(waves.ratings)) / unit_factor(voltages.unit)
        )
        rows[:3] *= np.nan_to_num(np.abs(rows[:3])).max() > least_v
    finder = _Finder(time_s, rows, line, waves.ratings, tripped)
    faults = map(finder.fault_from, [None, *finder.onsets()])
    fault = next(filter(None, faults), None)
    if fault is None or fault.inception_s is None:
        return fault
    fault = replace(fault, inception_s=_between_samples(waves, fault.inception_s, finder.scales))
    if swing_s is not None:
        after_s = max(fault.window_s[1], swing_s - _SWING_DETECTION_S)
        before_s = min(swing_s, fault.cleared_s or np.inf)
        changes_s = (float(time_s[onset]) for onset in finder.onsets())
        cleared_s = next((at_s for at_s in changes_s if after_s < at_s < before_s), fault.cleared_s)
        fault = replace(fault, cleared_s=cleared_s)
    return fault


def _between_samples(waves: Waves, about_s: float, scales: Floats) -> float:
    """Interpolation stirs up to two samples early, so the record's own have the last word."""
    cycle_s, time_s = 1 / waves.frequency_hz, waves.record.time_s
    first, last = np.searchsorted(time_s, [about_s, about_s + cycle_s])
    times = time_s[first:last]
    if not first or len(times) > 2 * _N or len(times) < 3:
        return about_s
    change = np.nan_to_num(np.abs(waves.at(times) - waves.at(times - cycle_s)) / scales).max(axis=0)
    first += int(np.argmax(np.r_[change[:2] > 0.02 * change.max(), True]))
    return max(about_s, float(time_s[first - 1 : first + 1].mean()))


class _Finder:
    def __init__(
        self, time_s: Floats, rows: Floats, line: Line | None, ratings: Ratings, tripped: bool
    ) -> None:
        self._time_s, self._rows = time_s, np.nan_to_num(rows)
        self._missing: Bools = np.isnan(rows).sum(axis=0) > 0
        self._dft = sliding_phasors(self._rows, _N, "dft")
        sizes = np.abs(self._dft[:, _N - 1 :])
        for part in (slice(3), slice(3, 6)):
            energy = self._rows[part].var(axis=1).mean()
            if np.mean(sizes[part] ** 2) < _LEAST_FUNDAMENTAL * energy:
                self._rows[part] = self._dft[part] = sizes[part] = 0
        self._criteria = Criteria(
            float(sizes[:3].max()), float(sizes[3:].max()), line, ratings, tripped
        )
        self.scales = np.repeat([sizes[:3].max() or 1, sizes[3:].max() or 1], 3)[:, None]

    def onsets(self) -> Iterator[int]:
        """The first sample of each sudden change, in voltages and currents alike."""
        steps = np.sqrt(2) * self.scales * np.repeat([_VOLTAGE_STEP, _CURRENT_STEP], 3)[:, None]
        change = np.zeros(len(self._time_s))
        change[_N:] = (np.abs(self._rows[:, _N:] - self._rows[:, :-_N]) / steps).max(axis=0)
        change[_N:][self._missing[_N:] | self._missing[:-_N]] = 0
        # A filtered report spreads a step over a cycle, so the comparison leaves half a cycle out.
        earlier = sliding_window_view(np.r_[np.zeros(_N), change], _N // 2).max(axis=1)
        sudden = np.flatnonzero((change > 1) & (change > _SUDDEN * earlier[: len(change)]))
        firsts = sudden[np.diff(sudden, prepend=-_N) > _N // 2]
        for onset in firsts[:_MOST_CANDIDATES].tolist():
            quiet = max(1.5 * earlier[onset - _N // 4], 0.01 * change[onset : onset + _N].max())
            stirring = change[onset - _N // 2 : onset][::-1] > min(quiet, 1)
            yield onset - (len(stirring) if stirring.all() else int(stirring.argmin()))

    def fault_from(self, onset: int | None) -> Fault | None:
        """The fault that begins at this sample, or is there from the first, if there is one."""
        criteria, first = self._criteria, onset or 0
        # The end of the first whole cycle, or of as much of it as there is.
        early = min(first + _N + (_N // 8 if onset else 0), len(self._time_s)) - 1
        if early - first < _N // 2 or self._missing[max(first - _N - 3, 0) : early].mean() > 0.1:
            return None
        prefault = None if onset is None else self._dft[:, max(onset - 3, _N - 1)]
        if prefault is not None and criteria.is_dead(prefault):
            prefault = None
        if prefault is not None:
            found = criteria.is_fault(prefault, self._dft[:, early])
            found = found and not self._only_turns(first, early)
        else:
            state = self._phasors(early + 1 - _N, early + 1, "les")[:, -1]
            found = criteria.is_faulted(state) or (
                onset is not None and criteria.is_fault_on_no_load(state)
            )
        if not found:
            return None
        end = self._end(first, early, prefault)
        phasors, window = self._steadiest(first, end)
        kind = criteria.type_of(prefault, phasors)
        # A breaker's poles, opening in turn, unbalance less than a cycle and raise no current.
        was_a = 0 if prefault is None else np.abs(prefault[3:]).max()
        if kind is None or (end and end - first < _N and np.abs(phasors[3:]).max() < 1.5 * was_a):
            return None
        largest = 3 + np.abs(phasors[3:]).argmax()
        fundamental, rest = (abs(each[largest]) for each in _fit(self._rows, window))
        return Fault(
            kind,
            None if onset is None else float(self._time_s[onset - 1 : onset + 1].mean()),
            None if end is None else float(self._time_s[end]),
            (float(self._time_s[window.start]), float(self._time_s[window.stop - 1])),
            prefault,
            phasors,
            float(rest / fundamental) if fundamental else 0.0,
        )

    def _only_turns(self, first: int, early: int) -> bool:
        """Whether the change is one of phase or frequency, which makes phasors waver too.

        Each balanced set then keeps its size, but a machine's current answers a new frequency.
        """
        sizes = np.linalg.norm(self._rows[:, max(first - 3, 0) : early].reshape(2, 3, -1), axis=1)
        steady_v, steady_a = np.ptp(sizes, axis=1) <= _SAME_SIZE * sizes.max(axis=1)
        later = self._dft[:3, min(early + _N, len(self._time_s) - 1)]
        slips = abs(np.angle(np.vdot(self._dft[:3, early], later))) > _SLIP_RAD
        return bool(steady_v and (steady_a or slips))

    def _end(self, first: int, early: int, prefault: Complexes | None) -> int | None:
        """Where the quantity that the fault changed most is nearly back, or its current stops."""
        greatest_v, greatest_a = self.scales[[0, 3], 0]
        sizes = np.abs(self._dft[:, early:])
        faulted = sizes[3:, 0] >= 0.7 * sizes[3:, 0].max()
        current = sizes[3:][faulted].max(axis=0)
        # A breaker stops the current at once. That of an induction machine dies away by itself.
        lately = sliding_window_view(np.r_[np.zeros(2 * _N), current], 2 * _N + 1).max(axis=1)
        over = current < 0.15 * lately
        was = np.repeat([greatest_v, 0], 3) if prefault is None else np.abs(prefault)
        lowest = int(np.argmin(sizes[:3, 0] - was[:3]))
        signs = [(sizes[lowest] - was[lowest]) / greatest_v]
        if prefault is not None:
            negative = np.abs(to_sequence(self._dft[3:, early:])[2])
            signs.append((negative - abs(to_sequence(prefault[3:])[2])) / greatest_a)
            signs.append((current - was[3:].max()) / greatest_a)
        sign = max(signs, key=lambda each: abs(each[0]))
        whole = np.convolve(self._missing, np.ones(_N))[early : len(self._missing)] == 0
        if abs(sign[0]) > 0.02:
            over |= np.maximum.accumulate(whole & (sign / sign[0] < 0.25)) & ~_is_sinking(signs[0])
        over &= whole
        if not over.any():
            return None
        coarse = early + int(over.argmax())
        return self._last_change(max(coarse - _N, first), coarse, faulted)

    def _last_change(self, first: int, last: int, faulted: Bools) -> int:
        """Just past the last of these samples that differs from the settled cycle after it."""
        rows = self._rows[3:][faulted] if self._criteria.greatest_a else self._rows[:3]
        if last + _N + _N // 4 >= rows.shape[1]:
            return max(last - 3 * _N // 4, first)
        last += _N // 4
        change = np.abs(rows[:, first:last] - rows[:, first + _N : last + _N]).max(axis=0)
        return first + int(np.flatnonzero(change >= 0.12 * change.max())[-1]) + 1

    def _first_opening(self, first: int, end: int) -> int:
        """Where the waveforms leave their course, as the poles open in turn before `end`."""
        stops = range(max(first + _N, end - _N), end + 1)
        if not stops or stops[0] > first + _MEASURING_CYCLES * _N:
            return end
        start = stops[0] - _N + _N // 8
        rests = (_fit(self._rows, slice(start, stop))[1] for stop in stops)
        misfits = np.array([(rest / self.scales[:, 0]).max() for rest in rests])
        departed = np.r_[misfits > 1.5 * misfits[0] + 0.001, True]
        return max(stops[int(departed.argmax()) - 1] - 1, stops[0])

    def _phasors(self, first: int, end: int, name: str) -> Complexes:
        """Sliding, over these samples, against a cosine at the first sample of all."""
        turn = np.exp(-2j * np.pi * first / _N)
        return np.asarray(sliding_phasors(self._rows[:, first:end], _N, name) * turn)

    def _steadiest(self, onset: int, end: int | None) -> tuple[Complexes, slice]:
        """The mean phasors where they vary least, which is clear of each pole's opening."""
        first = onset + (onset > 0)
        last = len(self._time_s) if end is None else self._first_opening(first, end - 1)
        last = min(last, first + _MEASURING_CYCLES * _N)
        if last - first < _N:
            stop = min(onset + _N, len(self._time_s))
            return self._dft[:, stop - 1], slice(onset, stop)
        if last - first < _N + _N // 8:
            return self._phasors(last - _N, last, "les")[:, -1], slice(last - _N, last)
        if last - first < 2.5 * _N:
            window = slice(first + (last - first - _N) // 3, last)
            return _fit(self._rows, window)[0], window
        span = _N + _N // 4
        phasors = self._phasors(first, last, "cosine")[:, span - 1 :]
        reach = min(_N // 2, phasors.shape[1])
        windows = sliding_window_view(phasors, reach, axis=1)
        means = windows.mean(axis=2)
        unrest = (np.abs(windows - means[..., None]).max(axis=2) / self.scales).max(axis=0)
        # Of those that are about as steady, the earliest, as a fault may go on to evolve.
        best = int(np.argmax(unrest <= 1.5 * unrest.min() + 0.001))
        return means[:, best], slice(first + best, first + best + reach + span - 1)


def _is_sinking(dip: Floats) -> Bools:
    """Where a voltage has fallen on past its first dip, as a machine's does, and not risen yet."""
    deepest = np.minimum.accumulate(dip)
    return np.asarray((dip[0] < -0.15) & (deepest < 1.2 * dip[0]) & (dip < deepest + 0.1))


def _fit(rows: Floats, window: slice) -> tuple[Complexes, Floats]:
    """Each row as a sinusoid and a decaying offset: its phasor, and the RMS of what is left."""
    angle = 2 * np.pi * np.arange(window.start, window.stop) / _N
    offsets = np.exp(-np.outer(angle - angle[0], _OFFSET_R_OVER_X))
    model = np.column_stack([np.cos(angle), -np.sin(angle), offsets])
    samples = rows[:, window].T
    weights = np.linalg.lstsq(model, samples)[0]
    return (weights[0] + 1j * weights[1]) / np.sqrt(2), (samples - model @ weights).std(axis=0)
