"""The simulated relay and its driver over a long run of faults, downloads and reconnections.

MHOSCOPE_SOAK_HOURS sets the simulated time. Set it to 24 for the whole soak.
"""

import cmath
import gc
import math
import os
import time
from collections.abc import Iterator
from itertools import cycle
from pathlib import Path

import numpy as np

from app.device.driver import Driver
from app.dsp.signals import FAULT_TYPES, Complexes
from app.grid.scenario import Scenario
from app.grid.testset import TestSet
from app.progress import Progress
from app.protection.settings.files import load_settings
from app.simulator import device
from app.simulator.device import SimulatedPort
from app.simulator.native.device import SimulatedRelay
from benchmarks import Result
from tests.device.lines import FakeClock, connect

DEFAULT_HOURS = 0.5
ROUND_S = 120  # each has a fault, its download and a reclosure
ROUNDS_PER_CONNECTION = 4


def resident_bytes() -> int:
    gc.collect()
    statm = Path("/proc/self/statm")
    if statm.exists():
        return int(statm.read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    import resource  # macOS gives only the peak

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


class QuickTestSet(TestSet):
    """While no fault is due, it lets the closed loop run in long blocks."""

    quiet = False

    @property
    def free_steps(self) -> int:
        return self.rate_hz if self.quiet else super().free_steps


class Bench:
    def __init__(self) -> None:
        self.test_set = QuickTestSet(Scenario(), load_settings())
        self.relay = SimulatedRelay(self.test_set, allow_writes=True)
        self.clock = FakeClock()
        self.port = SimulatedPort(self.relay, self.clock)
        self.driver: Driver = connect(self.port)

    def run(self, seconds: int, quiet: bool = False) -> None:
        self.test_set.quiet = quiet
        for _ in range(seconds):
            # On whole seconds, the relay is always at the same point of its two-cycle block.
            self.clock.time_s = round(self.clock.now()) + 1.0
            self.driver.idle()
        self.driver.poll()

    def fault(self, fault_type: str) -> bool:
        """Whether the relay tripped, and gave a record of it."""
        before = self.relay.unit.memory.latest_record
        self.test_set.adjust(self.test_set.scenario.edited({"fault.type": fault_type}))
        self.test_set.apply_fault()
        self.run(1)
        entries = [entry for entry in self.driver.state.records if entry.number > before]
        records = [self.driver.download(entry, Progress()) for entry in entries]
        self.driver.operate_breaker(close=True)
        self.run(1)
        self.run(ROUND_S - 2, quiet=True)
        return any(c.name == "TRIP" and c.values.any() for r in records for c in r.status)

    def reconnect(self) -> None:
        self.relay.hang_up()
        self.driver = connect(self.port)

    def clock_error_s(self) -> float:
        return self.relay.unit.time_ms() / 1000 - self.clock.now()

    def phasors(self) -> Complexes:
        """As polled, but with VA at its angle to the sample clock, so that a slip would show."""
        state = self.driver.state
        turns = np.exp(-2j * np.pi * np.arange(24) / 24)
        angle = cmath.phase(state.snapshot.samples[0, -24:] @ turns)
        return state.reading.phasors * cmath.exp(1j * angle)


def measure() -> Iterator[Result]:
    hours = float(os.environ.get("MHOSCOPE_SOAK_HOURS", DEFAULT_HOURS))
    rounds = max(math.ceil(3600 * hours / ROUND_S), 2)
    settled_after = min(3600 // ROUND_S, 2 * rounds // 3)
    device.MAX_STEP_S = 1.5
    bench, began_s = Bench(), time.process_time()
    bench.run(2)
    first_phasors, first_error_s = bench.phasors(), bench.clock_error_s()
    missed, settled_bytes, phasor_drift, clock_drift_s = 0, 0, 0.0, 0.0
    for number, fault_type in zip(range(1, rounds + 1), cycle(FAULT_TYPES)):
        missed += not bench.fault(fault_type)
        phasor_drift = max(phasor_drift, np.abs(bench.phasors() / first_phasors - 1).max())
        clock_drift_s = max(clock_drift_s, abs(bench.clock_error_s() - first_error_s))
        if number % ROUNDS_PER_CONNECTION == 0:
            bench.reconnect()
        if number == settled_after:
            settled_bytes = resident_bytes()
    growth = 100 * (resident_bytes() / settled_bytes - 1)
    span = f"from {settled_after * ROUND_S / 3600:.2g} to {hours:g} simulated hours"
    yield Result(f"memory growth {span}", growth, "%", at_most=5)
    yield Result(f"faults with no trip record, of {rounds}", missed, "", at_most=0)
    yield Result("largest clock error", 1000 * clock_drift_s, "ms", at_most=1)
    yield Result("largest phasor drift (vector error)", 100 * phasor_drift, "%", at_most=0.1)
    yield Result("speed", bench.clock.now() / (time.process_time() - began_s), "× real time")
