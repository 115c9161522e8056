"""What the engineer supplies because a settings file does not say it.

It is kept among the values, under names that no maker uses, so that they alone give the zones.
"""

import math
from collections.abc import Mapping

from app.declarations.declaration import Value

Values = Mapping[str, Value]

PREFIX = "supplied."
NEEDS = {"ct_ratio": "CT ratio", "vt_ratio": "VT ratio", "frequency_hz": "frequency"}
RATIOS = (1e-3, 1e7)  # wider than any instrument transformer's, and far from overflow


def supplied(values: Values, need: str) -> float | None:
    return ratio(values.get(PREFIX + need))


def ratio(value: object) -> float | None:
    if isinstance(value, int | float) and math.isfinite(value) and RATIOS[0] <= value <= RATIOS[1]:
        return float(value)
    return None


def nominal_hz(value: float | None) -> int | None:
    return int(value) if value is not None and value in (50, 60) else None


def missing_ratios(ct_ratio: float | None, vt_ratio: float | None) -> tuple[str, ...]:
    return ("ct_ratio",) * (ct_ratio is None) + ("vt_ratio",) * (vt_ratio is None)


def no_ratios_warning(needs: tuple[str, ...]) -> str:
    names = " and the ".join(NEEDS[need] for need in needs if need != "frequency_hz")
    return f"Its ohms are secondary, and cannot be made primary until you supply the {names}."
