"""What the tests of the viewer share."""

import subprocess
from dataclasses import replace

from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent

from app.closed_loop import simulate
from app.grid.scenario import load_scenario
from app.protection.settings.files import load_settings
from tests.views.driving import LEFT


def fault(at_s, **changes):
    scenario = load_scenario("ag-50").edited({"fault.at_s": at_s, "duration_s": at_s + 0.2})
    return replace(simulate(scenario, load_settings()), **changes)


def figures(viewer, title):
    group = next(each for each in viewer.findings.content().groups if each.title == title)
    return {figure.label: figure.value for figure in group.figures}


def drop_files(window, *paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path) for path in paths])
    window.dropEvent(
        QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, LEFT, Qt.KeyboardModifier.NoModifier)
    )


def pages_of(pdf, program):
    text = subprocess.check_output([program("pdftotext"), "-layout", pdf, "-"], text=True)
    return text.split("\f")[:-1]
