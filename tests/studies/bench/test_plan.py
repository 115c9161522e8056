from pathlib import Path

import pytest

from app.errors import FileError
from app.protection.settings.files import load_settings, save_settings
from app.storage.folders import shipped
from app.studies.bench.boundary import Boundary
from app.studies.bench.distance import LineShot, Shot
from app.studies.bench.expectation import Tolerance
from app.studies.bench.files import load_plan
from app.studies.bench.timing import Timing

SAMPLE = Path(__file__).parents[2] / "samples" / "plan-1.toml"


def test_the_format_1_sample_opens_whole():
    plan = load_plan(SAMPLE)
    expected = plan.expect.settings
    assert (plan.title, expected.zone1.reach_ohm) == ("Feeder 7", 25)
    assert expected.time_overcurrent.time_dial == 0.1
    assert plan.expect.tolerance == Tolerance(reach_pct=3, time_pct=2, measuring_cycles=2.5)
    assert plan.cases == (
        *(Shot(type=kind, r_ohm=1.5, x_ohm=x) for kind in ("BG", "CA") for x in (20, 28)),
        Boundary(zone=1, type="ABC", angle_deg=-30),
        LineShot(type="CAG", sir=2, reach_pct=60, inception_deg=45),
        Timing(element="51", level=4),
    )


def test_expected_settings_are_found_beside_the_plan(tmp_path):
    settings = load_settings().edited({"zone2.delay_s": 0.45})
    save_settings(settings, tmp_path / "issued.toml")
    (tmp_path / "plan.toml").write_text('format = 1\nexpect = "issued.toml"\n[[shot]]')
    assert load_plan(tmp_path / "plan.toml").expect.settings == settings


def test_every_shipped_plan_has_something_to_test():
    counts = {name: len(load_plan(name).applicable()) for name in shipped("plans")}
    assert min(counts.values()) > 20
    assert counts["sir"] == 500


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "has no test"),
        ("[[shots]]", "unknown key 'shots'. Did you mean 'shot'"),
        ("[shot]", r"Head each with \[\[shot\]\]"),
        ("[[shot]]\n[[shot]]\nxohm = 3", "shot 2: 'xohm' is an unknown key. Did you mean 'x_ohm'"),
        ('[[shot]]\ntype = ["AG", "AN"]', "type must be one of"),
        ("[[shot]]\nx_ohm = []", "empty list"),
        ("[[fault]]\nsir = [[1]]", "sir must be a number"),
        (f"[[shot]]\nr_ohm = {[*range(200)]}\nx_ohm = {[*range(200)]}", "more than 10000"),
        ('expect = "absent.toml"\n[[shot]]', "absent.toml: no such file"),
        ("expect = 3\n[[shot]]", "expect must name"),
        ("expect.zone1.reach_ohm = -1\n[[shot]]", "expect: zone1.reach_ohm must be from"),
        ("tolerance = 5\n[[shot]]", "tolerance must be one table"),
    ],
    ids=range(12),
)
def test_a_mistake_is_named(text, message, tmp_path):
    (tmp_path / "plan.toml").write_text(f"format = 1\n{text}")
    with pytest.raises(FileError, match=message):
        load_plan(tmp_path / "plan.toml")
