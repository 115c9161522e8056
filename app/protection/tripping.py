"""The report of a trip: what gave it, and the fault's type and location."""

from dataclasses import replace

import numpy as np

from app.dsp.signals import Complexes, Floats
from app.dsp.streaming import History
from app.protection.diagnosis import LONGEST_CYCLES, Prefault, diagnose
from app.protection.element import Decisions, Measured
from app.protection.logic.terms import TRIP, TRIP_CONDITION
from app.protection.output import Trip
from app.protection.settings.group import Settings
from app.protection.status import STATUS

_REPORT_CYCLES = 2  # after the trip, its type and location are final

_TYPE_CYCLES = 2  # after an onset, the phasors have settled enough to show the fault's type
_EPISODE_CYCLES = 3  # an onset this soon after another is part of the same fault


class TripReports:
    def __init__(self, settings: Settings, diagnosing: bool) -> None:
        self._diagnosing = diagnosing
        self.trip: Trip | None = None
        self._was_tripped = False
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
        # Of those that have passed in this block, what `diagnose` takes.
        self._views: list[tuple[Floats, int, float, Prefault | None]] = []

    def reset(self) -> None:
        self.trip = None
        self._reports = []

    def process(self, measured: Measured, decisions: Decisions) -> tuple[Trip, ...]:
        """Returns the trips that a new one has replaced."""
        samples = self._samples.extend(measured.samples)
        earlier = self._phasors.delay(measured.dft)
        was_valid = self._valid.delay(measured.valid)
        first, since = measured.first_sample, measured.since_onset
        starts, replaced = self._starts(decisions), []
        marks = np.flatnonzero((since == 0) | (since == _TYPE_CYCLES * self._per_cycle)).tolist()
        for column in sorted({*marks, *starts}):
            now = first + column
            self._take_views(measured, samples, now)
            if column in starts:
                self._diagnose()
                replaced += [self.trip] if self.trip else []
                by = (name for name, operated in decisions.trips.items() if operated[column])
                self._start_trip(Trip(now, next(by, TRIP_CONDITION)))
            if column not in marks:
                continue
            if since[column]:
                self._note_type(measured.dft[:, column], now)
            elif self.trip is not None and self._reports and now > self.trip.sample:
                self._cleared = self._cleared or now  # by this breaker or another
            else:
                bits = ((STATUS.get(name), on) for name, on in decisions.status.items())
                if not any(bit and bit.starts_record and on[column] for bit, on in bits):
                    phasors = earlier[:, column].copy() if was_valid[column] else None
                    self._keep_prefault(now, phasors, measured.tracked_pu[column])
                self._onset = now
        self._take_views(measured, samples, first + measured.count)
        self._diagnose()
        return tuple(replaced)

    def _starts(self, decisions: Decisions) -> list[int]:
        """The columns at which TRIP rises, or stays up through a reset of the targets."""
        tripped = decisions.status[TRIP]
        before, self._was_tripped = self._was_tripped and self.trip is not None, bool(tripped[-1])
        if not np.count_nonzero(tripped):
            return []
        rises: list[int] = np.flatnonzero(tripped & ~np.append(before, tripped[:-1])).tolist()
        return rises

    def _note_type(self, phasors: Complexes, now: int) -> None:
        if self._prefault is not None:
            kind = self._prefault.type_of(phasors, now, self._settings)
            self._prefault = replace(self._prefault, first_type=kind)

    def _keep_prefault(self, onset: int, phasors: Complexes | None, frequency_pu: float) -> None:
        if self._onset is None or onset - self._onset >= _EPISODE_CYCLES * self._per_cycle:
            sample = onset - self._per_cycle // 4
            self._prefault = None if phasors is None else Prefault(sample, phasors, frequency_pu)

    def _start_trip(self, trip: Trip) -> None:
        self.trip, self._reports = trip, []
        if self._diagnosing and (trip.by not in STATUS or STATUS[trip.by].fault):
            self._cleared = None
            self._reports = [trip.sample + k * self._per_cycle for k in range(_REPORT_CYCLES + 1)]

    def _take_views(self, measured: Measured, samples: Floats, before: int) -> None:
        """One for each report that is due before that sample, each with more of the fault."""
        depth = LONGEST_CYCLES * self._per_cycle
        while self.trip is not None and self._reports and self._reports[0] < before:
            now = self._reports.pop(0)
            start = max((self._onset or 0) + self._per_cycle // 6, now - depth)
            offset = measured.first_sample - depth
            end = min(now + 1, max(self._cleared or now + 1, start + 2 * self._per_cycle))
            window = samples[:, start - offset : end - offset].copy()
            pu = float(measured.tracked_pu[now - measured.first_sample])
            self._views.append((window, start, pu, self._prefault))

    def _diagnose(self) -> None:
        """By the latest view that holds enough of the fault, since it overrules the others."""
        undiagnosed, views, self._views = self.trip, self._views, []
        while views and undiagnosed is not None and self.trip is undiagnosed:
            self.trip = diagnose(undiagnosed, *views.pop(), self._settings)
