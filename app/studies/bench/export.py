"""Shots as COMTRADE files for a real test set to play, with a sheet of the expected results."""

import re
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

import numpy as np

from app.dsp.signals import CHANNELS
from app.errors import MhoscopeError
from app.formats.comtrade.layout import Form
from app.formats.comtrade.write import check_file_set
from app.formats.files import write_record
from app.grid.scenario import Scenario
from app.grid.testset import TestSet
from app.model.record import AnalogChannel, Record
from app.progress import Progress
from app.storage.table import write_table
from app.studies.bench.case import Case, Played
from app.studies.bench.coverage import not_tested
from app.studies.bench.expectation import Expectation
from app.studies.bench.plan import Plan

SHEET = "expected.csv"
LEAD_IN_S = 1.0  # more pre-fault, for a real relay's supervision to settle
_RUN_ON_S = 0.1
_THINNING = 2  # to 96 or 128 samples a cycle, which test sets can play


def shot_paths(cases: Sequence[Case], expect: Expectation, folder: Path) -> list[Path]:
    names = (case.title(expect) for case in cases for _ in case.shots(expect))
    plain = (name.replace("−", "-").replace(".", "p") for name in names)
    stems = (re.sub(r"[^A-Za-z0-9+-]+", "_", name).strip("_") for name in plain)
    return [folder / f"{number:04}_{stem}.cfg" for number, stem in enumerate(stems, 1)]


def export_shots(
    plan: Plan, folder: Path, progress: Progress | None = None, form: Form = Form.BINARY_1999
) -> list[Path]:
    """Save the waveforms at the relay's terminals, ahead of its own filter."""
    cases, expect = plan.applicable(), plan.expect
    if not cases:
        raise MhoscopeError(f"{plan.title} has nothing to test, so there is no shot to export.")
    shots = [(case.title(expect), shot) for case in cases for shot in case.shots(expect)]
    paths = shot_paths(cases, expect, folder)
    for path in paths:  # so that a refusal leaves no mixture of old shots and new
        check_file_set(path)
    rows = [["File", "Test", "R (primary ohms)", "X (primary ohms)", "Expected", "Measured"]]
    for number, ((name, shot), path) in enumerate(zip(shots, paths, strict=True), 1):
        if progress:
            progress.report(number, len(shots))
        write_record(_record(shot.scenario, name, expect), path, form)
        rows.append([path.name, name, *_ohms(shot), shot.expected, ""])
    rows += [["Not tested", item.what, "", "", item.why, ""] for item in not_tested(plan, cases)]
    write_table(folder / SHEET, rows)
    return paths


def _ohms(shot: Played) -> tuple[str, str]:
    return ("", "") if shot.z is None else (f"{shot.z.real:.5g}", f"{shot.z.imag:.5g}")


def _record(scenario: Scenario, name: str, expect: Expectation) -> Record:
    settings, relay = expect.settings, expect.relay
    setup, system = scenario.setup(settings), settings.system
    test_set = TestSet(scenario.edited({"fault.at_s": setup.fault.at_s + LEAD_IN_S}), settings)
    steps = round((setup.duration_s + LEAD_IN_S + _RUN_ON_S) * test_set.rate_hz)
    samples = test_set.advance(steps).local[:, ::_THINNING]
    secondary_a = 1.0 if expect.other else float(system.ct_secondary_a)
    ratios = {
        "V": (relay.vt_ratio or 1.0, 1.0),
        "I": ((relay.ct_ratio or 1.0) * secondary_a, secondary_a),
    }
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
        relay_settings=relay,
        notes=f"Simulated: {name}",
    )
