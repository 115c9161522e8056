"""A distance zone of any relay, as a figure on the R-X plane in primary ohms."""

import cmath
import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from app.dsp.signals import Bools, Complexes

Loops = Literal["phase", "ground", "all"]
Direction = Literal["forward", "reverse", "non-directional"]

# The directional lines of a quadrilateral, as angles from the R axis.
LOWER_SIDE_DEG = -15
LEFT_SIDE_DEG = 115

_TURN = np.exp(1j * np.linspace(0, 2 * np.pi, 181))


@dataclass(frozen=True)
class Circle:
    """By the ends of a diameter."""

    tail: complex
    head: complex


Polygon = tuple[complex, ...]  # corners, in order


@dataclass(frozen=True)
class Zone:
    """One shape for some loops. A zone set apart for phase and ground is two of these."""

    number: int | None
    loops: Loops
    shape: str  # in the manuals' word, such as "mho" or "quadrilateral"
    figure: Circle | Polygon
    direction: Direction | None = None
    reach_ohm: float | None = None  # along `angle_deg`, or the opposite way for a reverse zone
    angle_deg: float | None = None
    k0: complex | None = None  # of its ground loops
    delay_s: float | None = None
    trips: bool | None = True  # False if it only supervises, and so has no delay
    name: str = ""  # the maker's own, where that says more than the number
    resistive_ohm: float | None = None  # of a polygon, along the R axis
    tilt_deg: float | None = None  # of a polygon's top, anticlockwise from level

    @property
    def label(self) -> str:
        return self.name or ("Zone" if self.number is None else f"Z{self.number}")

    def key(self, quantity: str) -> str:
        """What our own relay calls one of its settings, such as "zone2.ground_reach_ohm"."""
        return f"zone{self.number}.{'ground_' if self.loops == 'ground' else ''}{quantity}"

    @property
    def outline(self) -> Complexes:
        return outline(self.figure)


def outline(figure: Circle | Polygon) -> Complexes:
    """The boundary, as a closed curve."""
    if not isinstance(figure, Circle):
        return np.array([*figure, figure[0]], complex)
    centre, radius = (figure.head + figure.tail) / 2, (figure.head - figure.tail) / 2
    return np.asarray(centre + radius * _TURN, complex)


def quadrilateral(head: complex, width: float, tilt_deg: float = 0) -> Polygon:
    """Anticlockwise from the origin, between the usual directional lines.

    A top through `head`, and a right side parallel to `head` that crosses R at `width`. A top
    that is tilted down far enough cuts that side off.
    """
    lower, left, top = (
        cmath.rect(1, math.radians(deg)) for deg in (LOWER_SIDE_DEG, LEFT_SIDE_DEG, tilt_deg)
    )

    def meeting(start: complex, along: complex, other: complex, other_along: complex) -> complex:
        return start + along * ((other - start) / other_along).imag / (along / other_along).imag

    bottom, top_left = meeting(0, lower, width, head), meeting(0, left, head, top)
    if ((bottom - head) / top).imag >= 0:
        return 0j, meeting(0, lower, head, top), top_left
    return 0j, bottom, meeting(head, top, width, head), top_left


def covers(figure: Circle | Polygon, z: Complexes) -> Bools:
    """Whether each impedance is inside. A polygon need not be convex."""
    if isinstance(figure, Circle):
        return np.asarray(((figure.head - z) * np.conj(z - figure.tail)).real > 0)
    corners = outline(figure) - z[..., np.newaxis]
    turned = np.angle(corners[..., 1:] * corners[..., :-1].conj()).sum(axis=-1)
    return np.asarray(np.abs(turned) > np.pi)


def reach_along(figure: Circle | Polygon, angle_deg: float) -> float:
    """How far from the origin the boundary is last crossed, in this direction."""
    unit = cmath.rect(1, math.radians(angle_deg))
    if isinstance(figure, Circle):
        centre, radius = (figure.head + figure.tail) / 2 / unit, abs(figure.head - figure.tail) / 2
        chord = radius**2 - centre.imag**2
        return max(0.0, centre.real + math.sqrt(chord)) if chord >= 0 else 0.0
    crossings = (
        a.real + (b.real - a.real) * a.imag / (a.imag - b.imag)
        for a, b in pairwise(corner / unit for corner in (*figure, figure[0]))
        if a.imag != b.imag and a.imag * b.imag <= 0
    )
    return max(0.0, max(crossings, default=0.0))
