"""The link of the MC56F8323 meter: a private payload inside DNP3 frames.

It follows Padilla Monroy (2005), sections 3.8 and 3.9. Only the frames and their CRCs are DNP3's.
"""

import struct
from typing import NamedTuple

from app.protocol.dnp3.link import Frame

BAUD = 9600
ADDRESS = 0x0310
REQUEST_SIZE = 16
REPLY_SIZE = 43
FULL_SCALE = 32768  # of a word in Q15
TRACKED_HZ = (20.0, 99.9)  # the frequencies that its sample clock can follow

_REQUEST_CONTROL, _REPLY_CONTROL = 0xC0, 0x00
_REQUEST_DATA = bytes.fromhex("C0 C0 00 AA")
_REPLY_HEAD = bytes.fromhex("C0 C0 00 00 00")
_WORDS = struct.Struct(">12h")


class Words(NamedTuple):
    """A reply as it is sent. From `voltage` on, each word is a fraction of its base, in Q15."""

    base_v: int  # peak
    base_a: int  # peak
    frequency_divisor: int
    frequency: int
    voltage: int
    current: int
    voltage_thd: int
    current_thd: int
    active: int
    reactive: int  # negative for a lagging current
    apparent: int
    power_factor: int


class Values(NamedTuple):
    frequency_hz: float
    voltage_v: float
    current_a: float
    voltage_thd_pct: float
    current_thd_pct: float
    active_w: float
    reactive_var: float  # positive for a lagging current, as everywhere else
    apparent_va: float
    power_factor: float


def request(address: int, master: int) -> Frame:
    return Frame(_REQUEST_CONTROL, address, master, _REQUEST_DATA)


def is_request(frame: Frame) -> bool:
    return (frame.control, frame.data) == (_REQUEST_CONTROL, _REQUEST_DATA)


def reply(words: Words, address: int, master: int) -> Frame:
    return Frame(_REPLY_CONTROL, master, address, _REPLY_HEAD + _WORDS.pack(*words))


def decode_reply(frame: Frame) -> Words | None:
    """None for any other frame, and for a reply whose bases could scale nothing."""
    head, body = frame.data[: len(_REPLY_HEAD)], frame.data[len(_REPLY_HEAD) :]
    if (frame.control, head, len(body)) != (_REPLY_CONTROL, _REPLY_HEAD, _WORDS.size):
        return None
    words = Words(*_WORDS.unpack(body))
    return words if min(words.base_v, words.base_a, words.frequency_divisor) > 0 else None


def to_values(words: Words) -> Values:
    """Scale a reply by the bases that it holds."""
    volts, amperes = words.base_v / FULL_SCALE, words.base_a / FULL_SCALE
    watts, percent = words.base_v * amperes, 100 / FULL_SCALE
    return Values(
        words.frequency / words.frequency_divisor,
        words.voltage * volts,
        words.current * amperes,
        words.voltage_thd * percent,
        words.current_thd * percent,
        words.active * watts,
        -words.reactive * watts,
        words.apparent * watts,
        words.power_factor / FULL_SCALE,
    )


def describe(frame: Frame) -> str | None:
    """A line for the traffic monitor, if the frame is one of this meter's two."""
    route = f"{frame.source} → {frame.destination}"
    if is_request(frame):
        return f"{route} MC56F8323 request: send measurements"
    if (words := decode_reply(frame)) is None:
        return None
    hz, v, a, v_thd, i_thd, p, q, s, pf = to_values(words)
    return (
        f"{route} MC56F8323 reply: {hz:.1f} Hz, {v:.0f} V, {a:.0f} A, "
        f"THD {v_thd:.1f} % and {i_thd:.1f} %, P {p / 1e6:.2f} MW, "
        f"Q {q / 1e6:z.2f} Mvar (sent as {-q / 1e6:z.2f}), S {s / 1e6:.2f} MVA, PF {pf:.2f}"
    )
