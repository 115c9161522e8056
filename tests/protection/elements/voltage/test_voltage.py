import numpy as np
import pytest

from app.protection.registry import FUNCTIONS
from app.protection.relay import Relay
from tests.protection.elements.injection import (
    CYCLE_S,
    PRESET,
    inject,
    only,
    state,
    tripped_by,
)

STEPPED = [[0.2, 0], [0.2, 0.45], [1, 0.45], [1, 0.7], [2, 0.7], [3, 0.85]]


@pytest.mark.parametrize(
    ("voltage_pu", "expected_s"), [(0.3, 0.2), (0.6, 1), (0.775, 2.5), (0.87, np.inf)]
)
def test_27_follows_an_edited_envelope(voltage_pu, expected_s):
    settings = only("27", undervoltage__envelope=STEPPED, undervoltage__pickup_pu=0.88)
    measured_s = inject(settings, state(3.5, v_pu=(1, voltage_pu, 1))).operating_time_s
    assert (measured_s or np.inf) == pytest.approx(expected_s, abs=CYCLE_S)
    assert FUNCTIONS["27"].operating_time(settings, voltage_pu) == pytest.approx(expected_s)


def test_a_second_dip_is_judged_on_the_first_clock():
    shot = inject(PRESET, state(0.1, v_pu=0), state(0.6), state(0.1, v_pu=0.4))
    assert shot.operating_time_s == pytest.approx(0.7, abs=CYCLE_S)


def test_a_delay_lets_59_ride_through_a_swell():
    settings = only("59", overvoltage__delay_s=0.2)
    assert inject(settings, state(0.15, v_pu=(0, 1.3, 1.3)), state(0.3)).trip is None
    shot = inject(settings, state(0.3, v_pu=(0, 1.3, 1.3)))
    assert tripped_by(shot) == "59"
    assert shot.operating_time_s == pytest.approx(0.2, abs=CYCLE_S)


def volts(seconds, level_pu):
    angles = np.arange(round(seconds * 60) * 32) * np.pi / 16 - np.c_[[0, 2, 4]] * np.pi / 3
    wave = level_pu * 563.38 * np.cos(angles)
    return np.vstack([wave, 0 * wave])


def test_27_rests_while_the_breaker_is_open_and_as_it_closes():
    dead, live = volts(0.5, 0), volts(0.5, 1)
    closed = np.arange(2 * dead.shape[1]) >= dead.shape[1]
    output = Relay(PRESET).process(np.hstack([dead, live]), breaker_closed=closed)
    assert not output.status["27"].any()


@pytest.mark.parametrize(("level_pu", "running"), [(1, False), (0.7, True)])
def test_a_reset_stops_the_clock_only_if_the_dip_is_over(level_pu, running):
    relay = Relay(PRESET)
    relay.process(np.hstack([volts(0.1, 1), volts(0.1, 0.7), volts(0.1, level_pu)]))
    relay.reset_targets()
    clock_s = relay.process(volts(0.1, level_pu)).traces["27_clock_s"][-1]
    assert clock_s == pytest.approx(0.3 * running, abs=CYCLE_S)
