"""67N and 67Q, and the other functions that go by current: backup, inrush, breaker failure."""

import numpy as np
import pytest

from app.protection.relay import Relay
from tests.emt import Plant, System, solver
from tests.protection.elements.pilot.cases import Case
from tests.protection.waves import DEFAULTS, behind, fault, load, replay, rises, sequence

Z1, RATE_HZ = DEFAULTS.line.z1, DEFAULTS.sample_rate_hz
BLOWN = np.repeat([0, 1], 3)


def only(*sections, **changes):
    switches = {f"{section}.enabled": True for section in sections}
    return DEFAULTS.edited(switches | {k.replace("__", "."): v for k, v in changes.items()})


@pytest.mark.parametrize(
    ("name", "section", "kind", "changes"),
    [
        ("67N", "directional_ground", "BG", {}),
        ("67N", "directional_ground", "CAG", {"directional_ground__polarisation": "zero"}),
        ("67Q", "directional_negative", "BC", {}),
    ],
)
def test_it_times_a_fault_ahead_and_only_notes_one_behind(name, section, kind, changes):
    settings = only(section, distance__enabled=False, **changes)
    phasors = fault(kind, 3 * Z1, source=1.5 * Z1)
    output = replay((load(), 5), (phasors, 40), settings=settings)
    assert output.trip.by == name
    assert (output.trip.sample - 120) / RATE_HZ == pytest.approx(0.5 + 1.1 / 60, abs=0.005)
    output = replay((load(), 5), (behind(phasors), 40), settings=settings)
    assert [event.name for event in output.events] == [f"{name}_REV"]


def test_a_balanced_fault_picks_up_neither():
    settings = only("directional_ground", "directional_negative", distance__enabled=False)
    output = replay((load(), 5), (fault("ABC", 0.1 * Z1), 9), (load(), 5), settings=settings)
    assert not any(output.status[name].any() for name in ("67N", "67N_REV", "67Q", "67Q_REV"))


def test_backup_overcurrent_acts_only_while_potential_is_lost():
    settings, far_fault = only("backup_overcurrent"), fault("ABC", 1.1 * Z1)
    assert not rises(replay((load(), 9), (far_fault, 30), settings=settings), "50LOP")
    states = (load(), 9), (load() * BLOWN, 30), (far_fault * BLOWN, 30)
    assert replay(*states).trip is None
    trip = replay(*states, settings=settings).trip
    assert trip.by == "50LOP"
    assert (trip.sample - 39 * 24) / RATE_HZ == pytest.approx(0.31, abs=0.01)


@pytest.mark.parametrize(("lasts_cycles", "fails"), [(8, False), (11, True)])
def test_breaker_failure_follows_a_trip_by_its_delay_if_current_flows(lasts_cycles, fails):
    states = (load(), 9), (fault("AG", 0.3 * Z1), lasts_cycles), (load(amperes=0), 20)
    output = replay(*states, settings=only("breaker_failure"))
    late = [(sample - output.trip.sample) / RATE_HZ for sample in rises(output, "BF_TRIP")]
    assert late == [pytest.approx(0.15, abs=0.001)] * fails


def test_a_reset_of_the_targets_releases_breaker_failure_under_load():
    relay = Relay(only("breaker_failure"))
    samples = sequence((load(), 9), (fault("AG", 0.3 * Z1), 3), (load(), 30))
    assert relay.process(samples[:, :800]).status["BF_TRIP"][-1]
    relay.reset_targets()
    assert not relay.process(samples[:, 800:]).status["TRIP"].any()


def test_inrush_from_the_solver_is_restrained_and_a_fault_is_not(shared):
    system, outputs = System(), []
    for is_fault in (False, True):
        plant = Plant(system)
        circuit = plant.circuit
        if is_fault:
            circuit.fault(plant.point, "AG", 0.15)
        else:
            core = solver().core(circuit.dt, circuit.w, system.peak_v, 100, (0.7, -0.7, 0))
            circuit.nonlinear(plant.point, None, core, 0.15)
        case = Case(system, "", 0.15, plant.waveforms(0.35))
        samples = case.inputs(DEFAULTS)[0].samples
        plain = only(
            "ground_overcurrent",
            distance__enabled=False,
            ground_overcurrent__pickup_a=50,
            ground_overcurrent__delay_s=0,
        )
        for settings in (plain, plain.edited({"inrush.enabled": True})):
            outputs.append(Relay(settings).process(samples).trip)
    unrestrained, restrained, plain_fault, restrained_fault = outputs
    assert (unrestrained.by, restrained) == ("50N", None)
    assert 0 <= restrained_fault.sample - plain_fault.sample <= 30
