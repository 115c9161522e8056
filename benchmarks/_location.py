"""Location from one end and from both, on real faults and on seeded ones."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from app.analysis.ends import BothEnds, analyze_ends
from app.analysis.location.result import Location
from benchmarks import Result
from tests.analysis.location import cases

_SHARED = Path(__file__).resolve().parents[2] / "shared"
_ONE_ENDED = range(70_000, 70_500)
_TWO_ENDED = range(80_000, 80_100)
_IMPERFECT_PAIRS = 100

Answers = Sequence[tuple[Location | None, float]]  # each with the true place


def measure() -> Iterator[Result]:
    yield from field()
    yield from seeded()
    yield from resistive()


def field() -> Iterator[Result]:
    ends = cases.field(_SHARED)
    alone = [(end.analysis.location, pu) for end, pu, _ in ends.values()]
    yield from _ranges("One-ended, field", alone, most_width=20)
    pairs = [
        (_two_ended(analyze_ends(ends[a][0], ends[b][0])), ends[a][1])
        for a, b in cases.field_pairs(ends)
    ]
    yield from _ranges("Two-ended, field", pairs)
    yield from _errors("Two-ended, field", pairs, most_median=2.9, most=4)


def seeded() -> Iterator[Result]:
    alone, pairs = [], []
    for number, seed in enumerate(_ONE_ENDED):
        case = cases.seeded(seed, most_ohm=30, imperfect=True)
        near = case.end(0)
        alone.append((near.analysis.location, case.pu))
        if number < _IMPERFECT_PAIRS:
            pairs.append((_two_ended(analyze_ends(near, case.end(1))), case.pu))
    yield from _ranges("One-ended, seeded", alone, most_width=10)
    yield from _ranges("Two-ended, seeded", pairs)
    yield from _errors("Two-ended, seeded", pairs)


def resistive() -> Iterator[Result]:
    """Through up to 100 Ω, with true instruments and line data."""
    answers: dict[bool, list[tuple[Location | None, float]]] = {True: [], False: []}
    for seed in _TWO_ENDED:
        case = cases.seeded(seed, most_ohm=100, imperfect=False)
        both = analyze_ends(case.end(0), case.end(1))
        answers[case.system.transposed].append((_two_ended(both), case.pu))
    yield from _errors("Two-ended, to 100 Ω, transposed", answers[True], most=1)
    yield from _errors("Two-ended, to 100 Ω, untransposed", answers[False], most=1)


def _two_ended(both: BothEnds) -> Location | None:
    return None if both.refusal else both.analysis.location


def _ranges(name: str, answers: Answers, most_width: float | None = None) -> Iterator[Result]:
    given = [(location, pu) for location, pu in answers if location]
    held = np.mean([cases.holds(location, pu) for location, pu in given])
    width = np.median([np.ptp(location.range_pu) for location, _ in given])
    yield Result(f"{name}: answered, of {len(answers)}", len(given), "")
    yield Result(f"{name}: ranges that hold the fault", 100 * float(held), "%", at_least=90)
    yield Result(f"{name}: median width", 100 * float(width), "%", at_most=most_width)


def _errors(
    name: str, answers: Answers, most_median: float | None = None, most: float | None = None
) -> Iterator[Result]:
    errors = [100 * abs(location.pu - pu) if location else np.inf for location, pu in answers]
    yield Result(f"{name}: median error", float(np.median(errors)), "%", at_most=most_median)
    yield Result(f"{name}: worst error of {len(errors)}", max(errors), "%", at_most=most)
