"""A record is judged by the relay whose library it is in."""

import json
from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from app import api
from app.cli import main
from app.formats.files import read_record, write_record
from app.model.line import Line, Section
from app.model.project import Relay
from app.project.filing import Filing
from app.project.folder import ProjectFolder
from app.protection.settings.neutral import describe
from tests.analysis.closed_form import Z0, Z1, TwoSources


def north(path):
    folder = ProjectFolder.create(path)
    folder.add(Line("Oak-Elm", 138, 60, sections=(Section(42, Z1, Z0),)))
    folder.add(Relay("Oak 21P", line="Oak-Elm"))
    folder.add(Relay("Ash 21P"))
    return folder


@pytest.fixture
def folder(tmp_path):
    return north(tmp_path / "north")


def recorded(path, days, **case):
    start = datetime.now() + timedelta(days)
    return write_record(replace(TwoSources(**case).record(), start=start), path)


@pytest.mark.parametrize(("days", "trips"), [(-2, True), (2, False)])
def test_the_settings_are_those_of_its_time_or_are_said_to_be_later(folder, tmp_path, days, trips):
    for reach_ohm in (16, 10):
        settings = TwoSources().settings.edited({"zone1.reach_ohm": reach_ohm})
        folder.history("Oak 21P").add(describe(settings), "save")
    found = api.analyze(Filing(folder).file(recorded(tmp_path / "a.cfg", days), "Oak 21P")[1])
    assert (found["location_pu"], found["settings"]) == (pytest.approx(0.6, abs=0.005), "relay")
    assert bool(found["trip"]) == trips
    assert any("later than this record" in each for each in found["warnings"]) == (days < 0)


def test_the_command_judges_each_record_of_a_project_by_its_own_relay(folder, tmp_path, capsys):
    filing = Filing(folder)
    filing.file(recorded(tmp_path / "a.cfg", -3), "Ash 21P")
    filing.file(recorded(tmp_path / "b.cfg", -2, position_pu=0.3), "Oak 21P")
    filing.file(recorded(tmp_path / "c.cfg", -1, kv=69), "Oak 21P")
    assert main(["analyze", str(folder.path), "--json"]) == 0
    ash, oak, stranger = map(json.loads, capsys.readouterr().out.splitlines())
    assert (ash["location_pu"], stranger["location_pu"]) == (None, None)
    assert oak["location_pu"] == pytest.approx(0.3, abs=0.005)
    assert "for 138 kV, and the record shows" in stranger["warnings"][0]


def test_a_record_filed_again_moves_and_is_never_in_two_libraries(folder, tmp_path):
    filing, path = Filing(folder), recorded(tmp_path / "a.cfg", 0)
    for relay in (None, "Ash 21P", "Oak 21P"):
        kept = filing.file(path, relay)[1]
    counts = [len(folder.library(name).entries()) for name in (None, "Ash 21P", "Oak 21P")]
    assert (counts, filing.find(read_record(path))) == ([0, 0, 1], kept)
