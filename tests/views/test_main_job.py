"""The whole story, by mouse and keyboard: set a zone, watch a fault trip, download it."""

import cmath
import math
import subprocess
import sys
from pathlib import Path

import comtrade
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from app.views.link.connect import ConnectDialog
from app.views.settings.send import SendDialog
from tests.views.driving import LEFT, click, click_tool, drag, until, will_answer

ROOT = Path(__file__).parents[2]
ALONG_LINE = cmath.rect(1, math.radians(87.17))
MID_LINE = 37.88 / 2 * ALONG_LINE


def press(window, key):
    window.activateWindow()
    QTest.qWaitForWindowActive(window)
    QTest.keyClick(window, key, Qt.KeyboardModifier.ControlModifier)


def see_a_healthy_line(qtbot, window):
    overview = window.page("live").overview
    until(
        qtbot, lambda: overview.measurements.entries and "kV" in overview.measurements.value("VA")
    )
    assert float(overview.measurements.value("VA").split()[0]) == pytest.approx(132.8, rel=0.03)
    assert overview.waveforms.voltages.curves[0].yData.max() == pytest.approx(187_800, rel=0.03)
    assert "No trip" in window.targets.text()


def drag_zone_1_and_send(qtbot, window):
    click(window.navigation.buttons["settings"])
    page, document = window.page("settings"), window.workspace.document
    drag(page.plane, 30.304 * ALONG_LINE, 24 * ALONG_LINE)
    reach = document.settings.zone1.reach_ohm
    assert reach == pytest.approx(24, abs=0.3)
    assert page.editor.form.fields["zone1.reach_ohm"].text() == f"{reach:g} Ω"
    assert "differ" in window.status.settings.text()

    click_tool(window, window.device.send)
    dialog = window.findChild(SendDialog)
    dialog.control.setChecked(True)
    until(qtbot, dialog.send.isEnabled)
    assert ["Zone 1: Reach", "30.3 Ω", f"{reach:.4g} Ω"] in dialog.table.texts()
    click(dialog.send)
    until(qtbot, lambda: "verified" in window.status.notice.text())
    until(qtbot, lambda: "match" in window.status.settings.text())
    assert window.workspace.link.own_settings.zone1.reach_ohm == reach
    press(window, Qt.Key.Key_1)
    assert window.navigation.stack.current == "live"
    return reach


def see_the_trip(qtbot, window):
    overview = window.page("live").overview
    until(qtbot, lambda: "TRIP" in window.targets.text() and " AG · " in window.targets.text())
    assert window.workspace.link.state.targets.elements[0] == "Z1"
    until(qtbot, lambda: abs(overview.plane.loops.impedances[0, -1] - MID_LINE) < 1)
    until(qtbot, lambda: "Tripped (TRIP)" in [row[1] for row in overview.events.texts()])
    until(qtbot, lambda: "Breaker open (52A)" in [row[1] for row in overview.events.texts()])


def download_and_look(qtbot, window):
    until(qtbot, lambda: window.workspace.link.state.records)
    press(window, Qt.Key.Key_D)
    until(qtbot, lambda: window.navigation.stack.current == "records")
    viewer = window.page("records").viewer
    until(qtbot, lambda: viewer.opened.result)
    assert "AG" in viewer.answer.text()
    plane, traces = viewer.instruments.plane, viewer.strip.traces
    assert abs(plane.loops.impedances[0, -1] - MID_LINE) < 1
    before_fault = viewer.opened.result.analysis.fault.inception_s - 0.01
    QTest.mouseClick(traces.viewport(), LEFT, pos=QPoint(round(traces.scale.x(before_fault)), 60))
    assert abs(plane.loops.impedances[0, -1]) > 100

    (entry,) = window.downloads.library.entries()
    peer = comtrade.load(str(entry.path))
    assert peer.analog_channel_ids[:6] == ["VA", "VB", "VC", "IA", "IB", "IC"]
    assert peer.status[peer.status_channel_ids.index("Z1_TRIP")][-1] == 1
    return viewer.opened.result.prepared.record


def test_with_the_simulated_relay(qtbot, window):
    see_a_healthy_line(qtbot, window)
    reach = drag_zone_1_and_send(qtbot, window)
    click(window.test_set.apply_button)
    until(qtbot, lambda: "and reclosed" in window.test_set.outcomes.own.text())
    see_the_trip(qtbot, window)
    assert download_and_look(qtbot, window).relay_settings.zones[0].reach_ohm == reach
    click_tool(window, window.device.reset)
    until(qtbot, lambda: "No trip" in window.targets.text())


@pytest.fixture
def served(tmp_path):
    """The pty of a second process, whose line faults once there has been time to send."""
    scenario = tmp_path / "scenario.toml"
    scenario.write_text("format = 1\n[fault]\nat_s = 20\n")
    command = ["serve", "--profile", "native", "--pty", "--allow-writes", "--scenario", scenario]
    with subprocess.Popen(
        [sys.executable, ROOT / "main.py", *command], stdout=subprocess.PIPE, text=True
    ) as server:
        yield server.stdout.readline().strip()
        server.kill()


@pytest.mark.needs_linux("a pty")
def test_through_a_serial_port(qtbot, window, served):
    press(window, Qt.Key.Key_K)
    dialog = window.findChild(ConnectDialog)
    dialog.form.port.lineEdit().selectAll()
    QTest.keyClicks(dialog.form.port.lineEdit(), served)
    QTest.keyClick(dialog, Qt.Key.Key_Return)
    link = window.workspace.link
    until(qtbot, lambda: link.connection.port == served and link.state.snapshot)
    until(qtbot, window.device.send.isEnabled)
    see_a_healthy_line(qtbot, window)
    reach = drag_zone_1_and_send(qtbot, window)
    assert link.session.control_allowed
    window.device.control.trigger()
    see_the_trip(qtbot, window)
    assert download_and_look(qtbot, window).relay_settings.zones[0].reach_ohm == reach

    click_tool(window, window.device.reset)
    assert "allow control" in window.banner.text
    click(window.banner.button)
    will_answer("Reset")
    click_tool(window, window.device.reset)
    until(qtbot, lambda: "No trip" in window.targets.text())
