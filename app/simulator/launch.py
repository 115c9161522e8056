"""Starting the simulator's process. This imports little, so that it can come before Qt."""

import gc
import multiprocessing
import signal
import threading
from dataclasses import dataclass
from multiprocessing.process import BaseProcess
from typing import Any, Protocol


class Pipe(Protocol):
    """One end of a `multiprocessing` pipe, whose class depends on the system."""

    def send(self, message: Any, /) -> None: ...
    def recv(self) -> Any: ...
    def poll(self, timeout: float | None, /) -> bool: ...
    def close(self) -> None: ...


@dataclass(frozen=True)
class Launched:
    process: BaseProcess
    orders: Pipe  # to it
    replies: Pipe


_lock = threading.Lock()
_early: list[Launched] = []


def launch_early() -> None:
    """Let the process do its imports while the window does its own. `launch` then returns it."""
    try:
        launched = launch()
    except OSError:
        return  # it is tried again on connecting, where the engineer can be told
    with _lock:
        _early.append(launched)


def launch() -> Launched:
    with _lock:
        if _early:
            return _early.pop()
    # A fork would copy the window's threads and locks, and its ends of the pipes.
    context = multiprocessing.get_context("spawn")
    their_orders, orders = context.Pipe(duplex=False)
    replies, their_replies = context.Pipe(duplex=False)
    process = context.Process(
        target=_main, args=(their_orders, their_replies), name="simulator", daemon=True
    )
    with their_orders, their_replies:
        process.start()
    return Launched(process, orders, replies)


def _main(orders: Pipe, replies: Pipe) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the window's to act on
    gc.disable()  # the imports make little garbage, and the window is waiting
    from app.simulator.host import host

    gc.freeze()
    gc.enable()
    host(orders, replies)
