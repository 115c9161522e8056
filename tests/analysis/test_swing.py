"""The expected verdicts follow from the scenarios, whose angle is imposed."""

import numpy as np
import pytest

from app.analysis.analyze import analyze
from app.analysis.swing import swing_verdict
from app.closed_loop import simulate
from app.grid.scenario import load_scenario
from app.protection.settings.files import load_settings

SETTINGS = load_settings()
TIME_S = np.linspace(0, 2, 201)
BLOCK = [(0.5, "PSB", True), (1.5, "PSB", False)]
TURNS_BACK = 0.3 + 0.5 * np.abs(TIME_S - 1)


@pytest.mark.parametrize(
    ("name", "duration_s", "changes", "expected"),
    [
        ("swing-stable", 1.5, {}, "Swing in progress: zones blocked, no trip"),
        ("swing-stable", 2.6, {}, "Stable swing: zones blocked, no trip"),
        ("swing-stable", 3, {}, "Stable swing: zones blocked, no trip"),
        ("swing-unstable", 1.6, {}, "Out of step: zones blocked, no trip"),
        (
            "swing-unstable",
            1.6,
            {"swing.ost_trips": True},
            "Out of step: zones blocked, tripped by OST",
        ),
        (
            "swing-unstable",
            1.6,
            {"blinders.enabled": False},
            "Swing of unknown outcome: zones blocked, no trip",
        ),
        (
            "swing-stable",
            2.6,
            {"swing.block_zone1": False},
            "Swing of unknown outcome: zones 2 and 3 blocked, tripped by Z1",
        ),
        (
            "swing-fault",
            1.5,
            {},
            "Fault during a swing: zones blocked until the fault, tripped by Z1",
        ),
        ("ag-50", 0.8, {}, ""),
    ],
)
def test_the_verdict_on_a_record(name, duration_s, changes, expected):
    scenario = load_scenario(name).edited({"duration_s": duration_s})
    analysis = analyze(simulate(scenario, SETTINGS.edited(changes)))
    assert analysis.replay.swing == expected
    assert expected in analysis.verdict


@pytest.mark.parametrize(
    "scv_pu",
    [
        1 - TIME_S,  # it passes through opposition
        np.full(201, np.nan),  # the device does not report it
        np.where(TIME_S < 1.2, TURNS_BACK, np.nan),  # the far breaker opens
    ],
)
def test_the_end_of_the_block_does_not_make_a_swing_stable(scv_pu):
    assert swing_verdict(BLOCK, TIME_S, TURNS_BACK, SETTINGS).startswith("Stable swing:")
    assert swing_verdict(BLOCK, TIME_S, scv_pu, SETTINGS).startswith("Swing of unknown outcome")


@pytest.mark.parametrize(
    ("seen", "expected"),
    [
        (slice(80, None), "Swing of unknown outcome"),  # its start was missed
        (slice(120), "Swing in progress"),  # the log is ahead of the readings
        (slice(0), "Swing in progress"),
    ],
)
def test_a_swing_that_was_not_seen_whole_is_not_called_stable(seen, expected):
    assert swing_verdict(BLOCK, TIME_S[seen], TURNS_BACK[seen], SETTINGS).startswith(expected)


def test_a_slip_between_two_slow_readings_is_not_called_stable():
    time_s = np.array([0, 0.6, 0.9, 1.8])
    assert "unknown" in swing_verdict(BLOCK, time_s, 1 - time_s, SETTINGS)


def test_it_says_when_nothing_was_blocked_or_the_trip_came_first():
    free = SETTINGS.edited({f"swing.block_zone{n}": False for n in (1, 2, 3)})
    edges = [(0.1, "TRIP", True), (0.1, "Z1_TRIP", True), *BLOCK]
    verdict = swing_verdict(edges, TIME_S, TURNS_BACK, free)
    assert verdict == "Stable swing: no zone blocked, tripped by Z1 before the block"


@pytest.mark.parametrize(
    ("lowest_pu", "expected"),
    [(0.5, "Stable swing:"), (0.1, "Swing in progress:"), (-0.5, "Swing in progress:")],
)
def test_a_second_swing_that_goes_deeper_is_not_called_stable(lowest_pu, expected):
    scv_pu = np.interp(TIME_S, [0, 1, 1.6, 2], [0.8, 0.3, 0.8, lowest_pu])
    edges = [*BLOCK, (1.7, "PSB", True)]
    assert swing_verdict(edges, TIME_S, scv_pu, SETTINGS).startswith(expected)
