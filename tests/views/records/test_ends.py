"""Both ends of a real 500 kV line, of 367.9 km, in a CAG fault."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtWidgets import QDialog

from app.formats.finding import find_records
from app.model.line import Line, Section, polar
from app.model.project import Relay
from app.project.folder import ProjectFolder
from app.views.project.dialog import FormDialog
from app.views.project.nodes import Kind, Node
from app.views.records import side
from app.views.records.traces.lanes import StatusLane
from tests.views.driving import click, click_tool, open_window, until, will_choose
from tests.views.records.driving import drop_files, figures, pages_of


@pytest.fixture
def field(shared):
    return lambda name: find_records([shared / "field" / name])[0]


@pytest.fixture
def ends(field):
    return field("sel421-cev-cag-end-a"), field("sel421-cev-cag-end-b")


@pytest.fixture
def folder(tmp_path):
    return ProjectFolder.create(tmp_path / "north")


@pytest.fixture
def window(qtbot, folder):
    return open_window(qtbot, folder.path)


def both_ends(qtbot, window):
    until(qtbot, lambda: window.node.kind is Kind.EVENT)
    viewer = window.page("records").viewer
    until(qtbot, lambda: viewer.opened.result and viewer.opened.result.far)
    return viewer


def lone(qtbot, window, path):
    window.open_files([path])
    viewer = window.page("records").viewer
    until(qtbot, lambda: viewer.opened.result and viewer.opened.source.kept)
    return viewer


def shown(qtbot, window, kind):
    until(qtbot, lambda: any(each.isVisible() for each in window.findChildren(kind)))
    return next(each for each in window.findChildren(kind) if each.isVisible())


def test_two_dropped_records_share_an_axis_a_line_and_a_report(
    qtbot, window, ends, tmp_path, program
):
    drop_files(window, *ends)
    viewer = both_ends(qtbot, window)
    lanes = viewer.strip.traces.lanes
    assert [(x.traces[0].name, x.end) for x in lanes[2:4]] == [
        ("IA", "SE COLINAS"),
        ("IA", "SE RIBEIRO GONÇALVES"),
    ]
    near, far = (
        x for x in lanes if isinstance(x, StatusLane) and x.name == "TRIP" and not x.replayed
    )
    assert (near.is_far, far.is_far) == (False, True)
    assert far.rises_s[0] == pytest.approx(near.rises_s[0], abs=0.01)  # as their GPS clocks say

    click_tool(viewer, viewer.basis.edit_line)
    dialog = shown(qtbot, window, FormDialog)
    for box, name in zip(dialog.ends, ("Oak", "Elm"), strict=True):
        box.setCurrentText(name)
    dialog.sections.rows[0].length.setText("367.9")
    dialog.towers.setPlainText("Tower\tkm\nT1\t0\nT2\t70\nT3\t300")
    click(dialog.save_button)
    until(qtbot, lambda: viewer.opened.result.name == "Oak")
    place = figures(viewer, "Location")
    assert (place["Nearest tower"], place["Method"]) == ("T2", "two-ended")
    assert "taken to be Oak" in viewer.prompts.banner.text

    window.notes.setPlainText("Crew sent")
    will_choose(tmp_path / "both.pdf")
    click_tool(viewer, viewer.reporting.save)
    until(qtbot, (tmp_path / "both.pdf").exists)
    text = "".join(pages_of(tmp_path / "both.pdf", program))
    for words in ("Crew sent", "nearest tower is T2", place["From Elm"], "two-ended"):
        assert words in text

    click_tool(window, window.swap)
    until(qtbot, lambda: viewer.opened.result and viewer.opened.result.analysis.location.pu > 0.5)
    assert figures(viewer, "Location")["Nearest tower"] == "T3"


def test_the_differential_current_of_two_ends_is_the_faults(qtbot, window, field):
    """In the healthy phases, only the line's charging current is left of the load."""
    folders = ("dfr525kv-ag-single-pole-reclose-a", "dfr525kv-ag-single-pole-reclose-b")
    drop_files(window, *map(field, folders))
    viewer = both_ends(qtbot, window)
    section = Section(94, polar(32.32, 86.1), c1_nf_per_km=12.75)
    window.project.add(Line("SCX-SSA", ends=("SSA", "SCX"), sections=(section,)))
    (event,) = window.project.model.events
    window.project.change(event, replace(event, line="SCX-SSA"))
    until(qtbot, lambda: viewer.opened.result.is_aligned)
    assert (viewer.opened.result.name, viewer.prompts.banner.text) == ("SCX", "")
    click(viewer.side.switch.buttons[side.SHOW])
    menu = viewer.side.chooser.content().formulas
    menu.aboutToShow.emit()
    next(item for item in menu.actions() if "two ends" in item.text()).trigger()
    until(qtbot, lambda: len(viewer.strip.traces.lanes) == 5)
    a, b, c = viewer.strip.traces.lanes[4].traces
    charging_a = 2 * np.pi * 60 * 12.75e-9 * 94 * 525e3 / np.sqrt(3)
    assert [x.at(0.08) for x in (b, c)] == pytest.approx([charging_a] * 2, rel=0.3)
    assert a.at(0.13) > 20 * max(b.at(0.13), c.at(0.13))


def test_two_records_of_one_end_are_not_paired_unasked(qtbot, window, ends, field):
    drop_files(window, ends[0], field("sel421-hr-cag-end-a"))
    until(qtbot, lambda: "two ends" in window.page("records").batch.banner.text)
    assert not window.project.model.events


def test_a_record_that_a_relay_has_already_is_shown_under_that_relay(qtbot, window, ends):
    window.project.add(Relay("Oak 21P"))
    kept = window.project.folder.library("Oak 21P").keep(ends[0])
    drop_files(window, ends[0])
    until(qtbot, lambda: window.node == Node(Kind.RELAY, "Oak 21P"))
    opened = window.page("records").viewer.opened
    until(qtbot, lambda: opened.source and opened.source.path == kept)


def test_the_other_end_is_added_to_a_record(qtbot, window, ends):
    viewer = lone(qtbot, window, ends[0])
    will_choose(ends[0])
    click_tool(viewer, viewer.commands.other_end)
    until(qtbot, lambda: "same record" in window.workbench.banner.text)
    will_choose(ends[1])
    click_tool(viewer, viewer.commands.other_end)
    viewer = both_ends(qtbot, window)
    near = viewer.instruments.plane.settings
    viewer.side.end.setCurrentIndex(1)
    viewer.side.end.activated.emit(1)
    assert viewer.instruments.plane.settings.name != near.name


@pytest.mark.parametrize("by_menu", [False, True])
def test_a_pair_that_the_project_proposes_becomes_an_event(qtbot, window, ends, by_menu):
    project = window.project
    project.add(Line("Oak-Elm", ends=("Oak", "Elm")))
    for name in ("Oak", "Elm"):
        project.add(Relay(name, name, "Oak-Elm"))
    kept = [project.folder.library(n).keep(p) for n, p in zip(("Oak", "Elm"), ends, strict=True)]
    if by_menu:
        window.pairing.propose.trigger()
        click(shown(qtbot, window, QDialog).confirm)
    else:
        banner = lone(qtbot, window, kept[0]).prompts.banner
        until(qtbot, lambda: banner.text.startswith("Elm"))
        click(banner.button)
    both_ends(qtbot, window)
    assert window.node == Node(Kind.EVENT, "2019-03-28 08:41:47 Oak-Elm")
    assert project.folder.records_of(project.model.events[0]) == kept
