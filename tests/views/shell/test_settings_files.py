import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from app.protection.settings.files import load_settings, save_settings
from app.views.settings.differences import CompareDialog
from tests.views.driving import click, open_window, type_into, until, will_answer, will_choose


@pytest.fixture
def edited(window):
    window.workspace.document.edit({"zone1.reach_ohm": 25})
    return window


@pytest.fixture
def lone(window, tmp_path):
    save_settings(load_settings(), tmp_path / "lone.toml")
    window.open_files([tmp_path / "lone.toml"])
    window.workspace.document.edit({"zone1.reach_ohm": 25})
    return window


def reach(window):
    return window.workspace.document.settings.zone1.reach_ohm


def test_saving_makes_a_revision(edited):
    assert edited.isWindowModified()
    edited.files.save.trigger()
    latest = edited.workspace.history.latest()
    assert (latest.kind, latest.values["zone1.reach_ohm"]) == ("save", 25)
    assert not edited.isWindowModified()


def test_settings_saved_as_a_file_are_listed_as_recent(edited, tmp_path):
    will_choose(tmp_path / "north")
    edited.files.save_as.trigger()
    assert load_settings(tmp_path / "north.toml").zone1.reach_ohm == 25
    assert [item.text() for item in edited.recent.actions()] == [str(tmp_path / "north.toml")]


def test_a_value_still_being_typed_is_saved_too(window):
    window.navigation.select("settings")
    QTest.qWaitForWindowActive(window)
    field = window.page("settings").editor.form.fields["zone1.reach_ohm"]
    field.setFocus()
    field.selectAll()
    QTest.keyClicks(field, "27")
    QTest.keyClick(field, Qt.Key.Key_S, Qt.KeyboardModifier.ControlModifier)
    assert window.workspace.history.latest().values["zone1.reach_ohm"] == 27


def test_nothing_is_sent_while_a_field_shows_a_mistake(window):
    window.navigation.select("settings")
    type_into(window.page("settings").editor.form.fields["zone1.reach_ohm"], "-3")
    window.device.send.trigger()
    assert "Zone 1: Reach must be from" in window.banner.text


def test_undo_brings_back_the_edits_that_a_preset_replaced(edited):
    edited.files.load("line-230kv")
    assert reach(edited) == 30.304
    edited.files.undo.trigger()
    assert reach(edited) == 25


def test_a_bad_file_is_explained_and_the_edits_stay(edited, tmp_path):
    (tmp_path / "bad.toml").write_text("format = 1\n[zone1]\nreech_ohm = 3\n")
    edited.open_files([tmp_path / "bad.toml"])
    assert "bad.toml" in edited.workbench.banner.text
    assert "reach_ohm" in edited.workbench.banner.text
    assert reach(edited) == 25


def test_a_lone_file_is_saved_in_place_and_changes_no_relay(lone, tmp_path):
    assert lone.windowTitle().startswith("lone.toml")
    lone.files.save.trigger()
    assert load_settings(tmp_path / "lone.toml").zone1.reach_ohm == 25
    lone.close_file.trigger()
    assert reach(lone) == 30.304
    assert len(lone.workspace.history.revisions()) == 1


def test_quitting_with_edits_to_a_lone_file_can_be_cancelled(lone):
    will_answer("Cancel")
    assert not lone.close()
    assert lone.connections.sessions()


def test_discarded_edits_to_a_lone_file_do_not_come_back(qtbot, lone, tmp_path):
    will_answer("Discard")
    assert lone.close()
    again = open_window(qtbot)
    again.open_files([tmp_path / "lone.toml"])
    assert reach(again) == 30.304


def test_edits_come_back_after_quitting_with_the_page(qtbot, edited):
    edited.navigation.select("settings")
    assert edited.close()
    again = open_window(qtbot)
    assert (reach(again), again.navigation.stack.current) == (25, "settings")
    assert again.isWindowModified()
    click(again.banner.button)
    assert reach(again) == 30.304
    assert again.close()
    assert reach(open_window(qtbot)) == 30.304


def test_edits_come_back_after_a_crash(qtbot, edited, home):
    until(qtbot, lambda: list(home.glob("unsaved/*.toml")))
    assert reach(open_window(qtbot)) == 25


def test_chosen_differences_can_be_taken_from_a_file(edited, tmp_path):
    save_settings(load_settings().edited({"zone2.delay_s": 0.5}), tmp_path / "other.toml")
    will_choose(tmp_path / "other.toml")
    edited.files.compare.trigger()
    dialog = edited.findChild(CompareDialog)
    dialog.table.select_row(dialog.table.texts().index(["Zone 2: Delay", "0.5 s", "0.3 s"]))
    click(dialog.take)
    assert (edited.workspace.document.settings.zone2.delay_s, reach(edited)) == (0.5, 25)
    dialog.close()


def test_a_lone_file_that_was_changed_outside_is_not_saved_over(lone, tmp_path):
    path = tmp_path / "lone.toml"
    lone.files.save.trigger()
    save_settings(load_settings().edited({"zone1.reach_ohm": 22}), path)
    lone.workspace.document.edit({"zone1.reach_ohm": 26})
    lone.files.save.trigger()
    assert load_settings(path).zone1.reach_ohm == 22
    click(lone.banner.button)
    assert (reach(lone), lone.isWindowModified()) == (22, False)
    lone.files.undo.trigger()
    lone.files.save.trigger()
    assert load_settings(path).zone1.reach_ohm == 26


def test_a_guessed_code_page_is_said(qtbot, window, tmp_path):
    (tmp_path / "a.toml").write_bytes('format = 1\n[system]\nname = "Süd"'.encode("cp1252"))
    window.open_files([tmp_path / "a.toml"])
    until(qtbot, lambda: "a.toml: Its text is read as Western" in window.workbench.banner.text)
