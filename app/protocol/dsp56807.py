"""The DSP56807 relay's link: a two-byte setting one way, and 144 counts the other.

It follows the firmware listing in A. Caballero Rodríguez, MSc thesis, Instituto Politécnico
Nacional, 2005, Appendix C. There is no checksum and no acknowledgement.
"""

import re

from app.formats.dsp56807 import DUMP_VALUES, MAX_COUNT, parse_dump

BAUD = 9600
REQUEST = b"\n"
REQUEST_BYTES = b"\n\r"  # every other byte is half of a setting
REPLY_SIZE = 7 * DUMP_VALUES
REPLY_EVERY_CYCLES = 6

# The setting is the centre of the mho circle, which is half its reach.
R_STEP_OHM, X_STEP_OHM = 0.1, 1.0
MAX_STEPS = 100
POWER_UP_CENTRE = 1 + 17j
K0 = (2.2311 - 0.8002j) / 3  # built into the firmware

_OFFSET = 25  # keeps every setting clear of CR and LF
_FIELD_SIZE = 5
_REPLY = re.compile(rb"(?:(?=[0-9])[0-9\0]{5}\n\r){%d}" % DUMP_VALUES)


def encode_centre(centre: complex) -> bytes:
    steps = round(centre.real / R_STEP_OHM), round(centre.imag / X_STEP_OHM)
    if not all(0 <= step <= MAX_STEPS for step in steps):
        raise ValueError(f"The relay cannot hold the centre {centre}.")
    return bytes(step + _OFFSET for step in steps)


def decode_centre(pair: bytes) -> complex:
    return complex((pair[0] - _OFFSET) * R_STEP_OHM, (pair[1] - _OFFSET) * X_STEP_OHM)


def is_inside(impedance: complex, centre: complex) -> bool:
    """The firmware's mho test."""
    return abs(impedance - centre) < abs(centre)


def encode_reply(counts: list[int]) -> bytes:
    field = bytearray(_FIELD_SIZE)
    reply = bytearray()
    for count in counts:
        digits = (b"%d\0" % count)[:_FIELD_SIZE]
        field[: len(digits)] = digits
        reply += field + b"\n\r"
    return bytes(reply)


def decode_reply(reply: bytes) -> list[int] | None:
    """The counts, or None unless the reply is whole and every field is well formed."""
    if not _REPLY.fullmatch(reply):
        return None
    if any(int(digits) > MAX_COUNT for digits in re.findall(rb"[0-9]{5}", reply)):
        return None
    return parse_dump(reply.decode(), "The reply")
