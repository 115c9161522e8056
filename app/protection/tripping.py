"""The latched trip and its targets."""

from dataclasses import replace

import numpy as np

from app.dsp.signals import Complexes, Floats
from app.dsp.streaming import History
from app.protection.diagnosis import LONGEST_CYCLES, Prefault, diagnose
from app.protection.element import Decisions, Measured
from app.protection.output import Trip
from app.protection.settings.group import Settings
from app.protection.status import STATUS, TRIP_SUFFIX

_REPORT_CYCLES = 2  # after the trip, its type and location are final

_NOT_FAULTS = ("81", "OST")  # how the names begin of elements that trip with no fault
_EPISODE_CYCLES = 3  # an onset this soon after another is part of the same fault


class TripLogic:
    def __init__(self, settings: Settings, diagnosing: bool) -> None:
        self._diagnosing = diagnosing
        self.trip: Trip | None = None
        self._targets: set[str] = set()
        self._settings = settings
        self._restart()

    def apply(self, settings: Settings) -> None:
        restart = settings.sample_rate_hz != self._settings.sample_rate_hz
        self._settings = settings
        if restart:
            self._restart()

    def _restart(self) -> None:
        self._per_cycle = self._settings.measurement.samples_per_cycle
        self._samples = History(LONGEST_CYCLES * self._per_cycle)
        self._phasors = History(self._per_cycle // 4)
        self._valid = History(self._per_cycle // 4, False)
        self._prefault: Prefault | None = None
        self._onset: int | None = None  # of the fault in its present form
        self._cleared: int | None = None  # the first onset after the trip
        self._reports: list[int] = []  # the samples at which the trip is next diagnosed

    def reset(self) -> None:
        self.trip = None
        self._targets.clear()
        self._reports = []

    def process(self, measured: Measured, decisions: Decisions) -> None:
        self._latch(measured, decisions)
        samples = self._samples.extend(measured.samples)
        earlier = self._phasors.delay(measured.dft)
        was_valid = self._valid.delay(measured.valid)
        first = measured.first_sample
        since = measured.since_onset
        for column in np.flatnonzero((since == 0) | (since == 2 * self._per_cycle)).tolist():
            now = first + column
            self._report(measured, samples, now)
            if since[column]:
                self._note_type(measured.dft[:, column], now)
            elif self.trip is not None and self._reports and now > self.trip.sample:
                self._cleared = self._cleared or now  # by this breaker or another
            else:
                bits = decisions.status.items()
                if not any(STATUS[name].starts_record and on[column] for name, on in bits):
                    phasors = earlier[:, column].copy() if was_valid[column] else None
                    self._keep_prefault(now, phasors, measured.tracked_pu[column])
                self._onset = now
        self._report(measured, samples, first + measured.count)

    def _note_type(self, phasors: Complexes, now: int) -> None:
        if self._prefault is not None:
            kind = self._prefault.type_of(phasors, now, self._settings)
            self._prefault = replace(self._prefault, first_type=kind)

    def _keep_prefault(self, onset: int, phasors: Complexes | None, frequency_pu: float) -> None:
        if self._onset is None or onset - self._onset >= _EPISODE_CYCLES * self._per_cycle:
            sample = onset - self._per_cycle // 4
            self._prefault = None if phasors is None else Prefault(sample, phasors, frequency_pu)

    def _latch(self, measured: Measured, decisions: Decisions) -> None:
        """Latch each element's trip as its target bit, and the first of them as the trip."""
        count = measured.count
        starts = dict.fromkeys(decisions.trips, count) | dict.fromkeys(sorted(self._targets), 0)
        for name, operated in decisions.trips.items():
            if name not in self._targets and np.count_nonzero(operated):
                tripped = operated & measured.valid
                if tripped.any():
                    starts[name] = int(tripped.argmax())
                    self._targets.add(name)
        names = [*(name + TRIP_SUFFIX for name in starts), "TRIP"]
        rises = np.array([*starts.values(), min(starts.values(), default=count)], np.int16)
        latched = np.arange(count, dtype=np.int16) >= rises[:, None]
        decisions.status.update(zip(names, latched, strict=True))
        if self.trip is None and self._targets:
            by = min(starts, key=starts.__getitem__)
            self.trip = Trip(measured.first_sample + starts[by], by)
            if self._diagnosing and not by.startswith(_NOT_FAULTS):
                self._cleared = None
                cycles = range(_REPORT_CYCLES + 1)
                self._reports = [self.trip.sample + k * self._per_cycle for k in cycles]

    def _report(self, measured: Measured, samples: Floats, before: int) -> None:
        """Diagnose the trip at each moment due before that sample, each time on more samples."""
        depth = LONGEST_CYCLES * self._per_cycle
        while self.trip is not None and self._reports and self._reports[0] < before:
            now = self._reports.pop(0)
            start = max((self._onset or 0) + self._per_cycle // 6, now - depth)
            offset = measured.first_sample - depth
            end = min(now + 1, max(self._cleared or now + 1, start + 2 * self._per_cycle))
            window = samples[:, start - offset : end - offset].copy()
            pu = float(measured.tracked_pu[now - measured.first_sample])
            self.trip = diagnose(self.trip, window, start, pu, self._prefault, self._settings)
