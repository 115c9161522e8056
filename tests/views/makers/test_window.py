import pytest
from PySide6.QtWidgets import QWidget

from app.formats.families import change
from app.formats.settings_files import choices, read_settings
from app.model.project import Relay
from app.project.folder import ProjectFolder
from app.views.makers.change_list import ChangeList
from app.views.makers.choose import GroupDialog
from app.views.project.opened import OpenProject
from app.views.widgets.feedback import Banner
from app.views.workspace import Workspace
from tests.formats.sel.samples import relay, zone
from tests.views.driving import (
    click_tool,
    open_window,
    type_into_zone,
    until,
    will_answer,
)

SET_S2 = "vendors/sel411l-quickset/SET_S2.TXT"


@pytest.fixture
def parent(qtbot):
    qtbot.addWidget(widget := QWidget())
    return widget


def test_a_relay_and_group_are_chosen_from_a_database(parent, shared):
    path = shared / "vendors/rdb/Relay.rdb"
    dialog = GroupDialog(parent, path.name, choices(path))
    dialog.groups.setCurrentText("Group 2")
    dialog.search.setText("scott")
    assert dialog.chosen() == ("SettingsSN3160620114_SCOTT_2016", 2)
    assert read_settings(path, *dialog.chosen()).values["GROUP"] == 2
    dialog.search.setText("nothing")
    assert not dialog.open_button.isEnabled()


def test_a_typed_reach_is_rehearsed(qtbot, shared):
    window = open_window(qtbot)
    window.open_files([shared / SET_S2])
    view = window.workbench.view
    type_into_zone(view.page("settings").zones.table, 0, "reach_ohm", "60")
    will_answer("Load")
    click_tool(window, view.exchange.makers.rehearse)
    workspace = window.workbench.view.workspace
    assert workspace.relay.name == "Simulated Relay 1"
    assert window.test_set.isVisible()
    until(qtbot, lambda: workspace.link.state.settings)
    zones = workspace.link.state.settings.zones
    assert [z.reach_ohm for z in zones] == pytest.approx([60, 62.4, 93.6, 18.7])  # 3 supervises


def test_changes_count_from_before_the_first_edit_however_often_it_was_saved(parent, tmp_path):
    folder = ProjectFolder.create(tmp_path / "north", "North")
    folder.add(Relay("Oak"))
    settings = relay()
    for each in (relay(CTR="120"), settings):
        folder.history("Oak").add(each, "save")
    for number in (1, 2):
        settings = change(settings, zone(settings, number, "phase"), "reach_ohm", 10 * number)
        folder.history("Oak").add(settings, "save")
    workspace = Workspace(parent, Relay("Oak"), ours=False, project=OpenProject(folder))
    workspace.follow_history()
    listed = ChangeList(workspace, Banner())
    listed.refresh()
    assert [row[0] for row in listed.table.texts()] == ["Z1P", "Z2P"]
