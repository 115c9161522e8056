"""The points by which zones and blinders are dragged: where each is, and what a drag sets."""

import cmath
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from app.model.settings import RelaySettings
from app.protection.elements.distance.zone_settings import Zone
from app.protection.elements.swing.settings import Blinders, Box
from app.protection.settings.group import Settings
from app.views import edits, theme

_ANGLE_GRIP = 0.6  # how far out along the reach


@dataclass(frozen=True)
class Grip:
    key: str
    role: str
    place: complex
    value_at: Callable[[complex], float]
    main: bool = False  # shown even while another section is being edited


def grips_of(settings: Settings) -> Iterator[Grip]:
    if settings.blinders.enabled:
        yield from _blinder_grips(settings.blinders)
    for number, zone in reversed(list(enumerate(settings.zones, 1))):
        if settings.distance.enabled and zone.enabled:
            yield from _zone_grips(f"zone{number}", theme.zone_role(number), zone)


def grips_of_other(settings: RelaySettings) -> Iterator[Grip]:
    """Those of another maker's zones that its family lets be changed."""
    for zone in reversed(settings.zones):
        role, sign = theme.zone_role(zone.number), -1 if zone.direction == "reverse" else 1
        axis = cmath.rect(sign, math.radians(zone.angle_deg or 90))
        for quantity, along in (("resistive_ohm", sign), ("reach_ohm", axis)):
            key, ohm = edits.zone_key(settings, zone, quantity), getattr(zone, quantity)
            if key and ohm:
                yield _along(key, role, along, ohm, main=True)


def _along(key: str, role: str, axis: complex, ohm: float, main: bool = False) -> Grip:
    """A grip that slides along a unit vector."""
    return Grip(key, role, axis * ohm, lambda z: (z / axis).real, main)


def _around(key: str, role: str, place: complex, sign: int = 1) -> Grip:
    return Grip(key, role, place, lambda z: math.degrees(cmath.phase(sign * z)))


def _zone_grips(name: str, role: str, zone: Zone) -> Iterator[Grip]:
    sign = -1 if zone.direction == "reverse" else 1
    axis = cmath.rect(sign, math.radians(zone.angle_deg))
    yield _around(f"{name}.angle_deg", role, _ANGLE_GRIP * axis * zone.reach_ohm, sign)
    if "offset-mho" in (zone.shape, zone.ground_shape):
        yield _along(f"{name}.offset_ohm", role, -axis, zone.offset_ohm)
    alike = zone.shape == zone.ground_shape
    alike &= math.isclose(zone.ground_resistive_ohm, zone.resistive_ohm)
    if zone.ground_shape == "quadrilateral" and not alike:
        yield _along(f"{name}.ground_resistive_ohm", role, sign, zone.ground_resistive_ohm)
    if zone.shape == "quadrilateral":
        yield _along(f"{name}.resistive_ohm", role, sign, zone.resistive_ohm, main=True)
    if not math.isclose(zone.ground_reach_ohm, zone.reach_ohm):
        yield _along(f"{name}.ground_reach_ohm", role, axis, zone.ground_reach_ohm)
    yield _along(f"{name}.reach_ohm", role, axis, zone.reach_ohm, main=True)


def _blinder_grips(blinders: Blinders) -> Iterator[Grip]:
    axis = cmath.rect(1, math.radians(blinders.angle_deg))
    yield _around("blinders.angle_deg", "blinder", _ANGLE_GRIP * axis * blinders.inner_x_ohm)
    yield from _box_grips("inner", blinders.inner, axis)
    yield from _box_grips("outer", blinders.outer, axis)


def _box_grips(name: str, box: Box, axis: complex) -> Iterator[Grip]:
    yield _along(f"blinders.{name}_r_ohm", "blinder", -1j * axis, box.r_ohm)
    # The bottom edge, which no forward zone's grip is near.
    yield Grip(
        f"blinders.{name}_x_ohm", "blinder", -box.x_ohm * axis / axis.imag, lambda z: -z.imag
    )
