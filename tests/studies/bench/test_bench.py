import math
from dataclasses import replace
from pathlib import Path

import comtrade
import numpy as np
import pytest

from app.dsp.signals import FAULT_TYPES, LOOPS
from app.errors import CancelledError, MhoscopeError
from app.progress import Progress
from app.protection.settings.files import load_settings
from app.studies.bench.aiming import injection
from app.studies.bench.boundary import Boundary
from app.studies.bench.distance import LineShot, Shot
from app.studies.bench.expectation import Expectation, Tolerance
from app.studies.bench.export import export_shots
from app.studies.bench.files import load_plan
from app.studies.bench.filters import TrialFault, compare_filters
from app.studies.bench.plan import Plan
from app.studies.bench.runner import run_plan
from app.studies.bench.timing import Timing

SAMPLE = Path(__file__).parents[2] / "samples" / "plan-1.toml"
LINE, INTERTIE = load_settings(), load_settings("intertie-690v")


def check(case, expected=LINE, **changes):
    given = expected.edited({key.replace("__", "."): value for key, value in changes.items()})
    return case.run(Expectation(expected, Tolerance()), given)


@pytest.mark.parametrize("kind", FAULT_TYPES)
@pytest.mark.parametrize("c1_nf_per_km", [0, 100])
def test_an_injection_shows_its_impedance_to_the_faulted_loop(kind, c1_nf_per_km):
    settings = LINE.edited({"line.c1_nf_per_km": c1_nf_per_km})
    levels = injection(7 + 19j, kind, settings).setup(settings).state[0].levels
    seen = settings.loops.impedances(levels[:6] * np.exp(1j * levels[6:12]))
    assert seen[LOOPS.index(kind[:2])] == pytest.approx(7 + 19j)


@pytest.mark.parametrize(("x_ohm", "by"), [(20, "Z1"), (40, "Z2"), (60, "Z3"), (90, None)])
def test_a_shot_trips_the_zone_that_holds_it(x_ohm, by):
    result = check(Shot(type="CG", r_ohm=2, x_ohm=x_ohm))
    assert (result.by, result.passed) == (by, True)


@pytest.mark.parametrize(
    ("zone", "kind", "angle_deg"), [(1, "AG", 0), (2, "BC", -45), (3, "ABC", 30)]
)
def test_the_search_finds_the_mho_circle(zone, kind, angle_deg):
    result = check(Boundary(zone=zone, type=kind, angle_deg=angle_deg))
    chord = LINE.zones[zone - 1].reach_ohm * math.cos(math.radians(angle_deg))
    assert result.value == pytest.approx(chord, rel=0.02)
    assert result.passed


@pytest.mark.parametrize("reach_ohm", [27, 34])
def test_the_search_finds_a_reach_that_is_not_the_one_expected(reach_ohm):
    result = check(Boundary(zone=1, type="BC"), zone1__reach_ohm=reach_ohm)
    assert result.value == pytest.approx(reach_ohm, rel=0.02)
    assert not result.passed


@pytest.mark.parametrize(
    ("case", "expected", "wrong"),
    [
        (Shot(x_ohm=40), LINE, {"zone2__delay_s": 0.35}),
        (Shot(x_ohm=40), LINE, {"zone2__delay_s": 0.25}),
        (Shot(x_ohm=-20), LINE, {"zone3__direction": "reverse"}),
        (Shot(x_ohm=60), LINE, {"zone3__enabled": False}),
        (Boundary(zone=2), LINE, {"line__z0_ohm": 160}),
        (Boundary(zone=2), LINE, {"distance__enabled": False}),
        (LineShot(reach_pct=110), LINE, {"zone1__reach_ohm": 36}),
        (Timing(element="51", level=10), INTERTIE, {"time_overcurrent__time_dial": 1.1}),
        (Timing(element="59", level=1.25), INTERTIE, {"overvoltage__delay_s": 0.1}),
        (Timing(element="27", level=0.4), INTERTIE, {"undervoltage__pickup_pu": 0.3}),
        (Timing(element="81U", level=3), INTERTIE, {"underfrequency__fast_hz": 56}),
    ],
)
def test_the_shots_themselves_catch_a_wrong_setting(case, expected, wrong):
    assert check(case, expected).passed
    assert not check(case, expected, **wrong).passed


def test_51_is_timed_against_the_ieee_curve():
    """C37.112, moderately inverse: 0.0515 / (M^0.02 − 1) + 0.114. 50 would otherwise trip first."""
    result = check(Timing(element="51", level=5), INTERTIE)
    assert result.value == pytest.approx(0.0515 / (5**0.02 - 1) + 0.114, abs=0.025)


def test_a_plan_passes_with_its_own_settings_in_one_process_or_two():
    plan = load_plan(SAMPLE)
    plan = replace(plan, cases=plan.cases + plan.cases[:3])
    results = run_plan(plan, plan.expect.settings, workers=1)
    assert results.passed and len(results.checks) == 11
    assert run_plan(plan, plan.expect.settings, workers=2) == results


def test_a_setting_that_no_shot_shows_fails_the_plan_but_a_name_or_a_rounding_does_not():
    plan = Plan("One shot", Expectation(LINE, Tolerance()), (Shot(),))
    [failure] = run_plan(plan, LINE.edited({"zone3.delay_s": 1.1})).failures
    assert (failure.name, failure.expected, failure.measured) == ("Zone 3: Delay", "1 s", "1.1 s")
    assert run_plan(plan, LINE.edited({"system.name": "R7", "zone1.reach_ohm": 30.3})).passed


def test_a_plan_with_nothing_to_test_does_not_pass():
    with pytest.raises(MhoscopeError, match="nothing to test"):
        run_plan(load_plan("intertie").expecting(LINE), LINE)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_plan_can_be_cancelled_part_way(workers):
    class Impatient(Progress):
        def report(self, done, total):
            self.cancelled = done > 0
            super().report(done, total)

    with pytest.raises(CancelledError):
        run_plan(load_plan("sir"), LINE, Impatient(), workers)


def test_an_exported_shot_shows_its_impedance_to_an_independent_reader(tmp_path):
    cases = [Shot(type="BC", r_ohm=4, x_ohm=21), Boundary()]
    paths = export_shots(Plan("", Expectation(LINE), tuple(cases)), tmp_path)
    assert [path.name[:8] for path in paths] == ["0001_BC_", "0002_Z1_", "0003_Z1_"]
    record = comtrade.load(str(paths[0]))
    assert record.analog_channel_ids == ["VA", "VB", "VC", "IA", "IB", "IC"]
    turn = np.exp(-2j * np.pi * 60 * np.array(record.time)[-96:])
    _, vb, vc, _, ib, ic = np.array(record.analog)[:, -96:] @ turn
    assert (vb - vc) / (ib - ic) == pytest.approx(4 + 21j, rel=1e-3)


def test_the_filters_behave_as_theory_says():
    comparison = compare_filters(TrialFault(), LINE)
    les, dft, dea = (comparison.methods[name] for name in ("les", "dft", "dea"))
    assert dea.settling_s < 0.5 / 60 < les.settling_s < 1.2 / 60 < dft.settling_s
    assert les.overshoot_pu < 0.03 < 0.09 < dft.overshoot_pu
    order = comparison.frequency_hz[1:] / 60

    def dirichlet(offset):
        return np.sinc(offset) / np.sinc(offset / 24)

    assert dft.gain[1:] == pytest.approx(
        np.hypot(dirichlet(order - 1), dirichlet(order + 1)), abs=1e-6
    )
    assert les.gain[[0, 20, 30, 40]] == pytest.approx(0, abs=1e-6)
    assert les.gain[50] > 0.5


def test_a_balanced_shot_in_the_load_region_is_expected_to_be_blocked():
    long = LINE.edited({"zone3.reach_ohm": 250, "zone3.delay_s": 0.4})
    result = check(Shot(type="ABC", r_ohm=95, x_ohm=50), long)
    assert (result.expected, result.measured) == ("no trip", "no trip")
