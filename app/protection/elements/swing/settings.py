"""Settings of the power-swing elements.

The blinder formulas and the phase plane's trip line are from C. A. Rodríguez Arellano, "Análisis
de los métodos de detección de oscilaciones de potencia", MSc thesis, Instituto Politécnico
Nacional, 2017, equations 4.1 to 4.10 and Table 5.3.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from app.declarations.declaration import Lookup, choice, flag, number, section
from app.declarations.system import LINE_ANGLES
from app.dsp.signals import Bools, Complexes, Floats
from app.protection.elements.distance.settings import DistanceSettings

ZONE_MARGIN = 1.2  # the inner box against the zone that it encloses
LOAD_MARGIN = 0.8  # the outer box against the heaviest load
LOAD_DEG = 30  # the angle of that load, where it is not known

_REACHES = (0.0001, 1_000_000, 0.1)  # wide enough for the defaults of any line and zones

Slip = TypeVar("Slip", float, Floats)


@dataclass(frozen=True)
class Box:
    """A box about the origin. Its sides lean at `angle_deg`, and its top and bottom are level."""

    r_ohm: float  # from the origin to either side, at right angles to it
    x_ohm: float
    angle_deg: float

    def across(self, z: Complexes) -> Floats:
        """How far right of the box's axis an impedance is."""
        angle = math.radians(self.angle_deg)
        return z.real * math.sin(angle) - z.imag * math.cos(angle)

    def contains(self, z: Complexes) -> Bools:
        return (np.abs(self.across(z)) < self.r_ohm) & (np.abs(z.imag) < self.x_ohm)

    def outline(self) -> Complexes:
        """The corners, anticlockwise from the lower right and back to it."""
        angle = math.radians(self.angle_deg)
        right = self.r_ohm / math.sin(angle)
        top = self.x_ohm * complex(1 / math.tan(angle), 1)
        return np.array([right - top, right + top, top - right, -right - top, right - top])


def inner_reach_ohm(zone_ohm: float, line_deg: float) -> float:
    """The inner R that encloses a mho zone."""
    return ZONE_MARGIN * zone_ohm / (2 * math.sin(math.radians(line_deg)))


def outer_reach_ohm(load_ohm: float, load_deg: float, line_deg: float) -> float:
    """The outer R that keeps clear of a load."""
    return LOAD_MARGIN * load_ohm * math.cos(math.radians(load_deg + 90 - line_deg))


def _default_outer_ohm(at: Lookup) -> float:
    load_ohm = at("system.nominal_kv") ** 2 / at("line.max_load_mva")
    clear_of_load = min(outer_reach_ohm(load_ohm, LOAD_DEG, at("angle_deg")), 100_000)
    return float(max(clear_of_load, 1.25 * at("inner_r_ohm")))


def _zone_extent_ohm(at: Lookup, sideways: bool) -> float:
    """How far the largest zone extends across the line, or along it."""
    extents = []
    zones = ["zone1", "zone2", "zone3", *(z for z in ("zone4", "zone5") if at(f"{z}.enabled"))]
    for loops in (f"{zone}.{prefix}" for zone in zones for prefix in ("", "ground_")):
        shape, reach = at(f"{loops}shape"), at(f"{loops}reach_ohm")
        if sideways and shape == "mho":
            reach /= 2
        elif sideways and shape == "quadrilateral":
            reach = at(f"{loops}resistive_ohm")
        extents.append(reach)
    return float(ZONE_MARGIN * max(extents))


@dataclass(frozen=True)
class Swing:
    """What the relay does about a swing, whichever method detects it."""

    block_zone1: bool = flag(True, "Block zone 1", "A swing (PSB) stops zone 1 from tripping.")
    block_zone2: bool = flag(True, "Block zone 2", "A swing (PSB) stops zone 2 from tripping.")
    block_zone3: bool = flag(True, "Block zone 3", "A swing (PSB) stops zone 3 from tripping.")
    block_zone4: bool = flag(
        True,
        "Block zone 4",
        "A swing (PSB) stops zone 4 from tripping.",
        applies=lambda at: at("zone4.enabled"),
        added=True,
    )
    block_zone5: bool = flag(
        True,
        "Block zone 5",
        "A swing (PSB) stops zone 5 from tripping.",
        applies=lambda at: at("zone5.enabled"),
        added=True,
    )
    ost_trips: bool = flag(
        False, "Trip on out-of-step", "OST opens the breaker. Otherwise it is only reported."
    )
    reset_s: float = number(
        2,
        "Reset time",
        "s",
        (0.2, 60, 0.1),
        "The block ends when the impedance has stood still for this long.",
        advanced=True,
    )
    unbalance_pct: float = number(
        0.6,
        "Unbalance",
        "%",
        (0.2, 50, 0.2),
        "A fault lifts the block when (I2 + I0) / I1 exceeds twice its standing value by this "
        "much. Raise it if a CT may saturate in a swing.",
        advanced=True,
    )

    @property
    def blocked_zones(self) -> tuple[bool, ...]:
        return (
            self.block_zone1,
            self.block_zone2,
            self.block_zone3,
            self.block_zone4,
            self.block_zone5,
        )


@dataclass(frozen=True)
class Blinders:
    """Two nested boxes about the origin, whose sides lean at `angle_deg`."""

    enabled: bool = flag(
        True, "Enabled", "Times the positive-sequence impedance through two nested boxes."
    )
    inner_r_ohm: float = number(
        lambda at: inner_reach_ohm(at("zone2.reach_ohm"), at("angle_deg")),
        "Inner R",
        "Ω",
        _REACHES,
        "From the origin to either side of the inner box. By default 20 % outside zone 2.",
    )
    outer_r_ohm: float = number(
        _default_outer_ohm,
        "Outer R",
        "Ω",
        _REACHES,
        "From the origin to either side of the outer box. By default 20 % short of the heaviest "
        "load, taken at 30°.",
    )
    inner_x_ohm: float = number(
        lambda at: ZONE_MARGIN * at("zone2.reach_ohm"),
        "Inner X",
        "Ω",
        _REACHES,
        "Top and bottom of the inner box. A pole slip raises OST if it passes between them.",
    )
    outer_x_ohm: float = number(
        lambda at: at("inner_x_ohm") + abs(at("outer_r_ohm") - at("inner_r_ohm")),
        "Outer X",
        "Ω",
        _REACHES,
        "Top and bottom of the outer box.",
    )
    angle_deg: float = number(
        lambda at: at("line.z1_deg"), "Angle", "°", LINE_ANGLES, "By default the line's."
    )
    block_delay_s: float = number(
        lambda at: at("trip_delay_s") + 0.5 / at("system.frequency_hz"),
        "Block delay",
        "s",
        (0.001, 2, 0.001),
        "OSBD: an impedance that moves between the boxes for this long is a swing.",
    )
    trip_delay_s: float = number(
        lambda at: 1.5 / at("system.frequency_hz"),
        "Out-of-step delay",
        "s",
        (0.001, 1, 0.001),
        "OSTD: an impedance that crosses from box to box in less than this is a fault. One that "
        "takes between this and the block delay is a swing too fast to recover.",
    )
    trip_on: str = choice(
        "way-out",
        "Out-of-step on the",
        {"way-out": "Way out", "way-in": "Way in"},
        "On the way out, OST waits until the pole has slipped and the impedance leaves the outer "
        "box, which spares the breaker. On the way in, a fast swing raises it at the inner box.",
    )

    @property
    def inner(self) -> Box:
        return Box(self.inner_r_ohm, self.inner_x_ohm, self.angle_deg)

    @property
    def outer(self) -> Box:
        return Box(self.outer_r_ohm, self.outer_x_ohm, self.angle_deg)

    def outlines(self) -> tuple[Complexes, Complexes]:
        return self.inner.outline(), self.outer.outline()

    def problems(self) -> Iterator[tuple[str, str]]:
        if self.outer_r_ohm <= self.inner_r_ohm:
            yield "outer_r_ohm", f"must be more than the inner R, {self.inner_r_ohm:.4g} Ω."
        if self.outer_x_ohm <= self.inner_x_ohm:
            yield "outer_x_ohm", f"must be more than the inner X, {self.inner_x_ohm:.4g} Ω."
        if self.block_delay_s <= self.trip_delay_s:
            limit = f"{self.trip_delay_s:.4g} s"
            yield "block_delay_s", f"must be longer than the out-of-step delay, {limit}."


@dataclass(frozen=True)
class SwingCentre:
    """The swing-centre voltage (SCV) is in per unit of the nominal phase voltage."""

    enabled: bool = flag(
        True,
        "Enabled",
        "Detects a swing by the steady change of V·cos φ. It catches slips too fast for the "
        "blinders.",
    )
    starter_r_ohm: float = number(
        lambda at: max(at("blinders.outer_r_ohm"), _zone_extent_ohm(at, sideways=True)),
        "Starter R",
        "Ω",
        _REACHES,
        "From the origin to either side of the starter zone, which leans as the blinders do. It "
        "should enclose every blocked zone.",
        advanced=True,
    )
    starter_x_ohm: float = number(
        lambda at: max(at("blinders.outer_x_ohm"), _zone_extent_ohm(at, sideways=False)),
        "Starter X",
        "Ω",
        _REACHES,
        "Top and bottom of the starter zone.",
        advanced=True,
    )
    slope_pu_s: float = number(
        0.15,
        "Minimum slope",
        "pu/s",
        (0.02, 20, 0.05),
        "Below this the voltage counts as still, for every method. A slip of 1 Hz gives "
        "3.14 pu/s at the electrical centre.",
        advanced=True,
    )
    fault_pu: float = number(
        0.15,
        "Fault level",
        "pu",
        (0.02, 0.5, 0.01),
        "A voltage that stands still below this is a three-phase fault, and lifts any method's "
        "block. A swing that turns back at 150° stands still at 0.26 pu.",
        advanced=True,
    )


@dataclass(frozen=True)
class PhasePlane:
    """Slip and acceleration of the angle between the voltages at the two ends of the line."""

    enabled: bool = flag(
        True, "Enabled", "It needs the far bus's voltage, and stays idle without it."
    )
    slip_hz: float = number(
        0.2, "Minimum slip", "Hz", (0.01, 10, 0.05), "A swing (PSD) has more slip than this."
    )
    acceleration_hz_s: float = number(
        0.1,
        "Minimum acceleration",
        "Hz/s",
        (0, 100, 0.1),
        "A swing (PSD) has more acceleration than this.",
    )
    max_slip_hz: float = number(
        10,
        "Maximum slip",
        "Hz",
        (0.1, 100, 1),
        "Anything faster does not start PSD.",
        advanced=True,
    )
    max_acceleration_hz_s: float = number(
        50,
        "Maximum acceleration",
        "Hz/s",
        (1, 10_000, 10),
        "Anything more abrupt does not start PSD.",
        advanced=True,
    )
    slope_per_s: float = number(
        -16.6667,
        "Trip line slope",
        "1/s",
        (-1000, -0.1, 1),
        "The predictive trip (OOST) is acceleration > slope × slip + offset, mirrored for "
        "negative slip.",
    )
    offset_hz_s: float = number(
        38.3333, "Trip line offset", "Hz/s", (0.1, 1000, 1), "Where the trip line meets zero slip."
    )
    angle_deg: float = number(
        130, "Trip angle", "°", (10, 180, 1), "The angle trip (OOSD) is an angle beyond this."
    )
    raises_ost: bool = flag(
        False,
        "Raise OST",
        "OOST and OOSD together raise OST, before the pole slips. Set the trip line from a "
        "stability study first.",
    )

    def trip_line_hz_s(self, slip_hz: Slip) -> Slip:
        """The acceleration beyond which a swing at this positive slip will not recover."""
        return self.slope_per_s * slip_hz + self.offset_hz_s

    def problems(self) -> Iterator[tuple[str, str]]:
        if self.max_slip_hz <= self.slip_hz:
            yield "max_slip_hz", f"must be more than the minimum slip, {self.slip_hz:g} Hz."
        if self.max_acceleration_hz_s <= self.acceleration_hz_s:
            least = f"{self.acceleration_hz_s:g} Hz/s"
            yield "max_acceleration_hz_s", f"must be more than the minimum acceleration, {least}."


@dataclass(frozen=True)
class SwingSettings(DistanceSettings):
    swing: Swing = section(Swing, "Power swings")
    blinders: Blinders = section(Blinders, "Blinders", "swing")
    swing_centre: SwingCentre = section(SwingCentre, "Swing-centre voltage", "swing")
    phase_plane: PhasePlane = section(PhasePlane, "Phase plane", "swing")
