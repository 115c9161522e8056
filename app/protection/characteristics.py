"""The zones' shapes on the R-X plane, in primary ohms.

`contains` is the relay's comparator and `outline` is the drawing. Both come from one description
of the shape, a circle or a convex polygon, so they agree.
"""

import math
from functools import lru_cache

import numpy as np

from app.dsp.signals import Bools, Complexes
from app.model.line import polar
from app.model.zone import Circle, Polygon, quadrilateral
from app.model.zone import outline as boundary
from app.protection.elements.distance.settings import Distance
from app.protection.elements.distance.zone_settings import Zone

# A reactance zone has no resistive setting. Its sides are this many reaches from the origin.
REACTANCE_WIDTH = 3


def reach(zone: Zone, ground: bool) -> complex:
    """The reach point, which is in the third quadrant for a reverse zone."""
    ohms = zone.ground_reach_ohm if ground else zone.reach_ohm
    return polar(ohms if zone.direction == "forward" else -ohms, zone.angle_deg)


def tilt_deg(zone: Zone, ground: bool) -> float:
    """Of a polygon's top, which must stay flatter than its right side."""
    return min(zone.ground_tilt_deg if ground else zone.tilt_deg, zone.angle_deg / 2)


def is_directional(zone: Zone, ground: bool) -> bool:
    return zone.shape_of(ground) not in ("impedance", "offset-mho")


@lru_cache(maxsize=256)
def shape(zone: Zone, ground: bool) -> Circle | Polygon:
    head = reach(zone, ground)
    match zone.shape_of(ground):
        case "mho":
            return Circle(0, head)
        case "offset-mho":
            return Circle(-head / abs(head) * zone.offset_ohm, head)
        case "impedance":
            return Circle(-head, head)
        case "reactance":
            width = REACTANCE_WIDTH * abs(head)
        case _:
            width = zone.ground_resistive_ohm if ground else zone.resistive_ohm
    sign = 1 if zone.direction == "forward" else -1
    return tuple(
        sign * corner for corner in quadrilateral(sign * head, width, tilt_deg(zone, ground))
    )


def outline(zone: Zone, ground: bool = False, tail: complex = 0) -> Complexes:
    """The boundary, as a closed curve. `tail` expands a mho, as in `contains`."""
    figure = shape(zone, ground)
    if isinstance(figure, Circle) and zone.shape_of(ground) == "mho":
        figure = Circle(tail, figure.head)
    return boundary(figure)


@lru_cache(maxsize=256)
def farthest_ohm(zone: Zone, ground: bool) -> float:
    """From the origin to the boundary, in any direction."""
    return float(np.abs(outline(zone, ground)).max())


def contains(
    zone: Zone, ground: bool, z: Complexes | complex, tail: Complexes | complex = 0
) -> Bools:
    """Whether each impedance is inside. NaN is outside.

    A mho polarised by Vp is the circle whose diameter runs from `tail` = (V − Vp) / I to the
    reach. With the loop's own voltage for Vp, the tail is at the origin.
    """
    figure = shape(zone, ground)
    z = np.asarray(z, complex)
    if isinstance(figure, Circle):
        start = tail if zone.shape_of(ground) == "mho" else figure.tail
        return np.asarray(((figure.head - z) * np.conj(z - start)).real > 0)
    sides = zip(figure, (*figure[1:], figure[0]), strict=True)
    return np.asarray(np.all([((z - a) * (b - a).conjugate()).imag > 0 for a, b in sides], axis=0))


def is_load(distance: Distance, z: Complexes) -> Bools:
    """Whether each impedance is in the load region, on either side. NaN is not."""
    slope = math.tan(math.radians(distance.load_deg))
    inside: Bools = (np.abs(z) > distance.load_ohm) & (np.abs(z.imag) < slope * np.abs(z.real))
    return inside


def load_outlines(distance: Distance, out_to_ohm: float) -> list[Complexes]:
    """The edges of the load regions, as open curves. There are none if the block is off."""
    if not (distance.enabled and distance.load_encroachment):
        return []
    arc = np.exp(1j * np.radians(np.linspace(-distance.load_deg, distance.load_deg, 25)))
    far = max(out_to_ohm, distance.load_ohm)
    export = np.array([far * arc[0], *distance.load_ohm * arc, far * arc[-1]], complex)
    return [export, -export]
