"""The two ways in which a master sets an outstation's clock (IEEE 1815, clause 10.3)."""

import time
from collections.abc import Callable

from app.device.dnp3.client import Client, raise_refusal
from app.protocol.dnp3 import application, objects
from app.protocol.dnp3.application import REFUSALS, Function

_ABSOLUTE, _LAST_RECORDED = 1, 3  # variations of the time object


def set_clock(client: Client, clock_s: Callable[[], float] = time.time) -> None:
    """`clock_s` gives what the device's clock should read, in seconds from its 1970.

    A serial device behind a terminal server may not know the LAN procedure, and gets the other.
    """
    if not (client.port.is_tcp and _set_by_record(client, clock_s)):
        _set_by_delay(client, clock_s)


def _set_by_record(client: Client, clock_s: Callable[[], float]) -> bool:
    """Both ends note when a request passed, and then we tell the device what time that was."""
    client.port.turn_round()
    sent_ms = round(1000 * clock_s())
    if client.ask(Function.RECORD_TIME).iin & REFUSALS:
        return False
    body = application.time_object(objects.TIME, _LAST_RECORDED, sent_ms)
    return not client.ask(Function.WRITE, body).iin & REFUSALS


def _set_by_delay(client: Client, clock_s: Callable[[], float]) -> None:
    """Write the time at which the message will arrive, having measured the way there."""
    port = client.port
    port.turn_round()
    asked_s = port.now()
    reply = client.ask(Function.MEASURE_DELAY)
    held_ms = sum(time_ms for header in reply.headers for time_ms in header.times_ms)
    one_way_s = max(port.now() - asked_s - held_ms / 1000, 0.0) / 2
    # The write is 25 bytes long, and those two frames average 19. TCP has no baud rate.
    one_way_s += min(port.wire_s(6), one_way_s * 6 / 19)
    port.turn_round()
    body = application.time_object(objects.TIME, _ABSOLUTE, round(1000 * (clock_s() + one_way_s)))
    raise_refusal(client.ask(Function.WRITE, body).iin, "the time")
