"""Numbers as the engineer reads them: with a unit, a sensible precision, primary or secondary."""

import cmath
import math
import re
from dataclasses import dataclass

from app.declarations.text import quantity
from app.model.line import KM_PER_MILE

UNKNOWN = "—"

_PREFIXES = ((1e9, "G"), (1e6, "M"), (1e3, "k"))
_TAKE_PREFIXES = {"V", "A", "W", "var", "VA", "Wh", "varh", "Ω"}
_POWERS = {"W", "var", "VA", "Wh", "varh"}


def format_value(value: float | None, unit: str, digits: int = 4) -> str:
    """For example "132.8 kV". At most `digits` − 1 decimals, and none for zero."""
    if value is None or not math.isfinite(value):
        return UNKNOWN
    rounded = abs(float(f"{value:.{digits}g}"))
    if unit in _TAKE_PREFIXES:
        factor, prefix = next((p for p in _PREFIXES if rounded >= p[0]), (1.0, ""))
        value, rounded, unit = value / factor, rounded / factor, prefix + unit
    decimals = max(0, digits - len(str(int(rounded))))
    return format_fixed(value, unit, decimals if round(value, decimals) else 0)


def format_length(km: float | None, in_miles: bool, digits: int = 3) -> str:
    size_km, unit = (KM_PER_MILE, "mi") if in_miles else (1, "km")
    return format_value(None if km is None else km / size_km, unit, digits)


def format_ratio(ratio: float, secondary: float | None) -> str:
    """Such as 1200:5, or the bare ratio if the rated secondary is not known."""
    return f"{ratio * secondary:.7g}:{secondary:g}" if secondary else f"{ratio:.6g}"


def format_fixed(value: float | None, unit: str, decimals: int) -> str:
    if value is None or not math.isfinite(value):
        return UNKNOWN
    return quantity(f"{value:z.{decimals}f}".replace("-", "−"), unit)


def with_minus(text: str) -> str:
    """Each negative number with a minus sign, where a program has put a hyphen."""
    return re.sub(r"(?<![^\s(])-(?=\d)", "−", text)


def format_angle(phasor: complex) -> str:
    if not cmath.isfinite(phasor) or phasor == 0:
        return UNKNOWN
    return format_fixed(math.degrees(cmath.phase(phasor)), "°", 1)


def format_time(seconds: float | None) -> str:
    if seconds is not None and abs(seconds) < 1:
        return format_fixed(seconds * 1000, "ms", 1)
    return format_fixed(seconds, "s", 3)


def format_age(seconds: float) -> str:
    """Coarsely, so that the text does not flicker."""
    if seconds < 0.95:
        return f"{max(10, round(seconds * 100) * 10)} ms"
    return f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.0f} min"


@dataclass(frozen=True)
class Units:
    """Everything is held in primary values. This turns them into what is shown."""

    secondary: bool = False
    ct_ratio: float = 1.0
    vt_ratio: float = 1.0

    def scale(self, unit: str) -> float:
        """What to multiply a primary value by."""
        if not self.secondary:
            return 1.0
        if unit in _POWERS:
            return 1 / (self.ct_ratio * self.vt_ratio)
        factors = {"V": 1 / self.vt_ratio, "A": 1 / self.ct_ratio}
        return (factors | {"Ω": self.ct_ratio / self.vt_ratio}).get(unit, 1.0)

    def format(self, primary: float | None, unit: str, digits: int = 4) -> str:
        return format_value(None if primary is None else primary * self.scale(unit), unit, digits)

    def format_impedance(self, primary: complex) -> str:
        """Coarsely, for a label on a plot."""
        angle = format_fixed(math.degrees(cmath.phase(primary)), "°", 0)
        return f"{self.format(abs(primary), 'Ω', 3)} ∠{angle}"

    def format_phasor(self, primary: complex, unit: str) -> str:
        if not cmath.isfinite(primary):
            return UNKNOWN
        return f"{self.format(abs(primary), unit)} ∠{format_angle(primary)}"
