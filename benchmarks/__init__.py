"""Each module here has `measure()`, which yields results. `python -m benchmarks` runs them."""

import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Result:
    name: str
    value: float
    unit: str  # for a ratio, what it is a ratio to: "× real time"
    at_least: float | None = None
    at_most: float | None = None

    @property
    def met(self) -> bool:
        return (self.at_least is None or self.value >= self.at_least) and (
            self.at_most is None or self.value <= self.at_most
        )


def cpu_s(work: Callable[[], object], repeats: int = 3) -> float:
    """The least processor time, which other programs disturb less than the clock's."""
    times = []
    for _ in range(repeats):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return min(times)
