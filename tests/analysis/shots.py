"""Simulated faults as another maker's recorder saves them: unfiltered, with no settings."""

import numpy as np

from app.dsp.signals import CHANNELS
from app.grid.scenario import Scenario
from app.grid.testset import TestSet as Bench
from app.model.record import AnalogChannel, Record
from app.protection.settings.group import Settings

DEFAULT = Settings.from_values()
LONG_LINE = DEFAULT.edited({"line.length_km": 300, "line.z1_ohm": 3 * 37.88})


def as_record(time_s, rows, **fields):
    analog = tuple(
        AnalogChannel(name, "V" if name[0] == "V" else "A", values)
        for name, values in zip(CHANNELS, rows, strict=True)
    )
    return Record(np.asarray(time_s), analog, **fields)


def shot(values, settings=DEFAULT, seconds=0.22):
    """The record, and the true time of inception."""
    bench = Bench(Scenario({"fault.at_s": 0.1, **values}), settings)
    rows = bench.advance(round(seconds * bench.rate_hz)).local
    return as_record(np.arange(rows.shape[1]) / bench.rate_hz, rows), bench.state.inception_s
