"""The latest bytes that crossed a port, for the traffic monitor."""

import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import takewhile

MAX_CHUNKS = 2000
MAX_BYTES = 2**19
HIDDEN = b"[The password and the reply to it are not shown]"


@dataclass(frozen=True)
class Chunk:
    """One write, or what one read returned."""

    number: int  # from 1
    time_s: float  # since 1970
    sent: bool  # by us
    data: bytes


class Traffic:
    """The worker adds to it, and any thread may read it."""

    def __init__(self) -> None:
        self.bytes_sent = 0
        self.bytes_received = 0
        self._chunks: deque[Chunk] = deque()
        self._count = 0
        self._held_bytes = 0
        self._lock = threading.Lock()
        self._is_hidden = False

    @contextmanager
    def hidden(self) -> Iterator[None]:
        """Keep nothing meanwhile, in either direction, since a password may be echoed."""
        self.add(HIDDEN, sent=True)
        self._is_hidden = True
        try:
            yield
        finally:
            self._is_hidden = False

    def add(self, data: bytes, *, sent: bool) -> None:
        if self._is_hidden:
            return
        with self._lock:
            self._count += 1
            self._chunks.append(Chunk(self._count, time.time(), sent, data))
            self._held_bytes += len(data)
            if sent:
                self.bytes_sent += len(data)
            else:
                self.bytes_received += len(data)
            while len(self._chunks) > MAX_CHUNKS or self._held_bytes > MAX_BYTES:
                self._held_bytes -= len(self._chunks.popleft().data)

    def after(self, number: int = 0) -> list[Chunk]:
        """The chunks still held that came after the one with this number, oldest first."""
        with self._lock:
            newer = list(takewhile(lambda chunk: chunk.number > number, reversed(self._chunks)))
        return newer[::-1]
