"""Waits that Ctrl+C can end.

On Windows, Python notices Ctrl+C only once a wait for a lock is over, so these wait in spells.
"""

from concurrent.futures import Future
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import TypeVar

T = TypeVar("T")

_SPELL_S = 0.1


class InterruptibleFuture(Future[T]):
    def result(self, timeout: float | None = None) -> T:
        self.exception(timeout)
        return super().result()

    def exception(self, timeout: float | None = None) -> BaseException | None:
        while timeout is None:
            with suppress(TimeoutError):
                return super().exception(_SPELL_S)
        return super().exception(timeout)


def next_from(queue: SimpleQueue[T]) -> T:
    while True:
        with suppress(Empty):
            return queue.get(timeout=_SPELL_S)
