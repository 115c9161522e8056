"""Application fragments: their header, function codes and indications, and how to write them."""

import struct
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum, IntFlag

from app.protocol.dnp3 import objects
from app.protocol.dnp3.objects import Command, Crob, Point

# The bits of the application control byte.
FIR, FIN, CON, UNS, SEQUENCE = 0x80, 0x40, 0x20, 0x10, 0x0F
RESPONSE_HEADER_SIZE = 4

# Qualifiers.
RANGE_8, RANGE_16, ALL, COUNT_8, INDEXED_8, INDEXED_16 = 0, 1, 6, 7, 0x17, 0x28

RESTART_INDEX = 7  # of the restart bit, among the internal indications


class Function(IntEnum):
    CONFIRM = 0
    READ = 1
    WRITE = 2
    SELECT = 3
    OPERATE = 4
    DIRECT_OPERATE = 5
    DIRECT_OPERATE_NO_REPLY = 6
    FREEZE = 7
    FREEZE_NO_REPLY = 8
    FREEZE_CLEAR = 9
    FREEZE_CLEAR_NO_REPLY = 10
    FREEZE_AT_TIME = 11
    FREEZE_AT_TIME_NO_REPLY = 12
    COLD_RESTART = 13
    WARM_RESTART = 14
    ENABLE_UNSOLICITED = 20
    DISABLE_UNSOLICITED = 21
    ASSIGN_CLASS = 22
    MEASURE_DELAY = 23
    RECORD_TIME = 24
    OPEN_FILE = 25
    CLOSE_FILE = 26
    DELETE_FILE = 27
    AUTHENTICATE_NO_REPLY = 33
    RESPONSE = 129
    UNSOLICITED_RESPONSE = 130


class Iin(IntFlag):
    """Internal indications. The low byte is sent first."""

    NONE = 0
    BROADCAST = 0x01
    CLASS_1_EVENTS = 0x02
    CLASS_2_EVENTS = 0x04
    CLASS_3_EVENTS = 0x08
    NEED_TIME = 0x10
    LOCAL_CONTROL = 0x20
    DEVICE_TROUBLE = 0x40
    RESTART = 0x80
    FUNCTION_NOT_SUPPORTED = 0x0100
    OBJECT_UNKNOWN = 0x0200
    PARAMETER_ERROR = 0x0400
    EVENT_OVERFLOW = 0x0800
    ALREADY_EXECUTING = 0x1000
    CONFIGURATION_CORRUPT = 0x2000


REFUSALS = Iin.FUNCTION_NOT_SUPPORTED | Iin.OBJECT_UNKNOWN | Iin.PARAMETER_ERROR
EVENTS_WAITING = Iin.CLASS_1_EVENTS | Iin.CLASS_2_EVENTS | Iin.CLASS_3_EVENTS


def in_words(names: type[IntEnum], number: int) -> str:
    """A code as people say it, such as "direct operate"."""
    try:
        return names(number).name.lower().replace("_", " ")
    except ValueError:
        return f"code {number}"


def indications_in_words(iin: Iin) -> str:
    return ", ".join((bit.name or "").lower().replace("_", " ") for bit in Iin if bit & iin)


@dataclass(slots=True)
class Header:
    """An object header, and what follows it."""

    group: int
    variation: int
    qualifier: int
    count: int | None = None  # None if it means every point
    indexes: Sequence[int] | None = None  # if it gives a range or a list
    points: Sequence[Point] = ()
    commands: Sequence[Command] = ()
    times_ms: Sequence[int] = ()  # times or delays
    skipped: bool = False  # it holds objects that we do not decode

    @property
    def name(self) -> str:
        return objects.object_name(self.group, self.variation)


@dataclass(frozen=True, slots=True)
class Fragment:
    control: int
    function: int
    iin: Iin
    objects: bytes  # all that follows the fragment's own header
    headers: Sequence[Header]  # as far as they could be read
    problem: str = ""  # why the rest could not be
    refusal: Iin = Iin.NONE  # how an outstation reports that

    @property
    def sequence(self) -> int:
        return self.control & SEQUENCE


def request(sequence: int, function: int, body: bytes = b"") -> bytes:
    return bytes([FIR | FIN | sequence, function]) + body


def confirm(fragment: Fragment) -> bytes:
    return request(fragment.control & (UNS | SEQUENCE), Function.CONFIRM)


def response(control: int, iin: Iin, body: bytes = b"") -> bytes:
    function = Function.UNSOLICITED_RESPONSE if control & UNS else Function.RESPONSE
    return struct.pack("<BBH", control, function, iin) + body


def all_of(group: int, variation: int = 0) -> bytes:
    return bytes([group, variation, ALL])


def range_of(group: int, variation: int, start: int, stop: int) -> bytes:
    """The header for the points from `start` to `stop`, both included."""
    if stop < 256:
        return bytes([group, variation, RANGE_8, start, stop])
    return struct.pack("<BBBHH", group, variation, RANGE_16, start, stop)


def time_object(group: int, variation: int, time_ms: int) -> bytes:
    size = objects.TIME_SIZES[group, variation]
    return bytes([group, variation, COUNT_8, 1]) + objects.pack_time(time_ms)[:size]


def command_objects(commands: Sequence[Command], qualifier: int = INDEXED_16) -> bytes:
    """Commands of one variation, under one header."""
    width = 1 if qualifier == INDEXED_8 else 2
    first = commands[0]
    kind = (
        [objects.CROB, 1] if isinstance(first, Crob) else [objects.ANALOG_COMMAND, first.variation]
    )
    body = bytes([*kind, qualifier]) + len(commands).to_bytes(width, "little")
    for each in commands:
        body += each.index.to_bytes(width, "little")
        if isinstance(each, Crob):
            fields = each.code, each.count, each.on_ms, each.off_ms, each.status
            body += objects.CROB_LAYOUT.pack(*fields)
        else:
            body += objects.ANALOG_COMMAND_LAYOUTS[each.variation].pack(each.value, each.status)
    return body


STATIC = all_of(objects.CLASS, 1)
EVENTS = b"".join(all_of(objects.CLASS, variation) for variation in (2, 3, 4))
INTEGRITY = EVENTS + STATIC  # events first, so that the present values have the last word
CLEAR_RESTART = range_of(objects.INDICATIONS, 1, RESTART_INDEX, RESTART_INDEX) + b"\0"
