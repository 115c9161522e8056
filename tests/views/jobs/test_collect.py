"""Add a served SEL relay and a served IEC 61850 relay, and collect from all three."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLineEdit

from app.simulator.server import ListeningPort, TelnetListeningPort
from app.views.project.nodes import Kind, Node
from tests.device.lines import serving, simulated
from tests.device.sel.relays import relay
from tests.views.driving import until


@pytest.fixture
def sel_port():
    """It has tripped for an AG fault halfway along the example's 100 km line."""
    device = relay()
    with serving(device, TelnetListeningPort("127.0.0.1", 0, device.hang_up)) as port:
        yield port


@pytest.fixture
def mms_port():
    device, _ = simulated("iec61850", "ag-50")
    for step in range(1, 13):
        device.run_until(step / 4)
    device.run_until = lambda _: b""
    with serving(device, ListeningPort("127.0.0.1", 0, device.hang_up)) as port:
        yield port.removeprefix("socket://")


def fill_in_relay(engineer, name, device, port):
    engineer.menu("Project", "Add a relay")
    engineer.fill("Name", name)
    engineer.pick("Device", device)
    assert engineer.front.focusWidget() is engineer.front.connection.port
    engineer.fill("Port", port)


def enter(engineer):
    QTest.keyClick(engineer.front, Qt.Key.Key_Return)


def log_in(engineer):
    engineer.sees("asks for a password")
    until(engineer.qtbot, lambda: engineer.front.windowTitle() == "Log in")
    assert engineer.front.focusWidget().echoMode() == QLineEdit.EchoMode.Password
    engineer.fill("Password", "OTTER")
    enter(engineer)
    engineer.sees("Z1 AG · 50.0 %")


def test_the_job(qtbot, sel_port, mms_port, engineer):
    window = engineer.window
    own = window.workspace.link
    assert "CHANNEL_FAIL" not in [event.name for event in own.state.events]
    engineer.click("Apply fault")
    fill_in_relay(engineer, "Oak SEL", "SEL relay", sel_port)
    enter(engineer)
    log_in(engineer)
    fill_in_relay(engineer, "Oak IEC", "IEC 61850 relay", mms_port)
    enter(engineer)
    engineer.sees("Connected")
    until(qtbot, lambda: all(s.state.records for s in window.connections.sessions().values()))
    engineer.click("Collect")
    assert "Relays that failed: 0." in engineer.sees("Collected at")
    assert engineer.clicks == 10

    rows = {row[0]: row for row in window.panel.records.texts()}
    assert set(rows) == {"Simulated relay", "Far-end relay", "Oak SEL", "Oak IEC"}
    for _, _, fault, _, place, span, trip_time, _ in rows.values():
        assert fault == "AG"
        assert float(place.split()[0]) == pytest.approx(50, abs=2)
        assert float(span.split()[0]) < 50 < float(span.split()[2])
        assert 0 < float(trip_time.removesuffix("ms")) < 1.5 * 1000 / 60  # zone 1, with no delay
    folder = window.project.folder
    assert [entry.station for entry in folder.library("Simulated relay").entries()] == [
        "Simulated relay"
    ]
    assert [entry.path.suffix for entry in folder.library("Oak SEL").entries()] == [".cev"]


def test_a_relay_that_was_only_saved_offers_its_login_in_collect(qtbot, sel_port, engineer):
    fill_in_relay(engineer, "Oak SEL", "SEL relay", sel_port)
    engineer.click("Save")
    assert "Oak SEL" not in engineer.window.connections.sessions()
    engineer.click("Collect")
    engineer.sees("Oak SEL needs a password")
    engineer.click("Log in")
    log_in(engineer)
    assert engineer.window.node == Node(Kind.RELAY, "Oak SEL")
    engineer.click("Collect")
    engineer.sees("New records: 1. Relays that failed: 0.")
