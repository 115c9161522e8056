"""The relay's meter, against the simulated relay that it is part of."""

import time
from collections.abc import Iterator

from app.closed_loop import ClosedLoop
from app.protection.metering.meter import Meter
from app.simulator.device import make_test_set
from benchmarks import Result

_SECONDS = 20


def measure() -> Iterator[Result]:
    test_set = make_test_set("harmonics")
    loop, meter = ClosedLoop(test_set), Meter(test_set.settings)
    start_s, metering_s = time.process_time(), 0.0
    for output in loop.advance(_SECONDS * test_set.settings.sample_rate_hz):
        block_s = time.process_time()
        meter.process(output.samples)
        metering_s += time.process_time() - block_s
    share = metering_s / (time.process_time() - start_s)
    yield Result("Metering", _SECONDS / metering_s, "× real time", at_least=20)
    yield Result("Metering's share of the simulated relay's work", 100 * share, "%", at_most=20)
