import time
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from app.device.state import DeviceEvent, DeviceState, Reading, Snapshot, Targets
from app.dsp.impedance import MeasuringLoops
from app.protection.settings.files import load_settings
from app.views.live.events import EventTable
from app.views.live.trail import Trail
from app.views.live.waveforms import triggered_times
from tests.views.driving import click, click_tool, until


@pytest.mark.parametrize("frequency_hz", [60, 58.3])
@pytest.mark.parametrize("start_deg", [0, 37, 181, 300])
def test_va_rises_through_zero_at_the_left_edge_whenever_the_snapshot_began(
    frequency_hz, start_deg
):
    turn = 2 * np.pi * frequency_hz * np.arange(96) / 1440 + np.radians(start_deg)
    phases = np.sin(turn - np.radians([[0], [120], [240]]))
    times, span = triggered_times(Snapshot(0, 1440, np.vstack([phases, phases])), frequency_hz)
    assert phases[0] == pytest.approx(np.sin(2 * np.pi * frequency_hz * times / 1000), abs=1e-6)
    assert times[0] <= 0 < span <= times[-1]


def test_the_trail_holds_the_fault_until_reset():
    trail, load = Trail(), Reading(0, impedances=np.full(6, 200 + 0j))
    fault = Targets(phasors=np.array([100, 0, 0, -10j, 0, 0]))
    for state in (DeviceState(reading=load), DeviceState(reading=Reading(60), targets=fault)):
        trail.follow(state, MeasuringLoops(None, 1))
    assert trail.impedances()[0].tolist() == [5j]
    trail.follow(DeviceState(reading=Reading(61)), MeasuringLoops(None, 1))
    assert trail.impedances().size == 0


def test_a_paused_page_keeps_its_picture_through_a_trip(qtbot, window):
    overview = window.page("live").overview
    click_tool(window, overview.pause)
    before = overview.waveforms.currents.curves[0].yData
    click(window.test_set.apply_button)
    until(qtbot, lambda: window.workspace.link.state.targets and "Paused" in overview.age.text())
    assert overview.waveforms.currents.curves[0].yData is before
    click_tool(window, overview.pause)
    assert overview.waveforms.currents.curves[0].yData is not before


def test_sequence_and_secondary_values(qtbot, window):
    overview = window.page("live").overview
    click(overview.components.buttons[1])
    click_tool(window, window.view_menu.secondary)
    number, unit = overview.measurements.value("V1").split()
    assert (float(number), unit) == (pytest.approx(66.4, rel=0.03), "V")


def test_old_values_look_stale(qtbot, window, monkeypatch):
    link, overview = window.workspace.link, window.page("live").overview
    old = DeviceState(
        link.state.link, reading=Reading(time.monotonic() - 9, link.state.reading.phasors)
    )
    monkeypatch.setattr(type(link.session), "state", old)
    until(qtbot, lambda: "STALE" in window.status.link.text() and overview.diagram.graphicsEffect())
    assert "unknown" in window.targets.text()


def test_after_a_trip_the_page_tells_of_the_fault(qtbot, window):
    overview = window.page("live").overview
    window.test_set.controls.edited.emit("fault.type", "ABC")  # which enters the inner blinders
    click(window.test_set.apply_button)
    until(qtbot, lambda: any(e.name == "Z1" and not e.state for e in overview._state.events))
    until(qtbot, overview.instant.isVisible)
    click(overview.instant.buttons[1])
    assert float(overview.measurements.value("BC").split()[0]) == pytest.approx(37.88 / 2, rel=0.03)
    assert np.isfinite(overview.plane.loops.impedances[:, -1]).tolist() == [False] * 3 + [True] * 3
    inner = "The impedance is inside the inner blinders (INNER)"
    told = {row[1] for row in overview.events.texts()}
    assert "Breaker open (52A)" in told and not told & {"Z1 dropped out", inner}
    assert not overview.lamps.bits.keys() & {"INNER", "OUTER", "ZA"}
    click_tool(window, overview.all_events)
    assert {"Z1 dropped out", inner} <= {row[1] for row in overview.events.texts()}
    click_tool(window, window.device.reset)
    until(qtbot, lambda: overview.instant.isHidden() and overview.instant.index == 0)


def test_a_trail_begins_after_the_last_leap_and_a_fault_leaves_only_its_own_loop():
    trail, path = Trail(), [300, 290, 40j, 41j, 42j]
    for at_s, z in enumerate(path):
        reading = Reading(at_s / 10, impedances=np.full(6, z, complex))
        trail.follow(DeviceState(reading=reading), None)
    assert np.isfinite(trail.impedances()).tolist() == [[False, False, True, True, True]] * 6
    status = {"Z2": True, "PHASE_A": True, "PHASE_C": True}
    trail.follow(DeviceState(reading=replace(reading, status=status)), None)
    assert np.isfinite(trail.impedances()[:, -1]).tolist() == [False] * 5 + [True]


def test_live_has_tabs_only_for_protection_that_is_on(qtbot, window):
    tabs, workspace = window.page("live").tabs, window.workspace
    assert [tabs.isTabVisible(index) for index in range(3)] == [True, True, False]
    tabs.setCurrentIndex(1)
    workspace.document.start(load_settings("intertie-690v"))
    workspace.link.session.send_settings(workspace.document.neutral)
    until(qtbot, lambda: [tabs.isTabVisible(index) for index in range(3)] == [True, False, True])
    assert window.page("live").views.current != "swing"


def test_a_long_event_takes_more_lines_only_while_it_needs_them(qtbot):
    qtbot.addWidget(table := EventTable(ours=True))
    table.resize(380, 300)
    table.show()
    table.show_events([DeviceEvent(datetime.now(), name, True) for name in ("Z1", "Z1_HOLD")], True)
    assert table.rowHeight(0) > 1.5 * table.rowHeight(1)
    table.resize(1000, 300)
    until(qtbot, lambda: table.rowHeight(0) == table.rowHeight(1))
