"""Where the operating points are and have been: each quantity against its time since pickup."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from app.device.state import Reading
from app.dsp.signals import Bools, Complexes, Floats
from app.protection.output import RelayOutput
from app.protection.registry import FUNCTIONS
from app.protection.settings.group import Settings

# A track for each quantity that phasors give, and the traces of the functions' own clocks.
TRACKS = {each.quantity.name: each.quantity for each in FUNCTIONS.values() if each.quantity.measure}
CLOCKS = tuple(each.clock for each in FUNCTIONS.values() if each.clock)

_MAX_PATH_POINTS = 3000


@dataclass(frozen=True, eq=False)
class Series:
    """A run of measurements, a column for each, from a replay or from a device."""

    time_s: Floats
    phasors: Complexes
    frequency_hz: Floats
    status: Mapping[str, Bools]
    traces: Mapping[str, Floats]

    @classmethod
    def of_output(cls, output: RelayOutput, settings: Settings) -> "Series":
        time_s = np.arange(output.count) / settings.sample_rate_hz
        return cls(time_s, output.phasors, output.frequency_hz, output.status, output.traces)

    @classmethod
    def of_readings(cls, readings: Sequence[Reading]) -> "Series":
        latest, unknown = readings[-1], np.full(6, np.nan, complex)
        return cls(
            np.array([each.received_s for each in readings]),
            np.array([unknown if each.phasors is None else each.phasors for each in readings]).T,
            np.array([each.frequency_hz or np.nan for each in readings]),
            {
                name: np.array([each.status.get(name, False) for each in readings])
                for name in FUNCTIONS
            },
            {
                clock: np.array([each.quantities.get(clock, 0) for each in readings])
                for clock in CLOCKS
                if clock in latest.quantities
            },
        )


@dataclass(frozen=True, eq=False)
class Track:
    values: Floats  # primary amperes, per-unit volts or hertz
    elapsed_s: Floats  # since pickup, and 0 while there is none
    path: np.ndarray  # the columns to draw as a line, with −1 for each gap in it

    def point(self, column: int) -> tuple[float, float]:
        return float(self.values[column]), float(self.elapsed_s[column])

    def line(self, last_column: int | None = None) -> tuple[Floats, Floats]:
        """The values and times along the path, with NaN at its gaps."""
        columns = self.path if last_column is None else self.path[self.path <= last_column]
        gaps = np.where(columns < 0, np.nan, 0)
        return self.values[columns] + gaps, self.elapsed_s[columns] + gaps


def tracks_of(series: Series, settings: Settings) -> dict[str, Track]:
    """A track's time starts at the pickup of any function that watches its quantity."""
    tracks = {}
    for name, quantity in TRACKS.items():
        assert quantity.measure is not None
        values = quantity.measure(series.phasors, series.frequency_hz, settings.system.nominal_v)
        functions = [each for each in FUNCTIONS.values() if each.quantity.name == name]
        picked_up = np.zeros(len(series.time_s), bool)
        for function in functions:
            picked_up |= series.status.get(function.name, False)
        elapsed_s = _elapsed(series.time_s, picked_up)
        for function in functions:
            elapsed_s = series.traces.get(function.clock, elapsed_s)
        tracks[name] = Track(series.traces.get(quantity.trace, values), elapsed_s, _path(picked_up))
    return tracks


def _elapsed(time_s: Floats, picked_up: Bools) -> Floats:
    starts = picked_up & ~np.r_[False, picked_up[:-1]]
    start_s = np.maximum.accumulate(np.where(starts, time_s, -np.inf))
    return np.where(picked_up, time_s - start_s, 0)


def _path(picked_up: Bools) -> np.ndarray:
    """Each spell of pickup, from the column before it, thinned to a number that draws quickly."""
    columns = np.flatnonzero(picked_up | np.r_[picked_up[1:], False])
    spells = np.cumsum(~picked_up[columns])
    every = len(columns) // _MAX_PATH_POINTS + 1
    columns, spells = columns[::every], spells[::every]
    return np.insert(columns, np.flatnonzero(np.diff(spells)) + 1, -1)
