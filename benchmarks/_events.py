"""Events, types and directions, over the supplied records and over seeded cases.

Nothing was adjusted to the seeds measured here. The tests use lower ones.
"""

import importlib
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks import Result

SHARED = Path(__file__).resolve().parents[2] / "shared"

_SEEDS = range(1000, 1020)


def measure() -> Iterator[Result]:
    scoring = importlib.import_module("tests.analysis.scoring")
    seeded = importlib.import_module("tests.analysis.seeded_events")
    verdicts = [scoring.judge_file(*each) for each in scoring.supplied(SHARED).values()]
    yield from _results(f"{len(verdicts)} supplied records", verdicts)
    verdicts = [
        scoring.judge_case(kind(seed), with_line=seed % 4 < 2)
        for kind in seeded.KINDS
        for seed in _SEEDS
    ]
    yield from _results(f"{len(verdicts)} seeded events", verdicts)


def _results(name: str, verdicts: Sequence[tuple[bool, bool]]) -> Iterator[Result]:
    right = [warned for is_right, warned in verdicts if is_right]
    share = 100 * len(right) / len(verdicts)
    yield Result(f"{name}: event, types and direction right", share, "%", at_least=90)
    yield Result(f"{name}: wrong with no warning", verdicts.count((False, False)), "", at_most=0)
    yield Result(f"{name}: right, but doubted", sum(right), "")
