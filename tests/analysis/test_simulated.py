"""Simulated faults, whose type, place, resistance and times are set beforehand."""

from dataclasses import replace

import numpy as np
import pytest

from app.analysis.analyze import analyze
from app.analysis.channels.guess import guess_channels
from app.analysis.location.dea import butterworth
from app.analysis.replay import analog_input
from app.closed_loop import run_scenario, shoot
from app.dsp.signals import FAULT_TYPES, OVERSAMPLING
from app.formats.files import read_record, write_record
from app.grid.scenario import Scenario, load_scenario
from app.protection.settings.files import load_settings
from tests.analysis.shots import DEFAULT, LONG_LINE, as_record, shot
from tests.formats.samples import faulted, three_phase


def rows_of(record):
    return np.array([channel.values for channel in record.analog])


@pytest.mark.parametrize("kind", FAULT_TYPES)
def test_type_inception_duration_and_place(kind):
    record, inception_s = shot(
        {"fault.type": kind, "fault.position_pu": 0.7, "fault.duration_s": 0.06}
    )
    analysis = analyze(record, DEFAULT)
    assert analysis.fault.type == kind
    assert analysis.fault.inception_s == pytest.approx(inception_s, abs=0.001)
    assert 0.06 - 0.002 < analysis.fault.duration_s < 0.06 + 1 / 60  # it goes out at a current zero
    assert [each.pu for each in analysis.location.estimates] == pytest.approx([0.7] * 3, abs=0.01)
    assert analysis.location.km == pytest.approx(70, abs=1)


@pytest.mark.parametrize("kind", ["AG", "BC", "ABC"])
@pytest.mark.parametrize("load_deg", [-25, 25])
def test_takagi_sees_through_resistance_and_load(kind, load_deg):
    values = {"fault.type": kind, "fault.resistance_ohm": 25, "sources.load_deg": load_deg}
    settings = DEFAULT.edited({"line.far_source_ohm": 1.2 * 37.88})
    location = analyze(shot(values | {"fault.position_pu": 0.6})[0], settings).location
    assert (location.algorithm, location.pu) == ("Takagi", pytest.approx(0.6, abs=0.01))
    assert location.resistance_ohm == pytest.approx(25, rel=0.05)
    assert location.spread_pu > 0.02


@pytest.mark.parametrize("kind", ["AG", "BC"])
@pytest.mark.parametrize("load_deg", [0, 20], ids=["unloaded", "loaded"])
@pytest.mark.parametrize(("position", "limit"), [(0.1, 0.005), (0.5, 0.04), (0.9, 0.04)])
def test_dea_on_300_km_beats_the_published_errors(kind, load_deg, position, limit):
    values = {"fault.type": kind, "fault.position_pu": position, "sources.load_deg": load_deg}
    record, _ = shot(values | {"line.capacitance": True}, LONG_LINE, 0.17)
    location = analyze(record, LONG_LINE).location
    ends = (
        location.estimates[-1].pu,
        location.trace.filtered_pu[-1],
        location.trace.unfiltered_pu[-1],
    )
    assert ends == pytest.approx([position] * 3, abs=limit)


def test_the_lines_capacitance_takes_out_the_rest_of_the_error():
    values = {"fault.type": "BC", "fault.position_pu": 0.9, "line.capacitance": True}
    c1 = Scenario(values).setup(LONG_LINE).line.c1_nf_per_km
    analysis = analyze(shot(values, LONG_LINE)[0], LONG_LINE.edited({"line.c1_nf_per_km": c1}))
    assert [each.pu for each in analysis.location.estimates[1:]] == pytest.approx(
        [0.9] * 2, abs=0.005
    )


@pytest.mark.parametrize("hertz", [60, 500, 1000])
def test_the_filter_is_a_fifth_order_butterworth_at_500_hz(hertz):
    wave = np.sin(2 * np.pi * hertz * np.arange(2000) / 10_000)
    gain = butterworth(wave, 10_000)[500:1500].std() * np.sqrt(2)
    assert gain == pytest.approx((1 + (hertz / 500) ** 10) ** -0.5, rel=1e-3)


@pytest.mark.parametrize("name", ["steady", "blown-fuse", "energise-healthy", "swing-unstable"])
def test_what_is_not_a_fault(name):
    analysis = analyze(run_scenario(load_scenario(name), DEFAULT).record)
    assert (analysis.fault, analysis.location) == (None, None)


@pytest.mark.parametrize(
    ("name", "duration_s"),
    [("wind-long-fault", 0.3), ("wind-ride-through", 0.14), ("wind-underfrequency", None)],
)
def test_a_generators_own_current_neither_ends_a_fault_nor_makes_one(name, duration_s):
    run = run_scenario(load_scenario(name), load_settings("intertie-690v"))
    fault = analyze(run.record).fault
    assert (fault and fault.duration_s) == pytest.approx(duration_s, abs=1 / 60)


@pytest.mark.parametrize("kind", ["AG", "ABC"])
def test_a_fault_behind_the_relay_is_not_located(kind):
    analysis = analyze(shot({"fault.type": kind, "fault.position_pu": -0.1})[0], DEFAULT)
    assert (analysis.fault.type, analysis.location) == (kind, None)
    assert "behind" in analysis.where


@pytest.mark.parametrize("name", ["ag-50", "bc-95", "energise-fault"])
def test_our_own_record_replays_bit_for_bit_with_its_own_settings(tmp_path, name):
    settings = DEFAULT.edited({"zone2.delay_s": 0.2})
    run = run_scenario(load_scenario(name), settings)
    analysis = analyze(read_record(write_record(run.record, tmp_path / "a.cfg")))
    assert (analysis.source, analysis.settings) == ("record", settings)
    assert analysis.replay.trip.time_s == pytest.approx(run.trip_s)
    for channel in run.record.status:
        assert np.array_equal(analysis.replay.output.status[channel.name], channel.values)


@pytest.mark.parametrize("every", [1, 3])
def test_an_unfiltered_record_trips_when_the_live_relay_does(every):
    values = {"fault.at_s": 0.1, "fault.position_pu": 0.7, "duration_s": 0.3}
    record, _ = shot(values)
    thinned = as_record(record.time_s[::every], rows_of(record)[:, ::every])
    live_s = shoot(Scenario(values), DEFAULT).trip_s
    assert analyze(thinned, DEFAULT).replay.trip.time_s == pytest.approx(live_s, abs=1.01 / 1440)


def test_edited_settings_change_the_verdict():
    record, _ = shot({"fault.position_pu": 0.7})
    analysis = analyze(record, DEFAULT.edited({"zone1.reach_ohm": 20}))
    assert analysis.replay.trip is None
    assert "ends with Z2 and Z3 picked up" in analysis.verdict


def test_a_50_hz_record_needs_no_set_up():
    settings = DEFAULT.edited({"system.frequency_hz": 50, "line.z1_ohm": 20})
    record, _ = shot({"fault.type": "CA", "fault.position_pu": 0.4}, settings)
    bare = analyze(record)
    assert (bare.frequency_hz, bare.fault.type, bare.location, bare.replay) == (
        50,
        "CA",
        None,
        None,
    )
    given = analyze(record, DEFAULT.edited({"line.z1_ohm": 20}))
    assert (given.location, given.replay) == (None, None)
    assert "for 60 Hz, and the record shows 50 Hz" in given.where


def test_reverse_rotation_keeps_the_records_own_phase_names():
    record, _ = shot({"fault.type": "BG", "fault.position_pu": 0.3})
    analysis = analyze(as_record(record.time_s, rows_of(record)[[0, 2, 1, 3, 5, 4]]), DEFAULT)
    assert (analysis.fault.type, analysis.location.pu) == ("CG", pytest.approx(0.3, abs=0.005))


def test_a_fault_from_the_first_sample_has_no_inception_and_no_early_trip():
    record, _ = shot({"fault.position_pu": 0.9}, seconds=0.6)
    late = record.time_s >= 0.2
    analysis = analyze(as_record(record.time_s[late] - 0.2, rows_of(record)[:, late]), DEFAULT)
    assert (analysis.fault.type, analysis.fault.inception_s) == ("AG", None)
    assert analysis.location.pu == pytest.approx(0.9, abs=0.005)
    assert 0.3 < analysis.replay.trip.time_s < 0.35


def test_currents_alone_give_a_type_but_no_place_and_no_zone():
    record = as_record(*faulted())
    analysis = analyze(replace(record, analog=record.analog[3:]), DEFAULT)
    assert (analysis.fault.type, analysis.location, analysis.replay.trip) == ("AG", None, None)
    assert "lacks some of the six channels" in analysis.verdict


def test_an_injected_dip_is_a_fault_only_if_the_relay_trips_for_it():
    time_s = np.arange(1200) / 1200
    rows = np.vstack([three_phase(time_s, 398), three_phase(time_s, 1000)])
    rows[:3, 240:] = 0
    assert analyze(as_record(time_s, rows)).fault is None
    analysis = analyze(as_record(time_s, rows), load_settings("intertie-690v"))
    assert (analysis.replay.trip.by, analysis.fault.type, analysis.location) == ("27", "ABC", None)
    assert analysis.fault.inception_s == pytest.approx(0.2, abs=0.001)


def test_missing_samples_are_not_a_fault():
    time_s = np.arange(600) / 1200
    rows = np.vstack([three_phase(time_s, 132_800), three_phase(time_s, 400)])
    for gap in (slice(200, 201), slice(200, 260)):
        rows[[0, 4], gap] = np.nan
        analysis = analyze(as_record(time_s, rows), DEFAULT)
        assert (analysis.fault, analysis.replay.trip) == (None, None)


def test_the_test_set_is_given_the_waveforms_at_its_own_rate():
    record = as_record(*faulted(rate_hz=1440))
    played = analog_input(record, DEFAULT, guess_channels(record))
    np.testing.assert_allclose(played[:, ::OVERSAMPLING], rows_of(record), atol=1e-3)
