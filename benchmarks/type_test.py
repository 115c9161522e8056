"""The distance element on seeded cases from the independent solver, ../shared/tools/emt.py.

    python -m benchmarks.type_test [SEED [CASES [CONDITION]]]

That lists each misoperation. `tests/protection/type_test/conditions.py` defines them. Waveforms
are kept in the temporary folder, so that a second run with one seed is quick.
"""

import getpass
import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks import Result
from tests.protection.type_test.conditions import CONDITIONS
from tests.protection.type_test.trial import misoperation

SEED = int(os.environ.get("SEED", "1"))
CASES = 30


def misoperations(seed: int, cases: int, only: str = "") -> Iterator[tuple[str, list[str]]]:
    kept = Path(tempfile.gettempdir(), f"mhoscope-type-test-{getpass.getuser()}")
    for name in CONDITIONS:
        if name.startswith(only):
            verdicts = (misoperation(name, seed, number, kept) for number in range(cases))
            yield name, [verdict for verdict in verdicts if verdict]


def measure() -> Iterator[Result]:
    for name, wrong in misoperations(SEED, CASES):
        yield Result(name, len(wrong), f"wrong of {CASES}", at_most=0)


def main(seed: str = str(SEED), cases: str = str(CASES), only: str = "") -> int:
    total = 0
    for name, wrong in misoperations(int(seed), int(cases), only):
        print(f"{name}: {len(wrong)} of {cases}", *wrong, sep="\n    ", flush=True)
        total += len(wrong)
    return 1 if total else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
