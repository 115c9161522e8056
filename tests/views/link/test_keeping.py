"""What the window keeps of a device's events and records, and what it says of its clock."""

import re
from dataclasses import replace

import pytest

from app.device.state import Connection
from app.project.links import journal_of
from app.protocol.dnp3.objects import Kind
from app.simulator.server import ListeningPort
from app.views.link.form import ConnectionForm
from app.views.live.overview import Overview
from app.views.live.stored_events import StoredEventsDialog
from app.views.records.library.shelves import DeviceShelf
from app.views.shell import device_commands
from tests.device.lines import frozen_relay, serving
from tests.protocol.dnp3.station import T0, Station
from tests.views.driving import until


@pytest.fixture
def station(qtbot, window):
    """It holds one event, and the window is connected to it."""
    station = Station()
    station.set(Kind.BINARY, 1, 1, T0 + 7)
    with serving(station, ListeningPort("127.0.0.1", 0, lambda: None)) as port:
        window.workbench.connections.open(Connection(port, "dnp3", {"clock": "Asia/Tokyo"}))
        until(qtbot, lambda: window.workspace.link.state.events)
        yield station


def test_events_are_stored_with_the_relay_and_seen_after_disconnecting(qtbot, window, station):
    workspace = window.workspace
    workspace.link.close()
    assert len(journal_of(workspace.project.folder, workspace.relay.name).latest()) == 1
    qtbot.addWidget(overview := Overview(workspace))
    overview.stored_events.trigger()
    table = overview.findChild(StoredEventsDialog).table
    until(qtbot, table.texts)
    assert table.texts() == [["2023-11-14 22:13:20.007 UTC+09:00", "binary 1", "on", ""]]


def test_the_time_is_shown_before_a_clock_is_set(qtbot, window, station, monkeypatch):
    asked = []
    monkeypatch.setattr(device_commands, "confirm", lambda *words: asked.append(words[2]))
    window.workspace.link.allow_control(True)
    until(qtbot, window.device.set_clock.isEnabled)
    window.device.set_clock.trigger()
    assert re.search(r"to \d{4}-\d\d-\d\d \d\d:\d\d:\d\d UTC\+09:00\?", asked[0])
    assert station.times_set == []


def test_downloading_goes_on_past_a_bad_record_and_notices_a_damaged_copy(qtbot, window):
    relay = frozen_relay("ag-50", at_s=2.0)
    memory, good = relay.unit.memory, relay.unit.memory.records[1]
    listing = replace(good.listing, entry=replace(good.listing.entry, number=2))
    bad = replace(good, listing=replace(good.listing, crc=1))
    memory.records, memory.latest_record = {1: bad, 2: replace(good, listing=listing)}, 2
    with serving(relay, ListeningPort("127.0.0.1", 0, relay.hang_up)) as port:
        window.workbench.connections.open(Connection(port, options={"clock": "UTC+9"}))
        until(qtbot, lambda: len(window.workspace.link.state.records) == 2)
        entries, downloads = window.workspace.link.state.records, window.downloads
        downloads.fetch(entries, show=False)
        until(qtbot, lambda: downloads.has(entries[1]))
        shelf = DeviceShelf(window.workspace.link, downloads)
        assert "Times: UTC+09:00" in shelf.zones.text()
    assert "Not downloaded: record 1" in window.banner.text
    downloads.saved[entries[1]].with_suffix(".dat").write_bytes(b"")
    assert not downloads.has(entries[1])


def test_the_form_folds_away_framing_and_timing_unless_they_are_set(qtbot):
    qtbot.addWidget(form := ConnectionForm())
    form.show_connection(Connection("COM3", "dnp3"))
    assert form.fields["parity"].isHidden() and not form.fields["clock"].isHidden()
    options = {"parity": "even", "stop_bits": 2, "timeout": 7.5, "clock": "Asia/Tokyo"}
    form.show_connection(Connection("COM3", "dnp3", options))
    assert not form.fields["parity"].isHidden()
    assert (form.connection().options, form.problem()) == (options, "")
    form.fields["clock"].show_value("Tokio")
    assert "no time zone 'Tokio'" in form.problem()


@pytest.mark.parametrize(("profile", "is_enough"), [("sel", False), ("iec61850", True)])
def test_the_form_says_at_once_when_an_address_needs_its_protocol(qtbot, profile, is_enough):
    qtbot.addWidget(form := ConnectionForm())
    form.show_connection(Connection("127.0.0.1:2300", profile))
    assert ("telnet://HOST:PORT" not in form.problem()) == is_enough
