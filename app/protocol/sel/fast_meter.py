"""Fast Meter: binary phasors, laid out as the relay's own configuration block says.

A frame repeats the two bytes of its request, then has its whole length in one byte, a body and an
8-bit sum. Numbers are big-endian.
"""

import math
import re
import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from app.errors import MhoscopeError

DEFINITION, CONFIGURATION, DATA = b"\xa5\xc0", b"\xa5\xc1", b"\xa5\xd1"

_START = re.compile(rb"(?=\xa5[\xc0\xc1\xd1])")
_HEAD = struct.Struct(">7B3H")
_CHANNEL = struct.Struct(">6sBBH")
_CALCULATION = struct.Struct(">BB6x6B")  # ending in the indexes of IA, IB, IC, VA, VB and VC
_TYPES = {0: "h", 1: "f", 2: "d"}
_FLOAT, _UNSCALED = 1, 0xFF
_TIME_BYTES = 8
_RESERVED = b"\0"  # before the checksum


class LayoutError(MhoscopeError):
    """A frame is whole, but cannot be understood."""


@dataclass(frozen=True)
class Channel:
    name: str
    kind: int = _FLOAT
    scale_kind: int = _UNSCALED
    scale_at: int = 0


@dataclass(frozen=True)
class Layout:
    channels: tuple[Channel, ...]
    samples: int  # of each channel: with two, all the first parts precede all the second
    analogs_at: int
    phases: tuple[int, ...]  # the indexes of IA, IB, IC, VA, VB and VC; 255 for one that it lacks


def encode(request: bytes, body: bytes) -> bytes:
    head = request + bytes([len(body) + 4]) + body
    return head + bytes([sum(head) & 0xFF])


def find(data: bytes, request: bytes) -> bytes | None:
    """The first whole frame that answers this request."""
    return next((data[a:b] for a, b in _spans(data) if data.startswith(request, a)), None)


def without_frames(data: bytes) -> bytes:
    parts, kept = [], 0
    for start, end in _spans(data):
        parts.append(data[kept:start])
        kept = end
    return b"".join([*parts, data[kept:]])


def _spans(data: bytes) -> Iterator[tuple[int, int]]:
    end = 0
    for start in (found.start() for found in _START.finditer(data, 0, len(data) - 2)):
        size = data[start + 2]
        frame = data[start : start + size]
        if start >= end and 4 <= size == len(frame) and sum(frame[:-1]) & 0xFF == frame[-1]:
            end = start + size
            yield start, end


def read_layout(frame: bytes) -> Layout:
    try:
        _, _, _, count, samples, _, blocks, analogs_at, _, _ = _HEAD.unpack_from(frame, 3)
        at = 3 + _HEAD.size
        fields = [_CHANNEL.unpack_from(frame, at + n * _CHANNEL.size) for n in range(count)]
        phases = _CALCULATION.unpack_from(frame, at + count * _CHANNEL.size)[2:] if blocks else ()
    except struct.error as error:
        raise LayoutError("The Fast Meter configuration is cut short.") from error
    channels = (Channel(name.strip(b"\0 ").decode("latin-1"), *rest) for name, *rest in fields)
    return Layout(tuple(channels), samples, analogs_at, phases)


def read_analogs(frame: bytes, layout: Layout) -> list[tuple[float, ...]]:
    """The samples of each channel, scaled."""
    try:
        kinds = "".join(_TYPES[channel.kind] for channel in layout.channels)
        values = struct.unpack_from(f">{kinds * layout.samples}", frame[:-1], layout.analogs_at)
        scales = [
            1.0
            if channel.scale_kind == _UNSCALED
            else struct.unpack_from(f">{_TYPES[channel.scale_kind]}", frame, channel.scale_at)[0]
            for channel in layout.channels
        ]
    except (struct.error, KeyError) as error:
        raise LayoutError("The Fast Meter data do not fit their configuration.") from error
    analogs = [tuple(v * scale for v in values[n :: len(kinds)]) for n, scale in enumerate(scales)]
    if not all(math.isfinite(value) and abs(value) < 1e12 for each in analogs for value in each):
        raise LayoutError("The Fast Meter data hold a value that is not a measurement.")
    return analogs


def encode_definition() -> bytes:
    """One protocol with no Fast Operate, one meter message, and no status flags."""
    return encode(DEFINITION, bytes([1, 1, 0]) + CONFIGURATION + DATA + bytes([0, 0, 0]))


def encode_layout(names: Sequence[str], banks: int) -> bytes:
    """Of float channels with two parts each, after one status byte."""
    time_at = 4 + 8 * len(names)
    head = _HEAD.pack(1, 0, 0, len(names), 2, banks, 1, 4, time_at, time_at + _TIME_BYTES)
    channels = b"".join(_CHANNEL.pack(name.encode(), _FLOAT, _UNSCALED, 0) for name in names)
    phases = bytes(map(list(names).index, ("IA", "IB", "IC", "VA", "VB", "VC")))
    return encode(CONFIGURATION, head + channels + bytes(2) + b"\xff" * 6 + phases + _RESERVED)


def encode_data(values: Sequence[complex], time: Sequence[int], banks: bytes) -> bytes:
    """`time` is the month, day, two-digit year, hour, minute, second and millisecond."""
    parts = [*(value.imag for value in values), *(value.real for value in values)]
    return encode(DATA, struct.pack(f">x{len(parts)}f6BH", *parts, *time) + banks + _RESERVED)
