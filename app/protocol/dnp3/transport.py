"""Transport segments: a fragment cut to fit link frames, each piece behind a one-byte header."""

from app.protocol.dnp3.link import MAX_DATA

FIN, FIR, SEQUENCE = 0x80, 0x40, 0x3F
MAX_FRAGMENT = 2048  # that we send
MAX_RECEIVED_FRAGMENT = 8192  # some outstations can be set to send more than the usual 2048

_PAYLOAD = MAX_DATA - 1


class Segmenter:
    def __init__(self) -> None:
        self._sequence = 0

    def split(self, fragment: bytes) -> list[bytes]:
        segments = []
        for at in range(0, len(fragment), _PAYLOAD):
            ends = (FIR if at == 0 else 0) | (FIN if at + _PAYLOAD >= len(fragment) else 0)
            segments.append(bytes([ends | self._sequence]) + fragment[at : at + _PAYLOAD])
            self._sequence = (self._sequence + 1) & SEQUENCE
        return segments


class Reassembler:
    """A segment out of turn drops the whole fragment. An exact repeat is ignored."""

    def __init__(self) -> None:
        self._fragment: bytes | None = None
        self._last = b"\0"
        self.overflowed = False  # a fragment was too long

    def add(self, segment: bytes) -> bytes | None:
        """Return the fragment that this segment completes, if any."""
        if not segment:
            return None
        header, last = segment[0], self._last
        self._last = segment
        if header & FIR:
            self._fragment = b""
        elif self._fragment is None or segment == last:
            return None
        elif header & SEQUENCE != (last[0] + 1) & SEQUENCE:
            self._fragment = None
            return None
        fragment = self._fragment + segment[1:]
        too_long = len(fragment) > MAX_RECEIVED_FRAGMENT
        self.overflowed |= too_long
        self._fragment = None if too_long or header & FIN else fragment
        return fragment if header & FIN and not too_long else None
