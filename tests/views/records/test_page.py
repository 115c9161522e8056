from datetime import datetime

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QInputDialog

from app.device.state import RecordEntry
from app.formats.files import read_record, write_record
from app.model.record import AnalogChannel, Record, StatusChannel
from app.views import theme
from app.views.project.nodes import node_of
from app.views.records import commands
from app.views.records.traces.lanes import StatusLane
from tests.views.driving import (
    LEFT,
    click,
    click_tool,
    until,
    will_answer,
    will_choose,
)
from tests.views.records.driving import fault, figures


def test_a_vendors_record_is_explained_with_no_set_up(show, shared):
    viewer = show(shared / "records/sel311l-cg/1991-ascii-sel.cfg")
    assert "CG" in viewer.answer.text()
    assert float(next(iter(figures(viewer, "Location").values()))[:4]) == pytest.approx(84, abs=1)
    status = [lane for lane in viewer.strip.traces.lanes if isinstance(lane, StatusLane)]
    changes = [lane.first_change_s(0.498) < np.inf for lane in status if not lane.replayed]
    assert changes == sorted(changes, reverse=True)
    assert {"Z2"} == {lane.name for lane in status if lane.replayed} & {"Z1", "Z2"}


def test_with_no_line_data_there_is_no_location_and_no_zone(show):
    viewer = show(fault(0.1, relay_settings=None))
    assert "AG" in viewer.answer.text()
    assert "no data for this line" in figures(viewer, "Location")[""]
    assert viewer.instruments.plane.settings is None


def test_the_cursors_give_differences_and_the_rms(qtbot, show):
    viewer = show(fault(0.1))
    traces = viewer.strip.traces
    for time_s, modifier in (
        (0.09, Qt.KeyboardModifier.NoModifier),
        (0.04, Qt.KeyboardModifier.ShiftModifier),
    ):
        QTest.mouseClick(
            traces.viewport(), LEFT, modifier, QPoint(round(traces.scale.x(time_s)), 50)
        )
    assert traces.cursors == pytest.approx([0.09, 0.04], abs=0.001)
    before = traces.cursors[0]
    QTest.keyClick(traces, Qt.Key.Key_Left)
    assert before - traces.cursors[0] == pytest.approx(1 / 1440)
    click_tool(viewer, viewer.strip.rms)
    until(qtbot, lambda: traces.lanes[0].traces[0].at(0.09) == pytest.approx(132_800, rel=0.03))
    viewer.instruments.tabs.setCurrentWidget(viewer.instruments.differences)
    name, a, b, _ = viewer.instruments.differences.texts()[0]
    assert (name, a) == ("VA", b)


def test_a_second_record_is_aligned_by_its_inception(qtbot, show, tmp_path):
    viewer = show(fault(0.1))
    will_choose(write_record(fault(0.2), tmp_path / "later.cfg"))
    click_tool(viewer, viewer.commands.overlay)
    until(qtbot, viewer.strip.overlay.isVisible)
    first, second = (t for t in viewer.strip.traces.lanes[1].traces if t.name == "IA")
    assert second.shift_s == pytest.approx(-0.1, abs=1e-4)
    assert second.at(0.115) == pytest.approx(first.at(0.115), rel=0.02)


def test_a_corrected_channel_is_remembered_for_that_recorder(qtbot, show):
    record = fault(0.1)
    viewer = show(record)
    viewer.tabs.setCurrentWidget(viewer.channels)
    viewer.channels.content().currents.inverted.click()
    until(
        qtbot, lambda: viewer.opened.result and viewer.opened.prepared.assignment.currents.inverted
    )
    assert show(record).opened.prepared.assignment.currents.inverted
    click(viewer.channels.content().forget)
    until(qtbot, lambda: not viewer.opened.prepared.assignment.currents.inverted)


def test_a_record_of_status_bits_alone_opens(show):
    bit = StatusChannel("<b>52A</b>", np.arange(100) > 40)
    viewer = show(Record(np.arange(100) / 1000, (), (bit,)))
    assert [lane.name for lane in viewer.strip.traces.lanes] == ["<b>52A</b>"]
    assert not viewer.grab().isNull()


def test_a_bad_file_is_named_and_the_open_record_stays(show, page, tmp_path):
    viewer = show(fault(0.1))
    (tmp_path / "bad.cfg").write_text("nonsense")
    show(tmp_path / "bad.cfg")
    assert "bad.cfg" in page.banner.text
    assert "AG" in viewer.answer.text()


def test_the_trip_badge_is_hidden_on_a_record_that_is_not_the_relays(qtbot, window, tmp_path):
    page = window.relay_view.show_records()
    page.open_paths([write_record(fault(0.1), tmp_path / "theirs.cfg")])
    until(qtbot, window.targets.isHidden)
    window.navigation.select("live")
    assert window.targets.isVisible()
    window.relay_view.show_records()
    assert window.targets.isHidden()
    page.file_paths([tmp_path / "theirs.cfg"])
    until(qtbot, window.targets.isVisible)


def test_a_record_is_exported(qtbot, show, page, tmp_path):
    viewer = show(fault(0.1))
    will_choose(tmp_path / "copy.csv")
    click_tool(viewer, viewer.commands.export)
    until(qtbot, lambda: "Saved" in page.banner.text)
    assert read_record(tmp_path / "copy.csv").analog[0].name == "VA"


def test_an_export_as_1999_asks_before_it_replaces_a_file(qtbot, show, page, tmp_path, monkeypatch):
    viewer = show(fault(0.1))
    path = write_record(fault(0.2), tmp_path / "copy 1.5")
    monkeypatch.setattr(commands, "ask_save_as", lambda *_: (tmp_path / "copy 1.5", 2))
    will_answer("Cancel")
    viewer.commands.export.trigger()
    assert not viewer.commands.saving_bar.busy
    assert read_record(path).format != "COMTRADE 1999 ASCII"
    will_answer("Replace")
    viewer.commands.export.trigger()
    until(qtbot, lambda: "Saved" in page.banner.text)
    assert read_record(path).format == "COMTRADE 1999 ASCII"


def test_a_record_played_into_the_live_relay_trips_it(qtbot, window, show):
    window.workbench.choose(node_of(window.workbench.project.model.relays[0]))
    window.connections.toggle(window.relay_view)
    until(qtbot, lambda: window.workspace.link.state.snapshot)
    viewer = show(fault(0.1))
    click_tool(viewer, viewer.commands.play)
    until(qtbot, lambda: window.relay_view and "Z1 AG" in window.targets.text())
    assert window.navigation.stack.current == "live"


def test_a_lone_records_what_if_is_applied_to_the_relay_chosen(qtbot, window, show, monkeypatch):
    viewer = show(fault(0.1))
    viewer.opened.what_if.document.edit({"zone1.reach_ohm": 12})
    until(qtbot, lambda: viewer.opened.result.analysis.source == "what-if")
    monkeypatch.setattr(QInputDialog, "getItem", lambda *_: ("Simulated relay", True))
    will_answer("Apply")
    click_tool(viewer, viewer.basis.apply)
    assert window.relay_view.workspace.document.settings.zone1.reach_ohm == 12


def test_a_folder_goes_to_the_table_and_one_bad_file_does_not_stop_it(
    qtbot, window, page, tmp_path
):
    write_record(fault(0.1), tmp_path / "b.cfg")
    (tmp_path / "a.cfg").write_text("nonsense")
    window.open_files([tmp_path])
    until(qtbot, lambda: len(page.batch.table.texts()) == 2)
    assert [(row[0], row[2], row[7]) for row in page.batch.table.texts()] == [
        ("a.cfg", "", ""),
        ("b.cfg", "AG", "Z1"),
    ]
    page.batch.table.select_row(1)
    QTest.keyClick(page.batch.table, Qt.Key.Key_Return)
    until(qtbot, page.viewer.isVisible)


def test_the_library_lists_and_deletes(qtbot, window, page):
    window.downloads.library.add(fault(0.1))
    page.library.refresh()
    until(qtbot, page.library.table.texts)
    page.library.table.select_row(0)
    will_answer("Delete")
    click_tool(page, page.library.delete)
    assert window.downloads.library.entries() == []


def test_two_line_voltages_show_as_three_phases_and_noise_has_no_locus(show, shared):
    viewer = show(shared / "records/sepam-1997/4.CFG")
    assert [trace.name for trace in viewer.strip.traces.lanes[0].traces] == ["VA", "VB", "VC"]
    assert np.isnan(viewer.opened.result.locus.impedances[:, :-1]).all()


def test_with_currents_alone_the_plane_says_why_it_is_empty(show, shared):
    viewer = show(shared / "records/cff-ascii/sample_ascii.cff")
    assert "voltages and currents" in viewer.instruments.plane_or_reason.label.text()


def test_in_a_long_record_one_phases_sag_shows_through_the_others(show):
    time_s = np.arange(20_000) / 1000
    volts = 1000 * np.cos(2 * np.pi * (50 * time_s - np.arange(3)[:, None] / 3))
    volts[0, 8000:12_000] /= 2
    record = Record(
        time_s, tuple(AnalogChannel(f"V{p}", "V", v) for p, v in zip("ABC", volts, strict=True)), ()
    )
    traces = show(record).strip.traces
    traces.fit()
    traces.place_cursors(0, 0)
    image, x = traces.viewport().grab().toImage(), round(traces.scale.x(9))
    rows = [y for y in range(image.height()) if image.pixelColor(x, y) == theme.colour("A")]
    assert rows[-1] - rows[0] == pytest.approx(image.height() / 2, rel=0.1)


def test_a_record_that_the_device_dropped_does_not_hold_up_the_next(qtbot, window):
    window.downloads.latest.trigger()
    assert "no record yet" in window.banner.text
    click(window.test_set.apply_button)
    until(qtbot, lambda: window.workspace.link.state.records and not window.banner.text)
    gone = RecordEntry(99, datetime(2020, 1, 1), 0.2)
    window.downloads.fetch([gone, *window.workspace.link.state.records], show=False)
    until(qtbot, lambda: window.downloads.saved)
    assert "99" in window.banner.text
    assert window.banner.button.isHidden()
    assert [entry.label for entry in window.downloads.library.entries()] == ["Z1 PILOT AG"]
