import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from tests.views.driving import click, type_into, type_into_zone


def field(page, key):
    page.editor.select(key.partition(".")[0])
    return page.editor.form.fields[key]


def test_every_zone_is_a_row_and_ground_loops_set_apart_are_another(open_page):
    page, workspace = open_page(ours=True)
    workspace.document.edit({"zone2.ground_reach_ohm": 53.1162})
    assert page.zones.table.texts()[:3] == [
        ["Z1", "", "Mho", "Forward", "30.3 Ω", "80 %", "0 s", "87.17°"],
        ["Z2 phase", "", "Mho", "Forward", "45.46 Ω", "120 %", "0.3 s", "87.17°"],
        ["Z2 ground", "", "Mho", "Forward", "53.12 Ω", "140 %", "0.3 s", "87.17°"],
    ]
    assert field(page, "zone2.ground_reach_ohm").text() == "53.12 Ω"
    assert workspace.document.settings.zone2.ground_reach_ohm == 53.1162


def test_a_typed_reach_stops_following_the_line_until_it_is_told_to_again(open_page):
    page, workspace = open_page(ours=True)
    table, document = page.zones.table, workspace.document
    assert table.item(0, table.columns.index("reach_ohm")).font().italic()
    type_into_zone(table, 0, "share", "85")
    assert document.settings.zone1.reach_ohm == pytest.approx(0.85 * 37.88)
    assert document.history.count() == 1
    assert not table.item(0, table.columns.index("reach_ohm")).font().italic()
    QTest.keyClick(table, Qt.Key.Key_Delete)
    document.edit({"line.z1_ohm": 10, "zone2.reach_ohm": 13})
    assert document.settings.zone1.reach_ohm == 8
    field(page, "zone2.reach_ohm").follow.trigger()
    assert document.settings.zone2.reach_ohm == 12


def test_a_refused_value_is_explained_and_changes_nothing(open_page):
    page, workspace = open_page(ours=True)
    type_into_zone(page.zones.table, 1, "delay_s", "-1")
    assert "must be from 0 to 60 s" in page.zones.refusal.text
    assert not workspace.document.modified


def test_escape_takes_back_what_was_typed_in_a_cell(qtbot, open_page):
    page, workspace = open_page(ours=True)
    table = page.zones.table
    page.activateWindow()
    qtbot.waitUntil(page.isActiveWindow)
    table.setFocus()
    table.setCurrentCell(0, table.columns.index("reach_ohm"))
    QTest.keyClicks(table, "2")
    editor = table.indexWidget(table.currentIndex())
    assert editor.text() == "2"
    QTest.keyClick(editor, Qt.Key.Key_Escape)
    assert not workspace.document.modified


def test_a_zone_is_switched_off_and_turned_round_in_the_table(open_page):
    page, workspace = open_page(ours=True)
    table = page.zones.table
    table.setCurrentCell(1, table.columns.index("enabled"))
    QTest.keyClick(table, Qt.Key.Key_Space)
    table.setCurrentCell(2, table.columns.index("direction"))
    QTest.keyClick(table, Qt.Key.Key_Return)
    QTest.keyClick(table.indexWidget(table.currentIndex()), Qt.Key.Key_Down)
    zones = [(zone.number, zone.direction) for zone in workspace.settings.zones]
    assert zones == [(1, "forward"), (3, "reverse")]


def test_a_timer_typed_in_cycles_by_mistake_is_questioned(open_page):
    page, workspace = open_page(ours=True)
    type_into_zone(page.zones.table, 1, "delay_s", "20")
    assert "20 cycles (0.333 s)" in page.editor.form.note("zone2.delay_s")
    type_into_zone(page.zones.table, 1, "delay_s", "20 cycles")
    assert workspace.document.settings.zone2.delay_s == pytest.approx(1 / 3)
    assert not page.editor.form.note("zone2.delay_s")


@pytest.mark.parametrize(
    ("key", "typed", "ratio", "shown"),
    [
        ("ct_ratio", "2000:5", 400, "2000:5"),
        ("ct_ratio", "800/1 A", 800, "800:1"),
        ("ct_ratio", "120", 120, "600:5"),
        ("vt_ratio", "138000:115", 1200, "138000:115"),
        ("vt_ratio", "400 kV/110 V", 400_000 / 110, "400000:110"),
    ],
)
def test_ratios_are_typed_and_shown_as_on_the_nameplate(open_page, key, typed, ratio, shown):
    page, workspace = open_page(ours=True)
    type_into(field(page, f"system.{key}"), typed)
    assert getattr(workspace.settings, key) == pytest.approx(ratio)
    assert field(page, f"system.{key}").text() == shown


@pytest.mark.parametrize("typed", ["1200:0", "1200:5:1", ":5", "-1200:-5"])
def test_a_ratio_that_is_none_is_refused(open_page, typed):
    page, workspace = open_page(ours=True)
    type_into(field(page, "system.ct_ratio"), typed)
    assert "system.ct_ratio" in workspace.document.mistakes


def test_settings_for_another_line_can_take_the_projects(open_page):
    page, workspace = open_page(ours=True)
    assert "230 kV, not 138 kV" in page.line_notice.text
    click(page.line_notice.button)
    assert workspace.document.settings.zone1.reach_ohm == pytest.approx(0.8 * 17.2)
    assert "assumed: CT ratio 1200:5, VT ratio 138000:115" in page.line_notice.text
