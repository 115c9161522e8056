"""Messages over a TCP stream: TPKT (RFC 1006) and class 0 of COTP (ISO 8073)."""

from dataclasses import dataclass

from open61850.mms.transport import connection_request

from app.protocol.mms.errors import MalformedError

REQUEST, CONFIRM, DATA = 0xE0, 0xD0, 0xF0
MAX_MESSAGE = 2**17  # bytes: twice the most that is ever agreed

TPKT = b"\x03\x00"
_TPKT_SIZE, _DATA_HEAD, _FIXED_PART = 4, 3, 7
_LAST = 0x80
_SIZE_PARAMETER = 0xC0
_LEAST_CODE, _MOST_CODE = 7, 13  # a unit holds 2 to this power; the least is the default


@dataclass(frozen=True)
class Unit:
    kind: int
    data: bytes  # of DATA, the whole message; otherwise the unit itself


class Transport:
    """One connection, from either end."""

    def __init__(self) -> None:
        self._size_code = _LEAST_CODE
        self._stream, self._message = b"", bytearray()

    @property
    def is_partway(self) -> bool:
        return bool(self._stream or self._message)

    def request(self, selector: bytes) -> bytes:
        return _packet(connection_request(tpdu_size_code=_MOST_CODE, called_tsap=selector))

    def confirm(self, request: Unit) -> bytes:
        body = bytes([CONFIRM]) + request.data[4:6] + b"\x00\x01\x00"
        body += bytes([_SIZE_PARAMETER, 1, self._size_code])
        return _packet(bytes([len(body)]) + body)

    def send(self, message: bytes) -> bytes:
        """In units of the agreed size, since some relays drop the link at a larger one."""
        room = 2**self._size_code - _DATA_HEAD
        return b"".join(
            _packet(bytes([2, DATA, _LAST * (at + room >= len(message))]) + message[at : at + room])
            for at in range(0, len(message), room)
        )

    def feed(self, data: bytes) -> list[Unit]:
        stream, at, units = self._stream + data, 0, []
        while len(stream) - at >= _TPKT_SIZE:
            size = int.from_bytes(stream[at + 2 : at + 4])
            if stream[at] != TPKT[0] or size < _TPKT_SIZE + _DATA_HEAD:
                raise MalformedError("the bytes are not ISO transport")
            if at + size > len(stream):
                break
            if unit := self._take(stream[at + _TPKT_SIZE : at + size]):
                units.append(unit)
            at += size
        self._stream = stream[at:]
        return units

    def _take(self, unit: bytes) -> Unit | None:
        kind = unit[1] & 0xF0
        if kind != DATA:
            self._message.clear()
            if kind in (REQUEST, CONFIRM):
                self._size_code = _size_code(unit)
            return Unit(kind, unit)
        self._message += unit[_DATA_HEAD:]
        if len(self._message) > MAX_MESSAGE:
            raise MalformedError(f"a message is longer than the limit of {MAX_MESSAGE:,} bytes")
        if not unit[2] & _LAST:
            return None
        message, self._message = bytes(self._message), bytearray()
        return Unit(DATA, message)


def _size_code(unit: bytes) -> int:
    at = _FIXED_PART
    while at + 2 < len(unit):
        if unit[at] == _SIZE_PARAMETER:
            return min(max(unit[at + 2], _LEAST_CODE), _MOST_CODE)
        at += 2 + unit[at + 1]
    return _LEAST_CODE


def _packet(unit: bytes) -> bytes:
    return TPKT + (_TPKT_SIZE + len(unit)).to_bytes(2) + unit
