"""The whole window, over many faults, downloads and reconnections, and quit in mid-transfer.

MHOSCOPE_ROUNDS sets how many of each. Set it to 200 for the whole trial.
"""

import os
import subprocess
from collections.abc import Iterator

from benchmarks import Result
from benchmarks.link import slow_relay
from benchmarks.window import child

DEFAULT_ROUNDS = 30
_HANG_S = 30


def quits(port: str, rounds: int) -> Iterator[Result]:
    failed, cut_short, longest_s = 0, 0, 0.0
    for number in range(rounds):
        try:
            figures = child("_endurance", "quit", port, str(3 * (number % 10)), timeout_s=_HANG_S)
        except (RuntimeError, subprocess.TimeoutExpired) as error:
            print(error)
            failed += 1
        else:
            cut_short += figures["cut_short"]
            longest_s = max(longest_s, figures["ended_at"] - figures["closed_at"])
    yield Result(f"hangs, crashes and errors in {rounds} quits", failed, "", at_most=0)
    yield Result("  quits that fell in mid-download", cut_short, "")
    yield Result("  longest, until the process had gone", longest_s, "s")


def measure() -> Iterator[Result]:
    rounds = int(os.environ.get("MHOSCOPE_ROUNDS", DEFAULT_ROUNDS))
    with slow_relay() as port:
        figures = child("_endurance", "work", port, str(rounds))
        span = f"rounds {figures['settled_after']} to {rounds}"
        yield Result(f"one window: memory growth over {span}", figures["growth"], "%", at_most=5)
        yield Result("  Qt objects gained", figures["objects"], "", at_most=0)
        yield Result("  threads left", figures["threads"], "", at_most=0)
        yield Result(f"  disconnections in mid-download, of {rounds}", figures["cut_short"], "")
        yield from quits(port, rounds)
