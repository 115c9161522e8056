import threading

from PySide6.QtCore import QObject

from app.views import tasks
from tests.views.driving import until


def test_work_waits_until_the_window_is_free(qtbot, monkeypatch):
    monkeypatch.setattr(tasks, "_LONGEST_WAIT_S", 60)
    owner, begun, results = QObject(), threading.Event(), []
    tasks.run_task(owner, lambda _: begun.set() or 7, results.append, results.append)
    assert not begun.wait(0.05)
    until(qtbot, lambda: results)
    assert results == [7]


def test_work_is_done_even_if_the_window_never_runs_again():
    owner, begun = QObject(), threading.Event()
    tasks.run_task(owner, lambda _: begun.set(), print, print).cancel()
    assert begun.wait(30)


def test_work_may_be_over_before_the_window_is_free(qtbot, monkeypatch):
    monkeypatch.setattr(tasks, "_LONGEST_WAIT_S", 0)
    owner, results, others = QObject(), [], {*threading.enumerate()}
    for number in range(50):
        tasks.run_task(owner, lambda _, n=number: n, results.append, results.append)
    for thread in {*threading.enumerate()} - others:
        thread.join(1)
    until(qtbot, lambda: len(results) == 50)
    assert sorted(results) == list(range(50))
