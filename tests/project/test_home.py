"""`samples/home-1.0` was written by the window of release 1.0."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest

from app.analysis.channels.recorders import recall
from app.formats.files import read_record
from app.project.folder import ProjectFolder
from app.project.home import allow_reconnect, default_project, may_reconnect
from app.project.links import with_whole_paths
from app.project.simulated import line_end_of
from app.protection.settings.files import load_settings
from app.protection.settings.neutral import describe

SAMPLES = Path(__file__).parents[1] / "samples"


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def test_the_example_is_the_preset_line_with_a_simulated_relay_at_each_end():
    folder, preset = default_project(), describe(load_settings("line-230kv-pott"))
    relay, far = folder.project.relays
    line = folder.project.line_of(relay)
    assert (line.z1, line.z0) == pytest.approx((preset.line.z1, preset.line.z0))
    named = load_settings("line-230kv-pott").edited({"system.name": relay.name})
    assert folder.history(relay.name).latest().settings == describe(named)
    assert relay.port == "sim" and may_reconnect(folder, relay)
    assert [line_end_of(folder, each).end for each in (relay, far)] == [0, 1]
    assert folder.history(far.name).latest().values["reclosing.check"] == "synchronism"


def test_windows_that_start_together_make_one_example(home):
    with ThreadPoolExecutor(3) as pool:
        folders = list(pool.map(lambda _: default_project(), range(3)))
    assert [path.name for path in home.iterdir() if "example" in path.name] == ["example"]
    assert len(folders[0].history("Simulated relay").revisions()) == 1


def test_all_that_release_1_left_is_carried_over_once_and_stays(home, tmp_path):
    shutil.copytree(SAMPLES / "home-1.0", home, dirs_exist_ok=True)
    ini, point_map = home / "window.ini", tmp_path / "Łódź, north.toml"
    ini.write_text(ini.read_text().replace("/srv/maps", tmp_path.as_posix()))
    shutil.copy(SAMPLES / "point-map-1.toml", point_map)
    before = contents(home)
    default_project()
    folder = default_project()
    assert before.items() <= contents(home).items()
    assert contents(folder.library().folder) == contents(home / "records")
    (entry,) = folder.library().entries()
    assert recall(read_record(entry.path)).currents.indexes == (5, 4, 3)
    simulated, _, native, dsp56807, dnp3 = folder.project.relays
    carried = folder.history(simulated.name).latest().values
    assert (carried["zone1.reach_ohm"], carried["pilot.scheme"]) == (27.5, "off")
    assert native.port.startswith("socket://127.0.0.1:") and dsp56807.port == "\\\\.\\COM12"
    options = dict(with_whole_paths(folder, dnp3).options)
    kept = Path(options.pop("point_map"))
    assert kept.is_relative_to(folder.path) and kept.read_bytes() == point_map.read_bytes()
    assert options == {"baud": 19200, "address": 4, "master_address": 3, "rts": False}
    assert [may_reconnect(folder, r) for r in (native, dsp56807, dnp3)] == [True, False, False]


def test_the_dsp56807_that_release_1_last_had_keeps_its_zone_and_its_link(home):
    shutil.copytree(SAMPLES / "home-1.0", home, dirs_exist_ok=True)
    ini = home / "window.ini"
    ini.write_text(ini.read_text().replace("profile=native", "profile=dsp56807"))
    folder = default_project()
    (relay,) = (each for each in folder.project.relays[2:] if may_reconnect(folder, each))
    assert relay.profile == "dsp56807"
    assert folder.history(relay.name).latest().values["zone1.reach_ohm"] == 27.5


def test_what_is_damaged_or_missing_costs_only_itself(home):
    shutil.copytree(SAMPLES / "home-1.0", home, dirs_exist_ok=True)
    (home / "unsaved-settings.toml").write_text("?")
    with (home / "window.ini").open("a") as ini:
        ini.write("not a setting\nmc56f8323={\n")
    folder = default_project()
    assert len(folder.project.relays) == 5 and len(folder.library().entries()) == 1
    assert "point_map" not in folder.project.relays[4].options


def test_leave_to_reconnect_is_for_one_link_of_one_folder(tmp_path):
    shutil.copytree(default_project().path, tmp_path / "theirs")
    folder = ProjectFolder.open(tmp_path / "theirs")
    relay = replace(folder.project.relays[0], port="COM3")
    assert not may_reconnect(folder, folder.project.relays[0])
    before = contents(folder.path)
    allow_reconnect(folder, relay)
    assert may_reconnect(folder, replace(relay, name="Renamed")) and contents(folder.path) == before
    assert not may_reconnect(folder, replace(relay, port="COM4"))
    assert not may_reconnect(default_project(), relay)
    allow_reconnect(folder, relay, False)
    assert not may_reconnect(folder, relay)
