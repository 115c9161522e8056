"""Adaptive mode after a restart, with Studies left unopened."""

from unittest import mock

import pytest

from app.device.state import DeviceState
from app.views.studies.memory import StudyState, keep
from app.views.studies.page import StudiesPage
from tests.views.driving import open_window, until

GB_OUT = StudyState("infeed-230kv", ("GB",), ("AB", "A"), 80, adaptive=True)
WITH_GB_OUT_OHM = 54.26


def test_it_resumes_and_says_so_on_the_page_that_is_on_show(qtbot, window):
    keep(window.workspace, GB_OUT)
    assert "studies" not in window.navigation.stack.pages
    assert window.close()
    again = open_window(qtbot)
    until(qtbot, lambda: "The simulated relay now has them" in again.news.text)
    assert "with GB out of service: zone 2 is 54.26 Ω" in again.news.text
    assert again.news.isVisible() and again.navigation.stack.current == "live"
    until(qtbot, lambda: "ADAPTIVE MODE" in again.status.link.text())
    link = again.workspace.link
    until(qtbot, lambda: link.own_settings.zone2.reach_ohm == pytest.approx(WITH_GB_OUT_OHM))


def test_real_equipment_is_only_offered_the_zones(qtbot, workspace):
    keep(workspace, GB_OUT)
    held, told = workspace.settings, []
    workspace.noticed.connect(lambda *message: told.append(message))
    qtbot.addWidget(_page := StudiesPage(workspace))
    until(qtbot, lambda: told)
    assert "The relay is not connected" in told[-1][0]
    session = workspace.link.session = mock.Mock(test_set=None)
    workspace.link.state = DeviceState(settings=held)
    workspace.link.updated.emit()
    text, _, (caption, _) = told[-1]
    assert "Nothing has been sent" in text and caption == "Send…"
    session.send_settings.assert_not_called()


def test_a_network_that_has_gone_turns_it_off_aloud(qtbot, workspace, tmp_path):
    keep(workspace, StudyState(str(tmp_path / "gone.toml"), (), (), 80, adaptive=True))
    with qtbot.waitSignal(workspace.noticed) as told:
        qtbot.addWidget(_page := StudiesPage(workspace))
    assert "Adaptive mode is off" in told.args[0] and "gone.toml" in told.args[0]
    assert not workspace.adaptive
