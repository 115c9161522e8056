"""Events, types and directions, over the supplied records and over seeded cases.

Nothing was adjusted to the seeds measured here. The tests use lower ones. To time a folder against
an earlier release, set MHOSCOPE_BASELINE to a checkout of it.
"""

import importlib
import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks import Result

_ROOT = Path(__file__).resolve().parents[1]
SHARED = _ROOT.parent / "shared"
_SEEDS = range(2000, 2020)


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
    if baseline := os.environ.get("MHOSCOPE_BASELINE"):
        yield folder_time(Path(baseline))


def folder_time(baseline: Path) -> Result:
    """In processor time, of the command and its workers, and the lesser of two runs."""
    ours, theirs = (min(_seconds(root) for _ in range(2)) for root in (_ROOT, baseline))
    return Result("Analysing the folder of field records", ours / theirs, "× baseline", at_most=1)


def _seconds(root: Path) -> float:
    before = os.times()
    command = [sys.executable, "main.py", "analyze", str(SHARED / "field"), "--json"]
    subprocess.run(command, cwd=root, capture_output=True, check=False)
    after = os.times()
    return (
        after.children_user + after.children_system - before.children_user - before.children_system
    )


def _results(name: str, verdicts: Sequence[tuple[bool, bool]]) -> Iterator[Result]:
    right = [warned for is_right, warned in verdicts if is_right]
    share = 100 * len(right) / len(verdicts)
    yield Result(f"{name}: event, types and direction right", share, "%", at_least=90)
    yield Result(f"{name}: wrong with no warning", verdicts.count((False, False)), "", at_most=0)
    yield Result(f"{name}: right, but doubted", sum(right), "")
