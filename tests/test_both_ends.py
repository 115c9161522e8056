"""A relay at each end of the simulated line, in closed loop."""

import numpy as np
import pytest

from app.closed_loop import ClosedLoop
from app.grid.scenario import load_scenario
from app.grid.testset import TestSet
from app.protection.output import join
from app.protection.settings.files import load_settings

SETTINGS = load_settings("line-230kv-pott")
RATE = 1440


def loop_of(name, **changes):
    return ClosedLoop(TestSet(load_scenario(name).edited(changes), SETTINGS))


def run(loop, samples=2160, size=2160):
    blocks = [(b, loop.far_output) for _ in range(samples // size) for b in loop.advance(size)]
    return [join(end) for end in zip(*blocks, strict=True)]


def changes(output, name):
    return [event.sample / RATE for event in output.events if event.name == name]


@pytest.mark.parametrize(
    ("name", "trips", "breaker_changes"),
    [
        ("pott-95", ["PILOT", "Z1"], [2, 2]),
        ("channel-failed", ["Z2", "Z1"], [1, 1]),
        ("current-reversal", [None, None], [0, 0]),
        ("inverter-fed", ["PILOT", "Z1"], [1, 1]),
        ("reclose-permanent", ["Z1", "Z1"], [3, 1]),
    ],
)
def test_a_shipped_scenario_does_what_it_says(name, trips, breaker_changes):
    ends = run(loop_of(name))
    assert [end.trip and end.trip.by for end in ends] == trips
    assert [len(changes(end, "52A")) for end in ends] == breaker_changes


def test_the_fault_is_first_behind_one_end_and_then_behind_the_other():
    near, far = (changes(end, "PILOT_REV") for end in run(loop_of("current-reversal")))
    assert far[0] < 0.5 + 3 / 60 < near[0] < 0.5 + 7 / 60


@pytest.mark.parametrize("name", ["pott-95", "current-reversal", "inverter-fed"])
def test_results_do_not_depend_on_the_block_size(name):
    early = {"fault.at_s": 0.15}
    small, large = (run(loop_of(name, **early), 1463, size) for size in (19, 1463))
    for one, other in zip(small, large, strict=True):
        assert np.array_equal(one.samples, other.samples)
        assert one.events == other.events


def test_the_arc_burns_until_both_ends_have_opened():
    loop = loop_of("channel-failed")
    run(loop, 1080, 1080)
    state = loop.test_set.state
    assert state.faulted and state.breaker_closed and not state.other.breaker_closed
    run(loop, 360, 360)
    assert not loop.test_set.state.faulted


def test_the_channel_is_switched_with_no_restart():
    loop = loop_of("pott-95")
    run(loop, 144, 144)
    loop.test_set.adjust(loop.test_set.scenario.edited({"ends.channel": False}))
    assert all(end.status["CHANNEL_FAIL"].all() for end in run(loop, 144, 144))
    assert loop.test_set.state.time_s == pytest.approx(0.2)


def test_an_end_that_is_open_echoes_the_signal():
    loop = loop_of("pott-95", **{"fault.at_s": 0})
    run(loop, 144, 144)
    loop.test_set.open_breaker(1)
    run(loop, 144, 144)
    loop.test_set.apply_fault()
    near, far = run(loop, 1080, 1080)
    assert near.trip.by == "PILOT" and changes(far, "ECHO")
