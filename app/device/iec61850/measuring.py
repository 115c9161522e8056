"""A bay's measurements, with their multipliers and their quality."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from app.device.iec61850.model import Bay
from app.device.quantities import FREQUENCY, MAGNITUDES
from app.device.state import Reading
from app.dsp.impedance import ratio, to_loops
from app.dsp.signals import CHANNELS
from app.model.line import polar
from app.protocol.mms.values import Bits, Leaves

NO_ANGLES = "No R-X point, as the relay gives no angles"
NO_PHASES = "No R-X point without phase voltages and currents"

_PARTS = {
    **{f"V{phase}": ("PhV", f"phs{phase}.") for phase in "ABC"},
    **{f"I{phase}": ("A", f"phs{phase}.") for phase in "ABC"},
    **{f"V{pair} rms": ("PPV", f"phs{pair}.") for pair in ("AB", "BC", "CA")},
    FREQUENCY: ("Hz", ""),
    "P": ("TotW", ""),
    "Q": ("TotVAr", ""),
}
# The instant value comes first, as the other moves only past a deadband.
_SIZES = ("instCVal.mag", "cVal.mag", "instMag", "mag")
_ANGLES = ("instCVal.ang", "cVal.ang")
_VALIDITY = {"01": "invalid", "10": "invalid", "11": "questionable"}
_SUBSTITUTED, _TEST = 10, 11  # bits of a quality
_NO_UNIT = 1
_PER_UNIT_V = (0.5, 1.5)  # no line has so few volts
_LEAST_A = 1.0
_MOST_MULTIPLIER = 24
_LARGEST = 1e15


@dataclass
class Measured:
    sizes: dict[str, float] = field(default_factory=dict)
    angles_deg: dict[str, float] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)


def flaw(leaves: Leaves, part: str = "") -> str:
    """Why a value cannot be used, if so."""
    quality = leaves.get(f"{part}q")
    return _VALIDITY.get(quality[:2], "") if isinstance(quality, Bits) else ""


def remark(leaves: Leaves, part: str = "") -> str:
    """What is unusual about a value that can be used."""
    quality = leaves.get(f"{part}q")
    bits = quality.ljust(_TEST + 1, "0") if isinstance(quality, Bits) else "0" * (_TEST + 1)
    return "substituted" if bits[_SUBSTITUTED] == "1" else "a test value" * (bits[_TEST] == "1")


def analogue(leaves: Leaves, config: Leaves, part: str, paths: tuple[str, ...]) -> float | None:
    """In its unit, less the multiplier. A whole number needs the relay's scale for it."""
    scale = "angSVC" if paths is _ANGLES else "magSVC" if "Val" in paths[0] else "sVC"
    factor, offset = (
        config.get(f"{part}{scale}.{name}", config.get(f"{part}sVC.{name}"))
        for name in ("scaleFactor", "offset")
    )
    for path in paths:
        value, whole = leaves.get(f"{part}{path}.f"), leaves.get(f"{part}{path}.i")
        if value is None and isinstance(whole, int) and isinstance(factor, float) and factor:
            value = whole.bit_length() < 64 and whole * factor + _float(offset)
        if isinstance(value, float):
            return value if abs(value) < _LARGEST else None
    return None


def size_of(leaves: Leaves, config: Leaves, part: str = "") -> float | None:
    """In its SI unit."""
    power = config.get(f"{part}units.multiplier", 0)
    size = analogue(leaves, config, part, _SIZES[:2])
    size = analogue(leaves, config, part, _SIZES[2:]) if size is None else size
    if size is None or not isinstance(power, int) or abs(power) > _MOST_MULTIPLIER:
        return None
    return size * 10.0**power


def measure(bay: Bay, values: Mapping[str, Leaves], configs: Mapping[str, Leaves]) -> Measured:
    """`configs` are by the variables whose units they give."""
    found, doubts = Measured(), dict[str, list[str]]()
    for name, (source, part) in _PARTS.items():
        variable = bay.sources.get(source, "")
        leaves, config = values.get(variable, {}), configs.get(variable, {})
        if (size := size_of(leaves, config, part)) is None:
            continue
        if config.get(f"{part}units.SIUnit") == _NO_UNIT:
            doubts.setdefault("per unit, and so is not shown", []).append(name)
        elif cause := flaw(leaves, part):
            doubts.setdefault(f"{cause}, and so is not shown", []).append(name)
        else:
            found.sizes[name] = size
            if (angle := analogue(leaves, config, part, _ANGLES)) is not None:
                found.angles_deg[name] = angle
            if cause := remark(leaves, part):
                doubts.setdefault(cause, []).append(name)
    found.notices = [f"The relay marks {', '.join(n)} as {why}." for why, n in doubts.items()]
    if _is_per_unit(found.sizes):
        found.sizes = {name: size for name, size in found.sizes.items() if name == FREQUENCY}
        found.notices.append(
            "The relay seems to send per-unit values. Set it to send primary ones."
        )
    return found


def reading_of(
    measured: Measured, status: Mapping[str, bool], k0: complex | None, received_s: float
) -> Reading:
    """With no k0 of the relay's own, the impedances are left to whoever knows the line's."""
    sizes, angles = measured.sizes, measured.angles_deg
    turn = angles.get("VA", 0.0)
    phasors = np.array(
        [
            polar(sizes[name], angles[name] - turn)
            if name in sizes and name in angles
            else complex(math.nan, math.nan)
            for name in CHANNELS
        ]
    )
    impedances = None
    if k0 is not None:
        impedances = ratio(to_loops(phasors[:3]), to_loops(phasors[3:], k0), _LEAST_A)
    names = dict(zip(CHANNELS, MAGNITUDES, strict=True))
    quantities = {names.get(name, name): size for name, size in sizes.items()}
    known = [name for name in CHANNELS if name in sizes]
    lack = NO_ANGLES if any(name not in angles for name in known) else ""
    lack = lack if {name[0] for name in known} == {"V", "I"} else NO_PHASES
    frequency_hz = sizes.get(FREQUENCY) or None
    return Reading(
        received_s, phasors, impedances, frequency_hz, status, quantities, no_impedances=lack
    )


def _is_per_unit(sizes: Mapping[str, float]) -> bool:
    """ABB's 615 family does so until it is set otherwise."""
    volts = [sizes[name] for name in CHANNELS[:3] if name in sizes]
    return len(volts) == 3 and all(_PER_UNIT_V[0] < size < _PER_UNIT_V[1] for size in volts)


def _float(value: object) -> float:
    return value if isinstance(value, float) else 0.0
