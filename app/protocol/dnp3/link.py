"""Link frames: 05 64, a header, and up to 250 bytes in blocks of 16 that each end in a CRC."""

import struct
from enum import IntEnum
from typing import NamedTuple

START = b"\x05\x64"
HEADER_SIZE = 10
MAX_DATA = 250
MAX_FRAME_SIZE = 292
MAX_ADDRESS = 0xFFEF  # those above are reserved
BROADCAST = range(0xFFFD, 0x10000)
GAP_S = 0.9  # after so long a silence, the rest of a frame is not coming; TCP may stall for 0.5 s
_RESTART_GAP_S = 0.3  # after this, start bytes begin a new frame

# The bits of the control byte.
DIR, PRM, FCB, FCV = 0x80, 0x40, 0x20, 0x10

_BLOCK = 16
_MIN_LENGTH = 5  # the length byte counts the control byte and the addresses
_HEADER = struct.Struct("<2sBBHH")


class LinkFunction(IntEnum):
    """The control byte's function, together with its PRM bit."""

    ACK = 0
    NACK = 1
    LINK_STATUS = 11
    NOT_SUPPORTED = 15
    RESET_LINK = PRM
    TEST_LINK = PRM | 2
    CONFIRMED_DATA = PRM | 3
    UNCONFIRMED_DATA = PRM | 4
    REQUEST_LINK_STATUS = PRM | 9


def _crc_of_byte(value: int) -> int:
    for _ in range(8):
        value = value >> 1 ^ (0xA6BC if value & 1 else 0)
    return value


_CRC_TABLE = [_crc_of_byte(value) for value in range(256)]


def crc(data: bytes) -> bytes:
    """The two check bytes, in the order in which they are sent."""
    value = 0
    for byte in data:
        value = value >> 8 ^ _CRC_TABLE[value & 0xFF ^ byte]
    return (value ^ 0xFFFF).to_bytes(2, "little")


def frame_size(data_size: int) -> int:
    return HEADER_SIZE + data_size + 2 * -(-data_size // _BLOCK)


class Frame(NamedTuple):
    control: int
    destination: int
    source: int
    data: bytes = b""

    @property
    def function(self) -> int:
        return self.control & (PRM | 0x0F)

    @property
    def from_master(self) -> bool:
        return bool(self.control & DIR)

    def encode(self) -> bytes:
        length = _MIN_LENGTH + len(self.data)
        blocks = [_HEADER.pack(START, length, self.control, self.destination, self.source)]
        blocks += [self.data[at : at + _BLOCK] for at in range(0, len(self.data), _BLOCK)]
        return b"".join([block + crc(block) for block in blocks])


class _DamagedError(Exception):
    """What began like a frame is not one."""


class FrameReader:
    """Finds frames in a stream that may also hold text and noise.

    Each block is checked as soon as it is whole. When one fails, the search starts again just
    after the frame's first byte, so a frame that was cut short never swallows the next.
    """

    def __init__(self) -> None:
        self._held = b""  # the beginning of what may be a frame; less than MAX_FRAME_SIZE
        self._heard_s = 0.0
        self.gap_s = GAP_S

    @property
    def in_frame(self) -> bool:
        """A good header has come, and the rest of its frame has not."""
        return len(self._held) >= HEADER_SIZE

    def feed(self, data: bytes, now_s: float) -> list[Frame | bytes]:
        """Return the frames, and all the bytes that are part of none, in their order.

        Feed nothing while the line is quiet. A pause between two calls is not taken for silence
        by itself, because it may be the caller that was late.
        """
        found: list[Frame | bytes] = []
        gap_s = _RESTART_GAP_S if data else self.gap_s
        if self._held and now_s - self._heard_s > gap_s and data[:2] in (b"", START):
            found += self._scan(self._held, final=True)
        if data:
            self._heard_s = now_s
            found += self._scan(self._held + data, final=False)
        return found

    def _scan(self, data: bytes, *, final: bool) -> list[Frame | bytes]:
        found: list[Frame | bytes] = []
        done = search = 0
        while (at := data.find(START[0], search)) >= 0:
            try:
                frame = _frame_at(data, at)
            except _DamagedError:
                search = at + 1
                continue
            if frame is None:
                if not final:
                    break
                search = at + 1
                continue
            found += [data[done:at], frame] if at > done else [frame]
            done = search = at + frame_size(len(frame.data))
        else:
            at = len(data)
        self._held = data[at:]
        return [*found, data[done:at]] if at > done else found


def _frame_at(data: bytes, at: int) -> Frame | None:
    """The frame that starts here, or None if it is sound as far as it goes."""
    if not START.startswith(data[at : at + 2]):
        raise _DamagedError
    header = _checked(data, at, _HEADER.size)
    if header is None:
        return None
    _, length, control, destination, source = _HEADER.unpack(header)
    if length < _MIN_LENGTH:
        raise _DamagedError
    blocks = []
    at += HEADER_SIZE
    for left in range(length - _MIN_LENGTH, 0, -_BLOCK):
        block = _checked(data, at, min(left, _BLOCK))
        if block is None:
            return None
        blocks.append(block)
        at += _BLOCK + 2
    return Frame(control, destination, source, b"".join(blocks))


def _checked(data: bytes, at: int, size: int) -> bytes | None:
    end = at + size
    if end + 2 > len(data):
        return None
    block = data[at:end]
    if crc(block) != data[end : end + 2]:
        raise _DamagedError
    return block
