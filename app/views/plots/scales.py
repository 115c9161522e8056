"""Round numbers for the ends of scales."""

import math
from collections.abc import Sequence

_STEPS = (1, 1.5, 2, 3, 4, 5, 6, 8, 10)


def round_up(value: float, steps: Sequence[float] = _STEPS) -> float:
    """The next round number at or above a magnitude, and 1 for nothing at all."""
    if not 1e-12 < value < math.inf:
        return 1.0
    decade = 10.0 ** math.floor(math.log10(value))
    return decade * next((step for step in steps if step * decade >= value), steps[-1])
