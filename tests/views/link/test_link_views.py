import pytest
from PySide6.QtCore import Qt

from app.device.found_ports import FoundPort
from app.device.state import Connection
from app.device.traffic import Traffic
from app.views.link import connect, form, monitor
from app.views.link.page import LinkPage
from app.views.link.remembered import last_connection, remember_connection
from app.views.preferences import remember
from app.views.workspace import Workspace
from tests.views.driving import open_link

PATIENCE_MS = 30_000
CLASS_0_READ = bytes.fromhex("05 64 0B C4 10 03 01 00 C5 61 C0 C0 01 3C 01 06 FF 50")


@pytest.fixture
def workspace():
    workspace = Workspace()
    yield workspace
    workspace.link.close()


def shown(qtbot, widget):
    qtbot.addWidget(widget)
    widget.show()
    return widget


def test_the_dialog_lists_ports_and_remembers_each_profile(qtbot, monkeypatch):
    monkeypatch.setattr(form, "find_ports", lambda: [FoundPort("COM7", "USB Serial (FT232R)")])
    dialog = shown(qtbot, connect.ConnectDialog())
    qtbot.waitUntil(lambda: dialog.form.port.count() == 2, timeout=PATIENCE_MS)
    assert dialog.form.port.itemText(1) == "COM7 — USB Serial (FT232R)"
    qtbot.keyClick(dialog.form.port, Qt.Key.Key_Down)
    dialog.form.profile.setCurrentIndex(dialog.form.profile.findData("dnp3"))
    dialog.form.fields["baud"].editor.setEditText("1200")
    dialog.form.fields["address"].editor.setText("77")
    dialog.form.fields["dtr"].editor.setChecked(False)
    qtbot.mouseClick(dialog.connect_button, Qt.MouseButton.LeftButton)
    chosen = Connection("COM7", "dnp3", {"baud": 1200, "address": 77, "dtr": False})
    assert dialog.result()
    assert last_connection() == chosen
    again = shown(qtbot, connect.ConnectDialog())
    assert again.connection() == chosen
    again.form.profile.setCurrentIndex(again.form.profile.findData("dsp56807"))
    assert {name: field.value() for name, field in again.form.fields.items()} == {
        "parity": "none",
        "stop_bits": 1,
        "timeout": 0,
        "turnaround_ms": 20,
        "baud": 9600,
        "dtr": True,
        "rts": True,
    }


def test_the_dialog_warns_of_a_port_that_last_led_to_a_dsp56807(qtbot):
    remember_connection(Connection("COM7", "dsp56807"))
    dialog = shown(qtbot, connect.ConnectDialog())
    dialog.form.profile.setCurrentIndex(dialog.form.profile.findData("native"))
    dialog.form.port.setEditText("COM7")
    assert "change its zone" in dialog.form.caution.text


def test_the_dialog_stays_open_on_a_mistake(qtbot):
    dialog = shown(qtbot, connect.ConnectDialog())
    dialog.form.profile.setCurrentIndex(dialog.form.profile.findData("dnp3"))
    dialog.form.fields["point_map"].editor.setText("missing.toml")
    qtbot.mouseClick(dialog.connect_button, Qt.MouseButton.LeftButton)
    assert dialog.isVisible()
    assert "missing.toml" in dialog.banner.text


@pytest.mark.parametrize("stored", ["", "[1]", '{"baud": "fast", "port": 3, "other": 1}'])
def test_a_damaged_memory_gives_the_defaults(stored):
    remember("link/native", stored)
    assert last_connection("native") == Connection()


def test_the_monitor_shows_pauses_saves_and_clears(qtbot, monkeypatch, tmp_path):
    view, traffic = shown(qtbot, monitor.TrafficMonitor()), Traffic()
    view.watch(traffic)
    traffic.add(b"<b>ID\r\n", sent=True)
    traffic.add(CLASS_0_READ[:7], sent=False)
    traffic.add(CLASS_0_READ[7:], sent=False)
    view.refresh()
    typed, frame = view.text.toPlainText().splitlines()
    assert typed.endswith(r"TX <b>ID\r\n")
    assert "read" in frame.lower()
    view.pause.trigger()
    traffic.add(b"later", sent=True)
    view.refresh()
    qtbot.mouseClick(view.styles.buttons[2], Qt.MouseButton.LeftButton)
    assert view.text.toPlainText().endswith(CLASS_0_READ.hex(" ").upper())
    monkeypatch.setattr(monitor, "ask_save", lambda *_: tmp_path / "traffic.txt")
    view.save.trigger()
    qtbot.waitUntil(lambda: "Saved" in view.banner.text, timeout=PATIENCE_MS)
    assert (tmp_path / "traffic.txt").read_text("utf-8").strip() == view.text.toPlainText()
    view.clear.trigger()
    view.pause.trigger()
    view.refresh()
    assert view.text.toPlainText() == ""


def test_a_typed_command_is_answered_but_never_offered_to_a_dsp56807(qtbot, workspace):
    page = shown(qtbot, LinkPage(workspace))
    open_link(workspace.link, Connection())
    terminal = page.terminal
    qtbot.keyClicks(terminal.line, "get zone2.delay_s")
    qtbot.keyClick(terminal.line, Qt.Key.Key_Return)
    qtbot.waitUntil(lambda: "delay_s=0.3" in terminal.replies.toPlainText(), timeout=PATIENCE_MS)
    open_link(workspace.link, Connection(profile="dsp56807"))
    assert not terminal.line.isEnabled()
    assert "new zone" in terminal.line.placeholderText()
