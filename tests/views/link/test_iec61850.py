"""An IEC 61850 relay in the window."""

import os

import pytest
from PySide6.QtWidgets import QApplication

from app.device.state import Connection, LinkStatus
from app.formats.families import change, derive
from app.views.link.login import PasswordDialog
from app.views.records.library.downloads import newest_first
from app.views.records.library.shelves import DeviceShelf
from app.views.widgets.readout import describe_bit
from tests.device.iec61850.relays import pair, peer, save_record, zipped
from tests.views.driving import until


def connect(qtbot, window, connection, password=""):
    window.workbench.connections.open(connection)
    link = window.relay_view.workspace.link
    if password:
        until(qtbot, lambda: window.findChild(PasswordDialog))
        dialog = window.findChild(PasswordDialog)
        dialog.password.setText(password)
        dialog.accept()
    until(qtbot, lambda: link.state.link is LinkStatus.CONNECTED)
    window.relay_view.device.read.trigger()
    until(qtbot, lambda: window.relay_view.workspace.settings)
    return window.relay_view, link


def begin_send(qtbot, view, **values):
    settings = view.workspace.settings
    edited = change(settings, settings.zones[0], "reach_ohm", 21.5)
    view.workspace.any_document.replace(derive(edited.family, edited.values | values), "Edit")
    view.device.send.trigger()
    dialog = QApplication.activeModalWidget()
    until(qtbot, lambda: dialog.table.keys)
    return dialog


def test_a_rehearsal_browses_downloads_and_sends(qtbot, window):
    view, link = connect(qtbot, window, Connection("sim", "iec61850", {"login": True}), "RELAY")
    view.workspace.page_wanted.emit("link")
    page = view.page("link")
    page.tabs.setCurrentWidget(model := page.model)
    until(qtbot, lambda: any(row[0].startswith("PhV.") for row in model.table.texts()))
    model.search.setText("lphd")
    model.tree.setCurrentItem(model.tree.topLevelItem(0).child(0))
    until(qtbot, lambda: ["PhyNam.serNum", "DC", "SIM-0001"] in model.table.texts())
    model.bays.activated.emit(0)
    until(qtbot, lambda: view.workspace.relay.options.get("bay", "").endswith("MEAS/MMXU1"))

    link.session.test_set.apply_fault()
    until(qtbot, lambda: link.state.records)
    view.downloads.latest.trigger()
    until(qtbot, lambda: view.downloads.saved)

    dialog = begin_send(qtbot, view)
    assert dialog.table.keys == ["Z1PDIS1.PoRch"]
    dialog.send.click()
    until(qtbot, lambda: view.workspace.latest.kind == "send")
    assert view.workspace.latest.settings.zones[0].reach_ohm == 21.5


@pytest.mark.needs_linux("libiec61850")
def test_a_send_needs_control_and_challenges_a_wrong_device(qtbot, window, shared, tmp_path):
    (tmp_path / "files").mkdir()
    with peer(shared, tmp_path / "files") as relay:
        view, _ = connect(qtbot, window, Connection(relay.port, "iec61850"))
        dialog = begin_send(qtbot, view, IED="ELM21")
        assert "ELM21" in dialog.challenge.text
        dialog.right_device.setChecked(True)
        assert not dialog.send.isEnabled()
        dialog.group.setCurrentIndex(2)
        dialog.group.activated.emit(2)
        until(qtbot, lambda: "Allow control" in dialog.banner.text)
        dialog.control.setChecked(True)
        until(qtbot, dialog.table.texts)
        assert not dialog.send.isEnabled()
        dialog.right_device.setChecked(True)
        with qtbot.waitSignal(view.workspace.sent_to_spare, timeout=30_000):
            dialog.send.click()
        groups = relay.tell("groups")["groups"]
        assert [groups[n]["PDIS1.PoRch"] for n in "1234"] == [8, 9, 21.5, 11]


@pytest.mark.needs_linux("libiec61850")
def test_files_show_their_names_and_only_the_times_that_they_have(qtbot, window, shared, tmp_path):
    for stem, time_s in (("HR_10001", 0), ("HR_10002", 1_553_762_507)):
        save_record(tmp_path / "files", stem)
        os.utime(tmp_path / f"files/{stem}.cfg", (time_s, time_s))
    with peer(shared, tmp_path / "files") as relay:
        view, link = connect(qtbot, window, Connection(relay.port, "iec61850"))
        until(qtbot, lambda: link.state.records)
        qtbot.addWidget(shelf := DeviceShelf(link, view.downloads))
        table = shelf.table
        assert table.texts() == [["2019-03-28", "HR_10002"], ["", "HR_10001"]]
        assert table.minimumWidth() >= sum(map(table.sizeHintForColumn, (0, 1)))


@pytest.mark.needs_linux("libiec61850")
def test_zips_are_downloaded_whole_and_the_latest_is_by_time(qtbot, window, shared, tmp_path):
    save_record(folder := tmp_path / "files", "new")
    for name, members in (("all", pair("x", "ASH") | pair("y", "ELM")), ("none", {"a.xml": b""})):
        (path := folder / f"{name}.zip").write_bytes(zipped(members))
        os.utime(path, (1.5e9, 1.5e9))
    with peer(shared, folder) as relay:
        view, link = connect(qtbot, window, Connection(relay.port, "iec61850"))
        until(qtbot, lambda: link.state.records)
        view.downloads.fetch(link.state.records, show=False)
        until(qtbot, lambda: {entry.name for entry in view.downloads.saved} == {"x", "y", "new"})
        assert not view.downloads._banner.text
        assert newest_first(link.state.records)[0].name == "new"


@pytest.mark.needs_linux("libiec61850")
def test_a_file_that_fails_is_told_by_its_name(qtbot, window, shared, tmp_path):
    (folder := tmp_path / "files").mkdir()
    (folder / "cut.zip").write_bytes(zipped(pair("x", "ASH"))[:99])
    with peer(shared, folder) as relay:
        view, link = connect(qtbot, window, Connection(relay.port, "iec61850"))
        until(qtbot, lambda: link.state.records)
        view.downloads.latest.trigger()
        until(qtbot, lambda: "Not downloaded: record cut." in view.downloads._banner.text)


def test_a_trip_is_not_said_to_latch():
    assert describe_bit("TRIP") == "Tripped"
