"""An SEL relay in the window."""

import random

from PySide6.QtWidgets import QApplication, QMenu

from app.device.state import Connection, LinkStatus
from app.views.link.connect import ConnectDialog
from app.views.link.login import PasswordDialog
from app.views.link.terminal import Terminal
from tests.device.sel.relays import READS
from tests.views.driving import until


def log_in(qtbot, window, series):
    window.workbench.connections.open(Connection("sim", "sel", {"series": series, "login": True}))
    link = window.relay_view.workspace.link
    until(qtbot, lambda: window.findChild(PasswordDialog))
    dialog = window.findChild(PasswordDialog)
    dialog.password.setText("OTTER")
    dialog.accept()
    until(qtbot, lambda: link.state.link is LinkStatus.CONNECTED)
    return window.relay_view, link


def test_the_connect_dialog_says_that_no_real_relay_has_been_tried(qtbot):
    qtbot.addWidget(dialog := ConnectDialog())
    dialog.form.show_connection(Connection("COM3", "sel"))
    assert "No real SEL relay has been tried" in dialog.form.caution.text
    assert "Save traffic" in dialog.form.caution.text


def test_a_whole_rehearsal_sends_only_commands_that_read(qtbot, window):
    view, link = log_in(qtbot, window, 400)
    link.session.test_set.apply_fault()
    until(qtbot, lambda: link.state.records and link.state.targets and link.state.targets.elements)
    view.downloads.latest.trigger()
    until(qtbot, lambda: view.downloads.saved)
    assert [path.suffix for path in view.downloads.saved.values()] == [".cfg"]
    view.device.read_group.actions()[2].trigger()
    until(qtbot, lambda: view.workspace.settings.values["GROUP"] == 3)
    assert view.workspace.latest is None
    view.exchange.makers.why_no_send.trigger()
    assert "out of service" in view.banner.text

    qtbot.addWidget(terminal := Terminal(link))
    entries = [entry for entry in view.commands().device if entry not in (None, view.toggle)]
    actions = [a for e in entries for a in (e.actions() if isinstance(e, QMenu) else [e])]
    actions += [view.device.send, *view.device.groups.actions()]
    chance = random.Random(1)
    for action in chance.sample(actions * 2, 2 * len(actions)):
        action.trigger()
        words = (
            chance.choice(["HIS", "SER", "TAR", "MET", "GRO"]),
            chance.choice(["C", "R", "2", ""]),
        )
        terminal.line.setText(" ".join(words))
        terminal.line.returnPressed.emit()
    last = link.session.connected()
    until(qtbot, lambda: last.done() and "Nothing was sent" in terminal.replies.toPlainText())
    assert QApplication.activeModalWidget() is None
    sent = [chunk.data for chunk in link.session.traffic.after() if chunk.sent]
    assert all(READS.fullmatch(data) or data.startswith(b"[The password") for data in sent)
    assert link.state.records
