"""Where the operating points are and have been: each quantity against its time since pickup."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from app.device.state import Reading
from app.dsp.signals import Bools, Complexes, Floats
from app.protection.elements.intertie.elements import CLOCK_TRACE, HIGHEST_TRACE, LOWEST_TRACE
from app.protection.output import RelayOutput
from app.protection.settings.group import Settings

# Each track, and the elements whose pickup starts its time.
TRACKS = {
    "phase": ("50", "51"),
    "residual": ("50N", "51N"),
    "lowest": ("27",),
    "highest": ("59",),
    "frequency": ("81O", "81U"),
}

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
                for names in TRACKS.values()
                for name in names
            },
            {CLOCK_TRACE: np.array([each.quantities.get(CLOCK_TRACE, 0) for each in readings])}
            if CLOCK_TRACE in latest.quantities
            else {},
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
    """Those of the elements that are in `series`."""
    volts_pu = np.abs(series.phasors[:3]) / settings.system.nominal_v
    values = {
        "phase": np.abs(series.phasors[3:]).max(axis=0),
        "residual": np.abs(series.phasors[3:].sum(axis=0)),
        "lowest": series.traces.get(LOWEST_TRACE, volts_pu.min(axis=0)),
        "highest": series.traces.get(HIGHEST_TRACE, volts_pu.max(axis=0)),
        "frequency": series.frequency_hz,
    }
    tracks = {}
    for name, elements in TRACKS.items():
        picked_up = np.zeros(len(series.time_s), bool)
        for element in elements:
            picked_up |= series.status.get(element, False)
        elapsed_s = _elapsed(series.time_s, picked_up)
        if name == "lowest":
            elapsed_s = series.traces.get(CLOCK_TRACE, elapsed_s)
        tracks[name] = Track(values[name], elapsed_s, _path(picked_up))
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
