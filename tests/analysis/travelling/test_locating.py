"""Travelling-wave location, against closed forms, the independent solver and real events."""

import json
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from app.analysis.analyze import analyze
from app.analysis.travelling.header import Header, read_header
from app.cli import main
from app.model.line import Line, Section
from tests.analysis.travelling import cases
from tests.analysis.travelling.cases import LIGHT_KM_S, START, fault_at, fronts, line_of, located

SPEED = 0.985 * LIGHT_KM_S
LINE = line_of(100, 0.985)
HEADER = """Event: AG T     FLM: TW      Time Source: HIRIG
Line Length Units (mi,km) : {unit}
Line Length for TW Fault Location (0.20-1000) : {length}
Secondary Cable Length in Meters (0-2000) : {cable}
Propagation Vel.(pu in Speed of Light) (0.40000-1) : 0.97000
"""


def warned(both, words):
    return any(words in warning for warning in both.analysis.warnings)


def holds(both, km):
    low, high = both.analysis.location.range_km
    return low <= km <= high


@pytest.mark.parametrize("family", cases.FAMILIES)
@pytest.mark.parametrize("km", [3, 41.7, 96])
def test_each_family_of_records_is_located(family, km):
    analysis = located(*fault_at(km, family=family), LINE).analysis
    assert analysis.location.km == pytest.approx(km, abs=0.06)
    assert (analysis.location.method, analysis.on_line) == ("travelling-wave", True)
    assert analysis.warnings == ()


@pytest.mark.parametrize("hours", [3, -3, 5.75, -12])
def test_a_clock_in_local_time_is_allowed_for_even_across_midnight(hours):
    near, far = fault_at(30)
    far = replace(far, start=START + timedelta(hours=hours), utc_offset=timedelta(0))
    both = located(near, far, LINE)
    assert both.analysis.location.km == pytest.approx(30, abs=0.06)
    assert both.offset_s == 0
    assert warned(both, f"{abs(hours):g} h apart")


def test_nanoseconds_of_the_start_count():
    near, far = fault_at(30, family="fast")
    both = located(replace(near, start_extra_ns=900), far, LINE)
    assert both.analysis.location.km == pytest.approx(30 + 0.45e-6 * SPEED, abs=0.02)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"start": None}, "no valid date"),
        ({"start": START - timedelta(days=400)}, "400 days apart"),
        ({"start": START + timedelta(seconds=18)}, "18.000 s apart"),
        ({"start": START + timedelta(microseconds=300)}, "a wave crosses the line in 339 µs"),
        ({"clock_quality": "F"}, "not locked"),
        ({"clock_quality": "7"}, "not locked"),
        ({"notes": "Time quality\t\tUnlocked"}, "Unlocked"),
        ({"notes": "FLM: TW      Time Source: OTHER"}, "OTHER"),
    ],
)
def test_a_clock_that_cannot_be_trusted_is_refused_with_the_reason(change, reason):
    near, far = fault_at(30)
    both = located(near, replace(far, **change), LINE)
    assert (both.analysis.location, both.analysis.on_line, both.offset_s) == (None, None, None)
    assert reason in both.refusal
    assert both.refusal in both.analysis.warnings


def test_other_refusals_name_their_cause():
    near, far = fault_at(30)
    assert "length is not known" in located(near, far, None).refusal
    assert "the same one" in located(near, near, LINE).refusal
    assert "out of the noise at Elm" in located(near, fronts("Elm"), LINE).refusal
    assert "three phases" in located(near, replace(far, analog=far.analog[:2]), LINE).refusal
    assert "Only one" in located(near, replace(far, time_s=1000 * far.time_s), LINE).refusal


def test_a_loose_clock_widens_the_range():
    near, far = fault_at(30)
    late = replace(far, clock_quality="5", start=START + timedelta(microseconds=9))
    assert holds(located(near, late, LINE), 30)


def test_an_assumed_velocity_is_said_and_widens_the_range():
    records = fault_at(20, 300, velocity_pu=0.996)
    assumed, stated = (located(*records, line_of(300, v)) for v in (None, 0.996))
    assert warned(assumed, "assumed")
    assert not warned(stated, "assumed")
    assert holds(assumed, 20)
    assert np.ptp(assumed.analysis.location.range_km) > np.ptp(stated.analysis.location.range_km)


@pytest.mark.parametrize(("km", "travel_km"), [(5, 5), (12, 10 + 2 * 2), (50, 55)])
@pytest.mark.parametrize("swapped", [False, True])
def test_a_cable_is_walked_at_its_own_velocity_from_the_station_named(km, travel_km, swapped):
    overhead, cable = Section(10, velocity_pu=0.985), Section(5, velocity_pu=0.4925, cable=True)
    line = Line(ends=("Oak", "Elm"), sections=(overhead, cable, replace(overhead, length_km=80)))
    oak, elm = fault_at(travel_km)
    oak = replace(oak, station="SE_OAK")
    location = located(*((elm, oak) if swapped else (oak, elm)), line).analysis.location
    assert location.km == pytest.approx(95 - km if swapped else km, abs=0.06)
    assert location.line.ends[0] == ("Elm" if swapped else "Oak")


def test_the_relays_header_gives_the_length_the_velocity_and_the_wiring():
    near, far = (
        replace(record, notes=HEADER.format(unit="MI", length=100, cable=metres))
        for record, metres in zip(fault_at(20, 160.9344, 0.97), (0, 630), strict=True)
    )
    both = located(near, replace(far, start=START + timedelta(microseconds=3)), None)
    assert both.analysis.location.km == pytest.approx(20, abs=0.06)
    assert warned(both, "relay's setting")
    assert read_header('TWLL := 42.5 LPVEL,"0.98" SCBL = x') == Header(42.5, 0.98)


def test_current_polarity_tells_an_external_fault_from_one_at_the_terminal():
    near, later_s = fronts("Oak", (1e-3, 1)), 1e-3 + 100 / SPEED
    inside = located(near, fronts("Elm", (later_s, 0.5)), LINE).analysis
    outside = located(near, fronts("Elm", (later_s, -0.5)), LINE).analysis
    assert (inside.on_line, inside.location.km) == (True, pytest.approx(0, abs=0.06))
    assert (outside.on_line, outside.location) == (False, None)
    assert "behind Oak" in outside.where


def test_voltages_alone_warn_that_a_terminal_fault_would_look_external():
    both = located(*fault_at(100, family="voltage"), LINE)
    assert both.analysis.on_line is False
    assert warned(both, "of Elm would give the same times")


def test_opposite_polarities_in_mid_line_are_not_called_internal():
    both = located(fronts("Oak", (1e-3, 1)), fronts("Elm", (1.1e-3, -1)), LINE)
    assert both.analysis.on_line is None
    assert warned(both, "a CT is reversed")


def test_a_weak_first_front_is_timed_and_not_the_larger_one_after_it():
    near = fronts("Oak", (1e-3 + 30 / SPEED, 0.08), (1e-3 + 90 / SPEED, 1))
    far = fronts("Elm", (1e-3 + 70 / SPEED, 0.08), (1e-3 + 210 / SPEED, 1))
    both = located(near, far, LINE)
    assert both.analysis.location.km == pytest.approx(30, abs=0.1)
    assert warned(both, "is weak")


def test_a_weak_front_at_one_end_is_within_the_range():
    near = fronts("Oak", (1e-3 + 30 / SPEED, 0.08), (1e-3 + 90 / SPEED, 1))
    both = located(near, fronts("Elm", (1e-3 + 70 / SPEED, 1)), LINE)
    assert holds(both, 30)
    assert warned(both, "Another front")


def test_a_larger_wave_from_the_breaker_does_not_hide_the_fault():
    near = fronts("Oak", (1e-3 + 30 / SPEED, 0.1), (3.5e-3, 1))
    both = located(near, fault_at(30)[1], LINE)
    assert both.analysis.location.km == pytest.approx(30, abs=0.1)


@pytest.mark.parametrize("phase", range(3))
def test_dead_clipped_and_missing_samples_do_not_move_the_place(phase):
    near, far = fault_at(30, family="fast")
    near.analog[phase].values[:] = 0
    for channel in far.analog:
        channel.values[np.abs(channel.values) > 0.2] = np.nan
    both = located(near, far, LINE)
    assert both.analysis.location.km == pytest.approx(30, abs=0.15)
    assert warned(both, f"TW-IL{phase + 1} at Oak shows almost no wave")


@pytest.mark.parametrize("waves", [[], [(1e-3, 1)]])
def test_one_record_alone_is_neither_a_fault_nor_no_fault(waves):
    analysis = analyze(fronts("Oak", *waves))
    assert (analysis.event, analysis.fault, analysis.location) == ("unknown", None, None)
    assert analysis.what.startswith("A travelling-wave record, 4 ms at 1.562 MHz.")
    assert ("A front arrives at 0.999" in analysis.what) == bool(waves)


@pytest.mark.parametrize("seed", range(12))
def test_solved_faults_are_within_their_range(shared, seed):
    *given, km = cases.solved(seed)
    both = located(*given)
    assert holds(both, km)
    assert both.analysis.location.km == pytest.approx(km, abs=1)


@pytest.mark.parametrize("seed", range(4))
def test_solved_faults_on_the_next_line_are_external(shared, seed):
    assert located(*cases.solved(seed, external=True)[:3]).analysis.on_line is False


def test_real_events_go_as_their_manifest_expects(shared):
    errors_km = []
    for event in cases.events(shared):
        both, km = cases.located_event(shared, event), event["truth"]["location_km"]
        analysis, expected = both.analysis, event["expect"]
        assert bool(both.refusal) == (expected == "refuse"), event["name"]
        assert analysis.on_line is {"refuse": None, "external": False}.get(expected, True)
        if expected.startswith("locate"):
            assert holds(both, km), event["name"]
        else:
            assert analysis.location is None
        if expected == "locate":
            errors_km.append(abs(analysis.location.km - km))
        elif expected == "locate loosely":
            assert warned(both, "loose") or warned(both, "sections"), event["name"]
    assert np.median(errors_km) <= 0.3
    assert max(errors_km) <= 0.75


def test_unfiltered_currents_with_load_in_them_are_located():
    def loaded(record):
        angles = 2 * np.pi * (60 * record.time_s - np.arange(3)[:, None] / 3)
        channels = (
            replace(channel, name=name, values=channel.values + 0.5 * np.cos(angle))
            for channel, name, angle in zip(record.analog, ("IA", "IB", "IC"), angles, strict=True)
        )
        return replace(record, analog=tuple(channels))

    both = located(*map(loaded, fault_at(30)), LINE)
    assert both.analysis.location.km == pytest.approx(30, abs=0.06)


def test_a_damaged_header_gives_values_in_range_or_none():
    rng, whole = np.random.default_rng(1), HEADER.format(unit="KM", length=100, cable=140)
    for _ in range(300):
        text = np.array(list(whole))
        text[rng.integers(0, len(text), 8)] = rng.choice(list('.:,"e9 \nµ'), 8)
        header = read_header("".join(text))
        assert header.velocity_pu is None or 0.1 <= header.velocity_pu <= 1
        assert header.length_km is None or 0.1 <= header.length_km <= 2000


def test_the_command_locates_a_real_pair(shared, capsys):
    near, far, line = (shared / "waves/tw-525kv-10mhz" / n for n in ("a.cfg", "b.cfg", "line.toml"))
    assert (
        main(["analyze", str(near), "--remote", str(far), "--settings", str(line), "--json"]) == 0
    )
    said = json.loads(capsys.readouterr().out)
    assert (said["location_method"], said["on_line"]) == ("travelling-wave", True)
    assert said["location_range_pu"][0] < 84.45 / 314.4 < said["location_range_pu"][1]
