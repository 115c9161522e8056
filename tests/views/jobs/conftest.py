import subprocess

import pytest

from tests.views.jobs.engineer import Engineer


@pytest.fixture
def engineer(qtbot, window):
    """At the window as it first opens, with the example project."""
    return Engineer(qtbot, window)


@pytest.fixture
def pages_of(program):
    def read(pdf):
        command = [program("pdftotext"), "-layout", "-enc", "UTF-8", pdf, "-"]
        return subprocess.check_output(command, encoding="utf-8").split("\f")[:-1]

    return read
