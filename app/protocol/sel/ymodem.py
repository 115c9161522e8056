"""Ymodem, for one file: the host's receiver, and the simulated relay's sender.

The receiver asks with C. Block 0 names the file and its size. A block is SOH and 128 bytes, or STX
and 1024, with its number and that number's complement before and a CRC-16 after. EOT ends the file,
and an empty block 0 the batch. Text may come between blocks, and also begins with STX.
"""

import re
from binascii import crc_hqx

from app.errors import MhoscopeError

SOH, STX, EOT, ACK, NAK, CAN, ASK = b"\x01", b"\x02", b"\x04", b"\x06", b"\x15", b"\x18", b"C"
ABORT = CAN * 5
MAX_FILE_BYTES = 64 * 2**20  # 24 s of a 421's samples take about 20 MiB
MAX_TRIES = 10  # for one block
MAX_STRAY_BYTES = 2**16  # with no new block among them

_SIZES = {SOH[0]: 128, STX[0]: 1024}
_OPENING = re.compile(b"[\x01\x02]")
_PAD = b"\x1a"


class TransferError(MhoscopeError):
    """The transfer has failed, and whoever began it should send ABORT."""


class Receiver:
    """Send ASK, then whatever `feed` returns, and what `time_out` returns after each silence."""

    def __init__(self) -> None:
        self.name = ""  # empty until block 0 has come
        self.size: int | None = None  # if the sender tells
        self.has_file = False
        self.is_done = False
        self._data = bytearray()
        self._buffer = bytearray()
        self._expected = 0
        self._tries = 0
        self._stray = 0
        self._has_seen_eot = False

    @property
    def data(self) -> bytes:
        return bytes(self._data[: self.size])

    @property
    def received(self) -> int:
        return len(self._data)

    def feed(self, data: bytes) -> bytes:
        self._buffer += data
        self._stray += len(data)
        if block := self._find_block():
            self._buffer.clear()
            return self._take(*block)
        if self._stray > MAX_STRAY_BYTES:
            raise TransferError("The relay sends bytes that are no part of a file.")
        # Only at the start can these be told from the bytes of a damaged block.
        start = self._buffer.lstrip(b"\x11\x13")
        if start.startswith(CAN * 2):
            raise TransferError("The relay cancelled the transfer.")
        if start == EOT and self.name and self.received >= (self.size or 0):
            self._buffer.clear()
            return self._take_eot()
        return b""

    def time_out(self) -> bytes:
        self._buffer.clear()
        self._count_try()
        return NAK if self._data and not self.has_file else ASK

    def _count_try(self) -> None:
        self._tries += 1
        if self._tries > MAX_TRIES:
            raise TransferError(f"A block of the file failed {MAX_TRIES} times.")

    def _find_block(self) -> tuple[int, bytes] | None:
        buffer = self._buffer
        for at in (found.start() for found in _OPENING.finditer(buffer, 0, len(buffer) - 132)):
            size = _SIZES[buffer[at]]
            if buffer[at + 1] ^ buffer[at + 2] == 0xFF:
                if len(body := bytes(buffer[at + 3 : at + size + 5])) < size + 2:
                    return None
                if crc_hqx(body, 0) == 0:
                    return buffer[at + 1], body[:size]
        return None

    def _take(self, number: int, body: bytes) -> bytes:
        if self.has_file:
            self.is_done = True
            return ABORT if body[0] else ACK  # only one file was asked for
        if number != self._expected % 256:
            if not self.name or number != (self._expected - 1) % 256:
                raise TransferError("A block of the file is missing.")
            self._count_try()  # our ACK was lost
            return ACK if self._data else ACK + ASK
        self._expected += 1
        self._tries, self._stray, self._has_seen_eot = 0, 0, False
        if not self.name:
            self._open(body)
            return ACK + ASK
        self._data += body
        self._check_size(len(self._data))
        return ACK

    def _open(self, body: bytes) -> None:
        name, _, rest = body.partition(b"\0")
        if not name:
            raise TransferError("The relay has no such file.")
        self.name = name.decode("latin-1")
        if size := re.match(rb"\d{1,20}", rest):
            self.size = int(size[0])
            self._check_size(self.size)

    def _check_size(self, size: int) -> None:
        if size > MAX_FILE_BYTES:
            raise TransferError(f"The file is over the limit of {MAX_FILE_BYTES // 2**20} MiB.")

    def _take_eot(self) -> bytes:
        """A single byte may be noise, so the sender is made to say it twice."""
        self._count_try()
        if not self._has_seen_eot:
            self._has_seen_eot = True
            return NAK
        self.has_file = True
        return ACK + ASK


class Sender:
    """It only answers: the receiver's time-outs bring every repeat."""

    def __init__(self, name: str, data: bytes) -> None:
        header = f"{name}\0{len(data)}".encode()
        blocks = [
            _block(number, data[at : at + 1024], _PAD)
            for number, at in enumerate(range(0, len(data), 1024), 1)
        ]
        self._messages = [_block(0, header, b"\0"), *blocks, EOT, _block(0, b"", b"\0")]
        self._at = 0
        self._is_sent = False  # the message at `_at`
        self.is_done = False

    def feed(self, data: bytes) -> bytes:
        return b"".join(self._answer(bytes([byte])) for byte in data if not self.is_done)

    def _answer(self, byte: bytes) -> bytes:
        last = len(self._messages) - 1
        if byte == ACK and self._is_sent:
            self._at, self._is_sent = self._at + 1, False
            self.is_done = self._at > last
            if self._at == 1 or self._at >= last:  # these wait to be asked for
                return b""
        elif byte not in (ASK, NAK):
            self.is_done = byte == CAN
            return b""
        self._is_sent = True
        return self._messages[self._at]


def _block(number: int, data: bytes, pad: bytes) -> bytes:
    opening, size = (SOH, 128) if len(data) <= 128 else (STX, 1024)
    body, number = data.ljust(size, pad), number % 256
    return opening + bytes([number, 0xFF - number]) + body + crc_hqx(body, 0).to_bytes(2)
