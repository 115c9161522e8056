"""The records in ../shared/cases/relay, each of which release 1.0 got wrong."""

import json
from dataclasses import replace

import numpy as np
import pytest

from app.analysis.channels.guess import guess_channels
from app.analysis.replay import replay
from app.formats.files import read_record
from app.protection.advice import advise
from app.protection.relay import Relay
from app.protection.settings.files import load_settings
from app.protection.settings.neutral import describe

AVOIDABLE = [
    *("quad-export-overreach", "quad-two-phases-to-ground", "cross-country-far-bus"),
    *("cross-country-behind", "inverter-false-lop", "inverter-load-block", "swing-far-bus-fault"),
    *("spike-in-far-bus-fault", "reverse-abc-ct-saturation", "three-fuses-light-load"),
]


@pytest.fixture
def folder(shared):
    return shared / "cases" / "relay"


def cases(folder):
    listed = json.loads((folder / "cases.json").read_text("utf-8"))
    return {case["record"].removesuffix(".cfg"): case for case in listed}


def replayed(folder, name, changes=None):
    record, settings = read_record(folder / f"{name}.cfg"), load_settings(folder / f"{name}.toml")
    settings = settings.edited(changes or {})
    return replay(record, settings, guess_channels(record)), settings


def test_every_avoidable_case_is_tried(folder):
    assert [n for n, case in cases(folder).items() if case["class"] == "avoidable"] == AVOIDABLE


@pytest.mark.parametrize("name", AVOIDABLE)
def test_the_relay_does_what_is_right(name, folder):
    right, (result, _) = cases(folder)[name]["right"], replayed(folder, name)
    if right["relay"] == "Z1":
        assert result.trip.by == "Z1"
        assert right["event_s"] < result.trip.time_s <= right["trip_by_s"]
    else:
        assert result.trip is None


@pytest.mark.parametrize("name", AVOIDABLE)
def test_the_result_is_the_same_in_small_blocks(name, folder):
    result, settings = replayed(folder, name)
    samples, relay = result.output.samples, Relay(settings)
    whole = Relay(settings).process(samples)
    parts = [relay.process(block) for block in np.array_split(samples, samples.shape[1] // 7, 1)]
    assert tuple(event for part in parts for event in part.events) == whole.events
    assert parts[-1].trip == whole.trip


@pytest.mark.parametrize(
    ("name", "kind"), [("inverter-false-lop", "CA"), ("analysis-inverter-named-abc", "CG")]
)
def test_an_inverters_balanced_current_is_not_named_a_three_phase_fault(name, kind, folder):
    assert replayed(folder, name)[0].output.trip.fault_type == kind


def test_an_earthed_parallel_circuit_is_warned_of_and_the_advice_holds(folder):
    result, settings = replayed(folder, "parallel-earthed-overreach")
    line = replace(describe(settings).line, parallel_circuit=True)
    assert result.trip.by == "Z1"
    assert "zone1.ground_reach_ohm" in {advice.key for advice in advise(settings, line)}
    cut = {"zone1.ground_reach_ohm": 0.65 * settings.line.z1_ohm}
    result, settings = replayed(folder, "parallel-earthed-overreach", cut)
    assert result.trip is None
    assert "zone1.ground_reach_ohm" not in {advice.key for advice in advise(settings, line)}


def test_an_untransposed_line_is_warned_of_where_its_error_nears_the_far_bus(folder):
    result, settings = replayed(folder, "untransposed-103")
    assert result.trip.by == "Z1"  # at 82 % of the line, which does no harm
    longer = settings.edited({"zone1.reach_ohm": 0.88 * settings.line.z1_ohm})
    said = [any("transposed" in advice.text for advice in advise(s)) for s in (settings, longer)]
    assert said == [False, True]
