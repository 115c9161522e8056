from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import settings as property_settings
from hypothesis import strategies as st

from app.dsp.phasors import FILTERS
from app.dsp.signals import OVERSAMPLING
from app.grid.scenario import load_scenario
from app.grid.testset import TestSet
from app.protection.output import join
from app.protection.relay import Relay, front_end
from tests.protection.waves import DEFAULTS, balanced, fault, load, replay, rises, sequence

Z1 = DEFAULTS.line.z1
SWITCHES = [key for key in DEFAULTS.values() if key.endswith(".enabled")]
EVERYTHING = DEFAULTS.edited(dict.fromkeys(SWITCHES, True) | {"line.c1_nf_per_km": 11})


@cache
def whole_run(name):
    waveforms = TestSet(load_scenario(name), EVERYTHING).advance(1200 * OVERSAMPLING)
    local = front_end(EVERYTHING).process(waveforms.local)
    local[4, 1150] = np.nan
    remote = front_end(EVERYTHING, voltages=3).process(waveforms.remote_v)
    inputs = local, remote, waveforms.breaker_closed[::OVERSAMPLING]
    return inputs, Relay(EVERYTHING).process(*inputs)


@pytest.mark.parametrize("name", ["ag-50", "close-in", "blown-fuse", "energise-fault", "evolving"])
@property_settings(max_examples=8)
@given(cuts=st.lists(st.integers(0, 1200) | st.integers(715, 790), min_size=3, max_size=16))
def test_results_are_identical_for_any_blocks(name, cuts):
    inputs, expected = whole_run(name)
    relay = Relay(EVERYTHING)
    blocks = zip(*(np.split(each, sorted([560, *cuts]), axis=-1) for each in inputs), strict=True)
    output = join([relay.process(*block) for block in blocks])
    assert expected.events
    assert (output.events, output.trip) == (expected.events, expected.trip)
    for field in ("samples", "phasors", "frequency_hz", "impedances"):
        assert np.array_equal(getattr(output, field), getattr(expected, field), equal_nan=True)
    for key, values in {**expected.status, **expected.traces}.items():
        assert np.array_equal({**output.status, **output.traces}[key], values, equal_nan=True), key


def test_one_sample_at_a_time_through_a_trip():
    samples = sequence((load(), 4), (fault("BCG", 0.3 * Z1), 2.6))
    relay = Relay(DEFAULTS)
    parts = np.split(samples, range(90, samples.shape[1]), axis=1)
    output, whole = join([relay.process(part) for part in parts]), Relay(DEFAULTS).process(samples)
    assert (output.events, output.trip) == (whole.events, whole.trip)
    assert np.array_equal(output.phasors, whole.phasors)


@pytest.mark.parametrize("name", FILTERS)
@pytest.mark.parametrize("frequency_hz", [55, 58.3, 65])
def test_phasors_keep_within_one_per_cent_tve_off_nominal(name, frequency_hz):
    settings = DEFAULTS.edited({"measurement.filter": name})
    phasors = load() * [1, 0.7, 1.1, 1, 2, 0.5]
    output = replay((phasors, 14), settings=settings, frequency_hz=frequency_hz)
    time_s = np.arange(14 * 24) / 1440
    true = phasors[:, None] * np.exp(2j * np.pi * (frequency_hz - 60) * time_s)
    assert abs(output.phasors / true - 1)[:, -72:].max() < (0.01 if "averaged" in name else 0.001)
    assert output.frequency_hz[-72:] == pytest.approx(frequency_hz, abs=0.005)


def test_frequency_rides_through_a_phase_jump_and_is_unknown_with_no_voltage():
    output = replay((load(), 8), (load() * 1j, 8), (load() * 0, 4))
    assert output.frequency_hz[6 * 24 : 16 * 24] == pytest.approx(60, abs=0.01)
    assert np.isnan(output.frequency_hz[-24:]).all()


def test_the_clock_does_not_drift():
    samples = sequence((load(), 4), (fault("AG", 0.5 * Z1), 3))
    fresh, old = Relay(DEFAULTS), Relay(DEFAULTS)
    old.sample = year = 365 * 86_400 * 1440
    expected, output = fresh.process(samples), old.process(samples)
    assert np.array_equal(output.phasors, expected.phasors)
    assert output.trip.sample - year == expected.trip.sample
    assert output.trip.location_pu == expected.trip.location_pu


@pytest.mark.parametrize("start", [load(), load() * 1j, load() * 0, balanced(132e3, 0)])
def test_nothing_happens_at_start_up(start):
    assert replay((start, 12)).events == ()


@pytest.mark.parametrize("bad", [np.nan, np.inf, -1e300, 1e9])
def test_bad_samples_neither_trip_nor_linger(bad):
    clean = sequence((load(), 16), (fault("AG", 0.5 * Z1), 3))
    samples = clean.copy()
    samples[0, 100] = samples[3, 130:170] = bad
    output, expected = Relay(DEFAULTS).process(samples), Relay(DEFAULTS).process(clean)
    assert np.isfinite(output.phasors).all()
    assert output.events == expected.events
    assert output.trip.location_pu == pytest.approx(0.5, abs=1e-3)


def test_the_trip_latches_until_it_is_reset():
    relay = Relay(DEFAULTS)
    output = relay.process(sequence((load(), 4), (fault("CA", 0.5 * Z1), 3), (load(), 5)))
    assert [name for name, bits in output.status.items() if bits[-1]] == ["TRIP", "Z1_TRIP"]
    assert np.array(output.trip.phasors) == pytest.approx(fault("CA", 0.5 * Z1), abs=0.1)
    relay.reset_targets()
    output = relay.process(sequence((load(), 1)))
    assert output.trip is None
    assert [(e.name, e.state) for e in output.events] == [("TRIP", False), ("Z1_TRIP", False)]


@pytest.mark.parametrize(
    ("position", "cycles"), [(0.4, 3.9), (0.4, 4.2), (1.0, 10)], ids=["before", "onset", "timing"]
)
def test_new_settings_leave_no_gap(position, cycles):
    samples = sequence((load(), 4), (fault("AG", position * Z1), 22))
    relay, cut = Relay(DEFAULTS), round(24 * cycles)
    relay.process(samples[:, :cut])
    relay.apply(DEFAULTS.edited({"measurement.filter": "cosine", "zone3.reach_ohm": 90}))
    assert (
        relay.process(samples[:, cut:]).trip.sample == Relay(DEFAULTS).process(samples).trip.sample
    )


def test_turning_distance_off_drops_its_bits():
    samples = sequence((load(), 4), (fault("AG", Z1), 24))
    relay = Relay(DEFAULTS)
    assert rises(relay.process(samples[:, :200]), "Z2")
    relay.apply(DEFAULTS.edited({"distance.enabled": False}))
    output = relay.process(samples[:, 200:])
    assert ("Z2", False) in [(event.name, event.state) for event in output.events]
    assert output.trip is None


def test_another_sample_rate_restarts_the_measurement_without_a_trip():
    faster = DEFAULTS.edited({"measurement.samples_per_cycle": 32})
    relay = Relay(DEFAULTS)
    relay.process(sequence((load(), 5)))
    relay.apply(faster)
    output = relay.process(sequence((load(), 5), (fault("BG", 0.5 * Z1), 3), settings=faster))
    assert 5 * 32 < output.trip.sample - output.first_sample < 6 * 32
    assert output.trip.fault_type == "BG"
