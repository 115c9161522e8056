import pytest

from app.errors import FileError, MhoscopeError
from app.formats.families import change
from app.formats.sel.changes import Change, changes, write_change_list, write_set_file
from app.formats.settings_files import read_settings
from tests.formats.sel.samples import quickset, relay, zone


def test_a_change_is_made_in_the_relays_names_units_and_steps():
    before = relay(E21XG="1")
    after = change(before, zone(before, 2, "phase"), "reach_ohm", 25.512)
    after = change(after, zone(after, 1, "ground", "quadrilateral"), "resistive_ohm", 50)
    after = change(after, zone(after, 2, "ground"), "delay_s", 0.338)
    assert changes(before.values, after.values) == [
        Change("Z2P", "4.80", "5.10", "Ω secondary"),
        Change("RG1", "8.00", "10.00", "Ω secondary"),
        Change("Z2GD", "30.00", "20.25", "cycles"),
    ]
    assert zone(after, 2, "phase").reach_ohm == pytest.approx(25.5)


@pytest.mark.parametrize(
    ("number", "quantity", "value", "message"),
    [
        (1, "delay_s", 0.1, "trips it with no timer"),
        (3, "delay_s", 0.1, "does not trip it"),
        (2, "delay_s", 1e300, "at most 16000 cycles"),
        (2, "reach_ohm", 0.01, "Z2P must be from 0.05"),
        (2, "reach_ohm", float("nan"), "cannot be set"),
        (2, "resistive_ohm", 10, "mho has no such setting"),
    ],
)
def test_a_change_that_the_relay_would_not_follow_is_refused(number, quantity, value, message):
    settings = relay()
    with pytest.raises(MhoscopeError, match=message):
        change(settings, zone(settings, number, "phase"), quantity, value)


def test_a_change_list_as_text_and_as_csv_that_runs_no_formula(tmp_path):
    before = relay(RID="=1+1")
    after = change(before, zone(before, 1, "ground"), "reach_ohm", 14)
    for name in ("a.txt", "a.csv"):
        write_change_list(before.values, after.values, tmp_path / name)
    assert "Z1MG 3.00 -> 2.80 Ω secondary" in " ".join(
        (tmp_path / "a.txt").read_text("utf-8").split()
    )
    row = (tmp_path / "a.csv").read_text("utf-8-sig").splitlines()[1]
    assert row == "'=1+1,1,Z1MG,3.00,2.80,Ω secondary"
    with pytest.raises(FileError, match="no setting has changed"):
        write_change_list(before.values, before.values, tmp_path / "b.txt")


def test_a_real_set_file_differs_only_in_the_changed_values(shared, tmp_path):
    original = shared / "vendors/sel411l-quickset/SET_S1.TXT"
    settings, copy = read_settings(original), tmp_path / "SET_S1.TXT"
    write_set_file(original, settings.values, copy)
    assert copy.read_bytes() == original.read_bytes()
    settings = change(settings, zone(settings, 2, "phase"), "reach_ohm", 101)
    settings = change(settings, zone(settings, 2, "ground"), "delay_s", 0.4)
    write_set_file(original, settings.values, copy)
    assert copy.read_bytes() == (
        original.read_bytes()
        .replace(b'\nZ2MP,"9.36"', b'\nZ2MP,"10.10"')
        .replace(b'\nZ2GD,"20.000"', b'\nZ2GD,"24.000"')
    )


@pytest.mark.parametrize(
    ("text", "target", "message"),
    [
        (quickset(section="2"), "out.txt", "not the SET file of group 1"),
        (quickset().replace('"240"', '"400"'), "out.txt", "came from: CTR differs"),
        (quickset({"NFREQ": "60"}, "G"), "out.txt", "not the SET file of one group"),
        (quickset(), "SET_1.TXT", "is the original"),
    ],
    ids=["group", "relay", "global", "itself"],
)
def test_the_wrong_set_file_is_not_rewritten(tmp_path, text, target, message):
    (tmp_path / "SET_1.TXT").write_bytes(text.encode())
    with pytest.raises(FileError, match=message):
        write_set_file(tmp_path / "SET_1.TXT", relay().values, tmp_path / target)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [text.encode()]
