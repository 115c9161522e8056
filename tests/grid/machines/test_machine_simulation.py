import cmath
import math
from dataclasses import astuple
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.grid.machines.rotors import Control
from app.grid.machines.simulation import MachineSimulation
from app.grid.machines.systems import SYSTEMS
from app.grid.scenario import Scenario, load_scenario
from app.grid.system import Fault
from app.protection.settings.group import Settings
from tests.swing_reference import REFERENCE_FAULT_PU, published, space_vector

RATE_HZ = 11520


def faulted(name, position, duration_s, control=None, at_s=0.0, fault_type="ABC"):
    system = MachineSimulation(SYSTEMS[name], control or Control(), RATE_HZ)
    system.apply_fault(Fault(type=fault_type, position_pu=position, duration_s=duration_s), at_s)
    return system


@pytest.mark.parametrize("number", range(4))
def test_machines_follow_the_reference_runs(number):
    run = published()["reference_runs"]["runs"][number]
    name = run["system"].replace("_", "-")
    system = faulted(name, REFERENCE_FAULT_PU[name], run["fault_duration_s"])
    waveforms = system.advance(2 * RATE_HZ)
    angle = waveforms.traces["M1_rotor_deg" if name == "two-machine" else "M2_rotor_deg"]
    if run["stable"]:
        assert angle.max() == pytest.approx(run["max_angle_deg"], abs=1)
    else:
        assert np.argmax(angle > 180) / RATE_HZ == pytest.approx(run["angle_180_s"], abs=0.005)
    z = space_vector(waveforms.local[:3]) / space_vector(waveforms.local[3:])
    for time_s, degrees, _, r, x, _ in run["samples"]:
        step = round(time_s * RATE_HZ)
        assert angle[step] == pytest.approx(degrees, abs=1)
        if time_s > run["fault_duration_s"]:  # during it, ours has a DC offset
            assert z[step] == pytest.approx(complex(r, x), rel=0.02)


def test_an_undisturbed_system_stands_still_with_va_a_cosine():
    waveforms = MachineSimulation(SYSTEMS["nine-bus"], Control(5, 0.05), RATE_HZ).advance(RATE_HZ)
    peak = 1.0258 * 230e3 * math.sqrt(2 / 3)
    expected = peak * np.cos(2 * np.pi * 60 * np.arange(RATE_HZ) / RATE_HZ)
    assert waveforms.local[0] == pytest.approx(expected, abs=0.002 * peak)


@settings(max_examples=10)
@given(st.lists(st.integers(1, 700), min_size=1, max_size=8))
def test_waveforms_do_not_depend_on_the_block_size(sizes):
    def run(blocks):
        system = faulted("nine-bus", 0.3, 0.07, at_s=0.0123, fault_type="BCG")
        system.open_breaker(0.05)
        system.close_breaker(0.12)
        return np.hstack([system.advance(size).local for size in blocks])

    assert np.array_equal(run([*sizes, 6000 - sum(sizes)]), run([6000]))


def test_currents_are_continuous_and_each_pole_opens_at_its_own_zero():
    system = faulted("two-machine", 0.5, 0, at_s=0.02)
    system.open_breaker(0.08)
    waveforms = system.advance(RATE_HZ // 5)
    currents = waveforms.local[3:]
    assert np.abs(np.diff(currents)).max() < 0.04 * np.abs(currents).max()
    ends = [np.flatnonzero(current)[-1] / RATE_HZ for current in currents]
    assert len(set(ends)) > 1
    assert all(0.0799 <= end < 0.1 for end in ends)
    assert not waveforms.breaker_closed[-1]


def test_damping_ends_a_swing():
    angle = faulted("two-machine", 0.5, 0.15, Control(20, 0.05)).advance(8 * RATE_HZ)
    assert np.ptp(angle.traces["M1_rotor_deg"][-RATE_HZ:]) < 1


def test_a_machine_with_no_load_does_not_run_away():
    system = MachineSimulation(SYSTEMS["two-machine"], Control(), 1920)
    system.open_breaker(0)
    va = system.advance(8 * 1920).local[0, -1920:]
    assert 70 <= np.count_nonzero(np.diff(np.sign(va)) > 0) <= 73


@pytest.mark.parametrize(
    ("turn_deg", "expected_deg"), [(0, 10 + 360 * 0.2), (150, 10 + 140 * 0.3455)]
)
def test_a_slow_slip_follows_the_two_source_locus(turn_deg, expected_deg):
    values = {"sources.sir": 1, "sources.far_sir": 2, "sources.load_deg": 10}
    values |= {"slip.rate_hz": 0.1, "slip.turn_deg": turn_deg, "slip.at_s": 0.1}
    relay = Settings.from_values()
    waveforms = Scenario(values, "slip").setup(relay).build(1920).advance(round(2.1 * 1920))
    z = space_vector(waveforms.local[:3, -1]) / space_vector(waveforms.local[3:, -1])
    line = relay.line.z1
    assert z == pytest.approx(
        4 * line / (1 - cmath.rect(1, -math.radians(expected_deg))) - line, rel=0.01
    )
    assert waveforms.traces["source_rotor_deg"][-1] == pytest.approx(expected_deg, abs=0.1)


def test_format_1_scenarios_open_whole():
    samples, relay = Path(__file__).parents[2] / "samples", Settings.from_values()
    machines = load_scenario(samples / "scenario-machines.toml").setup(relay).machines
    assert astuple(machines) == ("nine-bus", 2, 4, True)
    slip = load_scenario(samples / "scenario-slip.toml").setup(relay).slip
    assert astuple(slip) == (-1.5, -120, 0.25, 1.1)
