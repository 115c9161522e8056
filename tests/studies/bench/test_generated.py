import csv
from dataclasses import replace
from pathlib import Path

import comtrade
import numpy as np
import pytest

from app.errors import MhoscopeError
from app.formats.settings_files import read_settings
from app.grid.testset import TestSet as Source
from app.protection.settings.files import load_settings
from app.studies.bench.boundary import Boundary
from app.studies.bench.coverage import not_tested
from app.studies.bench.distance import Shot, ZoneCase, ZoneTime
from app.studies.bench.expectation import Expectation, expect_of
from app.studies.bench.export import export_shots
from app.studies.bench.files import load_plan, save_plan
from app.studies.bench.plan import Plan, generate_plan
from app.studies.bench.runner import Results, run_against, run_plan
from app.studies.bench.timing import Timing

SAMPLES = Path(__file__).parents[2] / "samples"
LINE_138 = {
    "system.nominal_kv": 138,
    **{"line.z1_ohm": 17.2, "line.z1_deg": 78, "line.z0_ohm": 54, "line.z0_deg": 74},
}
ON = "directional_ground", "directional_negative", "ground_time_overcurrent", "reclosing"
FULL = load_settings().edited(
    {
        **LINE_138,
        **{"zone1.ground_shape": "quadrilateral", "zone1.ground_resistive_ohm": 30},
        **{"zone2.ground_delay_s": 0.45, "zone2.k0": 1.1, "zone3.delay_s": 0.6},
        **{"zone4.enabled": True, "zone4.trips": False, "zone4.delay_s": 0.2},
        **{"zone5.enabled": True, "zone5.delay_s": 0.8, "pilot.scheme": "blocking"},
        **{f"{name}.enabled": True for name in ON},
    }
)
PLAN = generate_plan(Expectation(FULL))


def passes(cases, changes):
    """By the shots alone, without the comparison of the settings."""
    assert cases
    return all(case.run(PLAN.expect, FULL.edited(changes)).passed for case in cases)


def of_zone(kind, number, ground):
    fault = "AG" if ground else "BC"
    return [c for c in PLAN.cases if type(c) is kind and (c.zone, c.type) == (number, fault)]


def test_good_settings_pass_and_only_what_has_no_test_is_left():
    results = run_plan(PLAN, FULL, workers=1)
    assert results.passed, results.failures
    timed = {check.by for check in results.checks}
    assert timed == {"Z1", "Z2", "Z3", "Z5", "67N", "67Q", "51N", None}
    left = {item.what: item.why for item in results.untested}
    assert {"Pilot scheme", "Reclosing (79)"} < left.keys()
    assert set(left.values()) == {"The bench has no test for it."}


@pytest.mark.parametrize("ground", [False, True])
@pytest.mark.parametrize("number", [1, 2, 3, 4, 5])
def test_each_wrong_reach_and_timer_fails(number, ground):
    prefix, values = f"zone{number}.{'ground_' * ground}", FULL.values()
    for share in (0.92, 1.08):
        wrong = {f"{prefix}reach_ohm": share * values[f"{prefix}reach_ohm"]}
        assert not passes(of_zone(Boundary, number, ground), wrong)
    times, delay_s = of_zone(ZoneTime, number, ground), values[f"{prefix}delay_s"]
    assert not passes(times, {f"{prefix}trips": number == 4})
    for wrong_s in (delay_s + 0.06, delay_s - 0.06):
        assert number == 4 or wrong_s < 0 or not passes(times, {f"{prefix}delay_s": wrong_s})


@pytest.mark.parametrize(
    ("cases", "wrong"),
    [
        (of_zone(Boundary, 1, True), {"zone1.ground_resistive_ohm": 26}),
        (of_zone(Boundary, 2, True), {"zone2.k0": 0.72}),
        (of_zone(ZoneTime, 4, True), {"zone4.direction": "forward"}),
        ([Timing(element="67N", level=1.05)], {"directional_ground.delay_s": 0.6}),
        ([Timing(element="67Q", level=1.05)], {"directional_negative.pickup_a": 1e4}),
        ([Timing(element="51N", level=10)], {"ground_time_overcurrent.time_dial": 1.2}),
    ],
)
def test_other_wrong_settings_fail(cases, wrong):
    assert set(cases) <= set(PLAN.cases) and not passes(cases, wrong)


@pytest.mark.parametrize("boundary_pu", [-1, 1])
@pytest.mark.parametrize("polarisation", ["negative", "zero"])
def test_67n_is_timed_wherever_its_directional_boundary_is(boundary_pu, polarisation):
    changes = {"boundary_pu": boundary_pu, "polarisation": polarisation}
    settings = FULL.edited({f"directional_ground.{key}": value for key, value in changes.items()})
    assert Timing(element="67N", level=1.05).run(Expectation(settings), settings).passed


def test_an_offset_is_searched():
    offset = load_settings().edited({"zone3.shape": "offset-mho", "zone3.offset_ohm": 8})
    rear = Boundary(zone=3, angle_deg=180)
    assert rear in generate_plan(Expectation(offset)).applicable()
    assert rear.run(Expectation(offset), offset).value == pytest.approx(8, rel=0.05)


def test_a_zone_behind_a_faster_one_is_timed_alone():
    hidden = load_settings().edited({"zone3.reach_ohm": 40})
    check = ZoneTime(zone=3).run(Expectation(hidden), hidden)
    assert (check.passed, check.by) == (True, "Z3") and "other zones off" in check.expected


def test_a_plan_names_the_zones_that_it_does_not_time_and_the_tests_that_it_skips():
    plan = Plan("Few", Expectation(load_settings()), (Shot(x_ohm=40), Timing(), Boundary(zone=4)))
    left = {item.what: item.why for item in not_tested(plan, plan.applicable())}
    assert "Z1: phase reach, phase time, ground reach, ground time" in left
    assert "Z2: phase reach, phase time, ground reach" in left
    assert left["Skipped: 51 at 2 × pickup"] == "51 is off."


def test_nothing_tested_is_no_pass():
    off = load_settings().edited({"distance.enabled": False})
    with pytest.raises(MhoscopeError, match="nothing to test"):
        run_plan(load_plan("commissioning").expecting(off), off)
    assert not Results(PLAN, FULL, ()).passed


def test_a_saved_plan_opens_the_same_and_the_format_2_sample_passes(tmp_path):
    save_plan(PLAN, tmp_path / "plan.toml")
    assert load_plan(tmp_path / "plan.toml") == replace(PLAN, generated=False)
    sample = load_plan(SAMPLES / "plan-2.toml")
    assert sample.cases == (ZoneTime(zone=1), ZoneTime(zone=4), Boundary(zone=4, type="BC"))
    assert run_plan(sample, sample.expect.settings).passed


def test_a_sel_relay_gets_shots_with_its_own_figures(shared, tmp_path):
    """Its file has Z2MP = 9.36 Ω at 84°, Z2PD = 20 cycles, CTR = 200 and PTR = 2000."""
    relay = expect_of(read_settings(shared / "vendors/sel411l-quickset"))
    plan = generate_plan(relay)
    plan = replace(plan, cases=tuple(c for c in plan.cases if c.type == "BC"))
    paths = export_shots(plan, tmp_path)
    with (tmp_path / "expected.csv").open(encoding="utf-8-sig") as sheet:
        rows = list(csv.reader(sheet))
    assert [row[4] for row in rows[2:4]] == ["Z2 in 330.0 to 386.7 ms", "Z3 picks up; no trip"]
    assert rows[-1][0] == "Not tested"
    inside = next(path for path in paths if path.stem.endswith("Z2_BC_at_+0"))
    record = comtrade.load(str(inside))
    turn = np.exp(-2j * np.pi * 60 * np.array(record.time)[-96:])
    _, vb, vc, _, ib, ic = np.array(record.analog)[:, -96:] @ turn
    reach = 93.6 * np.exp(1j * np.radians(84))
    assert (vb - vc) / (ib - ic) == pytest.approx(0.95 * reach, rel=2e-3)
    save_plan(plan, tmp_path / "plan.toml")
    results = run_against(load_plan(tmp_path / "plan.toml"), relay)
    assert results.summary.startswith("PASS on our model")


def test_zones_that_our_model_lacks_are_exported_and_named_as_not_run(shared):
    relay = expect_of(read_settings(shared / "vendors/rio/ABB_LZ91_LZ92.rio"))
    cases = [c for c in generate_plan(relay).applicable() if isinstance(c, ZoneCase)]
    assert {c.figures(relay)[0].label for c in cases} >= {"Z1", "Z3", "ZS1 L-L", "ZS2 L-E"}
    assert {c.zone for c in cases if c.is_modelled(relay)} == {1, 2, 3}


@pytest.mark.parametrize(("kind", "phases"), [("BG", "B"), ("CA", "AC")])
def test_in_acb_rotation_a_shot_is_on_the_phases_that_it_names(kind, phases):
    expect = Expectation(FULL.edited({"system.rotation": "acb"}))
    case = ZoneTime(zone=1, type=kind)
    source = Source(case.scenario(expect), expect.settings)
    amperes = np.abs(source.advance(round(0.3 * source.rate_hz)).local[3:]).max(axis=1)
    assert "".join(name for name, peak in zip("ABC", amperes, strict=True) if peak > 1) == phases
    assert case.run(expect, expect.settings).passed
