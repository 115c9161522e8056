"""A record belongs to its own relay, and what is tried on it changes none."""

import shutil

import pytest
from PySide6.QtWidgets import QInputDialog, QWidget

from app.errors import FileError
from app.formats.files import write_record
from app.model.project import Event
from app.views.project.opened import OpenProject
from app.views.records import opened
from app.views.records.library.downloads import Downloads
from app.views.records.page import RecordsPage
from app.views.tasks import cancel_tasks
from app.views.widgets.feedback import Banner
from app.views.workspace import Workspace
from tests.analysis.closed_form import TwoSources
from tests.project.test_filing import north
from tests.views.driving import click, click_tool, drag, settle, type_into, until, will_answer
from tests.views.records.test_page import fault

LINE = {"z1_ohm": "20", "z1_deg": "80", "z0_ohm": "62", "z0_deg": "74"}


@pytest.fixture
def workspace(qtbot, tmp_path):
    """Of a relay on a 138 kV line, whose settings are in the editor."""
    qtbot.addWidget(owner := QWidget(), before_close_func=cancel_tasks)
    project = OpenProject(north(tmp_path / "north"), owner)
    workspace = Workspace(owner, project.model.relay("Oak 21P"), project=project)
    workspace.document.start(TwoSources().settings)
    yield workspace
    project.close()


@pytest.fixture
def page(qtbot, workspace):
    page = RecordsPage(workspace, Downloads(workspace.parent(), workspace, Banner()))
    qtbot.addWidget(page, before_close_func=cancel_tasks)
    page.resize(1150, 680)
    page.show()
    qtbot.waitExposed(page)
    return page


@pytest.fixture
def show(qtbot, page):
    def show(path):
        before = page.viewer.opened.result
        page.open_paths([path])
        until(qtbot, lambda: page.viewer.opened.result not in (None, before))
        until(qtbot, lambda: page.viewer.opened.source.kept and not page.bar.busy)
        return page.viewer

    return show


@pytest.fixture
def stranger(tmp_path):
    return write_record(TwoSources().record(), tmp_path / "stranger.cfg")


def place(viewer):
    location = viewer.opened.result and viewer.opened.result.analysis.location
    return location and round(location.pu, 2)


def enter_line(qtbot, viewer):
    click_tool(viewer, viewer.basis.edit_line)
    for key, typed in LINE.items():
        type_into(viewer.basis.line_dialog.fields[key], typed)
    until(qtbot, lambda: place(viewer) == 0.6)


def test_a_69_kv_record_is_not_judged_by_the_138_kv_editor(show, workspace, shared):
    viewer = show(shared / "records/sel311l-cg/1991-ascii-sel.cfg")
    assert place(viewer) == pytest.approx(0.84, abs=0.011)
    assert viewer.basis.whose.text() == "Line and settings: from the record's header."
    assert workspace.library.entries() == []
    (entry,) = workspace.project.folder.library().entries()
    assert place(show(entry.path)) == pytest.approx(0.84, abs=0.011)


def test_line_data_is_a_what_if_until_it_is_kept(qtbot, show, workspace, stranger):
    viewer = show(stranger)
    assert place(viewer) is None
    enter_line(qtbot, viewer)
    assert viewer.basis.mark.isVisible()
    type_into(viewer.basis.line_dialog.fields["nominal_kv"], "500")
    until(qtbot, lambda: "500 kV" in viewer.basis.misfit.text() and place(viewer) is None)
    click_tool(viewer, viewer.basis.drop)
    until(qtbot, lambda: viewer.basis.misfit.isHidden() and viewer.basis.mark.isHidden())
    assert not list(stranger.parent.rglob("*.line.toml"))
    enter_line(qtbot, viewer)
    click(viewer.basis.line_dialog.keep)
    assert stranger.with_suffix(".line.toml").exists()
    assert place(show(stranger)) == 0.6
    assert viewer.basis.mark.isHidden()
    assert not workspace.document.modified


def test_line_data_for_a_read_only_folder_is_kept_in_the_library(
    qtbot, show, page, stranger, monkeypatch
):
    def write(path, data, write=opened.write_line_data):
        if path == stranger:
            raise FileError(path, "is read-only.")
        return write(path, data)

    monkeypatch.setattr(opened, "write_line_data", write)
    enter_line(qtbot, viewer := show(stranger))
    click(viewer.basis.line_dialog.keep)
    assert "read-only" in page.banner.text
    assert place(show(stranger)) == 0.6


def test_a_dragged_zone_changes_no_relay_until_it_is_applied(qtbot, show, workspace, tmp_path):
    viewer = show(write_record(fault(0.1), tmp_path / "a.cfg"))
    settle(qtbot)
    start = viewer.instruments.handles.by_key["zone1.reach_ohm"].grip.place
    drag(viewer.instruments.plane, start, 0.4 * start)
    until(qtbot, lambda: viewer.opened.result.analysis.replay.trip is None)
    until(
        qtbot,
        lambda: viewer.opened.result.analysis.basis.settings == viewer.opened.what_if.settings,
    )
    assert viewer.basis.mark.isVisible()
    assert not workspace.document.modified
    will_answer("Apply")
    click_tool(viewer, viewer.basis.apply)
    assert workspace.document.settings.zone1.reach_ohm == pytest.approx(0.4 * abs(start), rel=0.05)


def test_usual_zones_can_be_tried_on_a_record_that_has_none(qtbot, show, workspace, stranger):
    workspace.document.edit({"line.length_km": 42, "zone1.reach_ohm": 5})
    enter_line(qtbot, viewer := show(stranger))
    viewer.basis.usual_zones.trigger()
    until(qtbot, lambda: "With the what-if settings, our model trips by Z1" in viewer.answer.text())
    will_answer("Apply")
    click_tool(viewer, viewer.basis.apply)
    applied = workspace.document.settings
    assert (applied.zone1.reach_ohm, applied.line.length_km, applied.system.ct_ratio) == (
        16,
        42,
        400,
    )


def test_a_record_moved_to_a_relay_takes_its_line(
    qtbot, show, page, workspace, stranger, monkeypatch
):
    viewer, project = show(stranger), workspace.project
    project.add(Event("Storm", records=(viewer.opened.source.kept,)))
    monkeypatch.setattr(QInputDialog, "getItem", lambda *_, **__: ("Oak 21P", True))
    click_tool(viewer, viewer.basis.assign)
    until(qtbot, lambda: place(viewer) == 0.6 and page.library.table.texts())
    assert "Oak-Elm, that of Oak 21P" in viewer.basis.whose.text()
    assert project.folder.library().entries() == []
    assert project.folder.records_of(project.model.events[0]) == [viewer.opened.source.kept]
    assert place(show(stranger)) == 0.6


def test_a_folder_dropped_on_a_relay_is_filed_and_contradictions_are_told(
    qtbot, page, workspace, tmp_path, shared
):
    dropped = shutil.copytree(shared / "records/sel311l-cg", tmp_path / "dropped")
    dropped.chmod(0o755)
    write_record(TwoSources().record(), dropped / "own.cfg")
    page.file_paths([dropped])
    until(qtbot, lambda: len(page.batch.table.texts()) == 2)
    sel, own = page.batch.table.texts()
    assert "the relay's line is for 138 kV" in sel[-1]
    assert float(own[6][:4]) == pytest.approx(60, abs=0.5)
    assert len(workspace.library.entries()) == 2
