"""Each shipped line scenario shows what it tells the engineer to watch for."""

import numpy as np
import pytest

from app.closed_loop import run_scenario, shoot
from app.grid.scenario import load_scenario
from app.protection.settings.files import load_settings

SETTINGS = load_settings()


@pytest.mark.parametrize(
    ("name", "by", "within_s"),
    [
        ("ag-50", "Z1", 0.02),
        ("bc-95", "Z2", 0.33),
        ("close-in", "Z1", 0.02),
        ("weak-source", "Z1", 0.12),
        ("infeed", "Z3", 1.03),
        ("ringing", "Z2", 0.33),
        ("ct-saturation", "Z1", 0.03),
        ("cvt-transient", "Z2", 0.35),
        ("noise", "Z1", 0.03),
        ("evolving", "Z2", 0.33),
        ("off-nominal", "Z1", 0.03),
    ],
)
def test_it_trips_as_it_says(name, by, within_s):
    shot = shoot(load_scenario(name), SETTINGS)
    assert shot.trip.by == by
    assert 0 < shot.operating_time_s < within_s


@pytest.mark.parametrize(
    "name",
    [
        "steady",
        "reverse",
        "high-resistance",
        "heavy-load",
        "harmonics",
        "energise-healthy",
        "injection",
    ],
)
def test_it_trips_nothing(name):
    assert shoot(load_scenario(name), SETTINGS).trip is None


def test_a_quadrilateral_catches_the_high_resistance_fault():
    settings = SETTINGS.edited({"zone1.shape": "quadrilateral", "zone1.ground_resistive_ohm": 60})
    assert shoot(load_scenario("high-resistance"), settings).trip.by == "Z1"


def test_a_blown_fuse_blocks_the_zones():
    shot = shoot(load_scenario("blown-fuse"), SETTINGS)
    assert shot.trip is None and shot.output.status["LOP"][-1]


def test_closing_on_to_a_fault_trips_at_once():
    result = run_scenario(load_scenario("energise-fault"), SETTINGS)
    assert result.output.status["SOTF_TRIP"][-1]
    assert 0 < result.operating_time_s < 0.035


def test_the_ramp_trips_at_the_reach_of_zone_1():
    shot = shoot(load_scenario("ramp"), SETTINGS)
    assert shot.trip.by == "Z1"
    volts = np.interp(shot.operating_time_s, [0.05, 0.29], [66500, 62500])
    assert volts / 1200 / abs(1 + SETTINGS.line.k0) == pytest.approx(30.3, rel=0.02)
