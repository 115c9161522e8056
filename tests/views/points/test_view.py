from pathlib import Path

import pytest
from PySide6.QtCore import Qt

from app.device.dnp3.map_files import load_point_map
from app.device.dnp3.table import points_of
from app.device.state import Connection
from app.protocol.dnp3.objects import Kind
from app.views.link.remembered import last_connection
from app.views.points import view as points_view
from app.views.points.model import Column
from app.views.workspace import Workspace
from tests.views.driving import open_link

PATIENCE_MS = 30_000
SIMULATED = Connection(profile="dnp3")
VA, IA = (Kind.ANALOG, 0), (Kind.ANALOG, 6)


@pytest.fixture
def link():
    workspace = Workspace()
    yield workspace.link
    workspace.link.close()


@pytest.fixture
def view(qtbot, link):
    view = points_view.PointsView(link.parent())
    qtbot.addWidget(view)
    view.resize(1270, 620)
    view.show()
    open_link(link, SIMULATED)
    qtbot.waitUntil(lambda: VA in view.model.keys, timeout=PATIENCE_MS)
    return view


@pytest.fixture
def answer(monkeypatch):
    """Give the answer that a dialog would."""
    return lambda dialog, value: monkeypatch.setattr(points_view, dialog, lambda *_: value)


def cell(view, key, column):
    return view.model.index(view.model.keys.index(key), column)


def start_typing(qtbot, view, key, column, text):
    view.table.setCurrentIndex(cell(view, key, column))
    qtbot.keyClick(view.table, Qt.Key.Key_F2)
    editor = view.table.indexWidget(cell(view, key, column))
    qtbot.keyClick(editor, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
    qtbot.keyClicks(editor, text)
    return editor


def type_in(qtbot, view, key, column, text):
    qtbot.keyClick(start_typing(qtbot, view, key, column, text), Qt.Key.Key_Enter)
    qtbot.waitUntil(lambda: view.table.state() != view.table.State.EditingState)


def test_points_named_by_keyboard_drive_the_reading_at_once(qtbot, view, link):
    assert cell(view, VA, Column.FLAGS).data() == "online"
    assert link.state.reading.quantities == {}
    for column, text in (
        (Column.UNIT, "kV"),
        (Column.SCALE, "0,001"),
        (Column.ROLE, "va magnitude"),
    ):
        type_in(qtbot, view, VA, column, text)
    qtbot.waitUntil(lambda: "VA magnitude" in link.state.reading.quantities, timeout=PATIENCE_MS)
    assert link.state.reading.quantities["VA magnitude"] == pytest.approx(132.8e3, rel=0.02)
    assert cell(view, VA, Column.VALUE).data().endswith(" kV")
    assert "not saved" in view.title.text()


def test_new_values_do_not_disturb_typing(qtbot, view):
    editor = start_typing(qtbot, view, VA, Column.NAME, "<b>Bus")
    qtbot.waitSignal(view.model.dataChanged, timeout=PATIENCE_MS).wait()
    assert editor.text() == "<b>Bus"


def test_a_bad_edit_is_refused_in_place(qtbot, view):
    type_in(qtbot, view, VA, Column.SCALE, "ten")
    assert view.banner.text == "Analog 0: 'ten' is not a number."
    assert not view.document.modified


def test_a_role_moved_from_another_point_can_be_moved_back(qtbot, view):
    for key in (VA, IA):
        type_in(qtbot, view, key, Column.ROLE, "frequency")
    assert "taken from analog 0" in view.banner.text
    view.banner.button.click()
    assert view.document.map.by_role["frequency"].key == VA


def test_import_save_and_filter(qtbot, view, answer, tmp_path):
    (tmp_path / "list.csv").write_text("Type;Index;Name\nAI;6;Feeder current\nAI;900;Spare\n")
    answer("ask_open", tmp_path / "list.csv")
    view.import_action.trigger()
    qtbot.waitUntil(lambda: view.document.modified, timeout=PATIENCE_MS)
    assert cell(view, (Kind.ANALOG, 900), Column.FLAGS).data() == "not reported"
    answer("ask_save", tmp_path / "feeder.toml")
    view.save_action.trigger()
    assert load_point_map(tmp_path / "feeder.toml") == view.document.map
    assert Path(last_connection("dnp3").options["point_map"]) == tmp_path / "feeder.toml"
    qtbot.keyClicks(view.filter, "feeder")
    assert view.model.keys == [IA]


def test_edits_are_never_lost_silently(qtbot, view, link, answer, tmp_path):
    start_typing(qtbot, view, VA, Column.NAME, "Bus")
    answer("choose", None)
    assert not view.may_close()
    link.close()
    open_link(link, SIMULATED)
    qtbot.waitUntil(lambda: points_of(link.state).map == view.document.map, timeout=PATIENCE_MS)
    assert points_of(link.state).map.entry(VA).name == "Bus"

    answer("choose", 0)
    (tmp_path / "file").touch()
    answer("ask_save", tmp_path / "file/map.toml")
    assert not view.may_close()
    assert "cannot be saved" in view.banner.text

    answer("ask_save", tmp_path / "map.toml")
    open_link(link, Connection(profile="dnp3", options={"point_map": "mhoscope"}))
    assert load_point_map(tmp_path / "map.toml").entry(VA).name == "Bus"
    assert view.document.map.entry(VA).role == "VA magnitude"


def test_the_native_relays_points_are_named_and_fixed(qtbot, view, link):
    open_link(link, Connection())
    assert cell(view, VA, Column.NAME).data() == "VA magnitude"
    assert not cell(view, VA, Column.NAME).flags() & Qt.ItemFlag.ItemIsEditable
    assert not view.import_action.isEnabled()
