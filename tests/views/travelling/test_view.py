import subprocess
from dataclasses import replace

import pytest

from app.formats.files import write_record
from app.model.project import Event
from app.views.project.nodes import node_of
from tests.analysis.travelling.cases import START, fault_at, line_of
from tests.views.driving import click, drag, settle, until, will_choose
from tests.views.records.driving import figures


@pytest.fixture
def drop_pair(qtbot, window):
    """Drop two records on an event of a line."""

    def drop(paths, line):
        window.workspace.link.close()
        bench, event = window.workbench, Event("Storm", line=line.name)
        bench.project.add(line)
        bench.project.add(event)
        bench.opening.open(paths, node_of(event))
        viewer = window.page("records").viewer
        until(qtbot, lambda: viewer.opened.result and viewer.opened.result.far)
        plot = viewer.waves.content().plots[0]
        until(qtbot, lambda: plot.isVisible() and not viewer.side.isVisible())
        for _ in range(2):  # an axis learns its width by being drawn, which moves the plot
            window.grab()
            settle(qtbot)
        return viewer

    return drop


@pytest.fixture
def drop_fault(drop_pair, tmp_path):
    def drop(**far_changes):
        near, far = fault_at(30)
        records = near, replace(far, **far_changes)
        paths = [write_record(each, tmp_path / f"{each.station}.cfg") for each in records]
        return drop_pair(paths, line_of(100, 0.985, name="North", ends=("Oak", "Elm")))

    return drop


def test_the_place_follows_a_cursor_into_the_report(qtbot, drop_fault, tmp_path, program):
    viewer = drop_fault()
    view = viewer.waves.content()
    assert viewer.tabs.currentWidget() is viewer.waves
    assert "30.0 km from Oak" in view.answer.text()

    drag(view.plots[0], 0, 20)
    assert view.shifts[0].value() == pytest.approx(20, abs=1)
    view.shifts[0].setValue(20)  # 2.95 km
    assert view.finding.location.km == pytest.approx(32.95, abs=0.05)
    assert view.lattice.rays.xData[1] == pytest.approx(32.95, abs=0.05)
    assert figures(viewer, "Location")["From Oak"].startswith(("32.9", "33.0"))

    will_choose(path := tmp_path / "report.pdf")
    viewer.reporting.save.trigger()
    until(qtbot, path.exists)
    text = subprocess.check_output([program("pdftotext"), path, "-"], encoding="utf-8")
    for words in ("Lattice diagram", "Arrival at Elm: 00:00:00.00023", "as moved: At 3", "by hand"):
        assert words in text

    click(view.reset)
    assert view.finding.location.km == pytest.approx(30, abs=0.05)
    assert figures(viewer, "Location")["From Oak"].startswith("30.0")


def test_fronts_that_are_too_far_apart_are_shown_with_the_reason(drop_fault):
    view = drop_fault(start=START.replace(second=58)).waves.content()
    assert "A clock or the line's length is wrong" in view.answer.text()
    assert not len(view.lattice.rays.xData)


def test_a_real_pair_is_located_in_the_window(drop_pair, shared):
    paths = [shared / "waves/tw-525kv-10mhz" / name for name in ("a.cfg", "b.cfg")]
    viewer = drop_pair(paths, line_of(314.4, name="A-B"))
    assert viewer.waves.content().finding.location.km == pytest.approx(84.45, abs=0.75)
