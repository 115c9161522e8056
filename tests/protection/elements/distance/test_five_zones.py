import numpy as np
import pytest

from app.closed_loop import simulate
from app.dsp.signals import EXCHANGED_CHANNELS, FAULT_TYPES
from app.formats.rio.read import read_rio
from app.formats.rio.write import write_rio
from app.grid.scenario import Scenario, load_scenario
from app.grid.testset import TestSet as Source
from app.protection.characteristics import contains
from app.protection.relay import Relay
from app.protection.settings.neutral import describe
from app.protection.status import usual_lamps
from tests.protection.waves import DEFAULTS, balanced, behind, fault, replay, rises, sequence

Z1 = DEFAULTS.line.z1
LIVE = (balanced(DEFAULTS.system.nominal_v, 0), 3)
ACB = DEFAULTS.edited({"system.rotation": "acb"})


def test_zones_4_and_5_have_no_bits_until_they_are_on():
    assert not {"Z4", "Z5"} & replay(LIVE).status.keys()


@pytest.mark.parametrize(
    ("by", "direction", "phasors"),
    [("Z4", "REVERSE", behind(fault("BC", 0.3 * Z1))), ("Z5", "FORWARD", fault("AG", 2.3 * Z1))],
)
def test_zones_4_and_5_trip_on_time(by, direction, phasors):
    changes = {f"zone{by[1]}.enabled": True, f"zone{by[1]}.delay_s": 0.1}
    output = replay(LIVE, (phasors, 9), settings=DEFAULTS.edited(changes))
    assert (output.trip.by, output.trip.sample - rises(output, by)[0]) == (by, 144)
    assert [name for name in ("FORWARD", "REVERSE") if rises(output, name)] == [direction]


@pytest.mark.parametrize(("kind", "samples"), [("CG", 72), ("CA", 144), ("CAG", 144)])
def test_phase_and_ground_have_their_own_timers(kind, samples):
    settings = DEFAULTS.edited({"zone2.delay_s": 0.1, "zone2.ground_delay_s": 0.05})
    output = replay(LIVE, (fault(kind, Z1), 9), settings=settings)
    assert output.trip.sample - rises(output, "Z2")[0] == samples


@pytest.mark.parametrize(
    ("changes", "kind", "picks_up", "trips"),
    [
        ({"zone1.trips": False}, "AG", True, False),
        ({"zone1.ground_trips": False}, "AG", True, False),
        ({"zone1.ground_trips": False}, "AB", True, True),
        ({"zone1.loops": "phase"}, "AG", False, False),
        ({"zone1.loops": "ground"}, "AB", False, False),
        ({"zone1.loops": "ground"}, "AG", True, True),
    ],
)
def test_a_zone_may_only_supervise_or_leave_loops_out(changes, kind, picks_up, trips):
    output = replay(LIVE, (fault(kind, 0.2 * Z1), 4), settings=DEFAULTS.edited(changes))
    assert (bool(rises(output, "Z1")), bool(output.trip)) == (picks_up, trips)


@pytest.mark.parametrize(("kind", "trips"), [("BG", True), ("BC", False)])
def test_the_ground_loops_have_their_own_shape(kind, trips):
    changes = {"zone1.ground_shape": "quadrilateral", "zone1.ground_resistive_ohm": 60}
    output = replay(LIVE, (fault(kind, 50 + 15j), 4), settings=DEFAULTS.edited(changes))
    assert bool(output.trip) == trips


@pytest.mark.parametrize("scale", [0.97, 1.03])
def test_a_zones_own_k0_moves_its_ground_reach_alone(scale):
    k0, settings = DEFAULTS.line.k0, DEFAULTS.edited({"zone1.k0": 0})
    reach = 0.8 * Z1 / (1 + k0)  # with no compensation, a radial fault seems 1 + k0 times as far
    output = replay(LIVE, (fault("AG", scale * reach), 7), settings=settings)
    assert bool(rises(output, "Z1")) == (scale < 1)
    assert rises(replay(LIVE, (fault("AG", 1.15 * Z1), 3), settings=settings), "Z2")


@pytest.mark.parametrize(("tilt_deg", "width"), [(-10, 20), (8, 20), (-40, 200)])
def test_the_top_turns_about_the_reach(tilt_deg, width):
    changes = {"shape": "quadrilateral", "tilt_deg": tilt_deg, "resistive_ohm": width}
    zone = DEFAULTS.edited({f"zone1.{key}": value for key, value in changes.items()}).zone1
    on_top = 0.8 * Z1 + 15 * np.exp(1j * np.radians(tilt_deg))
    assert contains(zone, True, on_top + np.array([-0.1j, 0.1j])).tolist() == [True, False]


def test_they_reach_a_rio_file(tmp_path):
    changes = {"zone4.enabled": True, "zone4.trips": False, "zone2.ground_delay_s": 0.5}
    write_rio(describe(DEFAULTS.edited(changes)), tmp_path / "a.rio")
    read = read_rio(tmp_path / "a.rio")
    zones = read.zones
    assert [zone.delay_s for zone in zones if zone.number == 2] == [0.3, 0.5]
    assert [zone.trips for zone in (*zones, *read.areas)].count(False) == 1


@pytest.mark.parametrize("kind", FAULT_TYPES)
def test_acb_rotation_names_the_phases_that_are_faulted(kind):
    samples = sequence(LIVE, (fault(kind, 0.5 * Z1), 4))[EXCHANGED_CHANNELS]
    output = Relay(ACB).process(samples)
    faulted = {phase for phase, row in zip("ABC", samples[3:], strict=True) if row.max() > 1}
    assert set(output.trip.fault_type) - {"G"} == faulted
    assert {phase for phase in "ABC" if output.status[f"PHASE_{phase}"][-1]} == faulted
    assert output.trip.location_pu == pytest.approx(0.5, abs=0.005)
    assert np.array_equal(output.samples, samples)


def test_the_simulated_line_takes_the_relays_rotation():
    record = simulate(load_scenario("ag-50").edited({"fault.type": "BG"}), ACB)
    raised = {channel.name for channel in record.status if channel.values.any()}
    assert {"Z1_TRIP", "PHASE_B"} <= raised and not {"PHASE_C", "LOP"} & raised
    assert np.argmax([channel.values.max() for channel in record.analog[3:6]]) == 1


@pytest.mark.parametrize(
    ("values", "kind", "rows", "quietest"),
    [
        ({"vt.blown_fuse": "B", "vt.blown_at_s": 0.1}, "line", slice(3), 1),
        ({"injection.ic_a": 10}, "injection", slice(3, 6), 2),
        (
            {"fault.at_s": 0.1, "evolution.after_s": 0.05, "evolution.type": "ABG"},
            "line",
            slice(3, 6),
            2,
        ),
    ],
)
def test_a_scenarios_phases_keep_their_names_in_acb(values, kind, rows, quietest):
    source = Source(Scenario(values, kind), ACB)
    last_cycle = source.advance(round(0.3 * source.rate_hz)).local[:, -round(source.rate_hz / 60) :]
    assert np.abs(last_cycle[rows]).max(axis=1).argmin() == quietest


def test_a_plain_injection_takes_the_relays_rotation():
    record = simulate(load_scenario("injection"), ACB)
    assert {channel.name for channel in record.status if channel.values.any()} == {"52A"}


def test_a_record_is_played_as_it_is_in_acb():
    source = Source(load_scenario("steady"), ACB)
    source.play(np.arange(1.0, 7)[:, None] * np.ones(round(source.rate_hz)))
    assert source.advance(round(source.rate_hz)).local[:, -1] == pytest.approx(range(1, 7))


def test_each_zone_that_is_on_has_a_lamp():
    lamps = usual_lamps(DEFAULTS.edited({"zone3.enabled": False, "zone5.enabled": True}))
    assert [name for name in lamps if name.startswith("Z")] == ["Z1", "Z2", "Z5"]
