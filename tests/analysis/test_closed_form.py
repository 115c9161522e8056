"""Awkward records, from an exact solution that shares nothing with the simulated line."""

from dataclasses import replace

import numpy as np
import pytest

from app.analysis.analyze import analyze
from app.dsp.signals import CHANNELS
from app.model.record import AnalogChannel, Record
from app.protection.settings.files import load_settings
from tests.analysis.closed_form import TwoSources
from tests.analysis.shots import as_record


@pytest.mark.parametrize("kind", ["AG", "BC", "CAG", "ABC"])
@pytest.mark.parametrize("at_s", [0.1, 0.1045])
def test_the_first_pole_to_open_does_not_upset_a_short_fault(kind, at_s):
    case = TwoSources(kind, 0.9, at_s=at_s, opens_s=at_s + 0.03)
    assert analyze(case.record(), case.settings).location.pu == pytest.approx(0.9, abs=0.005)


def test_a_faults_phase_jump_in_a_short_record_is_not_taken_for_frequency():
    case = TwoSources("AB", 0.3, phase_ohm=5, near_pu=3, load_deg=25, at_s=0.029, seconds=0.085)
    analysis = analyze(case.record(), case.settings)
    assert analysis.fault.inception_s == pytest.approx(0.029, abs=0.001)
    assert analysis.location.pu == pytest.approx(0.3, abs=0.005)


@pytest.mark.parametrize(("near_pu", "load_deg"), [(0.02, 0), (0.0001, 10)])
@pytest.mark.parametrize("given", [False, True])
def test_a_balanced_fault_at_a_source_too_strong_to_dip(near_pu, load_deg, given):
    case = TwoSources("ABC", 0.5, near_pu=near_pu, load_deg=load_deg)
    assert analyze(case.record(), case.settings if given else None).fault.type == "ABC"


@pytest.mark.parametrize(("near_pu", "far_pu"), [(0.1, 30), (1, 1)], ids=["faint", "stops B"])
def test_a_fault_behind_that_raises_no_current(near_pu, far_pu):
    case = TwoSources("BC", 0, phase_ohm=20, near_pu=near_pu, far_pu=far_pu, load_deg=40)
    analysis = analyze(case.record(), case.settings)
    assert analysis.fault.type == "BC"
    assert "behind" in analysis.where


def test_a_faint_ground_current_counts_and_a_ct_error_as_large_does_not():
    case = TwoSources("BCG", 0.1, ground_ohm=80, near_pu=0.2)
    assert analyze(case.record()).fault.type == "BCG"
    time_s, rows = replace(case, kind="BC").waveforms()
    rows[4] *= 1.04
    assert analyze(as_record(time_s, rows)).fault.type == "BC"


@pytest.mark.parametrize("gains", [(1 / 1200, 1 / 400), (1e-3, 1e-3)], ids=["secondary", "kV, kA"])
def test_the_settings_tell_secondary_volts_from_kilovolts(gains):
    case = TwoSources()
    time_s, rows = case.waveforms()
    rows *= np.repeat(gains, 3)[:, None]
    analog = tuple(AnalogChannel(name, "", row) for name, row in zip(CHANNELS, rows, strict=True))
    location = analyze(Record(time_s, analog), case.settings).location
    assert location.pu == pytest.approx(0.6, abs=0.005)


def test_a_unit_may_end_a_channels_name():
    case = TwoSources()
    time_s, rows = case.waveforms()
    rows[3:] /= 1000
    names = ("VA_V", "VB_V", "VC_V", "IA_kA", "IB_kA", "IC_kA")
    analog = tuple(AnalogChannel(name, "", row) for name, row in zip(names, rows, strict=True))
    location = analyze(Record(time_s, analog), case.settings).location
    assert location.pu == pytest.approx(0.6, abs=0.005)


@pytest.mark.parametrize(
    ("hertz", "from_s", "by"), [(51, 0.3, "81U"), (66, 0.3, "81O"), (54, 0, "81U")]
)
def test_a_large_frequency_excursion_is_still_of_a_60_hz_system(hertz, from_s, by):
    time_s = np.arange(2000) / 1920
    turns = 60 * time_s + (hertz - 60) * (time_s - from_s).clip(0)
    waves = np.cos(2 * np.pi * (turns - np.arange(3)[:, None] / 3))
    record = as_record(time_s, np.vstack([563 * waves, 1000 * waves]))
    analysis = analyze(record, load_settings("intertie-690v"))
    assert (analysis.frequency_hz, analysis.fault, analysis.replay.trip.by) == (60, None, by)
    assert analysis.replay.trip.time_s > from_s
