"""What test_recipes.py runs in its copy of the program, which has the three additions."""

import json
from pathlib import Path

import numpy as np
import pytest

from app.cli import main
from app.closed_loop import simulate
from app.device.dnp3.native_points import NATIVE_MAP
from app.grid.scenario import load_scenario
from app.project.library import Library
from app.protection.advice import advise
from app.protection.relay import Relay
from app.protection.settings.files import load_settings, save_settings
from app.protection.status import usual_lamps
from app.studies.bench.files import load_plan
from app.views.curves.charts import CurrentChart

SETTINGS = load_settings().edited({"trial.enabled": True, "distance.enabled": False})


@pytest.fixture(scope="module")
def record():
    return simulate(load_scenario("ag-50"), SETTINGS)


@pytest.fixture
def trial_file(record, tmp_path):
    rows = [record.time_s, *(channel.values for channel in record.analog[:6])]
    np.array(rows, "<f4").T.tofile(tmp_path / "fault.trl")
    return tmp_path / "fault.trl"


def command(capsys, *words):
    assert main([*map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_the_element_trips_and_sends(record):
    assert {"46T", "46T_TRIP", "TRIP"} <= {bit.name for bit in record.status if bit.values.any()}
    samples = np.array([channel.values for channel in record.analog[:6]])
    received = np.arange(samples.shape[1]) % 2 == 0
    output = Relay(SETTINGS).process(samples, contacts={"TRIAL_RX": received})
    assert not output.send[~received & output.status["46T"]].any()
    assert output.send[received & output.status["46T"]].any()


def test_the_element_has_its_points_plot_lamp_advice_and_pages():
    points = {point.name: point.index for point in NATIVE_MAP.points if "46T" in point.name}
    assert points == {"46T": 900, "46T_TRIP": 901, "46T_timer_pu": 900}
    assert [shape.name for shape in CurrentChart(SETTINGS).shapes()] == ["46T"]
    assert usual_lamps(SETTINGS)[-1] == "46T"
    advice = advise(SETTINGS.edited({"trial.pickup_a": 5000}))
    assert [each.key for each in advice] == ["trial.pickup_a"]
    assert "`[trial]`" in Path("docs/settings.md").read_text("utf-8")
    assert "46T_TRIP" in Path("docs/device-profile.md").read_text("utf-8")


def test_a_plan_times_the_element(tmp_path):
    save_settings(SETTINGS, tmp_path / "trial.toml")
    text = 'format = 1\nexpect = "trial.toml"\n[[timing]]\nelement = "46T"\nlevel = [0.9, 2]'
    (tmp_path / "plan.toml").write_text(text)
    plan = load_plan(tmp_path / "plan.toml")
    checks = [case.run(plan.expect, SETTINGS) for case in plan.applicable()]
    assert [(check.name, check.by, check.passed) for check in checks] == [
        ("46T at 0.9 × pickup", None, True),
        ("46T at 2 × pickup", "46T", True),
    ]


def test_a_command_polls_the_profile_with_its_own_option(capsys):
    polled = command(capsys, "poll", "--port", "sim", "--profile", "ammeter", "--ammeter-bay", 3)
    assert polled["device"] == "Ammeter of bay 3"


def test_a_command_finds_the_format_in_a_folder_and_replays_the_element(trial_file, capsys):
    save_settings(SETTINGS, settings := trial_file.with_name("trial.toml"))
    found = command(capsys, "analyze", trial_file.parent, "--settings", settings)
    assert (found["fault_type"], found["trip"]["by"]) == ("AG", "46T")


def test_a_library_keeps_the_format(trial_file):
    library = Library()
    assert [library.keep(trial_file)] == [entry.path for entry in library.entries()]


def test_the_window_has_all_three(engineer, trial_file):
    engineer.click("Settings")
    engineer.select("Trial (46T)")
    engineer.sees("Pickup")

    engineer.drop(trial_file)
    engineer.sees("At cursor A")

    engineer.menu("Project", "Add a relay")
    engineer.fill("Name", "Ammeter")
    engineer.pick("Device", "Trial ammeter")
    engineer.click("Save and connect")
    engineer.sees("Connected")
    for page in ("Settings", "Records", "Link"):
        engineer.click(page)
    engineer.sees("Ammeter of bay 1")
