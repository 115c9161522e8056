"""The line to a device, as a driver sees it. One thread owns it; any thread may interrupt it."""

import math
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TypeVar

from app.device import diagnosis
from app.device.clock import Clock
from app.device.errors import LinkError
from app.device.patience import Patience
from app.device.traffic import Traffic
from app.errors import CancelledError

T = TypeVar("T")

BITS_PER_BYTE = 10  # 8N1
_EVIDENCE_SIZE = 4096  # bytes of a failed exchange that are kept, to find the cause
_SLICE_S = 0.03  # the longest wait between looks at the interrupt


class Port(ABC):
    """`open`, `write` and `read` raise `PortError`, and `CancelledError` once interrupted."""

    def __init__(self, name: str, baud: int | None, clock: Clock | None = None) -> None:
        self.name = name
        self.baud = baud  # None if bytes take no time
        self.clock = clock or Clock()
        self.traffic = Traffic()
        self.interrupted = threading.Event()
        self.parity, self.stop_bits = "none", 1
        self.turnaround_s = 0.0  # for a two-wire device to stop sending and start listening
        self.patience = Patience()
        self._heard_s = -math.inf
        self._request, self._evidence = b"", b""  # the latest request, and what came after it
        self._waited_s = 0.0

    @property
    def is_tcp(self) -> bool:
        return False

    @abstractmethod
    def open(self) -> None:
        """Open the port, unless it is open."""

    @abstractmethod
    def close(self) -> None:
        """Close the port, if it is open. This never raises."""

    @abstractmethod
    def _write(self, data: bytes) -> None: ...

    @abstractmethod
    def _read(self, timeout_s: float) -> bytes: ...

    def now(self) -> float:
        return self.clock.now()

    def wire_s(self, size: int) -> float:
        """The time that so many bytes take on the line."""
        bits = BITS_PER_BYTE + (self.parity != "none") + (self.stop_bits - 1)
        return size * bits / self.baud if self.baud else 0.0

    def turn_round(self) -> None:
        """Wait until a device that has just spoken can hear again. Every write does."""
        if (early_s := self._heard_s + self.turnaround_s - self.now()) > 0:
            self.clock.wait(early_s, self.interrupted)

    def write(self, data: bytes) -> None:
        self.turn_round()
        self._check_interrupt()
        self._write(data)
        self.traffic.add(data, sent=True)

    def begin(self, request: bytes, usual_s: float) -> float:
        """Send a request, and return how long the device may take to answer it."""
        self._request, self._evidence = request, b""
        self._waited_s = self.patience.wait_s(usual_s)
        self.write(request)
        self.patience.note()
        return self._waited_s

    def read(self, timeout_s: float) -> bytes:
        """Return as soon as there are any bytes, or return none after the time-out."""
        deadline_s = self.now() + timeout_s
        while True:
            self._check_interrupt()
            if data := self._read(min(max(deadline_s - self.now(), 0.0), _SLICE_S)):
                self.traffic.add(data, sent=False)
                self._heard_s = self.now()
                self._evidence += data[: _EVIDENCE_SIZE - len(self._evidence)]
                return data
            if self.now() >= deadline_s:
                return b""

    def exchange(
        self, request: bytes, take: Callable[[bytes], T | None], usual_s: float, reply_size: int
    ) -> T:
        """Send the request, and feed `take` with what arrives until it returns a reply.

        This raises `LinkError` once the line has been quiet for the time-out, or busy for longer
        than a reply of `reply_size` bytes takes. Time on the wire is allowed for. The time-out is
        `usual_s`, unless the engineer has set one or the device has proved slow.
        """
        timeout_s = self.begin(request, usual_s)
        sent_s = self.now() + self.wire_s(len(request))
        quiet_until_s = sent_s + timeout_s
        limit_s = quiet_until_s + 1.5 * self.wire_s(reply_size) + usual_s
        size = 0
        while data := self.read(quiet_until_s - self.now()):
            size += len(data)
            if (reply := take(data)) is not None:
                self.patience.note(self.now() - sent_s - self.wire_s(size))
                return reply
            if self.now() > limit_s:
                break
            quiet_until_s = max(quiet_until_s, self.now() + timeout_s)
        raise self.no_reply(heard=size > 0)

    def no_reply(self, *, heard: bool) -> LinkError:
        """The error for a request with no valid reply, given whether any bytes came at all."""
        rest = self._evidence.replace(self._request, b"", 1)
        echoed = bool(self._evidence) and not rest
        if fault := self._own_fault(heard=heard and not echoed):
            return LinkError(fault)
        framing = f" (now {self.baud}, {self.framing})" if self.baud else ""
        if echoed:
            return diagnosis.only_echo(self.name, framing)
        if heard:
            return diagnosis.garbled(self.name, framing, rest)
        return diagnosis.silence(self.name, framing, self._waited_s)

    @property
    def framing(self) -> str:
        return f"8{self.parity[0].upper()}{self.stop_bits}"

    def _own_fault(self, *, heard: bool) -> str:
        """What is wrong with this kind of port, if that explains why no valid reply came."""
        return ""

    def _check_interrupt(self) -> None:
        if self.interrupted.is_set():
            raise CancelledError("The link was closed.")
