"""Shots as COMTRADE files, for a real test set to play."""

import re
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

import numpy as np

from app.dsp.signals import CHANNELS
from app.formats.comtrade.layout import Form
from app.formats.comtrade.write import check_file_set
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


def shot_paths(cases: Sequence[Case], expect: Expectation, folder: Path) -> list[Path]:
    names = (case.name for case in cases for _ in case.shots(expect))
    plain = (name.replace("−", "-").replace(".", "p") for name in names)
    stems = (re.sub(r"[^A-Za-z0-9+-]+", "_", name).strip("_") for name in plain)
    return [folder / f"{number:04}_{stem}.cfg" for number, stem in enumerate(stems, 1)]


def export_shots(
    cases: Sequence[Case],
    expect: Expectation,
    folder: Path,
    progress: Progress | None = None,
    form: Form = Form.BINARY_1999,
) -> list[Path]:
    """Save the waveforms at the relay's terminals, ahead of its own filter."""
    shots = [(case.name, scenario) for case in cases for scenario in case.shots(expect)]
    paths = shot_paths(cases, expect, folder)
    for path in paths:  # so that a refusal leaves no mixture of old shots and new
        check_file_set(path)
    for number, ((name, scenario), path) in enumerate(zip(shots, paths, strict=True), 1):
        if progress:
            progress.report(number, len(shots))
        write_record(_record(scenario, name, expect.settings), path, form)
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
