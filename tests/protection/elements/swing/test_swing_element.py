import cmath
import math
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.analysis.analyze import analyze
from app.closed_loop import run_scenario
from app.declarations.schema import SettingError
from app.dsp.signals import OVERSAMPLING
from app.grid.scenario import Scenario, load_scenario
from app.protection.output import join
from app.protection.relay import Relay, front_end
from app.protection.settings.files import load_settings
from app.protection.settings.group import Settings
from benchmarks import swing as sweep
from tests.protection.waves import rises
from tests.swing_reference import REFERENCE_FAULT_PU, published

DEFAULTS = Settings.from_values()
PRESETS = {"two-machine": "two-machine-500kv", "nine-bus": "nine-bus-230kv"}
CENTRED = {"sources.sir": 0.6, "sources.far_sir": 0.6, "slip.at_s": 0.15}


def slip(changes=(), **values):
    """The output for a slip through the middle of the default line."""
    values = {key.replace("__", "."): value for key, value in values.items()}
    scenario = Scenario({**CENTRED, "duration_s": 1.2, **values}, "slip")
    return sweep.Case(DEFAULTS.edited(dict(changes)), scenario).run()[0]


def only(method):
    return {**sweep.METHODS_OFF, f"{method}.enabled": True}


def machine_run(name, position, duration_s, changes=()):
    """Events as (name, state, seconds from inception), with the breaker stuck."""
    relay = load_settings(PRESETS[name]).edited(dict(changes))
    values = {"machines.system": name, "duration_s": 2.2, "fault.at_s": 0.2, "fault.type": "ABC"}
    values |= {"fault.position_pu": position, "fault.duration_s": duration_s}
    output, inception_s = sweep.Case(relay, Scenario(values, "machines")).run()
    return [(e.name, e.state, e.sample / relay.sample_rate_hz - inception_s) for e in output.events]


def first(events, name):
    return next((at_s for bit, state, at_s in events if bit == name and state), None)


@pytest.mark.parametrize("number", range(4))
def test_reference_runs_have_their_outcomes(number):
    run = published()["reference_runs"]["runs"][number]
    name, duration_s = run["system"].replace("_", "-"), run["fault_duration_s"]
    events = machine_run(name, REFERENCE_FAULT_PU[name], duration_s, {"blinders.angle_deg": 90})
    for box in ("outer", "inner"):
        # Our filter is shorter than the reference's, which adds a three-point average.
        ours = [at_s for bit, _, at_s in events if bit == box.upper()]
        edges = zip(run["edges_ideal"][box], run["edges_filtered"][box], strict=True)
        for number, ((_, unfiltered_s), (_, filtered_s)) in enumerate(edges):
            assert unfiltered_s < ours[number] < filtered_s + 0.005
    assert duration_s < first(events, "PSB") < duration_s + 0.08
    assert first(events, "PSD") is not None
    raised = [first(events, bit) is not None for bit in ("OST", "OOST", "OOSD")]
    assert raised == [not run["stable"]] * 3
    if not run["stable"]:
        assert first(events, "OST") == pytest.approx(
            run["edges_filtered"]["outer"][1][1], abs=0.005
        )
        assert first(events, "OOST") < run["angle_180_s"] + 0.02 < first(events, "OST")
    # Only a fault on the relay's own line may trip a zone.
    zone_s = first(events, "Z1_TRIP")
    assert zone_s < 0.03 if name == "two-machine" else zone_s is None


def test_scv_follows_the_analytic_locus():
    """Ours is turned to the line's angle, so the line is given as a pure reactance."""
    locus = published()["analytic_locus"]
    zs, zl, zr = (complex(*locus[key]) for key in ("zs_ohm", "zl_ohm", "zr_ohm"))
    relay = Settings.from_values({"system.nominal_kv": 500, "line.z1_deg": 90})
    phases = 2 * np.pi * (np.arange(96) / 24 - np.arange(3)[:, None] / 3)
    for degrees, *_, scv in locus["rows"]:
        current = (1 - cmath.rect(1, -math.radians(degrees))) / (zs + zl + zr)
        waves = np.vstack([(x * np.exp(1j * phases)).real for x in (1 - zs * current, current)])
        output = Relay(relay).process(waves * math.sqrt(2) * relay.system.nominal_v)
        assert output.traces["scv_pu"][-1] == pytest.approx(scv, abs=0.001)


def test_scv_slope_at_the_centre_is_pi_times_the_slip():
    output = slip(sources__load_deg=0, slip__rate_hz=0.5, duration_s=1.3)
    centre = np.nanargmin(np.abs(output.traces["scv_pu"][1000:])) + 1000
    assert output.traces["scv_slope_pu_s"][centre] == pytest.approx(-math.pi * 0.5, rel=0.02)


@pytest.mark.parametrize(
    ("name", "by"),
    [
        ("two-machine-stable", None),
        ("two-machine-unstable", "OST"),
        ("nine-bus-stable", None),
        ("nine-bus-unstable", "OST"),
        ("swing-stable", None),
        ("swing-unstable", None),
        ("swing-fault", "Z1"),
    ],
)
def test_shipped_scenarios_show_their_outcome_in_closed_loop_and_in_replay(name, by):
    scenario = load_scenario(name).edited({"duration_s": 1.7})
    run = run_scenario(scenario, load_settings(scenario.preset))
    analysis = analyze(run.record)
    assert ("out of step" in analysis.what) == name.endswith("unstable")
    if duration_s := scenario.values.get("fault.duration_s"):
        assert analysis.fault.duration_s == pytest.approx(duration_s, abs=0.005)
    for result in (run.output, analysis.replay.output):
        assert (result.trip and result.trip.by) == by
        assert result.status["PSB"].any()
        assert result.status["OST"].any() == name.endswith("unstable")
    assert run.output.status["52A"][-1] == (by is None)


@pytest.mark.parametrize("method", ["blinders", "swing_centre", "phase_plane"])
def test_each_method_blocks_by_itself(method):
    output = slip(only(method), slip__rate_hz=0.5, slip__turn_deg=150, duration_s=1.6)
    assert output.status["Z1"].any()
    assert output.trip is None


def test_with_no_method_a_swing_trips_zone_1():
    assert slip(sweep.METHODS_OFF).trip.by == "Z1"


def test_only_the_chosen_zones_are_blocked():
    output = slip({"swing.block_zone2": False}, slip__rate_hz=0.3, duration_s=2.2)
    assert output.trip.by == "Z2"
    assert not output.status["Z1_TRIP"].any()


def test_ost_trips_only_if_it_is_set_to():
    assert rises(slip(), "OST") == [slip({"swing.ost_trips": True}).trip.sample]


def test_on_the_way_in_a_fast_slip_raises_ost_at_the_inner_blinder():
    changes = {"blinders.trip_on": "way-in", "blinders.block_delay_s": 0.1}
    fast, slow = (slip(changes, slip__rate_hz=rate_hz) for rate_hz in (2, 1))
    assert rises(fast, "OST")[0] == rises(fast, "INNER")[0]
    assert not slow.status["OUTER"][rises(slow, "OST")[0]]


def test_the_phase_plane_can_raise_ost_before_the_pole_slips():
    events = machine_run("two-machine", 0.5, 0.3, {"phase_plane.raises_ost": True})
    assert first(events, "OST") == first(events, "OOSD") < 0.4427


@pytest.mark.parametrize("method", ["blinders", "swing_centre"])
@pytest.mark.parametrize("duration_s", [0.3, 0.325, 0.35])
def test_a_swing_that_begins_inside_the_blinders_is_blocked(method, duration_s):
    """The bus fault is cleared so late that the impedance lands in zone 1, or beside it."""
    events = machine_run("two-machine", -0.01, duration_s, only(method))
    assert not any(
        bit == "INNER" and not state and at_s < duration_s + 0.02 for bit, state, at_s in events
    )
    assert first(events, "Z1") is not None
    assert first(events, "Z1_TRIP") is None


@pytest.mark.parametrize("fault_type", ["ABC", "AG", "BC"])
def test_a_fault_at_the_centre_with_the_sources_opposed_trips(fault_type):
    values = {**CENTRED, "sources.load_deg": 0, "slip.rate_hz": 0.2, "duration_s": 2.9}
    values |= {"fault.type": fault_type, "fault.at_s": 2.64}
    assert sweep.clearing_time_s(sweep.Case(DEFAULTS, Scenario(values, "slip"))) < 0.15


def test_a_fault_behind_the_relay_leaves_the_block_on():
    output = slip(slip__rate_hz=0.5, fault__position_pu=-0.1, fault__at_s=1, fault__duration_s=0.1)
    assert output.trip is None
    assert not output.status["UNBLOCK"].any()


def test_mismatched_cts_do_not_lift_the_block():
    local, remote, _ = sweep.Case(
        DEFAULTS, Scenario({**CENTRED, "duration_s": 2}, "slip")
    ).samples()
    output = Relay(DEFAULTS).process(local * np.c_[[1, 1, 1, 1.03, 0.98, 1]], remote)
    assert output.trip is None


def test_a_resistive_fault_between_the_blinders_is_no_swing():
    values = {"fault.type": "ABC", "fault.resistance_ohm": 50, "fault.at_s": 0.15}
    output, _ = sweep.Case(DEFAULTS, Scenario(values)).run()
    assert output.status["OUTER"][-1] and not output.status["INNER"][-1]
    assert not output.status["PSB"].any()


def test_the_block_ends_when_the_impedance_stands_still():
    time_s = np.arange(2 * DEFAULTS.sample_rate_hz * OVERSAMPLING) / (1440 * OVERSAMPLING)
    angle = np.radians(np.interp(time_s, [0.1, 0.6], [10, 80]))
    current = (1 - np.exp(-1j * angle)) / (2 * DEFAULTS.line.z1)
    turning = np.exp(2j * np.pi * (60 * time_s - np.arange(3)[:, None] / 3))
    waves = np.vstack([(1 - current * DEFAULTS.line.z1 / 2) * turning, current * turning]).real
    relay = DEFAULTS.edited({"swing.reset_s": 1})
    output = Relay(relay).process(front_end(relay).process(waves * 187_794))
    assert np.flatnonzero(output.status["PSB"])[-1] / 1440 == pytest.approx(1.6, abs=0.05)


def test_without_the_far_voltage_the_phase_plane_is_idle():
    local, _, _ = sweep.Case(DEFAULTS, Scenario({**CENTRED, "duration_s": 1.2}, "slip")).samples()
    output = Relay(DEFAULTS).process(local)
    assert np.isnan(output.traces["line_angle_deg"]).all()
    assert not output.status["PSD"].any()
    assert output.status["OST"].any()


@cache
def eventful():
    values = {**CENTRED, "slip.rate_hz": 3, "fault.at_s": 0.6, "fault.duration_s": 0.25}
    local, remote, _ = sweep.Case(DEFAULTS, Scenario(values, "slip")).samples()
    return local, remote, Relay(DEFAULTS).process(local, remote)


@settings(max_examples=10)
@given(st.lists(st.integers(1, 90), min_size=15, max_size=40))
def test_results_do_not_depend_on_the_block_size(sizes):
    local, remote, whole = eventful()
    relay, cuts = Relay(DEFAULTS), np.cumsum([1, 1, *sizes])
    blocks = zip(np.split(local, cuts, axis=1), np.split(remote, cuts, axis=1), strict=True)
    pieces = join([relay.process(*block) for block in blocks if block[0].size])
    assert pieces.events == whole.events
    for name in ("scv_pu", "scv_slope_pu_s", "acceleration_hz_s"):
        assert np.array_equal(pieces.traces[name], whole.traces[name], equal_nan=True)


@pytest.mark.parametrize(
    ("make", "passes"),
    [
        (sweep.pole_slip, sweep.slip_is_blocked_and_reported),
        (sweep.stable_swing, sweep.swing_is_ridden_through),
        (sweep.fault_in_swing, lambda case: sweep.clearing_time_s(case) <= 0.15),
        (sweep.ordinary_fault, sweep.fault_is_untouched),
    ],
    ids=["pole slips", "stable swings", "faults during swings", "ordinary faults"],
)
def test_seeded_sweep(make, passes):
    assert [case.scenario.values for case in sweep.cases(make, 15) if not passes(case)] == []


@given(st.floats(0.01, 1000), st.floats(5, 90), st.floats(0.1, 1200))
def test_any_line_has_blinders_that_agree_with_their_outlines(ohm, degrees, kv):
    values = {"line.z1_ohm": ohm, "line.z1_deg": degrees, "system.nominal_kv": kv}
    blinders = Settings.from_values(values).blinders
    for box, outline in zip((blinders.inner, blinders.outer), blinders.outlines(), strict=True):
        edge = np.r_[outline, (outline[1:] + outline[:-1]) / 2]
        assert box.contains(0.999 * edge).all()
        assert not box.contains(1.001 * edge).any()


def test_the_outer_blinder_must_be_outside_the_inner():
    with pytest.raises(SettingError, match="more than the inner R"):
        Settings.from_values({"blinders.inner_r_ohm": 50, "blinders.outer_r_ohm": 40})
