import cmath
import math

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from app.protection.characteristics import contains
from app.protection.elements.distance.zone_settings import SHAPES
from app.views.settings.differences import differences_in_use
from app.views.settings.page import SettingsPage
from app.views.workspace import Workspace
from tests.views.driving import click, drag, pixel_of, type_into


@pytest.fixture
def workspace():
    return Workspace()


@pytest.fixture
def page(qtbot, workspace):
    page = SettingsPage(workspace)
    qtbot.addWidget(page)
    page.resize(1280, 680)
    page.show()
    qtbot.waitExposed(page)
    return page


def field(page, key):
    page.editor.select(key.partition(".")[0])
    return page.editor.form.fields[key]


def grip(page, key):
    page.editor.select(key.partition(".")[0])
    QTest.qWait(20)
    return page.plane.handles.by_key[key].grip.place


def test_circles_are_round(page):
    origin, right, up = (pixel_of(page.plane, z) for z in (0, 50, 50j))
    assert right.x() - origin.x() == pytest.approx(origin.y() - up.y(), abs=1)


def test_reach_is_typed_in_per_cent_or_secondary_ohms(page, workspace):
    click(page.editor.reach_units.buttons[1])
    assert field(page, "zone1.reach_ohm").text() == "80 %"
    type_into(field(page, "zone1.reach_ohm"), "85")
    assert workspace.document.settings.zone1.reach_ohm == pytest.approx(0.85 * 37.88)
    click(page.editor.reach_units.buttons[0])
    workspace.display.set_secondary(True)
    type_into(field(page, "zone1.reach_ohm"), "3,6")
    assert workspace.document.settings.zone1.reach_ohm == pytest.approx(3.6 * 2000 / 240)


@pytest.mark.parametrize(("typed", "note"), [("-5", "Must be from"), ("1,200", "Must be a number")])
def test_a_mistake_stays_at_its_field_and_changes_nothing(page, workspace, typed, note):
    type_into(field(page, "zone1.reach_ohm"), typed)
    assert page.editor.form.note("zone1.reach_ohm").startswith(note)
    assert field(page, "zone1.reach_ohm").text().startswith(typed)
    assert not workspace.document.modified
    type_into(field(page, "zone1.reach_ohm"), "30")
    assert page.editor.form.note("zone1.reach_ohm") == ""


@pytest.mark.parametrize(
    ("key", "typed", "word"),
    [
        ("zone1.reach_ohm", "40", "far bus"),
        ("zone2.reach_ohm", "42", "120"),
        ("zone3.reach_ohm", "400", "load"),
    ],
)
def test_an_unwise_value_is_taken_with_a_warning(page, workspace, key, typed, word):
    type_into(field(page, key), typed)
    assert workspace.document.settings.values()[key] == float(typed)
    assert word in page.editor.form.note(key) + page.warnings.text


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_ends_where_its_reach_was_dropped(page, workspace, shape):
    workspace.document.edit({"zone1.shape": shape})
    start = grip(page, "zone1.reach_ohm")
    drag(page.plane, start, 0.7 * start)
    zone = workspace.document.settings.zone1
    assert contains(zone, False, 0.68 * start)
    assert not contains(zone, False, 0.72 * start)


def test_a_drag_of_the_angle_is_one_step_to_undo(page, workspace):
    drag(page.plane, grip(page, "zone2.angle_deg"), cmath.rect(40, math.radians(70)))
    assert workspace.document.settings.zone2.angle_deg == pytest.approx(70, abs=0.6)
    workspace.document.history.undo()
    assert not workspace.document.modified


def test_blinders_are_dragged_but_not_through_each_other(page, workspace):
    page.editor.select("swing")
    start = grip(page, "blinders.outer_r_ohm")
    drag(page.plane, start, 0.8 * start)
    assert workspace.document.settings.blinders.outer_r_ohm == pytest.approx(
        0.8 * abs(start), abs=1
    )
    drag(page.plane, grip(page, "blinders.outer_r_ohm"), 1)
    blinders = workspace.document.settings.blinders
    assert blinders.outer_r_ohm > blinders.inner_r_ohm


def test_searching_finds_the_section_of_a_setting(page):
    QTest.keyClicks(page.editor.search, "ct ratio")
    assert page.editor.section == "system"


@pytest.mark.parametrize(
    ("key", "typed", "value"),
    [
        ("zone1.reach_ohm", "90%", 0.9 * 37.88),
        ("zone1.reach_ohm", "31 ohm", 31),
        ("zone2.delay_s", "400 ms", 0.4),
        ("zone2.delay_s", "21 cycles", 0.35),
        ("line.length_km", "50 mi", 80.4672),
    ],
)
def test_a_value_may_be_typed_in_another_unit(page, workspace, key, typed, value):
    type_into(field(page, key), typed)
    assert workspace.document.settings.values()[key] == pytest.approx(value)


def test_a_limit_is_given_in_the_unit_on_show(page, workspace):
    workspace.display.set_secondary(True)
    type_into(field(page, "zone1.reach_ohm"), "5000")
    assert page.editor.form.note("zone1.reach_ohm").endswith("to 1200 Ω sec, not 5000.")


def test_a_mistake_is_shown_on_request_and_escape_takes_it_back(qtbot, page, workspace):
    page.activateWindow()
    qtbot.waitUntil(page.isActiveWindow)
    type_into(field(page, "zone2.delay_s"), "soon")
    page.editor.select("line")
    workspace.page_wanted.emit("settings")
    assert page.editor.form.fields["zone2.delay_s"].hasFocus()
    QTest.keyClick(field(page, "zone2.delay_s"), Qt.Key.Key_Escape)
    assert field(page, "zone2.delay_s").text() == "0.3 s"
    assert not workspace.document.mistakes


def test_the_line_shows_its_residual_compensation(page, workspace):
    workspace.document.edit({"line.z0_ohm": 4 * 37.88, "line.z0_deg": 87.17})
    page.editor.select("line")
    assert "= 1.000 ∠0.0°" in page.editor.derived.text()


def test_a_mhos_hidden_settings_do_not_count_as_differences(workspace):
    old = workspace.document.settings
    changed = differences_in_use(old, old.edited({"zone1.reach_ohm": 33}))
    assert [item.key for item in changed] == ["zone1.reach_ohm", "zone1.ground_reach_ohm"]
    assert len(differences_in_use(old, old.edited({"zone1.offset_ohm": 1}))) == 1
