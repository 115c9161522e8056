from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest

from app.analysis.analyze import analyze
from app.closed_loop import simulate
from app.device.state import Connection, DeviceEvent, DeviceState, Reading
from app.grid.scenario import load_scenario
from app.protection.settings.files import load_settings
from app.views.display import Display
from app.views.live.swing_watch import SwingWatch
from app.views.swing.follower import SwingFollower
from app.views.swing.live import LiveSwing
from app.views.swing.replay import ReplaySwing, has_swing_view
from app.views.workspace import Workspace
from tests.views.driving import open_link, settle

WAIT_MS = 90_000
SETTINGS = load_settings()


@pytest.fixture(scope="module")
def record():
    scenario = load_scenario("nine-bus-unstable").edited({"duration_s": 1.5})
    return simulate(scenario, load_settings(scenario.preset))


def shown(qtbot, widget):
    qtbot.addWidget(widget)
    widget.resize(1270, 480)
    widget.show()
    return widget


def rotor_curves(view):
    angles = view.timeline.angles.content()
    return angles.rotor_curves


def replayed(qtbot, record):
    view, analysis = shown(qtbot, ReplaySwing(Display())), analyze(record)
    assert has_swing_view(analysis)
    view.show_analysis(record, analysis)
    settle(qtbot)
    view.grab()
    return view


def test_a_record_shows_its_verdict_and_on_request_each_method(qtbot, record):
    view = replayed(qtbot, record)
    assert view.verdict.text().startswith("Out of step: zones blocked")
    assert "OUTER" not in view.timeline.bits.content().bits and not view.times.isVisible()
    view.methods.trigger()
    assert "OUTER" in view.timeline.bits.content().bits and view.times.isVisible()
    times = {cell.split()[0]: cell for row in view.times.texts() for cell in row[1:] if cell}
    ms = {name: float(text.split()[1]) for name, text in times.items()}
    assert 278 < ms["PSB"] == ms["SLD"] < ms["OOST"] < ms["OOSD"] < ms["BOST"] == ms["OST"]
    assert [curve.isVisible() for curve in rotor_curves(view)] == [True, True, False]
    assert view.phase_plane.content().notice.toPlainText() == ""
    assert len(view.locus.content().path.stretches) > 5


def test_the_cursor_marks_the_locus(qtbot, record):
    view = replayed(qtbot, record)
    view.show_time(0.4)
    settle(qtbot)
    assert view.locus.content().path.marked == pytest.approx(636.63 - 61.6j, rel=0.005)


def test_a_record_without_the_far_voltage_says_so(qtbot, record):
    view = replayed(qtbot, replace(record, analog=record.analog[:6]))
    assert "far bus" in view.phase_plane.content().notice.toPlainText()
    assert view.times.texts()[2][1] == "PSD —"
    assert view.timeline.angles.isHidden()


def follow(follower, at_s, raised=(), events=()):
    reading = Reading(at_s, np.ones(6, complex), status=dict.fromkeys(raised, True))
    return follower.follow(DeviceState(reading=reading, events=tuple(events)), {})


def test_live_bits_are_timed_by_the_event_log_and_held_afterwards():
    follower, start = SwingFollower(), datetime(2024, 1, 1)
    log = [
        DeviceEvent(start + timedelta(milliseconds=ms), name, state)
        for ms, name, state in ((0, "OUTER", True), (33, "PSB", True), (40, "OUTER", False))
    ]
    follow(follower, 100)
    follow(follower, 100.2, ["PSB"], log)
    assert not follow(follower, 110, events=log)
    event, _ = follower.event(SETTINGS)
    assert event.raised_s("PSB") == pytest.approx(0.033, abs=1e-5)
    assert event.spells("OUTER") == [pytest.approx((0, 0.04), abs=1e-5)]
    assert len(event.time_s) == 2


def test_a_swing_that_began_before_the_view_did_is_still_seen():
    follower = SwingFollower()
    follow(follower, 100, ["PSB"])
    follow(follower, 100.2, ["PSB"], [DeviceEvent(datetime(2024, 1, 1), "INNER", True)])
    assert [name for _, name, _ in follower.event(SETTINGS)[0].edges] == ["PSB", "INNER"]


def test_a_device_that_falls_behind_is_drawn_on_its_own_clock():
    follower, start = SwingFollower(), datetime(2024, 1, 1)
    log = (DeviceEvent(start, "OUTER", True), DeviceEvent(start + timedelta(0, 0.3), "PSB", True))
    for step in range(-1, 6):
        clock_s, status = start.timestamp() + step / 10, {"OUTER": step >= 0}
        reading = Reading(100 + step / 4, status=status, clock_s=clock_s)
        follower.follow_scenario(reading.received_s, 5 + step / 10)
        follower.follow(DeviceState(reading=reading, events=log[: (step >= 0) + (step >= 3)]), {})
    event, _ = follower.event(SETTINGS)
    assert event.time_s[-1] == pytest.approx(0.5, abs=1e-5)
    assert event.raised_s("PSB") == pytest.approx(0.3, abs=1e-5)


def test_without_a_log_bits_are_timed_by_the_readings_and_a_long_swing_scrolls():
    follower = SwingFollower()
    for step in range(300):
        follow(follower, 100 + step / 10, ["OUTER"] * (step > 0) + ["PSB"] * (step > 2))
    event, span = follower.event(SETTINGS)
    assert event.raised_s("PSB") == pytest.approx(0.2)
    assert span == (24, 32)
    assert event.time_s[0] > 20


def test_detection_times_hold_through_a_long_swing_whose_first_log_came_late():
    follower, start, log = SwingFollower(), datetime(2024, 1, 1), []
    follow(follower, 99)
    for slip in range(600):
        at = start + timedelta(seconds=slip / 5)
        log += [
            DeviceEvent(at + timedelta(milliseconds=ms), name, state)
            for ms, state in ((0, True), (100, False))
            for ms, name in ((ms, "OUTER"), (ms + 33, "BSD"))
        ]
        if slip > 3:
            follow(follower, 100 + slip / 5 + (0.9 if slip == 4 else 0.2), ["PSB"], log[-40:])
    event, _ = follower.event(SETTINGS)
    assert event.raised_s("BSD") == pytest.approx(0.033, abs=1e-5)
    assert len(event.edges) < 200
    follower.follow_scenario(220, 120)
    follower.follow_scenario(221, 0.4)
    late = [DeviceEvent(at + timedelta(0, s), n, True) for s, n in ((0.2, "BSD"), (1, "PSB"))]
    follow(follower, 221, ["PSB"], [*log[-40:], *late])
    assert [name for _, name, _ in follower.event(SETTINGS)[0].edges] == ["PSB"]


def test_the_live_view_shows_a_slip_of_the_simulated_system(qtbot):
    workspace = Workspace()
    view = shown(qtbot, LiveSwing(workspace, SwingWatch(workspace, workspace)))
    assert "No readings" in view.verdict.text()
    open_link(workspace.link, Connection())
    try:
        qtbot.waitUntil(lambda: view.verdict.text() == "No swing", timeout=WAIT_MS)
        workspace.link.session.test_set.load(load_scenario("swing-unstable"))
        qtbot.waitUntil(
            lambda: view.verdict.text() == "Out of step: zones blocked, no trip", timeout=WAIT_MS
        )
        assert rotor_curves(view)[0].isVisible()
    finally:
        workspace.link.close()


def test_overview_has_the_verdict_and_the_swing_tab_has_what_came_before_it_opened(qtbot, window):
    page, test_set = window.page("live"), window.workspace.link.session.test_set
    assert page.swing_verdict.text() == ""
    test_set.load(load_scenario("swing-unstable"))
    verdict = "Out of step: zones blocked, no trip"
    qtbot.waitUntil(lambda: page.swing_verdict.text() == verdict, timeout=WAIT_MS)
    assert page.swing_verdict.isVisible()
    page.tabs.setCurrentIndex(1)
    assert page.findChild(LiveSwing).verdict.text() == verdict
    assert not page.swing_verdict.isVisible()
