import numpy as np
import pytest

from app.protection.advice import advise
from app.protection.pair import RelayPair
from app.protection.relay import Inputs, Relay
from tests.protection.waves import DEFAULTS, load, sequence

POTT = DEFAULTS.edited({"pilot.scheme": "pott"})


def test_one_stray_signal_is_not_echoed_back_and_forth():
    stray = POTT.edited({"logic.send": "KEY OR TIMER(1, 0.1) AND NOT TIMER(1, 0.15)"})
    healthy = Inputs(sequence((load(), 90)))
    near, far = RelayPair(Relay(stray), Relay(POTT)).process(healthy, healthy)
    assert sum(event.name == "ECHO" and event.state for event in far.events) == 1
    assert (near.trip, far.trip) == (None, None)


def test_a_loaded_end_that_has_lost_potential_neither_echoes_nor_trips():
    samples = sequence((load(), 10), (load() * np.repeat([0, 1], 3), 20))
    output = Relay(POTT).process(samples, contacts={"RX": np.arange(720) > 400})
    assert output.status["LOP"][-1]
    assert not output.send.any()
    assert output.trip is None


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"zone2.reach_ohm": 38}, "pilot.forward_zone"),
        ({"pilot.reverse_zone": 3}, "pilot.reverse_zone"),
        ({"pilot.reversal_guard_s": 0.01}, "pilot.reversal_guard_s"),
        ({"pilot.scheme": "blocking", "pilot.coordination_s": 0.005}, "pilot.coordination_s"),
        ({"pilot.echo_delay_s": 0}, "pilot.echo_delay_s"),
        ({"directional_ground.delay_s": 0}, "directional_ground.delay_s"),
        ({"backup_overcurrent.pickup_a": 300}, "backup_overcurrent.pickup_a"),
        ({"breaker_failure.delay_s": 0.05}, "breaker_failure.delay_s"),
        ({"reclosing.dead_time1_s": 0.2}, "reclosing.dead_time1_s"),
        ({"inrush.second_harmonic_pct": 40}, "inrush.second_harmonic_pct"),
        ({"logic.trip": "Z1_OP"}, "logic.trip"),
        ({"logic.trip": "ANY_OP OR NOT LOP"}, "logic.trip"),
        ({"logic.send": "67Q"}, "logic.send"),
    ],
)
def test_an_unwise_setting_is_warned_of(changes, key):
    switch = f"{key.partition('.')[0]}.enabled"
    wise = POTT.edited({switch: True} if switch in POTT.values() else {})
    assert advise(wise) == advise(DEFAULTS)
    assert key in {advice.key for advice in advise(wise.edited(changes))}
