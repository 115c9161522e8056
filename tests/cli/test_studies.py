import json
import subprocess

import pytest

from app.cli import main
from app.protection.settings.files import load_settings, save_settings

NETWORK = """format = 1
nominal_kv = 230
source = [
  {name = "G1", bus = "A", z1_ohm = [0, 20], z0_ohm = [1, 15]},
  {name = "G2", bus = "B", z1_ohm = [0, 30], z0_ohm = [1, 15]},
]
line = [
  {name = "AB", from = "A", to = "B", z1_ohm = [0, 40], z0_ohm = [36, 121]},
  {name = "BC", from = "B", to = "C", z1_ohm = [0, 20], z0_ohm = [18, 60]},
]
"""


@pytest.fixture
def network(tmp_path):
    (tmp_path / "network.toml").write_text(NETWORK)
    return str(tmp_path / "network.toml")


@pytest.mark.parametrize(("more", "adaptive"), [([], 76), (["--out-of-service", "G2"], 52)])
def test_study_prints_the_reaches(network, more, adaptive, capsys):
    assert main(["study", network, "--line", "AB", "--at", "A", "--json", *more]) == 0
    printed = json.loads(capsys.readouterr().out)
    keys = ("zone1_ohm", "zone2_conventional_ohm", "zone2_adaptive_ohm")
    assert [printed[key] for key in keys] == pytest.approx([32, 50, adaptive])
    assert printed["needs_adaptive"] == (not more)


def test_study_checks_the_present_settings_for_people(capsys):
    assert main(["study", "infeed-230kv", "--settings", "line-230kv"]) == 0
    printed = capsys.readouterr().out
    assert "Zone 1: 30.30 Ω" in printed
    assert "Z3 underreaches the end of BC, BD, BE" in printed


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "--line NAME --at BUS"),
        (["--line", "AX", "--at", "A"], "no line 'AX'. Did you mean 'AB'?"),
        (["--line", "AB", "--at", "Z"], "bus 'Z' is not in the network"),
        (["--line", "AB", "--at", "A", "--out-of-service", "G9"], "no element 'G9'"),
    ],
)
def test_study_names_a_mistake_in_one_line(network, words, message, capsys):
    assert main(["study", network, *words]) == 1
    [line] = capsys.readouterr().err.splitlines()
    assert message in line


def test_the_commissioning_plan_passes_with_its_settings(capsys):
    assert main(["test", "commissioning", "--settings", "line-230kv", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["passed"] and printed["checks"][1]["trip"]["by"] == "Z1"


def test_other_settings_fail_with_a_report_unless_they_are_expected(
    qapp, program, tmp_path, capsys
):
    plan, settings, report = (str(tmp_path / name) for name in ("p.toml", "s.toml", "r.pdf"))
    (tmp_path / "p.toml").write_text(
        'format = 1\ntitle = "<b>Bay 4"\n[[shot]]\nx_ohm = 25\n[[boundary]]\n[[fault]]'
    )
    save_settings(load_settings().edited({"zone1.reach_ohm": 20}), settings)
    assert main(["test", plan, "--settings", settings, "--report", report]) == 1
    printed = capsys.readouterr()
    assert "AG at 0 + j25 Ω: expected Z1 in 0.0 to 50.0 ms; got Z2 in" in printed.out
    assert len(printed.err.splitlines()) == 1
    text = subprocess.check_output([program("pdftotext"), report, "-"], text=True)
    assert "<b>Bay 4" in text and "FAIL" in text and "SIR diagram" in text
    more = ["--expect", settings, "--export", str(tmp_path / "shots")]
    assert main(["test", plan, "--settings", settings, *more]) == 0
    assert len(list((tmp_path / "shots").glob("*.dat"))) == 4


def test_commissioning_is_generated_for_any_line_and_the_saved_plan_catches_a_change(
    tmp_path, capsys
):
    plan, good, wrong = (str(tmp_path / name) for name in ("p.toml", "good.toml", "wrong.toml"))
    settings = load_settings().edited({"line.z1_ohm": 9, "zone2.enabled": False})
    save_settings(settings, good)
    save_settings(settings.edited({"zone3.delay_s": 0.8}), wrong)
    assert main(["test", "commissioning", "--settings", good, "--save", plan, "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert {c["trip"]["by"] for c in printed["checks"] if c["trip"]} == {"Z1", "Z3"}
    assert "Switch-on-to-fault" in [item["what"] for item in printed["not_tested"]]
    assert main(["test", plan, "--settings", wrong]) == 1
    assert "Z3 AG time: expected Z3 in 990.0" in capsys.readouterr().out


def test_study_saves_a_report(qapp, tmp_path):
    assert main(["study", "nine-bus", "--report", str(tmp_path / "study.pdf")]) == 0
    assert (tmp_path / "study.pdf").read_bytes().startswith(b"%PDF")
