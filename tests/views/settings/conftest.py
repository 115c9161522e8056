import pytest

from app.model.line import Line, Section, polar
from app.model.project import Relay
from app.project.folder import ProjectFolder
from app.views.project.opened import OpenProject
from app.views.settings.foreign import ForeignSettingsPage
from app.views.settings.page import SettingsPage
from app.views.workspace import Workspace

OAK_ELM = Line("Oak-Elm", 138, 60, sections=(Section(42, polar(17.2, 78), polar(54, 74)),))


@pytest.fixture
def open_page(qtbot, tmp_path):
    """The Settings page of a relay in a project, and its workspace."""

    def open_page(ours):
        folder, relay = (
            ProjectFolder.create(tmp_path / "north", "North"),
            Relay("R", line="Oak-Elm"),
        )
        folder.add(OAK_ELM)
        folder.add(relay)
        workspace = Workspace(relay=relay, ours=ours, project=OpenProject(folder))
        page = (SettingsPage if ours else ForeignSettingsPage)(workspace)
        qtbot.addWidget(page)
        page.resize(1060, 640)
        page.show()
        qtbot.waitExposed(page)
        return page, workspace

    return open_page
