import threading

from PySide6.QtCore import QObject
from PySide6.QtTest import QTest

from app.device.state import Connection
from tests.views.driving import click, until


def test_disconnecting_and_quitting_in_mid_download_leave_nothing_behind(qtbot, window):
    for wait_ms in (0, 3, 10, None):
        click(window.test_set.apply_button)
        until(qtbot, lambda: window.workspace.link.state.records)
        window.downloads.latest.trigger()
        if wait_ms is not None:
            QTest.qWait(wait_ms)
            window.connections.open(Connection())
            until(qtbot, window.device.send.isEnabled)
            window.navigation.select("live")
    assert window.close()
    until(qtbot, lambda: "link" not in {thread.name for thread in threading.enumerate()})
    assert window.banner.text == ""


def test_the_menu_of_a_page_leaves_no_objects_behind(qtbot, window):
    def objects_after_a_visit():
        for name in ("records", "live"):
            window.navigation.select(name)
        qtbot.wait(100)
        return len(window.menuBar().actions()[-2].menu().findChildren(QObject))

    assert objects_after_a_visit() == objects_after_a_visit()
