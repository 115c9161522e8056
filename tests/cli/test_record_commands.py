import json
from dataclasses import replace

import pytest

from app.cli import main
from app.formats.files import write_record
from tests.analysis.closed_form import TwoSources
from tests.analysis.shots import shot
from tests.formats.samples import CFG, comtrade_files


@pytest.fixture
def run(capsys):
    def run(*words, status=0):
        assert main([str(word) for word in words]) == status
        out, err = capsys.readouterr()
        assert err.count("\n") == status
        return ([json.loads(line) for line in out.splitlines()] if "--json" in words else out), err

    return run


@pytest.fixture
def fault(tmp_path):
    return write_record(shot({"fault.type": "CG", "fault.position_pu": 0.6})[0], tmp_path / "f.cfg")


def test_info_gives_the_files_own_units(run, tmp_path):
    (facts,), _ = run("info", comtrade_files(tmp_path), "--json")
    assert facts["analog"][0] == {"name": "VA", "unit": "kV", "min": 6, "max": 21}
    assert (facts["digital"], facts["samples"], facts["duration_s"]) == (["TRIP"], 4, 0.003)
    assert (facts["start"], facts["warnings"]) == ("2020-03-02T10:00:00.000000", [])


def test_text_from_a_file_cannot_drive_the_terminal(run, tmp_path):
    out, _ = run("info", comtrade_files(tmp_path, CFG.replace("Station", "\x1b[2JStation")))
    assert "Station" in out
    assert "\x1b" not in out


def test_analyze_gives_the_promised_keys(run, fault):
    (found,), _ = run("analyze", fault, "--settings", "line-230kv", "--json")
    assert (found["fault_type"], found["location_pu"]) == ("CG", pytest.approx(0.6, abs=0.005))
    assert found["trip"]["by"] == "Z1"
    assert found["inception_s"] == pytest.approx(0.1, abs=0.001)
    assert 0.1 < found["trip"]["time_s"] < 0.15
    assert {"time_s": found["trip"]["time_s"], "name": "TRIP", "state": True} in found["events"]
    assert "our model trips by Z1" in run("analyze", fault, "--settings", "line-230kv")[0]


def test_with_no_settings_the_default_is_replayed_but_locates_nothing(run, fault):
    (found,), _ = run("analyze", fault, "--json")
    assert (found["location_pu"], found["trip"]["by"], found["settings"]) == (None, "Z1", "default")
    assert "example 230 kV line" in found["warnings"][0]
    assert "no data for this line" in found["warnings"][1]


@pytest.mark.parametrize("options", [(), ("--settings", "line-230kv")])
def test_the_default_does_not_judge_another_voltage(run, tmp_path, options):
    path = write_record(TwoSources(kv=138).record(), tmp_path / "a.cfg")
    (found,), _ = run("analyze", path, "--json", *options)
    assert (found["location_pu"], found["trip"], found["events"]) == (None, None, [])


def test_channels_override_the_guess(run, fault):
    (found,), _ = run("analyze", fault, "--channels", "VA=3,VB=1,VC=2,IA=IC,IB=ia,IC=5", "--json")
    assert found["fault_type"] == "AG"
    assert "f.cfg: VA=9 names none" in run("analyze", fault, "--channels", "VA=9", status=1)[1]
    assert "both given" in run("analyze", fault, "--channels", "VA=1,VB=va", status=1)[1]
    with pytest.raises(SystemExit, match="2"):
        main(["analyze", str(fault), "--channels", "VX=1"])


def test_a_bad_record_among_several_is_a_line_of_its_own(run, fault, tmp_path):
    (bad, good), err = run("analyze", tmp_path / "none.cfg", fault, "--json", status=1)
    assert (bool(bad["error"]), good["fault_type"]) == (True, "CG")
    assert "1 of 2 records failed" in err


def test_convert_there_and_back(run, tmp_path):
    source = write_record(replace(shot({})[0], frequency_hz=60), tmp_path / "a.cfg")
    run("convert", source, tmp_path / "b.csv")
    run("convert", tmp_path / "b.csv", tmp_path / "c.cfg")
    (before,), (after,) = (run("info", path, "--json")[0] for path in (source, tmp_path / "c.cfg"))
    assert after == before
    assert "End its name with .cfg" in run("convert", source, tmp_path / "d.xlsx", status=1)[1]


def test_report(run, fault, tmp_path, qapp):
    run("analyze", fault, "--settings", "line-230kv", "--report", tmp_path / "r.pdf")
    assert (tmp_path / "r.pdf").read_bytes().startswith(b"%PDF")
