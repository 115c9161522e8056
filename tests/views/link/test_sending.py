import pytest
from PySide6.QtWidgets import QWidget

from app.device.profiles import PROFILES
from app.device.state import Connection, LinkStatus
from app.model.line import Line
from app.model.project import Relay
from app.simulator.server import ListeningPort
from app.views.link.form import ConnectionForm
from app.views.link.login import PasswordDialog
from app.views.settings.send import SendDialog
from app.views.shell.device_commands import DeviceCommands
from app.views.widgets.feedback import Banner
from app.views.workspace import Workspace
from tests.device import trial
from tests.device.lines import frozen_relay, lacking, serving
from tests.views.driving import click, open_link, until


class Desk(QWidget):
    def __init__(self):
        super().__init__()
        self.workspace, self.banner = Workspace(self), Banner()
        self.link = self.workspace.link
        self.commands = DeviceCommands(self, self.workspace, self.banner)


@pytest.fixture
def desk(qtbot):
    qtbot.addWidget(desk := Desk())
    desk.show()
    yield desk
    desk.link.close()


@pytest.fixture
def relay(qtbot, desk):
    """One with no zone 3, on a port. The editor has a change for it."""
    relay = lacking(frozen_relay(), "zone3")
    with serving(relay, ListeningPort("127.0.0.1", 0, relay.hang_up)) as port:
        open_link(desk.link, Connection(port))
        until(qtbot, desk.commands.send.isEnabled)
        desk.workspace.document.edit({"zone1.reach_ohm": 20}, "Reach")
        yield relay


def send_dialog(qtbot, desk):
    desk.commands.send.trigger()
    dialog = desk.findChild(SendDialog)
    until(qtbot, dialog.table.texts)
    return dialog


def test_a_read_only_link_sends_nothing_until_control_is_allowed(qtbot, desk, relay):
    desk.commands.groups.actions()[1].trigger()
    assert "allow control" in desk.banner.text
    dialog = send_dialog(qtbot, desk)
    assert not dialog.send.isEnabled() and not dialog.challenge.text
    dialog.control.setChecked(True)
    assert not desk.link.session.control_allowed  # cancelling now would leave it read-only
    with qtbot.waitSignal(desk.commands.succeeded, timeout=30_000) as told:
        click(dialog.send)
    assert (relay.unit.group, relay.unit.settings.zone1.reach_ohm) == (1, 20)
    assert desk.commands.control.isChecked()
    assert "Unknown: Zone 3" in told.args[0] and "verified" not in told.args[0]


def test_a_send_to_another_relay_is_challenged(qtbot, desk, relay):
    desk.workspace.set_relay(Relay("Oak", serial_number="A12"), Line(nominal_kv=138))
    dialog = send_dialog(qtbot, desk)
    dialog.control.setChecked(True)
    assert "230 kV, not 138 kV" in dialog.challenge.text
    assert "SIM-0001, not A12" in dialog.challenge.text
    assert not dialog.send.isEnabled()
    dialog.right_device.setChecked(True)
    assert dialog.send.isEnabled()


def test_reading_a_relay_with_no_zone_3_leaves_none_on(qtbot, desk, relay):
    with qtbot.waitSignal(desk.commands.succeeded, timeout=30_000):
        desk.commands.read.trigger()
    assert [zone.number for zone in desk.workspace.settings.zones] == [1, 2]
    assert "Zone 3" in desk.banner.text


def test_a_new_profile_gets_its_form_and_its_login(qtbot, desk, monkeypatch):
    monkeypatch.setitem(PROFILES, "trial", trial.PROFILE)
    qtbot.addWidget(form := ConnectionForm())
    form.show_connection(Connection("bench", "trial", {"bay": 9}))
    assert form.problem() == "The bay must be from 1 to 4, not 9."
    form.fields["bay"].editor.setText("2")
    open_link(desk.link, form.connection())
    until(qtbot, lambda: "asks for a password" in desk.banner.text)
    desk.banner.button.click()
    dialog = desk.findChild(PasswordDialog)
    dialog.password.setText(trial.PASSWORD)
    dialog.accept()
    until(qtbot, lambda: desk.link.state.link is LinkStatus.CONNECTED)
    assert desk.link.state.identity == "Bay 2"
