"""Our master against py1815's, each polling the same opendnp3 outstation over loopback TCP.

It needs `pip install py1815==0.3.0`, and the test extra.
"""

import asyncio
import statistics
import time
from collections.abc import Iterator

from app.device.dnp3.client import Client
from app.device.serial_port import SerialPort
from app.device.state import Connection
from app.protocol.dnp3.application import INTEGRITY
from benchmarks import Result
from tests.device.dnp3.opendnp3_peer import Peer, free_port

POLLS = 300
ROUNDS = 5


def ours(number: int) -> tuple[float, int]:
    """The median time of an integrity poll, and the objects that one gives."""
    port = SerialPort(f"socket://127.0.0.1:{number}", 115200)
    port.open()
    client = Client(port, Connection())
    times = []
    for _ in range(POLLS):
        began = time.perf_counter()
        points = client.read(INTEGRITY)
        times.append(time.perf_counter() - began)
    port.close()
    return statistics.median(times), len(points)


async def theirs(number: int) -> tuple[float, int]:
    from py1815.master import Master

    async with Master() as master:
        outstation = await master.add(
            "peer", host="127.0.0.1", port=number, outstation_address=10, manual=True
        )
        times = []
        for _ in range(POLLS):
            began = time.perf_counter()
            poll = await outstation.integrity_poll()
            times.append(time.perf_counter() - began)
    return statistics.median(times), len(poll.objects)


def measure() -> Iterator[Result]:
    number = free_port()
    with Peer("outstation", number, size=100, analogs_only=True) as peer:
        peer.until("ready")
        rounds = [(ours(number), asyncio.run(theirs(number))) for _ in range(ROUNDS)]
    assert {count for pair in rounds for _, count in pair} == {100}, rounds
    our_s, their_s = (statistics.median(pair[side][0] for pair in rounds) for side in (0, 1))
    yield Result("Poll of 100 points, ours", 1000 * our_s, "ms")
    yield Result("Poll of 100 points, py1815", 1000 * their_s, "ms")
    yield Result("Polls a second", their_s / our_s, "× py1815", at_least=1)
