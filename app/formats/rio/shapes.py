"""Turning RIO's shapes into outlines."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from app.dsp.signals import Complexes
from app.formats.rio.blocks import Block, RioError, Row

MAX_BORDERS = 64

_ARC_POINTS = 121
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
class _Arc:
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


def corner_outline(block: Block) -> Complexes:
    """A TRIPCHAR of the PROTECTIONDEVICE dialect: a path from corner to corner."""
    points: list[complex] = []
    for row in block.rows:
        if row.key in ("START", "LINE", "STOP"):
            points.append(complex(*row.numbers(2)))
        elif row.key == "CLOSE":
            points += points[:1]
        else:
            raise RioError(
                f"{row.key!r} is not supported in {block.name}. Export the zones in the "
                "TESTOBJECT dialect, which has circles and arcs.",
                row.line,
            )
    if len(points) < 2:
        raise RioError(f"{block.name} has fewer than two corners.", block.line)
    return np.array(points)


def lens_outline(block: Block) -> Complexes:
    """A MHOSHAPE or a LENSTOMATOSHAPE: two arcs from OFFSET behind the relay to REACH."""
    reach, offset = block.number("REACH"), block.number("OFFSET", 0)
    half = (reach + offset) / 2
    bulge = half
    if block.name != "MHOSHAPE":
        bulge = block.number("WIDTH") / 2 if block.row("WIDTH") else half * block.number("AB")
    if min(abs(half), abs(bulge)) < 1e-9:
        raise RioError(f"{block.name} has no size.", block.line)
    radius = (half**2 + bulge**2) / (2 * abs(bulge))
    upper = _Arc(1j * (abs(bulge) - radius), radius, 0, 0, 1, 1).between(abs(half), -abs(half))
    along = cmath.rect(1, math.radians(block.number("ANGLE")))
    return (np.concatenate([upper, -upper[1:]]) + reach - half) * along


def border_outline(block: Block) -> Complexes:
    """A SHAPE: endless lines and arcs, in order round the zone, each cut by the next."""
    borders = [_border(row) for row in block.rows if row.key not in ("AUTOCLOSE", "INVERT")]
    if not 0 < len(borders) <= MAX_BORDERS:
        raise RioError(f"SHAPE must have 1 to {MAX_BORDERS} lines and arcs.", block.line)
    lines = [border for border in borders if isinstance(border, _Line)]
    if len(lines) == len(borders):
        return _polygon(lines, block)
    if isinstance(arc := borders[0], _Arc) and len(borders) == 1:
        points = arc.between(arc.at(arc.start), arc.at(arc.end))
        return np.append(points, points[0])
    pieces: list[Complexes] = []
    for n, border in enumerate(borders):
        first = _corner(borders[n - 1], border)
        last = _corner(border, borders[(n + 1) % len(borders)])
        if first is None or last is None:
            raise RioError("SHAPE has two parallel lines one after the other.", block.line)
        pieces.append(border.between(first, last) if isinstance(border, _Arc) else np.r_[first])
    return np.concatenate([*pieces, pieces[0][:1]])


def _border(row: Row) -> _Line | _Arc:
    if row.key not in ("LINE", "LINEP", "ARC", "ARCP"):
        raise RioError(f"{row.key!r} is not a border of a SHAPE.", row.line)
    a, b, *rest = row.numbers(3 if row.key.startswith("LINE") else 5)
    point = cmath.rect(a, math.radians(b)) if row.key.endswith("P") else complex(a, b)
    side = -1 if "RIGHT" in row.words else 1
    if row.key.startswith("LINE"):
        return _Line(point, cmath.rect(1, math.radians(rest[0])), side)
    radius, start, end = rest
    if radius < 1e-9:
        raise RioError("an arc's radius must be above zero.", row.line)
    turn = -1 if "CW" in row.words else 1
    return _Arc(point, radius, math.radians(start), math.radians(end), turn, side)


def _cross(a: complex, b: complex) -> float:
    return (a.conjugate() * b).imag


def _corner(before: _Line | _Arc, after: _Line | _Arc) -> complex | None:
    """Where the outline leaves one border for the next."""
    if isinstance(before, _Arc) and not (before.whole and isinstance(after, _Arc)):
        arc, other, end = before, after, before.at(before.end)
    elif isinstance(after, _Arc):
        arc, other, end = after, before, after.at(after.start)
    else:
        assert isinstance(before, _Line)
        skew = _cross(before.direction, after.direction)
        if abs(skew) < 1e-9:
            return None
        along = _cross(after.point - before.point, after.direction) / skew
        return before.point + before.direction * along
    crossings = _crossings(arc, other)
    if arc.whole and crossings:  # its ends say nothing, so take the corner that points outward
        return max(crossings, key=lambda p: arc.side * _cross(before.heading(p), after.heading(p)))
    return min(crossings, key=lambda p: abs(p - end), default=end)


def _crossings(arc: _Arc, other: _Line | _Arc) -> list[complex]:
    if isinstance(other, _Arc):  # two circles cross where either crosses their common chord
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


def _polygon(lines: list[_Line], block: Block) -> Complexes:
    corners = [_corner(lines[n - 1], line) for n, line in enumerate(lines)]
    chain = [corner for corner in corners if corner is not None]
    closed = len(chain) == len(lines) > 2
    if closed:
        edges = np.diff([*chain, chain[0]]) / [line.heading(0) for line in lines]
        area = sum(_cross(chain[n - 1], corner) for n, corner in enumerate(chain))
        if (edges.real * area >= -1e-9).all():  # every edge has the zone on its inner side
            return np.array([*chain, chain[0]])
    size = _OPEN_SIDE * max(abs(line.point) for line in lines) or _OPEN_SIDE
    points = [size * corner for corner in (1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j)]
    for line in lines:
        points = _clip(points, line)
    if len(points) < 3 and not closed:
        raise RioError("SHAPE encloses nothing. Check LEFT and RIGHT.", block.line)
    points = points if len(points) > 2 else chain
    return np.array([*points, points[0]])


def _clip(points: list[complex], line: _Line) -> list[complex]:
    """The part of a polygon on the zone's side of a line (Sutherland and Hodgman)."""
    depths = [_cross(line.heading(0), point - line.point) for point in points]
    kept = []
    for n, (point, depth) in enumerate(zip(points, depths, strict=True)):
        if depth * depths[n - 1] < 0:
            kept.append(point + (points[n - 1] - point) * depth / (depth - depths[n - 1]))
        if depth >= 0:
            kept.append(point)
    return kept
