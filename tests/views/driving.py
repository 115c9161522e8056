"""Working the window with mouse and keyboard, as an engineer would."""

from PySide6.QtCore import QDeadlineTimer, QPoint, QPointF, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QMessageBox, QToolButton

from app.simulator.session import WiredSession
from app.views.shell.window import MainWindow

LEFT = Qt.MouseButton.LeftButton
PATIENCE_MS = 30_000


class DrivenWindow(MainWindow):
    """`window.device` and the like are those of the view on show."""

    def __getattr__(self, name):
        bench = vars(self).get("workbench")
        if bench is None:
            raise AttributeError(name)
        return getattr(bench.view if hasattr(bench.view, name) else bench, name)


def open_link(link, connection):
    link.open_together([(link, connection, WiredSession(connection))])


def open_window(qtbot, project=None):
    window = DrivenWindow(project)
    qtbot.addWidget(window, before_close_func=_stop)
    window.resize(1366, 768)
    window.show()
    qtbot.waitExposed(window)
    window.activateWindow()
    return window


def _stop(window):
    window.shut_down()
    window.workbench.may_close = lambda: True


def until(qtbot, condition):
    qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)


def settle(qtbot):
    """Wait until what was put off until the next pass of the event loop is done."""
    done = []
    QTimer.singleShot(0, lambda: done.append(True))
    until(qtbot, lambda: done)


def click(widget):
    assert widget.isVisible()
    assert widget.isEnabled()
    QTest.mouseClick(widget, LEFT)


def click_tool(window, action):
    buttons = window.findChildren(QToolButton)
    click(next(item for item in buttons if item.defaultAction() is action and item.isVisible()))


def type_into(field, text):
    field.setFocus()
    field.selectAll()
    QTest.keyClicks(field, text)
    QTest.keyClick(field, Qt.Key.Key_Return)


def pixel_of(plane, z):
    for _ in range(2):  # a plot that was only just built settles its axes as it is painted
        plane.grab()
        QApplication.processEvents()
    return plane.mapFromScene(plane.box.mapViewToScene(QPointF(z.real, z.imag)))


def drag(plane, start, end):
    """Drag from one impedance to another."""
    view, first, last = plane.viewport(), pixel_of(plane, start), pixel_of(plane, end)
    for point in (first + QPoint(1, 0), first):
        QTest.mouseMove(view, point, 12)  # pyqtgraph drops moves that come faster than 100 a second
        QTest.qWait(12)
    QTest.mousePress(view, LEFT, pos=first)
    for step in range(1, 5):
        QTest.qWait(12)
        QTest.mouseMove(view, first + (last - first) * step / 4)
    QTest.mouseRelease(view, LEFT, pos=last)


def _when_shown(kind, act):
    deadline = QDeadlineTimer(PATIENCE_MS)

    def look():
        if isinstance(dialog := QApplication.activeModalWidget(), kind):
            act(dialog)
        elif not deadline.hasExpired():
            QTimer.singleShot(10, look)

    QTimer.singleShot(0, look)


def will_answer(text):
    """Press this button in the next question."""
    _when_shown(
        QMessageBox,
        lambda box: next(b for b in box.buttons() if b.text().replace("&", "") == text).click(),
    )


def will_choose(path):
    """Give this path to the next file dialog."""

    def choose(dialog):
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()

    _when_shown(QFileDialog, choose)


def type_into_zone(table, line, column, text):
    """Type into a cell of the table of zones."""
    table.setCurrentCell(line, table.columns.index(column))
    QTest.keyClick(table, Qt.Key.Key_F2)
    type_into(table.indexWidget(table.currentIndex()), text)
    QApplication.processEvents()
