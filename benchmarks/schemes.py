"""The pilot schemes on the independent solver, with an 8 ms channel. None of it is a timing."""

import os
from collections.abc import Iterator
from importlib import import_module
from statistics import median

from benchmarks import Result

_CASES = 40  # of each kind
_FIRST_SEED = int(os.environ.get("SEED", "1000"))


def measure() -> Iterator[Result]:
    cases = import_module("tests.protection.elements.pilot.cases")
    seeds = range(_FIRST_SEED, _FIRST_SEED + _CASES)
    for kind, make, schemes in (
        ("at 95 %", cases.inside, cases.SCHEMES),
        ("at 95 % with no far source", cases.weak_infeed, ["pott"]),
    ):
        faults = [make(seed) for seed in seeds]
        for scheme in schemes:
            cycles = [max(map(case.cycles, case.run(scheme))) for case in faults]
            name = f"{scheme.upper()}, {_CASES} faults {kind}: both ends have tripped"
            limit = 3 if (scheme, make) == ("pott", cases.inside) else None
            yield Result(f"{name}, median", median(cycles), "cycles")
            yield Result(f"{name}, slowest", max(cycles), "cycles", at_most=limit)
    for kind, make in (("outside faults", cases.outside), ("current reversals", cases.reversal)):
        faults = [make(seed) for seed in seeds]
        trips = sum(
            cases.has_pilot_trip(case.run(scheme, sensitive))
            for case in faults
            for scheme in cases.SCHEMES
            for sensitive in (False, True)
        )
        yield Result(f"{_CASES} {kind}, 3 schemes, 2 settings", trips, "pilot trips", at_most=0)
    unguarded = sum(cases.has_pilot_trip(c.run("pott", True, reversal_guard_s=0)) for c in faults)
    yield Result("Those reversals under POTT with no guard", unguarded, "pilot trips", at_least=1)
