"""Shots as COMTRADE files, for a real test set to play."""

import re
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

import numpy as np

from app.dsp.signals import CHANNELS
from app.formats.files import write_record
from app.grid.scenario import Scenario
from app.grid.testset import TestSet
from app.model.record import AnalogChannel, Record
from app.progress import Progress
from app.protection.settings.group import Settings
from app.protection.settings.neutral import describe
from app.studies.bench.case import Case, Expectation

LEAD_IN_S = 1.0  # more pre-fault, for a real relay's supervision to settle
_RUN_ON_S = 0.1
_THINNING = 2  # to 96 or 128 samples a cycle, which test sets can play


def export_shots(
    cases: Sequence[Case], expect: Expectation, folder: Path, progress: Progress | None = None
) -> list[Path]:
    """Save the waveforms at the relay's terminals, ahead of its own filter."""
    shots = [(case.name, scenario) for case in cases for scenario in case.shots(expect)]
    paths: list[Path] = []
    for number, (name, scenario) in enumerate(shots, 1):
        if progress:
            progress.report(number, len(shots))
        stem = re.sub(r"[^A-Za-z0-9+-]+", "_", name.replace("−", "-").replace(".", "p")).strip("_")
        paths.append(folder / f"{number:04}_{stem}.cfg")
        write_record(_record(scenario, name, expect.settings), paths[-1])
    return paths


def _record(scenario: Scenario, name: str, settings: Settings) -> Record:
    setup, system = scenario.setup(settings), settings.system
    test_set = TestSet(scenario.edited({"fault.at_s": setup.fault.at_s + LEAD_IN_S}), settings)
    steps = round((setup.duration_s + LEAD_IN_S + _RUN_ON_S) * test_set.rate_hz)
    samples = test_set.advance(steps).local[:, ::_THINNING]
    ratios = {"V": (system.vt_ratio, 1.0), "I": (system.nominal_a, float(system.ct_secondary_a))}
    analog = (
        AnalogChannel(n, "V" if n[0] == "V" else "A", values, n[1], "", *ratios[n[0]], False)
        for n, values in zip(CHANNELS, samples, strict=True)
    )
    return Record(
        time_s=np.arange(samples.shape[1]) * _THINNING / test_set.rate_hz,
        analog=tuple(analog),
        frequency_hz=system.frequency_hz,
        start=datetime.now(),
        trigger_s=test_set.state.inception_s,
        station=system.name,
        device="Mhoscope test bench",
        relay_settings=describe(settings),
        notes=f"Simulated: {name}",
    )
