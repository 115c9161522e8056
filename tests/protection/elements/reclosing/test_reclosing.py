import numpy as np
import pytest

from app.closed_loop import ClosedLoop, run_scenario
from app.grid import testset
from app.grid.scenario import load_scenario
from app.protection.output import join
from app.protection.recorder import Recorder
from app.protection.relay import Relay
from tests.protection.waves import DEFAULTS, fault, load, rises, sequence

RATE_HZ = DEFAULTS.sample_rate_hz


def reclosing(**changes):
    values = {"enabled": True, "shots": 2, "dead_time2_s": 0.7, "reclaim_s": 0.6, "wait_s": 0.3}
    return DEFAULTS.edited({f"reclosing.{key}": v for key, v in (values | changes).items()})


def scenario(name="ag-50", permanent=False, duration_s=2.3):
    return load_scenario(name).edited({"duration_s": duration_s, "fault.permanent": permanent})


def dead_times_s(output):
    opened = [event.sample for event in output.events if event.name == "52A" and not event.state]
    return [(b - a) / RATE_HZ for a, b in zip(opened, rises(output, "CLOSE"), strict=False)]


def test_an_arc_is_reclosed_once_and_the_shot_is_reclaimed():
    output = run_scenario(scenario(), reclosing(check="dead-line")).output
    assert dead_times_s(output) == [0.5]
    last = {name for name, bits in output.status.items() if bits[-1]}
    assert last == {"52A", "Z1_TRIP", "25"}
    assert output.status["79_SHOT1"].sum() / RATE_HZ == pytest.approx(0.6 + 2 / 60, abs=0.002)


def test_a_permanent_fault_takes_every_shot_with_a_record_and_targets_for_each_trip():
    settings = reclosing()
    result = run_scenario(scenario(permanent=True), settings)
    output = result.output
    assert dead_times_s(output) == [0.5, 0.7]
    assert [trip.sample for trip in output.trips] == rises(output, "TRIP")
    assert result.trip == output.trips[0]
    assert [trip.fault_type for trip in output.trips] == ["AG"] * 3
    assert [trip.location_pu for trip in output.trips] == [pytest.approx(0.5, abs=0.01)] * 3
    assert len(rises(output, "SOTF_TRIP")) == 2
    assert (output.status["79_LOCKOUT"][-1], output.status["52A"][-1]) == (True, False)
    assert [kept.trip for kept in Recorder(settings).process(output)] == list(output.trips)

    loop = ClosedLoop(testset.TestSet(scenario(permanent=True), settings))
    cut = join([block for _ in range(output.count // 23) for block in loop.advance(23)])
    assert cut.events == output.events
    replayed = Relay(settings).process(output.samples, breaker_closed=output.status["52A"])
    assert replayed.trips == cut.trips == output.trips


def test_with_reclosing_off_the_trip_stays_latched():
    output = run_scenario(scenario(duration_s=1.3), DEFAULTS).output
    assert (output.status["TRIP"][-1], output.status["52A"][-1]) == (True, False)
    assert "CLOSE" not in output.status


@pytest.mark.parametrize(
    ("name", "changes", "closes"),
    [("bc-95", {}, 0), ("bc-95", {"after": "any"}, 1), ("ag-50", {"check": "synchronism"}, 0)],
)
def test_a_delayed_trip_or_a_check_that_never_passes_locks_out(name, changes, closes):
    output = run_scenario(scenario(name, duration_s=1.5), reclosing(**changes)).output
    assert len(rises(output, "CLOSE")) == closes
    assert output.status["79_LOCKOUT"][-1] == (not closes)


def test_a_breaker_opened_by_hand_stays_open_and_reclosing_is_ready_after_it_is_closed():
    loop = ClosedLoop(testset.TestSet(scenario().edited({"fault.at_s": 0}), reclosing()))
    loop.test_set.open_breaker()
    output = join(list(loop.advance(RATE_HZ)))
    assert (output.close.any(), output.status["79_LOCKOUT"][-1]) == (False, True)
    loop.test_set.close_breaker()
    output = join(list(loop.advance(RATE_HZ)))
    assert output.status["79_LOCKOUT"][[RATE_HZ // 4, -1]].tolist() == [True, False]


@pytest.mark.parametrize(
    ("pu", "deg", "slip_hz", "closes"),
    [
        (1, 25, 0, True),
        (1, -35, 0, False),
        (0.7, 0, 0, False),
        (1, 0, 0.05, True),
        (1, -40, 0.2, False),
    ],
)
def test_the_synchronism_check_needs_a_live_line_a_small_angle_and_little_slip(
    pu, deg, slip_hz, closes
):
    states = (load(), 9), (fault("AG", 0.3 * DEFAULTS.line.z1), 3), (load(amperes=0), 55)
    samples = sequence(*states)
    time_s = np.arange(samples.shape[1]) / RATE_HZ
    angle = 2 * np.pi * (60 + slip_hz) * time_s + np.radians(deg)
    line_v = pu * np.sqrt(2) * DEFAULTS.system.nominal_v * np.cos(angle)
    relay = Relay(reclosing(check="synchronism"))
    output = relay.process(samples, breaker_closed=time_s < 0.2, sync_v=line_v[None])
    assert output.close.any() == closes


def test_a_breaker_closed_by_hand_on_to_a_fault_is_not_reclosed():
    result = run_scenario(
        load_scenario("energise-fault").edited({"duration_s": 1.4}), reclosing(after="any")
    )
    assert result.trip.by == "SOTF"
    assert not result.output.close.any()
