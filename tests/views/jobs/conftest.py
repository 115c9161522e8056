import pytest

from tests.views.jobs.engineer import Engineer


@pytest.fixture
def engineer(qtbot, window):
    """At the window as it first opens, with the example project."""
    return Engineer(qtbot, window)
