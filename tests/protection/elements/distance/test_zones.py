import cmath

import numpy as np
import pytest

from app.dsp.phasors import FILTERS
from app.dsp.signals import FAULT_TYPES
from app.protection.characteristics import contains, outline
from app.protection.elements.distance.zone_settings import SHAPES
from app.protection.relay import Relay
from tests.protection.waves import DEFAULTS, balanced, behind, fault, load, replay, rises, sequence

Z1 = DEFAULTS.line.z1
LIVE = (balanced(DEFAULTS.system.nominal_v, 0), 3)
DEAD = (np.zeros(6), 8)
PLAIN = DEFAULTS.edited({"blinders.enabled": False, "swing_centre.enabled": False})


@pytest.mark.parametrize("kind", FAULT_TYPES)
def test_zone_2_trips_on_time_and_names_the_phases(kind):
    output = replay(LIVE, (fault(kind, 1.05 * Z1), 22))
    assert output.trip.sample - rises(output, "Z2")[0] == 0.3 * 1440
    assert output.trip.sample - 72 < 0.3 * 1440 + 1.25 * 24
    assert (output.trip.by, output.trip.fault_type) == ("Z2", kind)
    bits = zip("ABCG", ("PHASE_A", "PHASE_B", "PHASE_C", "GROUND"), strict=True)
    assert {letter for letter, bit in bits if output.status[bit].any()} == set(kind)


@pytest.mark.parametrize("name", FILTERS)
def test_the_full_cycle_zone_1_trips_within_two_cycles(name):
    settings = DEFAULTS.edited({"distance.sub_cycle": False, "measurement.filter": name})
    output = replay(LIVE, (fault("AG", 0.5 * Z1), 3), settings=settings)
    assert 24 < output.trip.sample - 72 < 48


@pytest.mark.parametrize("direction", ["forward", "reverse"])
@pytest.mark.parametrize("shape", SHAPES)
def test_a_zone_picks_up_just_inside_its_drawing_and_not_just_outside(shape, direction):
    zone = {"shape": shape, "direction": direction, "ground_reach_ohm": 24}
    settings = PLAIN.edited(
        {f"zone1.{key}": value for key, value in zone.items()}
        | {"distance.polarisation": "self", "distance.load_encroachment": False}
    )
    sign = 1 if direction == "forward" else -1
    for kind, share in (("AG", 0.1), ("BC", 0.3), ("ABC", 0.55), ("CG", 0.62), ("CA", 0.85)):
        edge = outline(settings.zone1, kind.endswith("G"))
        centre = edge[:-1].mean()
        point = np.interp(share * (len(edge) - 1), np.arange(len(edge)), edge) - centre
        for scale in (0.97, 1.03):
            z = centre + scale * point
            ahead = sign if shape not in ("impedance", "offset-mho") else np.sign(z.imag)
            phasors = fault(kind, ahead * z)
            phasors = phasors if ahead > 0 else behind(phasors)
            output = replay(LIVE, (phasors, 4), settings=settings)
            assert output.status["Z1"].any() == (scale < 1), (kind, z)


def test_memory_expands_the_mho_towards_the_source_and_shows_by_how_much():
    z = 19 + 8j
    assert not contains(DEFAULTS.zone1, False, z)
    output = replay(LIVE, (fault("ABC", z, source=Z1), 3), settings=PLAIN)
    assert output.trip.by == "Z1"
    tail = complex(output.traces["mho_tail_r_ohm"][-1], output.traces["mho_tail_x_ohm"][-1])
    assert tail == pytest.approx(-Z1 / 2, rel=1e-3)  # half of the polarising voltage is memory
    assert contains(DEFAULTS.zone1, False, z, tail)


@pytest.mark.parametrize("shape", ["mho", "quadrilateral"])
@pytest.mark.parametrize("frequency_hz", [60, 57])
def test_a_fault_with_no_voltage_keeps_its_direction(shape, frequency_hz):
    settings = PLAIN.edited(
        {"zone2.shape": shape, "zone3.shape": shape, "zone3.direction": "reverse"}
    )
    for phasors, seen, unseen in (
        (fault("ABC", 0), "Z2", "Z3"),
        (behind(fault("ABC", 0)), "Z3", "Z2"),
    ):
        output = replay((load(), 12), (phasors, 90), settings=settings, frequency_hz=frequency_hz)
        assert output.status[seen][14 * 24 :].all()
        assert not output.status[unseen].any()


@pytest.mark.parametrize("kind", ["AG", "BC", "CAG"])
def test_healthy_loops_stay_out_of_a_fault_just_behind(kind):
    settings = DEFAULTS.edited({"zone3.reach_ohm": 150})
    output = replay(
        (load(), 3), (behind(fault(kind, 0.02 * Z1)), 5), (load(), 5), settings=settings
    )
    assert not any(output.status[zone].any() for zone in ("Z1", "Z2", "Z3"))


def test_a_timer_runs_on_as_a_fault_evolves():
    output = replay(LIVE, (fault("AG", Z1), 6), (fault("ABG", Z1), 6), (fault("ABC", Z1), 10))
    assert len(rises(output, "Z2")) == 1
    assert (output.trip.by, output.trip.fault_type) == ("Z2", "ABC")


def test_a_fault_cleared_just_before_the_timer_expires_does_not_trip():
    assert replay(LIVE, (fault("AG", Z1), 18.5), LIVE).trip is None


def test_too_little_current_picks_nothing_up():
    settings = DEFAULTS.edited({"distance.least_current_a": 2000})
    assert not rises(replay(LIVE, (fault("ABC", Z1, source=Z1), 4), settings=settings), "Z2")


def test_load_encroachment_blocks_load_and_not_a_fault_of_the_same_impedance():
    settings = PLAIN.edited({"zone3.reach_ohm": 250})
    z = cmath.rect(100, 0.5)
    output = replay(LIVE, (fault("ABC", z), 6), settings=settings)
    assert rises(output, "LOAD")
    assert not rises(output, "Z3")
    assert rises(replay(LIVE, (fault("AG", z), 6), settings=settings), "Z3")


@pytest.mark.parametrize("left", [[0, 1, 1], [0.5, 1, 1], [0, 0, 1], [0, 0, 0]])
def test_a_blown_fuse_blocks_the_zones_until_the_voltage_returns(left):
    settings = PLAIN.edited({"zone1.shape": "impedance"})
    healthy = load(amperes=1200)
    blown = healthy * [*left, 1, 1, 1]
    states = (healthy, 3), (blown, 30), (healthy, 6), (fault("AG", 0.5 * Z1), 2)
    output = replay(*states, settings=settings)
    assert output.status["LOP"][4 * 24 : 33 * 24].all()
    assert output.trip.sample > 39 * 24


def test_without_the_block_a_blown_fuse_trips():
    settings = PLAIN.edited({"zone1.shape": "impedance", "distance.loss_of_potential": False})
    assert replay((load(), 3), (load() * [0, 0, 0, 1, 1, 1], 5), settings=settings).trip


@pytest.mark.parametrize(("z", "by"), [(0, "SOTF"), (0.98 * Z1, "SOTF"), (1.5 * Z1, None)])
def test_closing_onto_a_fault_on_the_line_trips_at_once(z, by):
    trip = replay(DEAD, (fault("ABC", z), 3)).trip
    assert (trip and trip.by) == by


def test_switch_on_to_fault_lapses():
    assert replay(DEAD, (load(), 15), (fault("AG", 0.98 * Z1), 5)).trip is None


def test_the_breakers_contact_arms_it_where_the_vts_are_on_the_bus():
    samples = sequence(LIVE, (fault("AG", 0.98 * Z1), 3))
    assert Relay(DEFAULTS).process(samples, None, np.arange(144) >= 72).trip.by == "SOTF"
