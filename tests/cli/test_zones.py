import json

import pytest

from app.cli import main
from tests.formats.sel.samples import sho


@pytest.fixture
def printed(capsys):
    def run(*words):
        assert main([*map(str, words), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def test_a_quickset_export(shared, printed):
    facts = printed("zones", shared / "vendors/sel411l-quickset", "--group", 2)
    assert facts["line"] == {"z1_ohm": 78, "z1_deg": 84, "z0_ohm": 248, "z0_deg": 81.5}
    keys = ("number", "loops", "shape", "direction", "reach_ohm", "delay_s")
    assert [tuple(zone[key] for key in keys) for zone in facts["zones"][2::2]] == [
        (2, "phase", "mho", "forward", 93.6, pytest.approx(1 / 3)),
        (3, "phase", "mho", "reverse", 18.7, None),
    ]
    assert max(abs(complex(*point)) for point in facts["zones"][2]["outline"]) == pytest.approx(
        93.6
    )


def test_our_own_preset(printed):
    zones = printed("zones", "line-230kv")["zones"]
    assert [(zone["loops"], zone["delay_s"]) for zone in zones] == [("all", t) for t in (0, 0.3, 1)]


def test_ohms_are_null_until_the_ratios_are_given(shared, printed):
    path = shared / "rio/7sa522.rio"
    bare, given = printed("zones", path), printed("zones", path, "--ct-ratio", 1, "--vt-ratio", 4)
    assert {(zone["reach_ohm"], zone["outline"]) for zone in bare["zones"]} == {(None, None)}
    assert "--ct-ratio" in bare["warnings"][-1]
    assert max(x for _, x in given["zones"][0]["outline"]) == 10


def test_for_people(tmp_path, capsys):
    (tmp_path / "capture.log").write_text(sho())
    assert main(["zones", str(tmp_path / "capture.log"), "--frequency", "50"]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert "Z2 phase mho forward 24 Ω 0.360 s" in text and "reverse 5 Ω never" in text


def test_the_421_record_is_located_by_its_own_header_or_by_that_as_settings(shared, printed):
    record = shared / "vendors/sel421-record/fa01a.cfg"
    for words in ((), ("--settings", record.with_suffix(".HDR"))):
        facts = printed("analyze", record, *words)
        assert facts["fault_type"] == "CG"
        assert facts["location_pu"] == pytest.approx(235.31 / 365.5, abs=0.03)
