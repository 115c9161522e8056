"""Blinder reaches and timers from the line, the load, the sources and the fastest slip.

The formulas are equations 4.1 to 4.10 of C. A. Rodríguez Arellano, MSc thesis, Instituto
Politécnico Nacional, 2017, with the load's impedance in equation 4.4 where it prints the line's.
"""

import math
from dataclasses import dataclass

from app.declarations.declaration import number
from app.declarations.system import LINE_ANGLES
from app.errors import MhoscopeError
from app.protection.elements.swing.settings import (
    LOAD_DEG,
    LOAD_MARGIN,
    ZONE_MARGIN,
    inner_reach_ohm,
    outer_reach_ohm,
)
from app.protection.settings.group import Settings

_OHMS = (0.0001, 1_000_000, 1)


@dataclass(frozen=True)
class BlinderInputs:
    line_deg: float = number(85, "Line angle θ", "°", LINE_ANGLES, "The blinders lean at it.")
    zone_ohm: float = number(
        50, "Zone 2 reach Z2", "Ω", _OHMS, "The mho zone that the inner box must enclose."
    )
    load_ohm: float = number(
        200, "Load Zload", "Ω", _OHMS, "The impedance that the relay sees at the heaviest load."
    )
    load_deg: float = number(
        LOAD_DEG, "Load angle φ", "°", (-80, 80, 1), "Positive where the current lags."
    )
    total_ohm: float = number(
        100, "Total impedance ZT", "Ω", _OHMS, "The line and the sources behind both of its ends."
    )
    slip_hz: float = number(
        5, "Fastest slip fs", "Hz", (0.1, 20, 0.5), "From a stability study; commonly 4 to 7 Hz."
    )

    @classmethod
    def from_settings(cls, settings: Settings) -> "BlinderInputs":
        """Settings do not know the sources, so each is taken as half of the line."""
        return cls(
            line_deg=settings.line.z1_deg,
            zone_ohm=settings.zone2.reach_ohm,
            load_ohm=float(f"{settings.load_ohm:.6g}"),
            total_ohm=2 * settings.line.z1_ohm,
        )


@dataclass(frozen=True)
class Step:
    symbol: str
    formula: str
    working: str  # the formula with its numbers
    value: float
    unit: str
    key: str = ""  # the setting that takes the value


@dataclass(frozen=True)
class BlinderDesign:
    steps: tuple[Step, ...]
    warnings: tuple[str, ...]

    @property
    def changes(self) -> dict[str, float]:
        return {f"blinders.{s.key}": float(f"{s.value:.6g}") for s in self.steps if s.key}


def design_blinders(given: BlinderInputs, frequency_hz: float) -> BlinderDesign:
    reaches = _reaches(given)
    inner, outer = reaches[:2]
    if outer.value <= inner.value:
        raise MhoscopeError(
            f"The load leaves no room: the outer blinder, {outer.value:.4g} Ω, would not be "
            f"outside the inner, {inner.value:.4g} Ω. Check the load, or shorten zone 2."
        )
    first = _angle_at("α1", inner, given.total_ohm)
    second = _angle_at("α2", outer, given.total_ohm)
    ostd = Step(
        "OSTD",
        "(α1 − α2) / (360° fs)",
        f"({first.value:.5g}° − {second.value:.5g}°) / (360° × {given.slip_hz:g})",
        (first.value - second.value) / (360 * given.slip_hz),
        "s",
        "trip_delay_s",
    )
    osbd = Step(
        "OSBD",
        "OSTD + half a cycle",
        f"{ostd.value:.5g} + 0.5 / {frequency_hz:g}",
        ostd.value + 0.5 / frequency_hz,
        "s",
        "block_delay_s",
    )
    angle = Step("Angle", "θ", "", given.line_deg, "°", "angle_deg")
    steps = (angle, *reaches, first, second, ostd, osbd)
    return BlinderDesign(steps, _warnings(ostd.value * frequency_hz, first.value))


def _reaches(given: BlinderInputs) -> tuple[Step, ...]:
    theta, phi, zone, load = given.line_deg, given.load_deg, given.zone_ohm, given.load_ohm
    r1, r2, x1 = inner_reach_ohm(zone, theta), outer_reach_ohm(load, phi, theta), ZONE_MARGIN * zone
    return (
        Step(
            "R1",
            f"{ZONE_MARGIN} Z2 / (2 sin θ)",
            f"{ZONE_MARGIN} × {zone:g} / (2 sin {theta:g}°)",
            r1,
            "Ω",
            "inner_r_ohm",
        ),
        Step(
            "R2",
            f"{LOAD_MARGIN} Zload cos(φ + 90° − θ)",
            f"{LOAD_MARGIN} × {load:g} × cos({phi:g}° + 90° − {theta:g}°)",
            r2,
            "Ω",
            "outer_r_ohm",
        ),
        Step("X1", f"{ZONE_MARGIN} Z2", f"{ZONE_MARGIN} × {zone:g}", x1, "Ω", "inner_x_ohm"),
        Step(
            "X2",
            "X1 + R2 − R1",
            f"{x1:.5g} + {r2:.5g} − {r1:.5g}",
            x1 + r2 - r1,
            "Ω",
            "outer_x_ohm",
        ),
    )


def _angle_at(symbol: str, reach: Step, total_ohm: float) -> Step:
    """The angle between the sources when the swing crosses a blinder."""
    return Step(
        symbol,
        f"2 atan(ZT / (2 {reach.symbol}))",
        f"2 atan({total_ohm:g} / (2 × {reach.value:.5g}))",
        math.degrees(2 * math.atan(total_ohm / (2 * reach.value))),
        "°",
    )


def _warnings(transit_cycles: float, inner_deg: float) -> tuple[str, ...]:
    warnings = []
    if transit_cycles < 1:
        warnings.append(
            f"The fastest slip crosses the blinders in {transit_cycles:.2f} cycles, much as a "
            "fault does. Keep the swing-centre voltage element on to block it."
        )
    if inner_deg < 120:
        warnings.append(
            f"The inner blinder is reached at {inner_deg:.0f}°, from which a swing may recover. "
            "Raise OST on the way out, not on the way in."
        )
    return tuple(warnings)
