"""Slow work for the window's thread, cut into steps so that the window answers between them."""

from collections import deque
from collections.abc import Callable, Iterator
from functools import cache

from PySide6.QtCore import QObject, Qt, QTimer
from shiboken6 import isValid

Steps = Iterator[None]  # a generator that yields wherever it can be interrupted

_REST_MS = 10
_ENDED = object()


class _Queue(QTimer):
    def __init__(self) -> None:
        super().__init__(singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._jobs: deque[tuple[QObject, Steps]] = deque()
        self.timeout.connect(self._take_turn)

    def add(self, owner: QObject, steps: Steps) -> None:
        self._jobs.append((owner, steps))
        if not self.isActive():
            self.start(0)

    def _take_turn(self) -> None:
        if not self._jobs:
            return
        owner, steps = job = self._jobs.popleft()
        self.start(_REST_MS)  # the others go on, even if this step fails or opens a dialog
        if isValid(owner) and next(steps, _ENDED) is not _ENDED:
            self._jobs.appendleft(job)
        self.start(_REST_MS)


@cache
def _queue() -> _Queue:
    return _Queue()


def in_turns(owner: QObject, steps: Steps) -> None:
    """Run the steps from the event loop, after those given earlier, while the owner lives."""
    _queue().add(owner, steps)


def in_turn(owner: QObject, step: Callable[[], object]) -> None:
    def steps() -> Steps:
        step()
        yield from ()

    in_turns(owner, steps())
