"""A relay from its first form to its history, with a device on a port."""

import pytest
from PySide6.QtWidgets import QApplication

from app.model.line import Line, Section, polar
from app.model.project import Relay
from app.project.folder import ProjectFolder
from app.simulator.server import ListeningPort
from app.views.project import marks
from app.views.project.nodes import Kind, Node
from app.views.settings.send import SendDialog
from tests.device.lines import frozen_relay, serving
from tests.views.driving import click, open_window, settle, until
from tests.views.project.test_project_window import choose, connect, form

OAK, ELM = Node(Kind.RELAY, "Oak 21P"), Node(Kind.RELAY, "Elm 21P")


@pytest.fixture
def folder(tmp_path):
    return ProjectFolder.create(tmp_path / "north")


@pytest.fixture
def port():
    """Of a relay that has the preset: "Line relay", on 230 kV."""
    device = frozen_relay("ag-50", at_s=0.2, allow_writes=True)
    with serving(device, ListeningPort("127.0.0.1", 0, device.hang_up)) as name:
        yield name


@pytest.fixture
def on_138_kv(qtbot, folder, port):
    section = Section(length_km=42, z1=polar(17.2, 78), z0=polar(54, 74))
    folder.add(Line("Oak-Elm", nominal_kv=138, sections=(section,)))
    folder.add(Relay(OAK.name, line="Oak-Elm", profile="native", port=port))
    return open_window(qtbot, folder.path)


def test_an_empty_project_offers_a_line_whose_name_can_be_typed_at_once(qtbot, folder):
    window = open_window(qtbot, folder.path)
    click(window.workbench.banner.button)
    dialog = QApplication.activeModalWidget()
    assert dialog.windowTitle() == "Line"
    assert dialog.focusWidget() is dialog.name
    dialog.reject()


def test_a_form_that_unfolds_stays_on_the_screen(qtbot, folder):
    window = open_window(qtbot, folder.path)
    dialog = form(window, window.workbench.commands.add_relay)
    bottom = dialog.screen().availableGeometry().bottom()
    dialog.move(0, bottom - dialog.frameGeometry().height())
    dialog.connection.profile.setCurrentText("DNP3 relay or meter")
    until(qtbot, lambda: dialog.connection.y() + dialog.connection.height() < dialog.height())
    settle(qtbot)
    assert dialog.frameGeometry().bottom() <= bottom
    dialog.reject()


def test_a_new_relay_starts_with_its_own_name_and_line(on_138_kv):
    settings = on_138_kv.workspace.document.settings
    assert (settings.system.name, settings.system.nominal_kv) == ("Oak 21P", 138)
    assert settings.zone1.reach_ohm == pytest.approx(0.8 * 17.2)
    assert not on_138_kv.isWindowModified()


def test_what_a_send_replaces_can_be_restored(qtbot, on_138_kv):
    window = on_138_kv
    window.files.save.trigger()
    connect(qtbot, window)
    window.device.send.trigger()
    dialog = window.findChild(SendDialog)
    until(qtbot, dialog.right_device.isVisible)
    assert "Its name is “Line relay”, not “Oak 21P”" in dialog.challenge.text
    for box in (dialog.right_device, dialog.control):
        box.setChecked(True)
    click(dialog.send)
    until(qtbot, lambda: window.workspace.latest.kind == "send")
    history = [
        (r.kind, r.values["system.nominal_kv"]) for r in window.workspace.history.revisions()
    ]
    assert history == [("save", 138), ("read", 230), ("send", 138)]


def test_a_device_of_another_voltage_does_not_begin_the_history(qtbot, on_138_kv):
    connect(qtbot, on_138_kv)
    assert on_138_kv.workspace.history.revisions() == []


def test_the_first_settings_read_are_kept_and_a_difference_outlasts_the_link(qtbot, folder, port):
    folder.add(Relay(OAK.name, profile="native", port=port))
    folder.add(Relay(ELM.name))
    window = open_window(qtbot, folder.path)
    connect(qtbot, window)
    assert [each.kind for each in folder.history(OAK.name).revisions()] == ["read"]
    window.toggle.trigger()
    assert marks.DIFFERS not in window.tree.marks(OAK)
    window.workspace.document.edit({"zone1.reach_ohm": 25})
    window.files.save.trigger()
    assert marks.DIFFERS in window.tree.marks(OAK)
    choose(window, ELM)
    assert window.close()
    again = open_window(qtbot, folder.path)
    assert OAK not in again.views.open
    assert marks.DIFFERS in again.tree.marks(OAK)


def test_a_difference_that_was_only_seen_is_remembered(qtbot, on_138_kv, folder):
    on_138_kv.files.save.trigger()
    assert marks.DIFFERS not in on_138_kv.tree.marks(OAK)
    connect(qtbot, on_138_kv)
    on_138_kv.toggle.trigger()
    assert on_138_kv.close()
    assert marks.DIFFERS in open_window(qtbot, folder.path).tree.marks(OAK)


def test_a_relay_that_sends_no_samples_has_no_room_kept_for_them(qtbot, folder):
    folder.add(Relay(OAK.name, profile="sel", port="sim"))
    window = open_window(qtbot, folder.path)
    window.toggle.trigger()
    overview = window.page("live").overview
    until(qtbot, overview.diagram.isVisible)
    assert not overview.isAncestorOf(overview.waveforms)


def test_a_guessed_code_page_of_the_project_is_said(qtbot, folder):
    folder.file.write_bytes('format = 1\nname = "Süd"\n[[relay]]\nname = "A"'.encode("cp1252"))
    window = open_window(qtbot, folder.path)
    until(qtbot, lambda: "which is a guess" in window.workbench.banner.text)


def test_rio_opens_alone_beside_a_relay_of_which_nothing_is_known(qtbot, folder, shared):
    folder.add(Relay(ELM.name))
    window = open_window(qtbot, folder.path)
    window.open_files([shared / "rio/7sa522.rio"])
    assert (window.node.kind, window.workspace.settings.family) == (Kind.SETTINGS, "rio")
