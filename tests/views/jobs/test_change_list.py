"""Import an SEL relay's settings, move a zone, and print the change list.

The relays' values are those of `vendors/manifest.json`, which were read without Mhoscope.
"""

import re

import pytest

from app.formats.settings_files import read_settings
from app.model.project import Relay
from app.views.project.nodes import Kind, Node
from app.views.studies.sheet import draw_settings_sheet
from tests.fuzz.makers import database
from tests.views.driving import drag, settle, type_into_zone

SET_S1 = "vendors/sel411l-quickset/SET_S1.TXT"  # Z2MP = Z2MG = 9.36; 10 primary ohms to one
HEADER = "vendors/sel421-record/fa01a.HDR"  # Z2P = Z2MG = XG2 = 13.86; Z2PD = 30; 10 to one


def drag_zone_2(engineer, to_ohm):
    page = engineer.window.page("settings")
    settle(engineer.qtbot)
    handle = next(h for k, h in page.plane.handles.by_key.items() if k.startswith("zone2.reach"))
    engineer.clicks += 1
    drag(page.plane, handle.grip.place, handle.grip.place / abs(handle.grip.place) * to_ohm)
    return page.changes.table.texts()


def test_from_a_lone_file(engineer, window, shared, tmp_path, pages_of):
    engineer.drop(shared / SET_S1)
    engineer.sees("93.6 Ω")
    rows = drag_zone_2(engineer, 100)
    assert [row[:2] for row in rows] == [["Z2MP", "9.36"], ["Z2MG", "9.36"]]
    (new,) = {row[2] for row in rows}
    assert float(new) == pytest.approx(10, abs=0.1)
    engineer.click("Print to PDF", choose=tmp_path / "list.pdf")
    engineer.sees("Saved list.pdf")
    assert engineer.clicks == 4

    (text,) = pages_of(tmp_path / "list.pdf")
    words = " ".join(text.split())
    for name, loops in (("Z2MP", "phase"), ("Z2MG", "ground")):
        primary = f"93.6 Ω → {10 * float(new):.4g} Ω"
        assert f"{name} Zone 2 {loops} mho reach 9.36 {new} Ω secondary {primary}" in words
    for fact in ("SET_S1.TXT", "SEL-411L-1", "Setting group 1", "Calculated by", "Entered by"):
        assert fact in words
    assert not re.search(r"\d\.\d{3,} Ω", words)


def test_from_a_records_header_into_a_relay(engineer, window, shared, tmp_path, pages_of):
    window.workspace.project.add(Relay("Oak 21P"))
    engineer.select("Oak 21P")
    engineer.click("Open", choose=shared / HEADER)
    engineer.sees("138.6 Ω")
    moved = {row[0]: float(row[2]) for row in drag_zone_2(engineer, 170)}  # which ends a warning
    assert moved == pytest.approx({"Z2P": 17, "Z2MG": 17, "XG2": 17}, abs=0.4)
    table = window.page("settings").zones.table
    line = next(n for n, row in enumerate(table.rows) if (row.number, row.loops) == (2, "phase"))
    type_into_zone(table, line, "delay_s", "0.4")
    engineer.click("Save")  # the list still counts from the header
    engineer.click("Print to PDF", choose=tmp_path / "list.pdf")
    engineer.sees("Saved list.pdf")

    pages = [" ".join(page.split()) for page in pages_of(tmp_path / "list.pdf")]
    assert "Z2PD Zone 2 phase delay 30.00 24.00 cycles 0.5 s → 0.4 s" in pages[0]
    for fact in ("Oak 21P", "SEL-421-1-R108", "From fa01a.HDR"):
        assert fact in pages[0]
    assert all(role in pages[-1] for role in ("Signatures", "Calculated by", "Entered by"))


def test_a_header_opens_alone_as_settings(engineer, window, shared, tmp_path):
    engineer.drop(shared / HEADER)
    engineer.sees("138.6 Ω")
    type_into_zone(window.page("settings").zones.table, 0, "reach_ohm", "95")
    engineer.click("Text or CSV", choose=tmp_path / "list.txt")
    assert "Z1P 10.08 -> 9.50" in " ".join((tmp_path / "list.txt").read_text("utf-8").split())


def test_from_a_quickset_database(engineer, window, shared, tmp_path, pages_of):
    """The real databases hold no distance relay, so this one is made around a real SET file."""
    (path := tmp_path / "north.rdb").write_bytes(database((shared / SET_S1).read_bytes()))
    engineer.drop(path)
    engineer.sees("62.4 Ω")
    type_into_zone(window.page("settings").zones.table, 0, "reach_ohm", "60")
    engineer.click("Print to PDF", choose=tmp_path / "list.pdf")
    engineer.sees("Saved list.pdf")
    words = " ".join(" ".join(pages_of(tmp_path / "list.pdf")).split())
    assert "Z1MP Zone 1 phase mho reach 6.24 6.00 Ω secondary 62.4 Ω → 60 Ω" in words
    assert "Setting group 1" in words


def test_the_settings_sheet_names_the_group_and_has_every_value(shared, tmp_path, pages_of):
    settings = read_settings(shared / HEADER)
    (path := tmp_path / "sheet.pdf").write_bytes(draw_settings_sheet(settings))
    pages = pages_of(path)
    words = " ".join(" ".join(pages).split())
    for fact in ("Setting group 1", "SEL-421-1-R108", "Z2P 13.86", "Z2PD 30", "Not understood"):
        assert fact in words
    assert set(settings.values) <= set(words.split())
    assert len(pages) <= 7
    logic = [int(number) for number in re.findall(r"PROTSEL(\d+)", words)]
    assert logic and logic == sorted(logic)


@pytest.mark.parametrize("name", [SET_S1, HEADER])
def test_a_file_dropped_on_a_relay_is_kept_as_its_settings(engineer, window, shared, name):
    window.workspace.project.add(Relay("Oak 21P"))
    window.tree.dropped.emit(Node(Kind.RELAY, "Oak 21P"), [shared / name])
    engineer.sees("Z2 phase")
    assert window.workspace.latest.note == f"From {(shared / name).name}"


def test_the_set_file_that_is_saved_differs_in_one_line(
    engineer, window, shared, tmp_path, monkeypatch
):
    engineer.drop(shared / SET_S1)
    engineer.sees("62.4 Ω")
    type_into_zone(window.page("settings").zones.table, 0, "reach_ohm", "60")
    monkeypatch.setattr("app.views.makers.change_list.ask_open", lambda *_: shared / SET_S1)
    engineer.click("SET file", choose=tmp_path / "SET_S1.TXT")
    old, new = (p.read_bytes().split(b"\n") for p in (shared / SET_S1, tmp_path / "SET_S1.TXT"))
    changed = [(a[:11], b[:11]) for a, b in zip(old, new, strict=True) if a != b]
    assert changed == [(b'Z1MP,"6.24"', b'Z1MP,"6.00"')]


def test_a_cell_that_cannot_be_changed_says_why(engineer, window, shared):
    engineer.drop(shared / SET_S1)
    engineer.sees("62.4 Ω")
    table = window.page("settings").zones.table
    table.setCurrentCell(0, table.columns.index("angle_deg"))
    engineer.qtbot.keyClicks(table, "80")
    assert "Z1ANG" in engineer.sees("Not changed.")
    assert table.currentRow() == 0
