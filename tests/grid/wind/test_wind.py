"""Published figures are from García Fierro (2015), and computed ones from its machine's data."""

from dataclasses import replace

import numpy as np
import pytest

from app.closed_loop import run_scenario, shoot
from app.declarations.schema import SettingError
from app.grid.scenario import load_scenario
from app.grid.system import Fault
from app.grid.wind.machine import operating_point
from app.grid.wind.plant import WindPlant
from app.grid.wind.system import WindSystem
from tests.protection.elements.injection import CYCLE_S, PRESET, only, tripped_by

CYCLE = 256
RATE_HZ = 60 * CYCLE
TYPES = ["AG", "BCG", "BC", "ABC"]


def rms_by_cycle(waveforms):
    cycles = waveforms.reshape(len(waveforms), -1, CYCLE)
    return np.abs(np.fft.rfft(cycles)[..., 1]) * np.sqrt(2) / CYCLE


def faulted(kind, position_pu, duration_s, length_s, angle_deg=90):
    fault = {"type": kind, "position_pu": position_pu, "duration_s": duration_s}
    fault |= {"inception_deg": angle_deg, "at_s": 0.2}
    changes = {f"fault.{key}": value for key, value in fault.items()}
    return load_scenario("wind-steady").edited(changes | {"duration_s": length_s})


def test_steady_metering_is_within_one_percent_and_one_degree():
    phasors = shoot(load_scenario("wind-steady"), PRESET).output.phasors[:, -1]
    degrees = np.angle(phasors / phasors[0], deg=True)
    power = np.sum(phasors[:3] * phasors[3:].conj()) / 1e6
    assert np.abs(phasors) == pytest.approx([387, 387, 387, 893.76, 900.05, 895.22], rel=0.01)
    assert degrees == pytest.approx([0, -120.01, 120.10, -13.10, -132.98, 107.32], abs=1)
    assert (power.real, power.imag) == pytest.approx((1.014, 0.233), rel=0.01)


def test_the_nameplate_capacitor_gives_the_equivalent_circuits_values():
    plant = WindPlant(capacitor_pu=0.5)
    point = operating_point(plant)
    assert point.slip == pytest.approx(-0.00578, abs=1e-5)
    assert -point.current.imag * plant.terminal_pu * 2 == pytest.approx(0.224, abs=0.001)
    amperes = rms_by_cycle(WindSystem(plant, RATE_HZ).advance(60 * CYCLE).local[3:])
    assert amperes == pytest.approx(894, abs=1)


def test_a_terminal_fault_follows_the_transient_reactance_and_time_constants():
    """The textbook current: 8614 A decaying in 46.9 ms, less an offset decaying in 47.2 ms."""
    system = WindSystem(WindPlant(), RATE_HZ)
    system.apply_fault(Fault(type="ABC", position_pu=0), 0)
    a, b, c = system.advance(6 * CYCLE).local[3:]
    vector = np.abs(a + b * np.exp(2j * np.pi / 3) + c * np.exp(-2j * np.pi / 3)) * np.sqrt(2) / 3
    crests_s = (np.arange(6) + 0.5) * CYCLE_S
    expected = 8614 * (np.exp(-crests_s / 0.0469) + np.exp(-crests_s / 0.0472))
    assert vector.reshape(6, -1).max(axis=1) == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize("kind", TYPES)
def test_a_terminal_fault_trips_50_within_a_cycle(kind):
    for angle_deg in range(0, 180, 30):
        shot = shoot(faulted(kind, 0, 0, 0.3, angle_deg), PRESET)
        assert (shot.trip.by, shot.trip.fault_type) == ("50", kind)
        assert shot.operating_time_s < CYCLE_S


@pytest.mark.parametrize("kind", TYPES)
def test_a_140_ms_fault_at_the_interconnection_is_ridden_through(kind):
    for angle_deg in (0, 90):
        assert shoot(faulted(kind, 1, 0.14, 1.5, angle_deg), PRESET).trip is None


@pytest.mark.parametrize(
    ("kind", "duration_s"), [("ABC", 0.16), ("ABC", 0.3), ("BCG", 0.3), ("BC", 0.8), ("AG", 0.8)]
)
def test_a_longer_one_trips_27_and_not_50(kind, duration_s):
    run = run_scenario(faulted(kind, 1, duration_s, 1.4), PRESET)
    assert (run.trip.by, run.trip.fault_type) == ("27", kind)
    assert not run.output.status["50"].any()


@pytest.mark.parametrize(("kind", "by"), [("AG", "51"), ("BCG", "51"), ("BC", "51"), ("ABC", None)])
def test_51_trips_unless_the_machine_loses_its_excitation(kind, by):
    assert tripped_by(shoot(faulted(kind, 1, 0, 5), only("51"))) == by


@pytest.mark.parametrize(
    ("name", "by"),
    [
        ("terminal-fault", "50"),
        ("terminal-ag", "50"),
        ("ride-through", None),
        ("slow-recovery", "27"),
        ("long-fault", "27"),
        ("unbalanced-fault", "27"),
        ("overfrequency", "81O"),
        ("underfrequency", "81U"),
        ("frequency-ramp", "81U"),
        ("loss-of-mains", "81O"),
    ],
)
def test_each_shipped_scenario_does_what_it_says(name, by):
    scenario = load_scenario(f"wind-{name}")
    assert tripped_by(shoot(scenario, PRESET)) == by
    assert (by or "nothing") in scenario.watch


def test_81r_sees_the_loss_of_mains_sooner():
    scenario = load_scenario("wind-loss-of-mains")
    assert shoot(scenario, only("81R")).trip.sample < shoot(scenario, PRESET).trip.sample


def test_each_pole_opens_at_a_current_zero_and_closing_restores_the_output():
    system = WindSystem(WindPlant(), RATE_HZ)
    system.open_breaker(0.05)
    system.close_breaker(0.2)
    opened, closed = system.advance(12 * CYCLE), system.advance(6 * CYCLE)
    for current in opened.local[3:]:
        last = np.flatnonzero(np.abs(current) > 1e-3)[-1]
        assert 0.05 <= last / RATE_HZ < 0.05 + CYCLE_S
        assert abs(current[last]) < 50
    assert not opened.breaker_closed[-1]
    assert rms_by_cycle(closed.local[3:]) == pytest.approx(896, rel=0.005)


def test_the_waveforms_depend_neither_on_the_blocks_nor_on_when_an_order_is_given():
    fault = Fault(type="BCG", position_pu=0.4, resistance_ohm=0.01, duration_s=0.05)
    whole, cut = (WindSystem(WindPlant(load_mw=0.5, mains_lost_s=0.17), RATE_HZ) for _ in "ab")
    whole.apply_fault(fault, 1000 / RATE_HZ)
    whole.open_breaker(3000 / RATE_HZ)
    blocks = []
    for step in range(0, 4000, 50):
        if step == 1000:
            cut.apply_fault(fault, 0)
        if step == 3000:
            cut.open_breaker(0)
        blocks.append(cut.advance(50).local)
    np.testing.assert_array_equal(np.hstack(blocks), whole.advance(4000).local)


@pytest.mark.parametrize("plant", [WindPlant(), WindPlant(power_mw=2, capacitor_pu=1)])
def test_an_unprotected_island_stays_bounded(plant):
    system = WindSystem(replace(plant, mains_lost_s=0.05), RATE_HZ)
    assert np.abs(system.advance(3 * RATE_HZ).local[:3]).max() < 10 * plant.base_peak_v


def test_an_output_past_pull_out_is_refused():
    with pytest.raises(SettingError, match="pull-out power"):
        load_scenario("wind-steady").edited({"wind.power_mw": 10}).setup(PRESET)
