"""A SHAPE of the TESTOBJECT dialect: endless lines and arcs, each cut by the next."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from app.dsp.signals import Complexes
from app.formats.polygons import area, cross, inside_all, is_simple
from app.formats.rio.blocks import Block, RioError, Row
from app.model.line import polar

MAX_BORDERS = 64
MAX_CORNERS = 2000  # where the lines only list them

_ARC_POINTS = 121
_ROUNDING = 0.01  # radians: angles may be whole degrees
_OPEN_SIDE = 20  # a shape with an open side is drawn out to this many times its size


@dataclass(frozen=True)
class _Line:
    point: complex
    direction: complex  # of length 1
    side: int  # the zone lies on its left (1) or its right (−1)

    def heading(self, _: complex) -> complex:
        """The way along the border that has the zone on the left."""
        return self.direction * self.side


@dataclass(frozen=True)
class Arc:
    centre: complex
    radius: float
    start: float  # radians
    end: float
    turn: int  # anticlockwise (1) or clockwise (−1)
    side: int

    @property
    def whole(self) -> bool:
        return abs(self.at(self.start) - self.at(self.end)) < 1e-6 * self.radius

    def at(self, angle: float) -> complex:
        return self.centre + cmath.rect(self.radius, angle)

    def heading(self, point: complex) -> complex:
        return 1j * (point - self.centre) * self.turn * self.side

    def between(self, first: complex, last: complex) -> Complexes:
        begin = cmath.phase(first - self.centre)
        sweep = (self.turn * (cmath.phase(last - self.centre) - begin) - 1e-9) % math.tau
        angles = begin + self.turn * np.linspace(0, sweep + 1e-9, _ARC_POINTS)
        return np.asarray(self.centre + self.radius * np.exp(1j * angles))


Border = _Line | Arc


def border_outline(borders: list[Border], block: Block) -> tuple[list[complex], bool]:
    """The corners, and whether a side is open."""
    lines = [border for border in borders if isinstance(border, _Line)]
    if len(borders) == len(lines) <= MAX_CORNERS and _lists_corners(lines):
        return [line.point for line in lines], False
    if len(borders) > MAX_BORDERS:
        raise RioError(f"SHAPE has more than {MAX_BORDERS} lines and arcs.", block.line)
    if len(lines) == len(borders):
        return _polygon(lines, block)
    if isinstance(arc := borders[0], Arc) and len(borders) == 1:
        return arc.between(arc.at(arc.start), arc.at(arc.end)).tolist(), False
    corners: list[complex] = []
    for n, border in enumerate(borders):
        first = _corner(borders[n - 1], border)
        last = _corner(border, borders[(n + 1) % len(borders)])
        if first is None or last is None:
            raise RioError("SHAPE has two parallel lines one after the other.", block.line)
        corners += border.between(first, last).tolist() if isinstance(border, Arc) else [first]
    return corners, False


def read_border(row: Row) -> Border:
    if row.key not in ("LINE", "LINEP", "ARC", "ARCP"):
        raise RioError(f"{row.key!r} is not a border of a SHAPE.", row.line)
    a, b, *rest = row.numbers(3 if row.key.startswith("LINE") else 5)
    point = polar(a, b) if row.key.endswith("P") else complex(a, b)
    side = -1 if "RIGHT" in row.words else 1
    if row.key.startswith("LINE"):
        return _Line(point, polar(1, rest[0]), side)
    radius, start, end = rest
    if radius < 1e-9:
        raise RioError("an arc's radius must be above zero.", row.line)
    turn = -1 if "CW" in row.words else 1
    return Arc(point, radius, math.radians(start), math.radians(end), turn, side)


def _corner(before: _Line | Arc, after: _Line | Arc) -> complex | None:
    """Where the outline leaves one border for the next."""
    if isinstance(before, Arc) and not (before.whole and isinstance(after, Arc)):
        arc, other, end = before, after, before.at(before.end)
    elif isinstance(after, Arc):
        arc, other, end = after, before, after.at(after.start)
    else:
        assert isinstance(before, _Line)
        skew = cross(before.direction, after.direction)
        if abs(skew) < 1e-9:
            return None
        along = cross(after.point - before.point, after.direction) / skew
        return before.point + before.direction * along
    crossings = _crossings(arc, other)
    if arc.whole and crossings:  # its ends say nothing, so take the corner that points outward
        return max(crossings, key=lambda p: arc.side * cross(before.heading(p), after.heading(p)))
    return min(crossings, key=lambda p: abs(p - end), default=end)


def _crossings(arc: Arc, other: _Line | Arc) -> list[complex]:
    if isinstance(other, Arc):  # two circles cross where either crosses their common chord
        apart = other.centre - arc.centre
        if abs(apart) < 1e-9:
            return []
        share = 0.5 + (arc.radius**2 - other.radius**2) / (2 * abs(apart) ** 2)
        other = _Line(arc.centre + share * apart, 1j * apart / abs(apart), 1)
    centre = (arc.centre - other.point) / other.direction
    if abs(centre.imag) > arc.radius:
        return []
    half = math.sqrt(arc.radius**2 - centre.imag**2)
    return [other.point + other.direction * (centre.real + way * half) for way in (1, -1)]


def _lists_corners(lines: list[_Line]) -> bool:
    """Whether each line is given at a corner and runs to the next, as SIPROTEC 5 writes them."""
    points = [line.point for line in lines]
    size = max(abs(point - points[0]) for point in points)

    def runs_to(step: int) -> bool:
        edges = [points[(n + step) % len(points)] - point for n, point in enumerate(points)]
        return all(
            abs(cross(line.direction, edge)) <= _ROUNDING * (abs(edge) + size / 4)
            for line, edge in zip(lines, edges, strict=True)
        )

    return abs(area(points)) > 1e-6 * size**2 and (runs_to(1) or runs_to(-1))


def _polygon(lines: list[_Line], block: Block) -> tuple[list[complex], bool]:
    """Files often mark every side LEFT, so the marks decide only where the order does not."""
    size = _OPEN_SIDE * max(abs(line.point) for line in lines) or _OPEN_SIDE
    inside = inside_all([(line.point, line.heading(0)) for line in lines], size)
    is_open = any(max(abs(p.real), abs(p.imag)) > 0.999 * size for p in inside)
    if len(inside) >= len(lines) and not is_open:
        return inside, False
    corners = [_corner(lines[n - 1], line) for n, line in enumerate(lines)]
    chain = [corner for corner in corners if corner is not None]
    is_ring = len(chain) == len(lines) > 2 and is_simple(chain)
    if is_ring and (block.flag("AUTOCLOSE", True) or not inside):
        return chain, False
    if len(inside) < 3:
        raise RioError("SHAPE encloses nothing. Check LEFT and RIGHT.", block.line)
    return inside, is_open
