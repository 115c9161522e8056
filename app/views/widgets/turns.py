"""Slow work that only the window's thread may do, cut into steps so that the window answers."""

import math
import time
from collections.abc import Iterator

from PySide6.QtCore import QObject, QTimer

Steps = Iterator[None]  # a generator that yields wherever it can be interrupted

_REST_S = 0.012  # between any two steps, whoever's they are
_ENDED = object()


class _Turns:
    free_at_s = 0.0


def in_turns(owner: QObject, steps: Steps) -> None:
    """Run the steps one at a time from the event loop, for as long as the owner lives."""

    def take_turn() -> None:
        if time.monotonic() >= _Turns.free_at_s:
            ended = next(steps, _ENDED) is _ENDED
            _Turns.free_at_s = time.monotonic() + _REST_S
            if ended:
                return
        wait_s = max(_Turns.free_at_s - time.monotonic(), 0)
        QTimer.singleShot(math.ceil(1000 * wait_s), owner, take_turn)

    QTimer.singleShot(0, owner, take_turn)
