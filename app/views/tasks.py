"""Work done off the window's thread.

The window looks at a future on a timer, so that no other thread ever touches a Qt object.
"""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path
from typing import Generic, TypeVar

from PySide6.QtCore import QObject, QTimer

from app.errors import CancelledError, MhoscopeError
from app.progress import Progress
from app.storage.atomic import write_bytes

T = TypeVar("T")

_POLL_MS = 15
_LONGEST_WAIT_S = 0.2  # for the window, which may be closing


class Task(QTimer, Generic[T]):
    """Calls `done` with a future's result, or `failed` with a message, on the window's thread.

    Neither is called once the task is cancelled or its owner is deleted.
    """

    def __init__(
        self,
        owner: QObject,
        future: Future[T],
        done: Callable[[T], object],
        failed: Callable[[str], object],
        progress: Progress | None = None,
    ) -> None:
        super().__init__(owner)
        self.progress = progress or Progress()
        self.running = True
        self._future, self._done, self._failed = future, done, failed
        self.timeout.connect(self._look)
        self.start(_POLL_MS)

    def cancel(self) -> None:
        self.progress.cancel()
        self._finish()

    def _finish(self) -> None:
        if self.running:
            self.running = False
            self.stop()
            self.deleteLater()

    def _look(self) -> None:
        if not self._future.done():
            return
        self._finish()
        error = CancelledError() if self._future.cancelled() else self._future.exception()
        if error is None:
            self._done(self._future.result())
        elif not isinstance(error, MhoscopeError):
            self._failed(self.tr("An unexpected error stopped this. The log has the details."))
            raise error
        elif not isinstance(error, CancelledError):
            self._failed(str(error))


def run_task(
    owner: QObject,
    work: Callable[[Progress], T],
    done: Callable[[T], object],
    failed: Callable[[str], object],
) -> Task[T]:
    """Run `work` on a thread of its own, which does not keep the program from quitting.

    It begins once the window has painted, which would take twice as long in a shared interpreter.
    """
    future: Future[T] = Future()
    progress, painted = Progress(), threading.Event()
    # PySide holds a bound method weakly, and would then tidy up after it on the other thread.
    QTimer.singleShot(1, lambda: painted.set())

    def run() -> None:
        painted.wait(_LONGEST_WAIT_S)
        try:
            future.set_result(work(progress))
        except Exception as error:  # noqa: BLE001 (the task raises it on the window's thread)
            future.set_exception(error)

    threading.Thread(target=run, name="task", daemon=True).start()
    return Task(owner, future, done, failed, progress)


def save_report(
    owner: QObject,
    draw: Callable[[], bytes],
    path: Path,
    done: Callable[[Path], object],
    failed: Callable[[str], object],
) -> Task[None]:
    """`draw` runs in a process of its own, so it must be fit to pickle."""
    from app.processes import in_a_process  # not needed at start-up

    def work(progress: Progress) -> None:
        write_bytes(path, in_a_process(draw, progress))

    return run_task(owner, work, lambda _: done(path), failed)


def cancel_tasks(owner: QObject) -> None:
    """Cancel the tasks of an object and of all its children."""
    for task in owner.findChildren(Task):
        task.cancel()
