import pytest
import shiboken6
from PySide6.QtCore import QEventLoop, QObject, QTimer

from app.views.turns import in_turn, in_turns
from tests.views.driving import settle


def test_jobs_keep_their_order_and_the_event_loop_runs_between_steps(qtbot):
    owner, log = QObject(), []

    def steps():
        QTimer.singleShot(0, lambda: log.append("event"))
        log.append("first")
        yield
        log.append("second")

    in_turns(owner, steps())
    in_turn(owner, lambda: log.append("other"))
    assert not log
    settle(qtbot)
    assert log == ["first", "event", "second", "other"]


def test_a_deleted_owner_loses_its_turn(qtbot):
    owner, log = QObject(), []
    in_turn(owner, lambda: log.append("ran"))
    shiboken6.delete(owner)
    settle(qtbot)
    assert not log


@pytest.mark.qt_no_exception_capture
def test_a_step_that_fails_or_opens_a_dialog_holds_up_no_other(qtbot, monkeypatch):
    owner, dialog, errors = QObject(), QEventLoop(), []
    monkeypatch.setattr("sys.excepthook", lambda kind, *_: errors.append(kind))
    for step in (lambda: 1 / 0, dialog.exec, dialog.quit):
        in_turn(owner, step)
    settle(qtbot)
    assert errors == [ZeroDivisionError]
