"""One station's end of a link: fragments to frames and back, with addresses and link confirms."""

from collections import deque
from typing import NamedTuple

from app.protocol.dnp3.link import BROADCAST, DIR, FCB, FCV, Frame, LinkFunction
from app.protocol.dnp3.transport import Reassembler, Segmenter

LINK_RETRIES = 2
_MAX_QUEUED = 64  # segments that wait for link confirms
_MAX_STRANGERS = 8
_COUNTED = (LinkFunction.CONFIRMED_DATA, LinkFunction.TEST_LINK)  # these carry a frame count bit


class Route(NamedTuple):
    source: int
    destination: int


class Channel:
    """Link confirms are always given when asked for. We ask for them if `confirm_s` is set."""

    def __init__(self, address: int, peer: int, *, master: bool) -> None:
        self.address = address
        self.peer = peer
        self.strangers: set[Route] = set()  # of frames that came our way but were not for us
        self.never_reset = False  # the peer sends confirmed data, but has not reset the link
        self._master = master
        self.confirm_s: float | None = None  # how long to wait for one
        self._segmenter = Segmenter()
        self._reassembler = Reassembler()
        self._output = bytearray()
        # Each of these bits is None until its direction of the link has been reset.
        self._expected_fcb: int | None = None
        self._next_fcb: int | None = None
        self._queued: deque[bytes] = deque(maxlen=_MAX_QUEUED)
        self._tries = 0  # of the frame that awaits its confirm
        self._retry_at_s = 0.0

    def take_overflow(self) -> bool:
        """Whether a fragment has been dropped for its length, since this was last asked."""
        overflowed, self._reassembler.overflowed = self._reassembler.overflowed, False
        return overflowed

    def take_output(self) -> bytes:
        output, self._output = bytes(self._output), bytearray()
        return output

    def send(self, fragment: bytes, now_s: float) -> None:
        segments = self._segmenter.split(fragment)
        if self.confirm_s is None:
            for segment in segments:
                self._put(LinkFunction.UNCONFIRMED_DATA, segment)
            return
        self._queued += segments
        if not self._tries:
            self._transmit(now_s)

    def cancel(self) -> None:
        """Give up what has not been confirmed, so that it is not delivered late."""
        if self._queued:
            self._queued.clear()
            self._next_fcb, self._tries = None, 0

    def reset(self) -> None:
        """Forget the peer's state, as after a restart."""
        self.cancel()
        self._expected_fcb = self._next_fcb = None
        self._reassembler = Reassembler()

    def tick(self, now_s: float) -> None:
        if self._tries and now_s >= self._retry_at_s:
            self._transmit(now_s)

    def is_ours(self, frame: Frame) -> bool:
        """A frame in our own direction is an echo of ours, as on a two-wire line."""
        broadcast = not self._master and frame.destination in BROADCAST
        addressed = frame.source == self.peer and (frame.destination == self.address or broadcast)
        return addressed and frame.from_master != self._master

    def receive(self, frame: Frame, now_s: float) -> bytes | None:
        """Return the fragment that this frame completes, if any."""
        if not self.is_ours(frame):
            if frame.from_master != self._master and len(self.strangers) < _MAX_STRANGERS:
                self.strangers.add(Route(frame.source, frame.destination))
            return None
        if frame.function < LinkFunction.RESET_LINK:
            self._take_answer(frame, now_s)
        elif bool(frame.control & FCV) != (frame.function in _COUNTED):
            return None
        elif frame.function == LinkFunction.UNCONFIRMED_DATA:
            return self._reassembler.add(frame.data)
        elif frame.destination == self.address:
            return self._answer(frame)
        return None

    def _answer(self, frame: Frame) -> bytes | None:
        if frame.function == LinkFunction.RESET_LINK:
            self._expected_fcb, self.never_reset = FCB, False
            self._put(LinkFunction.ACK)
        elif frame.function == LinkFunction.REQUEST_LINK_STATUS:
            self._put(LinkFunction.LINK_STATUS)
        elif frame.function not in _COUNTED:
            self._put(LinkFunction.NOT_SUPPORTED)
        elif self._expected_fcb is None:
            self.never_reset = True
            self._put(LinkFunction.NACK)
        else:
            self._put(LinkFunction.ACK)
            if frame.control & FCB == self._expected_fcb:  # or else it is a repeat
                self._expected_fcb ^= FCB
                if frame.function == LinkFunction.CONFIRMED_DATA:
                    return self._reassembler.add(frame.data)
        return None

    def _take_answer(self, frame: Frame, now_s: float) -> None:
        if not self._tries:
            return
        if frame.function == LinkFunction.NACK:  # the peer has restarted
            self._next_fcb = None
        elif frame.function != LinkFunction.ACK:
            return
        elif self._next_fcb is None:
            self._next_fcb = FCB
        else:
            self._queued.popleft()
            self._next_fcb ^= FCB
            self._tries = 0
        if self._queued:
            self._transmit(now_s, counts=frame.function == LinkFunction.NACK or not self._tries)

    def _transmit(self, now_s: float, *, counts: bool = True) -> None:
        if counts and self._tries > LINK_RETRIES:
            self.cancel()
            return
        self._tries += counts
        self._retry_at_s = now_s + (self.confirm_s or 0.0)
        if self._next_fcb is None:
            self._put(LinkFunction.RESET_LINK)
        else:
            self._put(LinkFunction.CONFIRMED_DATA | FCV | self._next_fcb, self._queued[0])

    def _put(self, control: int, data: bytes = b"") -> None:
        direction = DIR if self._master else 0
        self._output += Frame(control | direction, self.peer, self.address, data).encode()
