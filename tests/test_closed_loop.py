"""The relay and the test set together."""

import numpy as np
import pytest

from app.closed_loop import ClosedLoop, run_scenario, shoot, simulate
from app.grid.scenario import Scenario, load_scenario
from app.grid.testset import TestSet
from app.protection.output import join
from app.protection.settings.group import Settings

SETTINGS = Settings.from_values()


@pytest.fixture
def loop():
    return ClosedLoop(TestSet(load_scenario(), SETTINGS))


def run(loop, seconds):
    return join(list(loop.advance(round(seconds * loop.relay.settings.sample_rate_hz))))


def test_a_trip_opens_the_breaker_and_the_record_starts_settled():
    result = run_scenario(load_scenario("ag-50"), SETTINGS)
    assert (result.inception_s, result.trip.by) == (0.5, "Z1")
    opened_s = np.argmin(result.output.status["52A"]) / 1440
    assert 2 < 60 * (opened_s - result.trip_s) < 3
    va, ia = (result.record.analog[row].values for row in (0, 3))
    assert va[:24] == pytest.approx(va[24:48], abs=2)
    assert not ia[-24:].any()


def test_results_do_not_depend_on_the_block_size():
    changes = {"fault.at_s": 0.1, "fault.permanent": True, "breaker.close_at_s": 0.2513}

    def outputs(size):
        loop = ClosedLoop(TestSet(Scenario(changes), SETTINGS))
        return join([block for _ in range(560 // size) for block in loop.advance(size)])

    small, large = outputs(7), outputs(560)
    assert np.array_equal(small.samples, large.samples)
    assert small.events == large.events
    assert [event.state for event in large.events if event.name == "52A"] == [False, True, False]


def test_the_simulated_line_is_the_engineers_own():
    mine = {"system.frequency_hz": 50, "system.nominal_kv": 110, "system.vt_ratio": 1000}
    settings = Settings.from_values(mine | {"line.z1_ohm": 6, "line.z1_deg": 70})
    scenario = load_scenario("ag-50").edited({"breaker.opening_cycles": 10})
    output = run_scenario(scenario, settings).output
    assert abs(output.phasors[0, 500]) == pytest.approx(63509, rel=1e-3)
    assert output.impedances[0, 800] == pytest.approx(settings.line.z1 / 2, rel=1e-3)
    assert simulate(scenario, settings).frequency_hz == 50


@pytest.mark.parametrize("angle", [0, 45, 90, 200, 345])
@pytest.mark.parametrize("hz", [60, 56.5])
def test_the_fault_begins_at_the_inception_angle(angle, hz):
    values = {"fault.at_s": 0.1, "fault.inception_deg": angle, "sources.frequency_hz": hz}
    test_set = TestSet(Scenario(values), SETTINGS)
    test_set.advance(2000)
    inception_s = test_set.state.inception_s
    assert 0.1 <= inception_s <= 0.1 + 1 / hz
    assert (360 * hz * inception_s + 90 - angle + 180) % 360 == pytest.approx(180, abs=1)


def test_apply_fault_trips_zone_1_again_and_again(loop):
    for _ in range(3):
        loop.test_set.apply_fault()
        output = run(loop, 1)
        state = loop.test_set.state
        assert 0 < state.operating_time_s < 0.03
        assert not state.breaker_closed and not state.faulted
        assert [e.name for e in output.events if e.state and "_TRIP" in e.name] == ["Z1_TRIP"]


def test_closing_the_breaker_resets_the_relay_and_restores_the_load(loop):
    load = run(loop, 0.1).phasors[:, -1]
    loop.test_set.apply_fault()
    run(loop, 1)
    loop.test_set.close_breaker()
    output = run(loop, 1)
    assert output.trip is None and loop.test_set.state.breaker_closed
    assert output.phasors[:, -1] == pytest.approx(load, rel=1e-3)


def test_a_new_reach_does_not_disturb_the_system(loop):
    undisturbed = run(ClosedLoop(TestSet(load_scenario(), SETTINGS)), 0.2)
    first = run(loop, 0.1)
    loop.apply(SETTINGS.edited({"zone1.reach_ohm": 20}))
    assert np.array_equal(join([first, run(loop, 0.1)]).samples, undisturbed.samples)
    assert loop.test_set.state.time_s == pytest.approx(0.2)


@pytest.mark.parametrize(
    "changes",
    [
        {"system.nominal_kv": 132},
        {"system.frequency_hz": 50},
        {"measurement.samples_per_cycle": 32},
    ],
)
def test_the_system_follows_new_settings_without_a_trip(loop, changes):
    run(loop, 0.1)
    loop.apply(settings := SETTINGS.edited(changes))
    output = run(loop, 0.5)
    assert output.trip is None and loop.test_set.state.breaker_closed
    assert abs(output.phasors[0, -1]) == pytest.approx(settings.system.nominal_v, rel=1e-3)
    assert output.frequency_hz[-1] == pytest.approx(settings.system.frequency_hz, abs=0.01)
    assert loop.test_set.time_s == pytest.approx(0.6)


def test_a_fault_that_is_waiting_can_be_called_off(loop):
    loop.test_set.apply_fault()
    run(loop, 0.1)
    assert loop.test_set.state.fault_pending
    loop.test_set.clear_fault()
    assert run(loop, 0.9).trip is None


def test_played_waveforms_trip_the_relay_as_they_did_at_first(loop):
    scenario = Scenario({"fault.at_s": 0.1, "fault.type": "BC", "duration_s": 0.2})
    run(loop, 0.11)
    loop.test_set.play(TestSet(scenario, SETTINGS).advance(2304).local)
    output = run(loop, 1.1)
    assert loop.test_set.state.operating_time_s == pytest.approx(shoot(scenario, SETTINGS).trip_s)
    assert loop.test_set.state.playback_s == 0
    assert not output.samples[:, -1].any()


def test_the_sequencer_times_zone_2():
    shot = shoot(load_scenario("sequence"), SETTINGS)
    assert shot.trip.by == "Z2"
    assert 0.3 < shot.operating_time_s < 0.33
