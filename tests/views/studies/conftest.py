import pytest

from app.views.studies.page import StudiesPage
from app.views.workspace import Workspace
from tests.views.studies.test_page import WAIT_MS


@pytest.fixture
def workspace():
    workspace = Workspace()
    yield workspace
    workspace.link.close()


@pytest.fixture
def page(qtbot, workspace):
    page = StudiesPage(workspace)
    qtbot.addWidget(page)
    page.resize(1270, 660)
    page.show()
    qtbot.waitUntil(page.setting_study.apply_action.isEnabled, timeout=WAIT_MS)
    return page
