"""A quick subset of benchmarks/distance.py: faults on lines with capacitance."""

import statistics

import pytest

from benchmarks._faults import REACH_PU, cases, healthy, heavy_loads

ZONES = ("Z1", "Z2", "Z3", "TRIP")


def at(share_of_reach):
    return share_of_reach * REACH_PU, share_of_reach * REACH_PU


def test_zone_1_trips_in_under_a_cycle_and_names_and_locates_the_fault():
    outcomes = [case.run(3) for case in cases(1, 30, (0, 0.7 * REACH_PU), (0.1, 1))]
    times = [outcome.trip_cycles for outcome in outcomes]
    assert min(times) > 0
    assert statistics.median(times) <= 0.5
    assert max(times) <= 0.8
    assert all(outcome.right_type for outcome in outcomes)
    assert max(outcome.location_error_pct for outcome in outcomes) <= 0.5


def test_zone_1_trips_at_95_per_cent_of_its_reach():
    some = [case for case in cases(2, 30, at(0.95)) if case.charging_ratio <= 1]
    assert all(case.run(7).raised("Z1_TRIP") for case in some)


@pytest.mark.parametrize(
    ("model", "share"), [("ideal", 1.03), ("cvt-passive", 1.05), ("cvt-active", 1.05)]
)
def test_zone_1_does_not_overreach(model, share):
    outcomes = [case.run(7) for case in cases(3, 20, at(share), vt__model=model)]
    assert all(outcome.raised("Z2") and not outcome.raised("Z1") for outcome in outcomes)


@pytest.mark.parametrize(
    "some",
    [
        cases(4, 20, (-0.001, -0.001)),
        heavy_loads(5, 4),
        healthy(6, 5, vt__blown_fuse="A"),
        healthy(7, 5, vt__blown_fuse="ABC"),
        healthy(8, 5, sir=(0.1, 3), line__dead=True),
        healthy(9, 5, sir=(0.1, 3), line__dead=True, vt__side="line"),
    ],
    ids=["bus fault", "load", "fuse", "three fuses", "energising", "energising with line VTs"],
)
def test_no_zone_picks_up(some):
    assert {case.run(8).raised(*ZONES) for case in some} == {False}


def test_a_fault_through_resistance_is_located():
    wide = {"zone2.delay_s": 0.03, "zone2.shape": "quadrilateral", "zone2.resistive_ohm": 150}
    some = cases(10, 10, (0, 0.7), (0.3, 1), resistance_ohm=25, sources__far_sir=1)
    errors = [case.set(wide).with_far_source_set().run(6).location_error_pct for case in some]
    assert max(errors) <= 2


def test_a_long_lines_charging_and_ringing_do_not_make_one_fault_into_two():
    feeble = [case for case in cases(500, 900, (0.6, 1), (10, 30)) if case.charging_ratio > 1]
    for case in (feeble[number] for number in (12, 58, 106, 147, 180)):
        assert case.set({"zone2.delay_s": 0.08}).run(11).right_type, case.values
