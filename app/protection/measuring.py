"""From samples to the measurements that the elements share."""

import math

import numpy as np

from app.dsp.disturbance import DisturbanceDetector
from app.dsp.frequency import PUBLISHED_SPAN_CYCLES, FrequencyEstimator
from app.dsp.frontend import full_scale
from app.dsp.phasors import correct_off_nominal, phasor_taps, rotation
from app.dsp.sequence import to_sequence
from app.dsp.signals import EXCHANGED_CHANNELS, Bools, Complexes, Floats
from app.dsp.streaming import FilterBank, History, Hold
from app.protection.element import Measured
from app.protection.elements.distance.settings import DistanceSettings
from app.protection.timers import Counter, Since

LEAST_CURRENT_PU = 0.01  # below this a loop has no impedance
LEAST_VOLTAGE_PU = 0.1  # below this there is no frequency

_STEEPEST_DEG = 89.9  # keeps X/R finite
_LARGE_CHANGE = 4  # times the nominal current
_CORRUPT = 10  # times full scale: no transformer gives that, so the sample is corrupt


class Measuring:
    def __init__(self, settings: DistanceSettings) -> None:
        self._per_cycle = settings.measurement.samples_per_cycle
        self._window = self._per_cycle * 3 // 2  # holds the longest filter
        self._history = History(self._window - 1)
        self._remote_history = History(self._window - 1)
        self._last_good = Hold()
        self._good_for = Counter()
        self._disturbance = DisturbanceDetector(self._per_cycle)
        self._since_onset = Since()
        self._span_cycles = 0
        self.apply(settings)

    def apply(self, settings: DistanceSettings) -> None:
        """The history is of samples, so another filter is right from its first output."""
        self._settings = settings
        self._x_over_r = round(math.tan(math.radians(min(settings.line.z1_deg, _STEEPEST_DEG))), 1)
        name = settings.measurement.filter
        self._names = ("dft", name)
        dft, chosen = (phasor_taps(each, self._per_cycle, self._x_over_r) for each in self._names)
        dft = np.pad(dft, (len(chosen) - len(dft), 0))
        parts = np.array([dft.real, dft.imag, chosen.real, chosen.imag])
        self._unused = self._window - len(chosen)  # of the history
        limits = full_scale(settings.system.nominal_v, settings.system.nominal_a)
        self._limits = limits[:, None]
        self._filters = FilterBank(parts, limits)
        self._remote_filter = FilterBank(parts[:2], limits[:3])
        # A change in current counts by the voltage that it would drop along the line.
        volts = settings.system.nominal_v
        amperes = min(volts / settings.line.z1_ohm, _LARGE_CHANGE * settings.system.nominal_a)
        self._change_scale = math.sqrt(2) * np.repeat([volts, amperes], 3)[:, None]
        span_cycles = PUBLISHED_SPAN_CYCLES if name == "averaged-dft" else 1
        if span_cycles != self._span_cycles:
            self._span_cycles = span_cycles
            self._frequency = FrequencyEstimator(self._per_cycle, span_cycles)

    def process(
        self, first: int, samples: Floats, remote_v: Floats | None, breaker_closed: Bools | None
    ) -> Measured:
        system = self._settings.system
        if system.rotation == "acb":
            samples = samples[EXCHANGED_CHANNELS]
            remote_v = None if remote_v is None else remote_v[EXCHANGED_CHANNELS[:3]]
        good = np.abs(samples) <= _CORRUPT * self._limits
        samples = np.minimum(
            np.maximum(self._last_good(samples, good), -self._limits), self._limits
        )
        good_for = self._good_for(np.logical_and.reduce(good))
        valid = good_for >= self._window
        turns = rotation(first, len(valid), self._per_cycle)

        filtered = self._filters(self._history.extend(samples)[:, self._unused :]).view(complex)
        v1 = to_sequence(filtered[:3, :, 0])[1] * turns
        usable = valid & (np.abs(v1) > LEAST_VOLTAGE_PU * system.nominal_v)
        tracked_pu, current = self._frequency.process(v1, usable)
        dft, phasors = (
            self._corrected(filtered[:, :, k], name, tracked_pu) * turns
            for k, name in enumerate(self._names)
        )
        sequence = to_sequence(dft.reshape(2, 3, -1).swapaxes(0, 1))
        change, onset = self._disturbance.process(samples, tracked_pu, valid, self._change_scale)
        impedances = self._settings.loops.impedances(phasors, LEAST_CURRENT_PU * system.nominal_a)
        impedances[:, good_for < self._window - self._unused] = complex(np.nan, np.nan)
        return Measured(
            first_sample=first,
            samples=samples,
            valid=valid,
            change=change,
            since_onset=self._since_onset(onset),
            phasors=phasors,
            dft=dft,
            v_sequence=sequence[:, 0],
            i_sequence=sequence[:, 1],
            impedances=impedances,
            frequency_hz=np.where(current, tracked_pu * system.frequency_hz, np.nan),
            tracked_pu=tracked_pu,
            remote_v1=None if remote_v is None else self._remote(remote_v, tracked_pu) * turns,
            breaker_closed=breaker_closed,
        )

    def _corrected(self, filtered: Complexes, name: str, tracked_pu: Floats) -> Complexes:
        if not self._settings.measurement.frequency_tracking:
            return filtered
        return correct_off_nominal(filtered, tracked_pu, name, self._per_cycle, self._x_over_r)

    def _remote(self, remote_v: Floats, tracked_pu: Floats) -> Complexes:
        finite = np.where(np.isfinite(remote_v), remote_v, 0.0)
        samples = self._remote_history.extend(finite.clip(-self._limits[:3], self._limits[:3]))
        filtered = self._remote_filter(samples[:, self._unused :]).view(complex)[:, :, 0]
        v1: Complexes = to_sequence(self._corrected(filtered, "dft", tracked_pu))[1]
        return v1
