"""Plane geometry for zones that a file gives by their sides. Points are complex numbers."""

from collections.abc import Iterable, Sequence
from itertools import combinations

Side = tuple[complex, complex]  # a point on it, and the heading that has the zone on the left


def cross(a: complex, b: complex) -> float:
    return (a.conjugate() * b).imag


def inside_all(sides: Iterable[Side], size: float) -> list[complex]:
    """The corners of what lies left of every side, within a square of ±`size`."""
    points = [size * corner for corner in (1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j)]
    for side in sides:
        points = _clip(points, *side)
    return points


def area(corners: Sequence[complex]) -> float:
    """Above zero if they run anticlockwise."""
    return sum(cross(corners[n - 1], corner) for n, corner in enumerate(corners)) / 2


def anticlockwise(corners: Sequence[complex]) -> tuple[complex, ...]:
    """From the same first corner, and with none given twice running."""
    after = [*corners[1:], corners[0]]
    kept = [a for a, b in zip(corners, after, strict=True) if abs(a - b) > 1e-12] or [corners[0]]
    return tuple(kept if area(kept) >= 0 else [kept[0], *kept[:0:-1]])


def is_simple(corners: Sequence[complex]) -> bool:
    """Whether they enclose something, with no side crossing another."""

    def parts(side: tuple[complex, complex], other: tuple[complex, complex]) -> bool:
        first, second = (cross(side[1] - side[0], end - side[0]) for end in other)
        return first * second < -1e-18

    sides = [(corners[n - 1], corner) for n, corner in enumerate(corners)]
    crossed = any(parts(a, b) and parts(b, a) for a, b in combinations(sides, 2))
    return abs(area(corners)) > 1e-12 and not crossed


def _clip(points: list[complex], through: complex, heading: complex) -> list[complex]:
    """The part of a polygon on the left of a line (Sutherland and Hodgman)."""
    depths = [cross(heading, point - through) for point in points]
    kept = []
    for n, (point, depth) in enumerate(zip(points, depths, strict=True)):
        if depth * depths[n - 1] < 0:
            kept.append(point + (points[n - 1] - point) * depth / (depth - depths[n - 1]))
        if depth >= 0:
            kept.append(point)
    return kept
