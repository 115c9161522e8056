import csv
import errno
import os
from dataclasses import replace

import numpy as np
import pytest

from app.device.dnp3.point_map import MappedPoint, PointMap
from app.device.state import Connection
from app.grid.scenario import load_scenario
from app.protocol.dnp3.objects import Kind
from app.views import theme
from app.views.metering.history import DAY_S, History
from app.views.metering.page import MeteringPage
from app.views.testset.panel import TestSetPanel
from app.views.workspace import Workspace
from tests.views.driving import click_tool, open_link, until, will_answer, will_choose


@pytest.fixture
def open_page(qtbot):
    workspace = Workspace()

    def open_page(profile, scenario="steady"):
        open_link(workspace.link, Connection(profile=profile))
        page = MeteringPage(workspace, TestSetPanel(workspace))
        workspace.link.session.test_set.load(load_scenario(scenario))
        qtbot.addWidget(page)
        qtbot.addWidget(page.test_set)
        page.resize(1270, 660)
        page.show()
        return page, workspace

    yield open_page
    workspace.link.close()


def cells(page, label):
    return next(([*filter(None, row[1:])] for row in page.table.texts() if row[0] == label), [])


def logged(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_relay_s_table_in_primary_secondary_and_stale(qtbot, open_page):
    page, workspace = open_page("native", "metering-unbalance")
    until(qtbot, lambda: cells(page, "Power factor")[:3] == ["0.800 lag", "1.000", "0.900 lead"])
    assert workspace.link.session.test_set.scenario.title == "Unbalanced load"
    assert cells(page, "Voltage")[0].split() == ["132.79", "kV"]
    assert page.minimumSizeHint().width() <= 1270
    workspace.display.set_secondary(True)
    assert cells(page, "Voltage")[0].split() == ["66.395", "V"]
    workspace.link.stale = True
    page.refresh()
    assert page.table.item(2, 1).foreground().color() == theme.colour("disabled")
    assert page.age.text().startswith("Stale")


def test_the_spectrum_and_the_trend_follow_an_injection(qtbot, open_page):
    page, workspace = open_page("native", "metering-drive")
    bars = page.harmonics.current.spectrum.content()._bars[0]
    until(qtbot, lambda: list(bars.opts["height"][3:6]) == pytest.approx([20, 0, 14.3], abs=0.02))
    assert "up to order 9" in page.harmonics.note.text()
    page.trends.kind.setCurrentText("Frequency")
    page.inject.trigger()
    page.test_set.editor.pages["injection"].form.edited.emit("injection.frequency_hz", 57.5)
    until(qtbot, lambda: page.trends.curves[0].yData[-1] == pytest.approx(57.5, abs=1e-3))
    will_answer("Reset")
    before = workspace.link.state.reading.quantities["energy delivered"]
    page.reset.trigger()
    until(qtbot, lambda: workspace.link.state.reading.quantities["energy delivered"] < before)


def test_the_meter_shows_its_eight_values_and_s(qtbot, open_page):
    page, _ = open_page("mc56f8323", "metering-unbalance")
    until(qtbot, lambda: cells(page, "Power factor") == ["0.800 lag"])
    assert len(page.table.texts()) == 1 + 9
    assert "no individual harmonics" in page.harmonics.body.label.text()
    assert not page.reset.isEnabled()


def test_a_dnp3_device_shows_what_its_map_gives(qtbot, open_page):
    page, workspace = open_page("dnp3")
    until(qtbot, lambda: "point map has no measurements" in page.body.label.text())
    points = (
        MappedPoint(Kind.ANALOG, 0, role="VA magnitude"),
        MappedPoint(Kind.ANALOG, 12, "<b>Speed", "rpm", scale=30),
    )
    workspace.link.session.submit(lambda driver: driver.use_map(PointMap(points)))
    until(qtbot, lambda: cells(page, "<b>Speed (analog 12)") == ["1800 rpm"])
    assert cells(page, "Voltage magnitude")[0].endswith("kV")
    assert len(page.table.texts()) == 4


def test_a_device_that_meters_nothing_says_why(open_page):
    page, workspace = open_page("dsp56807")
    assert "sends only samples" in page.body.label.text()
    assert not page.logger.toggle.isEnabled()
    workspace.link.close()
    assert page.body.label.text() == "Not connected."


def test_logging_goes_on_behind_another_page_and_through_a_full_disk(
    qtbot, window, tmp_path, monkeypatch
):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    window.navigation.select("metering")
    page, path = window.page("metering"), tmp_path / "log.csv"
    will_choose(path)
    click_tool(window, page.logger.toggle)
    window.navigation.select("settings")
    log, told = page.logger.log, [""]
    window.workspace.troubled.connect(told.append)
    until(qtbot, lambda: log.written >= 2)
    with monkeypatch.context() as disk:
        disk.setattr(os, "fsync", full)
        until(qtbot, lambda: "No space left" in told[-1])
        will_answer("Cancel")
        assert not page.may_close()
        refused = log.written + log.waiting
    until(qtbot, lambda: log.written >= refused and not told[-1])
    rows = logged(path)  # while it is still open
    assert len(rows) >= refused
    assert [row["time"] for row in rows] == sorted({row["time"] for row in rows})
    assert float(rows[-1]["VAB rms (V)"]) == pytest.approx(230e3, rel=0.01)
    assert "simulated" in rows[0]["device"]
    open_link(window.workspace.link, Connection(profile="mc56f8323"))
    until(qtbot, lambda: page.logger.log is None)
    assert "another device" in told[-1]


def test_a_stale_reading_is_not_logged(qtbot, open_page, tmp_path):
    page, workspace = open_page("mc56f8323")
    until(qtbot, page.logger.toggle.isEnabled)
    page.logger.start(tmp_path / "log.csv")
    link, log = workspace.link, page.logger.log
    reading = link.state.reading
    for later_s, link.stale in ((0, False), (5, True), (9, False), (9, False)):
        later = replace(reading, received_s=reading.received_s + later_s)
        link.state = replace(link.state, reading=later)
        page.refresh()
    log.close(30)
    assert len(logged(log.path)) == 2


def test_the_history_keeps_one_day_and_shows_gaps():
    history = History(["P"])
    for second, value in ((10, 1), (11, 2), (13, 3)):
        history.add(second, {"P": value})
    np.testing.assert_equal(history.latest("P", 5), [np.nan, 1, 2, np.nan, 3])
    history.add(DAY_S + 12, {"P": 4})
    day = history.latest("P", DAY_S)
    assert day[np.isfinite(day)].tolist() == [3, 4]
