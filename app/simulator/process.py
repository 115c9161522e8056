"""The window's side of the simulator's process. One process holds all of a window's devices."""

import itertools
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue

from app.simulator.launch import launch
from app.simulator.messages import Create, Remove, Reply, Request, Stopped

_ENDED = Stopped("Its process ended.")


class SimulatorProcess:
    """No method waits for the process: one thread writes to it, and another reads from it."""

    def __init__(self) -> None:
        self._launched = launch()
        self.pid = self._launched.process.pid
        self.ended = False
        self._numbers = itertools.count(1)
        self._listeners: dict[int, Callable[[Reply], None]] = {}
        self._outbox: SimpleQueue[tuple[int, Request] | None] = SimpleQueue()
        self._lock = threading.Lock()
        for work in (self._write, self._read):
            threading.Thread(target=work, name="simulator", daemon=True).start()

    def create(self, wanted: Create, listener: Callable[[Reply], None]) -> int:
        """Return the device's number. The listener is called on the reading thread."""
        with self._lock:
            number = next(self._numbers)
            self._listeners[number] = listener
            if self.ended:
                listener(_ENDED)
        self.send(number, wanted)
        return number

    def remove(self, number: int) -> None:
        with self._lock:
            self._listeners.pop(number, None)
        self.send(number, Remove())

    def send(self, number: int, request: Request) -> None:
        self._outbox.put((number, request))

    def _write(self) -> None:
        with suppress(OSError):
            while message := self._outbox.get():
                self._launched.orders.send(message)
        self._launched.orders.close()

    def _read(self) -> None:
        with suppress(EOFError, OSError):
            while True:
                self._deliver(*self._launched.replies.recv())
        with self._lock:
            self.ended = True
            for listener in self._listeners.values():
                listener(_ENDED)
        self._outbox.put(None)
        self._launched.replies.close()

    def _deliver(self, number: int, reply: Reply) -> None:
        with self._lock:
            if listener := self._listeners.get(number):
                listener(reply)


_lock = threading.Lock()
_running: list[SimulatorProcess] = []


def simulator_process() -> SimulatorProcess:
    """It is started when it is first wanted, and again if it has ended."""
    with _lock:
        if not _running or _running[0].ended:
            _running[:] = [SimulatorProcess()]
        return _running[0]
