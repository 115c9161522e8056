"""Work done in other processes, which have cores and interpreter locks of their own."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

from app.errors import MhoscopeError
from app.progress import Progress

T = TypeVar("T")

LOOK_S = 0.05  # between looks at whether the work was cancelled


@contextmanager
def process_pool(workers: int) -> Iterator[ProcessPoolExecutor]:
    """On leaving, work that has not begun is dropped, and none is waited for."""
    # Each worker has a core to itself, so threads within numpy would only fight over them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A fork would copy the window's threads and locks in whatever state they were.
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _follow_parent)
    try:
        yield pool
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def in_a_process(work: Callable[[], T], progress: Progress) -> T:
    """The work, with its arguments and its result, must be fit to pickle."""
    try:
        with process_pool(1) as pool:
            future = pool.submit(work)
            while not wait([future], LOOK_S).done:
                progress.report(0, 0)
            return future.result()
    except (BrokenExecutor, OSError) as error:
        raise MhoscopeError(
            "The process that was doing this stopped. Free some memory, and try again."
        ) from error


def _follow_parent() -> None:
    """Leave Ctrl+C to the parent, let its window go first, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform != "win32":
        os.nice(5)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
