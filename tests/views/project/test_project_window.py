"""Projects, as the engineer meets them in the window."""

import re
import shutil
import socket
from dataclasses import replace
from pathlib import Path

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtTest import QTest

from app.device.state import Connection
from app.errors import MhoscopeError
from app.model.line import polar
from app.model.project import Event, Relay
from app.project.folder import ProjectFolder
from app.protection.settings.files import load_settings, save_settings
from app.protection.settings.neutral import describe
from app.views.project import marks
from app.views.project.dialog import FormDialog
from app.views.project.nodes import Kind, Node
from app.views.settings.send import SendDialog
from tests.views.driving import LEFT, click, open_window, until, will_answer, will_choose

SAMPLES = Path(__file__).parents[2] / "samples"
RECORD = SAMPLES / "record-format-1.cfg"
NORTH = """format = 1
name = "North"

# Restrung in 2019.
[[line]]
name = "Oak-Elm"
ends = ["Oak", "Elm"]

[[relay]]
name = "Oak 21P"
substation = "Oak"
line = "Oak-Elm"
profile = "native"
port = "sim"

[[relay]]
name = "Elm 21P"
substation = "Elm"
line = "Oak-Elm"
"""
# Secondary ohms. The ratios are 240 and 1200, so a primary ohm is a fifth of one.
FOUR_ZONES = """=>SHO
Group 1
RID   =ELM 21P                    TID   =ELM SEL-311C
CTR   = 240      PTR   = 1200.00
Z1MAG = 3.44     Z1ANG = 78.00    Z0MAG = 10.80    Z0ANG = 74.00    LL    = 42.00
E21P  = 4        E21MG = N        E21XG = N        DIR3  = R        DIR4  = F
Z1P   = 2.75     Z2P   = 4.13     Z3P   = 1.00     Z4P   = 6.88
"""
OURS, THEIRS = Node(Kind.RELAY, "Oak 21P"), Node(Kind.RELAY, "Elm 21P")


@pytest.fixture
def north(tmp_path):
    (tmp_path / "north").mkdir()
    (tmp_path / "north" / "project.toml").write_text(NORTH)
    return tmp_path / "north"


@pytest.fixture
def window(qtbot, north):
    return open_window(qtbot, north)


def spot(window, node):
    return window.tree.visualItemRect(window.tree.item(node)).center()


def choose(window, node):
    QTest.mouseClick(window.tree.viewport(), LEFT, pos=spot(window, node))
    assert window.node == node


def drop(window, node, *paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path) for path in paths])
    point = QPointF(spot(window, node))
    window.tree.dropEvent(
        QDropEvent(point, Qt.DropAction.CopyAction, data, LEFT, Qt.KeyboardModifier.NoModifier)
    )


def form(window, command):
    command.trigger()
    return next(d for d in window.findChildren(FormDialog) if d.isVisible())


def connect(qtbot, window):
    window.toggle.trigger()
    until(qtbot, lambda: window.workspace.link.state.settings and window.device.send.isEnabled())


def test_another_makers_four_zones_and_our_relay_share_a_project_with_nothing_invented(
    qtbot, window, north, tmp_path
):
    choose(window, THEIRS)
    theirs = window.workspace
    assert theirs.settings is None
    assert list(window.navigation.page_actions) == ["settings", "records", "studies"]
    assert not window.exchange.sheet.isEnabled()
    with pytest.raises(MhoscopeError, match="Elm 21P has none"):
        theirs.document.finished()

    (tmp_path / "sho.txt").write_text(FOUR_ZONES)
    drop(window, THEIRS, tmp_path / "sho.txt")
    zones = theirs.settings.zones
    assert [zone.reach_ohm for zone in zones] == pytest.approx([13.75, 20.65, 5, 34.4])
    assert [zone.direction for zone in zones] == ["forward", "forward", "reverse", "forward"]
    assert {zone.delay_s for zone in zones[1:]} == {None}
    assert theirs.settings.line.nominal_kv is None
    assert len(window.page("settings").zones.table.rows) == 4

    choose(window, OURS)
    connect(qtbot, window)
    window.workspace.document.edit({"zone1.reach_ohm": 25})
    window.files.save.trigger()
    assert len(window.workspace.settings.zones) == 3
    assert window.close()

    (stored,) = ProjectFolder.open(north).history("Elm 21P").revisions()
    assert stored.family == "sel"
    assert not stored.values.keys() & load_settings().values().keys()
    again = open_window(qtbot)
    assert again.workspace.settings.zones[0].reach_ohm == 25
    choose(again, THEIRS)
    assert again.workspace.settings.zones == zones


def test_a_project_from_elsewhere_connects_to_nothing_until_asked(qtbot, window, north):
    QTest.qWait(1)
    assert not window.connections.sessions()
    connect(qtbot, window)
    assert window.close()
    again = open_window(qtbot)
    assert list(again.connections.sessions()) == ["Oak 21P"]
    copy = shutil.copytree(north, north.with_name("copy"))
    again.open_files([copy])
    QTest.qWait(1)
    assert again.project.folder.path == copy
    assert not again.connections.sessions()
    assert [item.text() for item in again.projects.recent.actions()] == [str(copy), str(north)]


def test_an_unknown_device_becomes_a_relay_and_every_link_comes_back(qtbot, window):
    connect(qtbot, window)
    window.connections.open(Connection(profile="mc56f8323"))
    meter = window.workspace
    assert (meter.settings, window.navigation.stack.current) == (None, "metering")
    until(qtbot, lambda: meter.link.state.reading)
    assert window.close()
    again = open_window(qtbot)
    until(qtbot, lambda: again.connections.sessions().keys() == {"Oak 21P", meter.relay.name})


def test_the_marks_follow_the_device_and_each_send_and_read_is_a_revision(qtbot, window):
    connect(qtbot, window)
    assert window.tree.marks(OURS) == (marks.CONNECTED, marks.SIMULATED)
    window.workspace.document.edit({"zone1.reach_ohm": 25})
    assert marks.UNSAVED in window.tree.marks(OURS)
    window.files.save.trigger()
    assert window.tree.marks(OURS) == (marks.CONNECTED, marks.DIFFERS, marks.SIMULATED)
    history = window.workspace.history
    for group in (1, 0):
        window.device.send.trigger()
        dialog = next(d for d in window.findChildren(SendDialog) if d.isVisible())
        dialog.group.setCurrentIndex(group)
        until(qtbot, dialog.send.isEnabled)
        click(dialog.send)
        until(qtbot, lambda group=group: len(history.revisions()) == 3 - group)
    until(qtbot, lambda: marks.DIFFERS not in window.tree.marks(OURS))
    window.device.read.trigger()
    until(qtbot, lambda: len(history.revisions()) == 4)
    made = [(revision.kind, revision.active) for revision in history.revisions()]
    assert made == [("save", True), ("send", False), ("send", True), ("read", True)]
    click(window.test_set.apply_button)
    choose(window, THEIRS)
    until(qtbot, lambda: window.tree.marks(OURS)[0] is marks.TRIPPED)


def test_each_relay_gets_its_own_unsaved_edits_back_even_under_a_new_name(qtbot, window):
    window.workspace.document.edit({"zone1.reach_ohm": 25})
    choose(window, THEIRS)
    window.workspace.any_document.edit({"line.z1_ohm": 17.2})
    dialog = form(window, window.workbench.commands.rename)
    dialog.name.setText("Elm 21/CON")
    click(dialog.save_button)
    assert window.close()
    again = open_window(qtbot)
    assert dict(again.workspace.settings.values) == {"line.z1_ohm": 17.2}
    until(qtbot, lambda: marks.UNSAVED in again.tree.marks(OURS))
    choose(again, OURS)
    assert again.workspace.document.settings.zone1.reach_ohm == 25


def test_a_line_is_entered_with_what_is_known_of_it(window, north):
    dialog = form(window, window.workbench.commands.add_line)
    dialog.name.setText("Oak-Ash")
    dialog.ends[1].setEditText("Ash")
    dialog.sections.add.trigger()
    overhead, cable = dialog.sections.rows
    cable.kind.setCurrentIndex(1)
    cable.length.setText("2,5")
    overhead.z1.ohm.setText("12")
    click(dialog.save_button)
    assert "both the ohms and the angle of Z1" in dialog.banner.text
    overhead.z1.deg.setText("80")
    click(dialog.save_button)
    line = ProjectFolder.open(north).project.line("Oak-Ash")
    assert (line.ends, line.nominal_kv, line.z1) == (("Oak", "Ash"), None, None)
    assert line.sections[0].z1 == pytest.approx(polar(12, 80))
    assert (line.sections[1].cable, line.sections[1].length_km) == (True, 2.5)
    assert window.node == Node(Kind.LINE, "Oak-Ash")
    assert "# Restrung in 2019." in (north / "project.toml").read_text()


def test_a_relay_is_added_found_and_removed(window):
    commands = window.workbench.commands
    dialog = form(window, commands.add_relay)
    dialog.name.setText("Elm 21P")
    click(dialog.save_button)
    assert "Elm 21P" in dialog.banner.text
    dialog.name.setText("Oak 87L")
    click(dialog.save_button)
    assert window.workspace.relay == Relay("Oak 87L", "Oak", "Oak-Elm")
    QTest.keyClicks(window.sidebar.search, "oak 87")
    assert [node.name for node in window.tree.listed()] == ["Oak", "Oak 87L"]
    will_answer("Remove")
    commands.remove.trigger()
    assert not window.tree.listed()
    assert window.node == OURS


def test_a_substation_is_renamed_in_its_relays_and_lines(window):
    choose(window, Node(Kind.SUBSTATION, "Elm"))
    dialog = form(window, window.workbench.commands.rename)
    dialog.name.setText("Élan")
    click(dialog.save_button)
    assert window.project.model.substations == ["Oak", "Élan"]


def test_a_change_made_outside_is_shown_and_never_overwritten(window, north):
    dialog = form(window, window.workbench.commands.edit)
    other = ProjectFolder.open(north)
    relay = other.project.relay("Oak 21P")
    other.change(relay, replace(relay, serial_number="theirs"))
    other.add(Relay("Ash 21P"))
    window.project.look()
    assert window.tree.has(Node(Kind.RELAY, "Ash 21P"))
    assert "another window" in window.workbench.banner.text
    dialog.serial_number.setText("mine")
    click(dialog.save_button)
    assert "nothing was saved" in dialog.banner.text
    assert ProjectFolder.open(north).project.relay("Oak 21P").serial_number == "theirs"
    dialog.reject()

    sound = (north / "project.toml").read_text()
    (north / "project.toml").write_text(sound + "[[")
    window.project.look()
    assert "project.toml" in window.workbench.banner.text
    (north / "project.toml").write_text(sound)
    window.project.look()
    assert window.workbench.banner.text == ""


def test_a_link_that_is_changed_outside_is_closed_and_not_followed(qtbot, window, north):
    connect(qtbot, window)
    (north / "project.toml").write_text(NORTH.replace('port = "sim"', 'port = "sim"\naddress = 7'))
    window.project.look()
    assert not window.connections.sessions()


@pytest.mark.parametrize(("edit", "shown"), [({}, 20), ({"zone1.reach_ohm": 25}, 25)])
def test_a_revision_from_elsewhere_is_shown_unless_there_are_edits(window, north, edit, shown):
    if edit:
        window.workspace.document.edit(edit)
    newer = describe(load_settings().edited({"zone1.reach_ohm": 20}))
    ProjectFolder.open(north).history("Oak 21P").add(newer, "save")
    window.project.look()
    assert "newer revision" in window.banner.text
    assert window.workspace.document.settings.zone1.reach_ohm == shown


def test_an_event_shows_its_records_and_keeps_both_windows_notes(qtbot, window, north):
    window.project.add(Event("Storm"))
    drop(window, Node(Kind.EVENT, "Storm"), RECORD)
    until(qtbot, lambda: window.page("records").viewer.opened.result)
    other = ProjectFolder.open(north)
    (event,) = other.project.events
    assert other.records_of(event)[0].is_file()
    other.change(event, replace(event, notes="Theirs"))
    QTest.keyClicks(window.notes, "Mine")
    assert not window.save_notes()
    click(window.banner.button)
    assert ProjectFolder.open(north).project.events[0].notes == "Theirs\n\nMine"


def test_a_record_joins_a_relay_only_when_it_is_dropped_on_it(qtbot, window):
    window.open_files([RECORD])
    assert window.node == Node(Kind.RECORDS)
    until(qtbot, lambda: window.page("records").viewer.opened.result)
    assert not window.project.folder.library("Elm 21P").entries()
    drop(window, THEIRS, RECORD)
    until(qtbot, lambda: window.page("records").viewer.opened.result)
    assert len(window.workspace.library.entries()) == 1


def test_a_lone_settings_file_can_be_added_to_the_project(window, tmp_path):
    save_settings(load_settings().edited({"zone1.reach_ohm": 21}), tmp_path / "ash.toml")
    window.open_files([tmp_path / "ash.toml"])
    click(form(window, window.adopt).save_button)
    assert window.node.kind is Kind.RELAY
    assert window.workspace.document.settings.zone1.reach_ohm == 21


def test_a_new_project_is_empty_and_is_opened_again_next_time(qtbot, window, tmp_path):
    will_choose(tmp_path / "South")
    window.projects.new.trigger()
    assert window.tree.listed() == [Node(Kind.RECORDS)]
    assert window.close()
    assert open_window(qtbot).project.model.name == "South"


def test_a_project_that_cannot_be_opened_gives_way_to_the_example(qtbot, north):
    (north / "project.toml").write_text("[[")
    window = open_window(qtbot, north)
    assert "project.toml" in window.workbench.banner.text
    assert window.project.model.name == "Example"


def test_looking_through_many_relays_keeps_only_a_few_views(qtbot, north):
    names = [f"R{number}" for number in range(12)]
    with (north / "project.toml").open("a") as file:
        file.writelines(f'[[relay]]\nname = "{name}"\n' for name in names)
    window = open_window(qtbot, north)
    window.workspace.document.edit({"zone1.reach_ohm": 25})
    for name in names:
        window.choose(Node(Kind.RELAY, name))
    assert OURS in window.views.open
    assert len(window.views.open) < 10


def test_collect_fetches_a_trip_over_the_open_link(qtbot, window):
    connect(qtbot, window)
    ours = window.workspace
    click(window.test_set.apply_button)
    until(qtbot, lambda: ours.link.state.records)
    window.collect.trigger()
    until(qtbot, lambda: not window.panel.busy)
    (entry,) = ours.library.entries()
    window.panel.record_chosen.emit(entry.path)
    assert (window.node, window.navigation.stack.current) == (OURS, "records")


def test_the_library_connection_and_edits_of_release_1_show_up(qtbot, home):
    shutil.copytree(SAMPLES / "home-1.0", home, dirs_exist_ok=True)
    with socket.create_server(("127.0.0.1", 0)) as server:
        address, ini = f"127.0.0.1:{server.getsockname()[1]}", home / "window.ini"
        ini.write_text(re.sub(r"127\.0\.0\.1:\d+", address, ini.read_text()))
        window = open_window(qtbot)
        assert window.workspace.document.settings.zone1.reach_ohm == 27.5
        until(qtbot, lambda: f"{address} (native)" in window.connections.sessions())
        assert len(window.connections.sessions()) == 3
        choose(window, Node(Kind.RECORDS))
        until(qtbot, lambda: len(window.page("records").library.table.texts()) == 1)
        window.shut_down()
