"""Traffic as lines for people: as text, in hex, or decoded."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from datetime import datetime
from enum import Enum, auto

from app.device.traffic import Chunk
from app.protocol import mc56f8323
from app.protocol.dnp3.describe import Describer
from app.protocol.dnp3.link import FrameReader
from app.protocol.sel import fast_meter
from app.storage.text import printable

SENT, RECEIVED = "TX", "RX"

_BURST_S = 0.1
_MAX_BURST = 4096
_NOT_TEXT = re.compile(rb"[^ -~\r\n\t\x02\x03]")  # STX and ETX frame an SEL relay's reply
_FAST_METER = {fast_meter.CONFIGURATION: "Fast Meter layout", fast_meter.DATA: "Fast Meter values"}
_ESCAPES = {byte: rf"\x{byte:02x}" for byte in (*range(32), *range(127, 256))} | {
    0: r"\0",
    10: r"\n",
    13: r"\r",
    ord("\\"): r"\\",
}


class Style(Enum):
    DECODED = auto()
    TEXT = auto()
    HEX = auto()


# For one direction. It gives lines, and any bytes that it cannot put into words.
_Decoder = Callable[[Chunk], Iterable[str | bytes]]


def _undecoded(sent: bool) -> _Decoder:
    return lambda chunk: [chunk.data]


def _dnp3(sent: bool) -> _Decoder:
    reader, describer = FrameReader(), Describer()
    return lambda chunk: (
        part if isinstance(part, bytes) else mc56f8323.describe(part) or describer.line(part)
        for part in reader.feed(chunk.data, chunk.time_s)
    )


def _mms(sent: bool) -> _Decoder:
    from app.protocol.mms import describe

    describer = describe.Describer(is_client=sent)
    return lambda chunk: describer.feed(chunk.data)


def _sel(sent: bool) -> _Decoder:
    def decode(chunk: Chunk) -> list[str | bytes]:
        if name := _FAST_METER.get(chunk.data[:2]):
            return [f"Ask for {name}" if sent else f"{name}, {len(chunk.data)} bytes"]
        if _NOT_TEXT.search(chunk.data):
            return [chunk.data]
        lines = (line.rstrip() for line in chunk.data.translate(None, b"\x02\x03").splitlines())
        return [line for line in lines if line] or [chunk.data]

    return decode


_DECODERS = {"iec61850": _mms, "sel": _sel}


class Transcript:
    """Give it chunks in their order, since a frame may begin in one and end in the next."""

    def __init__(self, style: Style, limit: int | None = None, profile: str = "") -> None:
        """`limit` is the most bytes that a line shows. The `profile` says how to decode."""
        self._style, self._limit = style, limit
        decoder = _DECODERS.get(profile, _dnp3) if style is Style.DECODED else _undecoded
        self._decoders = {sent: decoder(sent) for sent in (True, False)}

    def lines(self, chunks: Iterable[Chunk]) -> Iterator[str]:
        for chunk in _bursts(chunks):
            time = datetime.fromtimestamp(chunk.time_s).time().isoformat("milliseconds")
            direction = SENT if chunk.sent else RECEIVED
            for part in self._decoders[chunk.sent](chunk):
                text = self._show(part) if isinstance(part, bytes) else printable(part)
                yield f"{time} {direction} {text}"

    def _show(self, data: bytes) -> str:
        head = data[: self._limit]
        rest = f" … ({len(data)} bytes)" if len(head) < len(data) else ""
        if self._style is Style.HEX:
            return head.hex(" ").upper() + rest
        return head.decode("latin-1").translate(_ESCAPES) + rest


def _bursts(chunks: Iterable[Chunk]) -> Iterator[Chunk]:
    """A serial port gives a reply a few bytes at a time. Put them together again."""
    burst: Chunk | None = None
    last_s = 0.0
    for chunk in chunks:
        if burst is None:
            burst = chunk
        elif (
            not (burst.sent or chunk.sent)
            and chunk.time_s - last_s < _BURST_S
            and len(burst.data) < _MAX_BURST
        ):
            burst = replace(burst, data=burst.data + chunk.data)
        else:
            yield burst
            burst = chunk
        last_s = chunk.time_s
    if burst is not None:
        yield burst
