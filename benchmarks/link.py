"""The native link under abuse: a damaged line, and sessions closed in mid-transfer."""

import statistics
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, suppress

from app.device.dnp3.table import points_of
from app.device.errors import LinkError
from app.device.session import Session
from app.device.state import Connection
from app.progress import Progress
from app.protection.settings.neutral import describe
from app.simulator.server import ListeningPort, PtyPort
from benchmarks import Result
from tests.device.lines import PacedPort, connect, edited, frozen_relay, one_in_ten, serving, until

POLLS = 10_000
UPLOAD_EVERY = 100
CYCLES = 200


def damaged_line() -> Iterator[Result]:
    relay = frozen_relay("ag-50", 1)
    port = PacedPort(relay, 4_000_000)
    driver = connect(port)
    truth, port.damage = driver.state, one_in_ten(seed=2)
    wrong = answered = half_applied = uploaded = 0
    for poll in range(POLLS):
        port.writes.clear()
        driver.watched = poll % 10 == 0
        with suppress(LinkError):
            driver.poll()
            answered += 1
        state = driver.state
        wrong += (set(points_of(state).points), state.targets) != (
            set(points_of(truth).points),
            truth.targets,
        )
        wrong += bool((state.snapshot.samples != truth.snapshot.samples).any())
        if poll % UPLOAD_EVERY == 0:
            old = describe(relay.unit.settings)
            new = edited(old, {"line.z1_ohm": 20 + poll / 700, "zone3.delay_s": poll / 7000})
            with suppress(LinkError):
                uploaded += driver.send_settings(new, None) == new
            half_applied += describe(relay.unit.settings) not in (old, new)
    uploads = POLLS // UPLOAD_EVERY
    yield Result(f"one message in ten damaged: wrong values in {POLLS} polls", wrong, "", at_most=0)
    yield Result("  polls answered", 100 * answered / POLLS, "%")
    yield Result(f"  half-applied uploads in {uploads}", half_applied, "", at_most=0)
    yield Result("  uploads committed and read back", 100 * uploaded / uploads, "%")


def close_in_mid_download(port: str, after_s: float) -> tuple[float, bool]:
    """How long the worker took to stop, and whether the download was indeed cut short."""
    session, progress = Session(Connection(port, options={"baud": 4800})), Progress()
    session.set_watched(False)
    first_poll = session.connected()
    session.start()
    download = session.download(first_poll.result().records[0], progress)
    until(lambda: progress.fraction is not None)
    time.sleep(after_s)
    began_s = time.perf_counter()
    session.close(wait_s=5)
    return time.perf_counter() - began_s, download.exception(0) is not None


def slow_relay() -> AbstractContextManager[str]:
    """The port of a relay that holds a record, and takes a while over each reply."""
    relay = frozen_relay("ag-50", 1)
    receive = relay.receive

    def receive_slowly(data: bytes) -> bytes:
        time.sleep(0.004)
        return receive(data)

    relay.receive = receive_slowly
    line = ListeningPort("127.0.0.1", 0, relay.hang_up) if sys.platform == "win32" else PtyPort()
    return serving(relay, line)


def closing() -> Iterator[Result]:
    with slow_relay() as port:
        threads = threading.active_count()
        closes = [close_in_mid_download(port, 0.003 * (cycle % 10)) for cycle in range(CYCLES)]
        left = threading.active_count() - threads
    waits_s, cut_short = zip(*closes, strict=True)
    yield Result(f"workers left by {CYCLES} closes of a real port", left, "", at_most=0)
    yield Result("  closes that fell in mid-download", sum(cut_short), "")
    yield Result("  median time for the worker to stop", 1000 * statistics.median(waits_s), "ms")
    yield Result("  longest", 1000 * max(waits_s), "ms")


def measure() -> Iterator[Result]:
    yield from damaged_line()
    yield from closing()
