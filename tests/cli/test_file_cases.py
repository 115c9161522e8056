"""The commands of the shared file cases, on copies of their files."""

import json
import shutil

import pytest

from app import api
from app.cli import main
from app.device.dnp3.map_files import load_point_map

PHASES = ["VA", "VB", "VC", "IA", "IB", "IC"]


@pytest.fixture
def cases(shared, tmp_path, monkeypatch):
    folder = tmp_path / "cases"
    folder.mkdir()
    for path in (shared / "cases/files").iterdir():
        shutil.copyfile(path, folder / path.name)
    monkeypatch.chdir(folder)
    return folder


@pytest.mark.parametrize(
    "name",
    [
        *("lv-one-x.lvm", "lv-no-x.lvm", "lv-multi-x.lvm", "lv.tdms", "record.xlsx"),
        *("time-day-first.csv", "date-and-time-columns.csv"),
    ],
)
def test_each_layout_holds_the_same_record(cases, name):
    record, plain = api.read_record(name), api.read_record("rec.csv")
    assert record.rate_hz == 1440
    assert [(c.name, c.unit) for c in record.analog] == [(n, "VA"[n[0] == "I"]) for n in PHASES]
    for ours, theirs in zip(record.analog, plain.analog, strict=True):
        assert ours.values == pytest.approx(theirs.values, abs=0.01)


@pytest.mark.parametrize(
    ("name", "channels", "warning"),
    [
        ("tek-tds2000.csv", [("CH1", "V")], ""),
        ("tek-dpo7000.csv", [("channel 1", None)], ""),
        ("lv-one-channel.lvm", [("VA", "V")], ""),
        (
            "pico-overrange.csv",
            [(f"Channel {n}", unit) for n, unit in zip("ABCD", "VVVA", strict=True)],
            "Samples are missing in Channel D.",
        ),
    ],
)
def test_info_gives_the_channels(cases, capsys, name, channels, warning):
    assert main(["info", name, "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert [(c["name"], c["unit"]) for c in facts["analog"]] == channels
    assert (facts["samples"], "".join(facts["warnings"])) == (200, warning)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("analyze rec.csv --report rec.csv", "is an input"),
        ("test plan.toml --report plan.toml", "is an input"),
        ("convert with-remarks.csv with-remarks.csv", "is an input"),
        ("convert under-declared.cfg under-declared.cfg", "is an input"),
        ("simulate bc-95 --out rec.cfg", "is read-only"),
        ("analyze rec.csv --settings format-quoted.toml", "Remove them: format = 1"),
        ("info escape-in-member.zip", " [31mbad.csv"),
    ],
)
def test_a_refusal_names_its_cause_and_changes_nothing(cases, capsys, command, cause):
    (cases / "rec.cfg").chmod(0o444)
    before = {path: path.read_bytes() for path in cases.iterdir()}
    assert main(command.split()) == 1
    error = capsys.readouterr().err
    assert cause in error
    assert error.rstrip("\n").isprintable()
    assert {path: path.read_bytes() for path in cases.iterdir()} == before


def test_a_point_map_is_read_from_a_workbook(cases):
    first = next(point for point in load_point_map("map.xlsx").points if point.unit == "kV")
    assert (first.index, first.name, first.unit, first.scale) == (0, "Bus voltage A", "kV", 0.01)


def test_names_in_settings_keep_their_letters_and_a_guess_is_called_one(cases, caplog):
    assert api.load_settings("name-nbsp.toml").system.name == "North\xa0feeder"
    assert not caplog.text
    assert api.load_settings("name-cp932.toml").system.name == "新宿変電所 1号線"
    assert "Japanese (Shift JIS), which is a guess" in caplog.text
