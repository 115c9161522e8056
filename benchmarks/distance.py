"""Speed, reach, security and location of the distance element, on seeded faults.

Its margins were tuned on other seeds. Give another as SEED in the environment to try fresh
faults. The groups run on all cores.
"""

import math
import os
import statistics
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor

from benchmarks import Result
from benchmarks._faults import REACH_PU, Case, Outcome, cases, healthy, heavy_loads

SEED = int(os.environ.get("SEED", "12000"))

ZONES = ("Z1", "Z2", "Z3", "TRIP")
QUICK_ZONE_2 = {"zone2.delay_s": 0.08}  # so that a fault anywhere on the line soon trips


def run(some: Iterable[Case], cycles: float) -> list[Outcome]:
    return [case.run(cycles) for case in some]


def none(name: str, outcomes: list[Outcome], failed: Callable[[Outcome], bool]) -> Result:
    return Result(name, sum(map(failed, outcomes)), f"of {len(outcomes)}", at_most=0)


def at(share_of_reach: float) -> tuple[float, float]:
    return share_of_reach * REACH_PU, share_of_reach * REACH_PU


def speed(seed: int) -> list[Result]:
    results = []
    for name, positions, count in (("Up to", (0, 0.7 * REACH_PU), 400), ("At", at(0.7), 200)):
        outcomes = run(cases(seed + count, count, positions, (0.1, 1)), 3)
        times = [outcome.trip_cycles for outcome in outcomes]
        name += f" 70 % of reach, SIR ≤ 1 ({count} faults)"
        results += [
            Result(f"{name}: median", statistics.median(times), "cycles", at_most=0.4),
            Result(f"{name}: slowest", max(times), "cycles", at_most=0.8),
            none(f"{name}: wrong type", outcomes, lambda o: not o.right_type),
        ]
    return results


def by_source(outcomes: list[Outcome]) -> tuple[list[Outcome], list[Outcome]]:
    """Those whose source can charge the line, and the feeble rest.

    Behind a feeble source, a ground fault at two places on the line can give one loop impedance.
    Such cases are reported apart, with no target. They still count towards overreach and security.
    """
    sound = [outcome for outcome in outcomes if outcome.case.charging_ratio <= 1]
    return sound, [outcome for outcome in outcomes if outcome.case.charging_ratio > 1]


def dependability(seed: int) -> list[Result]:
    sound, feeble = by_source(run(cases(seed, 300, at(0.95)), 7))
    name = "95 % of reach, SIR 0.1 to 30"
    missed = sum(not outcome.raised("Z1_TRIP") for outcome in feeble)
    return [
        none(f"{name}: no zone 1 trip", sound, lambda o: not o.raised("Z1_TRIP")),
        Result(f"{name}: slowest", max(outcome.trip_cycles for outcome in sound), "cycles"),
        Result("  source weaker than the line's charging: no trip", missed, f"of {len(feeble)}"),
    ]


def overreach(seed: int) -> list[Result]:
    groups = {
        "103 % of reach, SIR 0.1 to 30": cases(seed, 300, at(1.03)),
        "105 % of reach, passive CVT": cases(seed + 1, 150, at(1.05), vt__model="cvt-passive"),
        "105 % of reach, active CVT": cases(seed + 2, 150, at(1.05), vt__model="cvt-active"),
    }
    return [
        none(f"{name}: zone 1 picks up", run(group, 10), lambda o: o.raised("Z1"))
        for name, group in groups.items()
    ]


def security(seed: int) -> list[Result]:
    groups = {
        "Bolted bus faults": cases(seed, 150, (-0.001, -0.001)),
        "Reverse faults up to 20 Ω": cases(seed + 1, 100, (-0.3, -0.001), resistance_ohm=20),
        "Heaviest load inside zone 3": heavy_loads(seed + 2, 30),
        "One blown fuse": healthy(seed + 3, 50, vt__blown_fuse="B"),
        "Three blown fuses": healthy(seed + 4, 50, vt__blown_fuse="ABC"),
        "Energising, bus VTs": healthy(seed + 5, 50, sir=(0.1, 3), line__dead=True),
        "Energising, line VTs": healthy(
            seed + 6, 50, sir=(0.1, 3), line__dead=True, vt__side="line"
        ),
    }
    return [
        none(f"{name}: a zone picks up", run(group, 10), lambda o: o.raised(*ZONES))
        for name, group in groups.items()
    ]


def bolted_location(seed: int) -> list[Result]:
    outcomes = run((case.set(QUICK_ZONE_2) for case in cases(seed, 250, (0, 1))), 11)
    worst, feeble = (max(o.location_error_pct for o in group) for group in by_source(outcomes))
    return [
        none("Bolted, anywhere, SIR 0.1 to 30: wrong type", outcomes, lambda o: not o.right_type),
        Result("Bolted, anywhere, SIR 0.1 to 30: worst location", worst, "% of line", at_most=0.5),
        Result("  source weaker than the line's charging: worst location", feeble, "% of line"),
    ]


def resistive_location(seed: int) -> list[Result]:
    """Zone 2 is a wide quadrilateral here, because a fault is located only when it trips."""
    wide = QUICK_ZONE_2 | {"zone2.shape": "quadrilateral", "zone2.resistive_ohm": 150}
    some = [case.set(wide) for case in cases(seed, 100, (0, 1), (0.1, 3), resistance_ohm=25)]
    results = []
    for name, group, target in (
        ("far source set", map(Case.with_far_source_set, some), 2),
        ("sources like the line", map(Case.with_sources_like_the_line, some), 2),
        ("far source unknown", some, None),
    ):
        trips = [o.location_error_pct for o in run(group, 11) if o.output.trip]
        errors = [error for error in trips if math.isfinite(error)]
        name = f"Up to 25 Ω, {name}"
        results += [
            Result(f"{name}: median location", statistics.median(errors), "% of line"),
            Result(f"{name}: over 2 % out", sum(e > 2 for e in errors), f"of {len(errors)}"),
            Result(f"{name}: worst location", max(errors), "% of line", at_most=target),
            Result(f"{name}: no location", len(trips) - len(errors), f"of {len(trips)} trips"),
        ]
    return results


def measure() -> Iterator[Result]:
    groups = (speed, dependability, overreach, security, bolted_location, resistive_location)
    with ProcessPoolExecutor() as pool:
        for results in [pool.submit(group, SEED + 10 * k) for k, group in enumerate(groups)]:
            yield from results.result()
