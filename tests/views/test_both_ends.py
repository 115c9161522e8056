"""The example's story: a pilot trip at both ends, a failed channel, and a two-ended location."""

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from app.views.project.nodes import Kind, Node
from app.views.project.pairs_dialog import PairsDialog
from tests.views.driving import LEFT, click, click_tool, type_into, until

NEAR, FAR = "Simulated relay", "Far-end relay"
CYCLE_S = 1 / 60


def toggle(box):
    QTest.mouseClick(box, LEFT, pos=QPoint(8, box.height() // 2))


def show(qtbot, window, name):
    window.workbench.choose(Node(Kind.RELAY, name))
    until(qtbot, lambda: window.test_set.outcomes.channel.isVisible())
    return window.workspace.link


def see_both_ends_trip_and_reclose(qtbot, window):
    link, panel = show(qtbot, window, NEAR), window.test_set
    type_into(panel.controls.fields["fault.position_pu"], "95")
    click(panel.apply_button)
    lines = panel.outcomes.own, panel.outcomes.other
    until(qtbot, lambda: all(line.text().endswith("and reclosed") for line in lines))
    assert [line.text()[:15] for line in lines] == ["Oak: Tripped in", "Elm: Tripped in"]
    state = link.session.test_set.state
    assert max(*state.operating_times_s, *state.other.operating_times_s) < 2 * CYCLE_S
    until(qtbot, lambda: link.state.reading.status["52A"] and link.state.records)
    assert "TRIP  PILOT AG · 95.0 %" in window.targets.text()


def see_it_from_the_far_end(qtbot, window):
    near = window.workspace.link
    link, panel = show(qtbot, window, FAR), window.test_set
    until(qtbot, lambda: "Z1 PILOT AG · 5.0 %" in window.targets.text())
    assert panel.outcomes.other.text().startswith("Oak: Tripped in")
    assert panel.controls.fields["fault.position_pu"].text() == "95 %"
    assert (near.state.serial_number, link.state.serial_number) == ("SIM-0001", "SIM-0002")


def see_zone_2_wait_with_no_channel(qtbot, window):
    toggle(window.test_set.outcomes.channel)
    link = show(qtbot, window, NEAR)
    until(qtbot, lambda: not window.test_set.outcomes.channel.isChecked())
    click(window.test_set.apply_button)
    until(qtbot, lambda: "TRIP  Z2 AG" in window.targets.text())
    state = link.session.test_set.state
    assert state.operating_time_s == pytest.approx(0.3 + CYCLE_S, abs=CYCLE_S)
    assert state.other.operating_times_s[0] < CYCLE_S
    assert link.state.reading.status["CHANNEL_FAIL"]


def collect_and_locate(qtbot, window):
    sessions = window.connections.sessions().values()
    until(qtbot, lambda: all(len(session.state.records) == 2 for session in sessions))
    click_tool(window, window.workbench.collect)
    folder = window.workbench.project.folder
    until(qtbot, lambda: all(len(folder.library(name).entries()) == 2 for name in (NEAR, FAR)))
    window.workbench.pairing.propose.trigger()
    until(qtbot, lambda: window.findChild(PairsDialog))
    dialog = window.findChild(PairsDialog)
    assert len(dialog.table.texts()) == 2
    click(dialog.confirm)
    viewer = window.page("records").viewer
    until(qtbot, lambda: viewer.opened.result and viewer.opened.result.both)
    location = viewer.opened.result.both.analysis.location
    assert (location.method, location.pu) == ("two-ended", pytest.approx(0.95, abs=0.005))


def test_the_example_from_both_ends(qtbot, window):
    see_both_ends_trip_and_reclose(qtbot, window)
    see_it_from_the_far_end(qtbot, window)
    see_zone_2_wait_with_no_channel(qtbot, window)
    collect_and_locate(qtbot, window)


def test_a_scenario_that_shows_a_zone_is_played_with_the_channel_off(qtbot, window):
    show(qtbot, window, NEAR)
    chooser = window.test_set.chooser
    chooser.setCurrentIndex(chooser.findData("bc-95"))
    chooser.activated.emit(chooser.currentIndex())
    until(qtbot, lambda: "TRIP  Z2 BC" in window.targets.text())
    assert not window.test_set.outcomes.channel.isChecked()
