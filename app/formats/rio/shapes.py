"""RIO's shapes as circles and polygons."""

import math
from dataclasses import replace

import numpy as np

from app.formats.polygons import anticlockwise
from app.formats.rio.blocks import Block, RioError, Row
from app.formats.rio.borders import Arc, border_outline, read_border
from app.model.line import polar
from app.model.zone import Circle, Polygon

Figure = Circle | Polygon

SHAPE_BLOCKS = ("SHAPE", "MHOSHAPE", "LENSTOMATOSHAPE")

_LEAST_OHM = 1e-9
_THROUGH_ORIGIN = 0.02  # of the radius, which allows for ohms rounded to three decimals
_EMPTY = "has an empty shape, and is left out."


def figure_of(block: Block) -> tuple[Figure | None, str]:
    """The figure, if there is one to draw, and the end of a sentence if there is more to say."""
    rows = [row for row in block.rows if row.key not in ("AUTOCLOSE", "INVERT", "REM")]
    note = "is inverted: it operates outside the outline." * block.flag("INVERT", False)
    if block.name == "MHOSHAPE":
        reach, offset = block.number("REACH"), block.number("OFFSET", 0)
        if abs(reach + offset) < _LEAST_OHM:
            raise RioError(f"{block.name} has no size.", block.line)
        ends = sorted((polar(ohm, block.number("ANGLE")) for ohm in (-offset, reach)), key=abs)
        return Circle(*ends), note
    if block.name == "LENSTOMATOSHAPE":
        return _lens(block), note
    if not rows:
        return None, _EMPTY
    if block.name != "SHAPE":
        return _path(rows, block)
    borders = [read_border(row) for row in rows]
    if len(borders) == 1 and isinstance(arc := borders[0], Arc) and arc.whole:
        return _circle(arc.centre, arc.radius), note
    corners, is_open = border_outline(borders, block)
    return anticlockwise(corners), note or "has an open side, and is drawn cut off." * is_open


def scaled_rows(block: Block, factor: float) -> list[Row]:
    """The rows of a shape that is `factor` times as large."""
    lengths = {"REACH": 1, "OFFSET": 1, "WIDTH": 1, "START": 2, "STOP": 2, "LINE": 2, "LINEP": 1}
    rows = []
    for row in block.rows:
        places = list(range(lengths.get(row.key, 0)))
        if row.key in ("ARC", "ARCP"):
            places = [0] if block.name != "SHAPE" else [0, 2] if row.key == "ARCP" else [0, 1, 2]
        words = [
            f"{float(word) * factor:.7g}" if n in places and not word.isalpha() else word
            for n, word in enumerate(row.words)
        ]
        rows.append(replace(row, text=", ".join(words)) if places else row)
    return rows


def _circle(centre: complex, radius: float) -> Circle:
    along = centre / abs(centre) if abs(centre) > _LEAST_OHM else 1j
    return Circle(centre - radius * along, centre + radius * along)


def _path(rows: list[Row], block: Block) -> tuple[Figure | None, str]:
    """A TRIPCHAR of the PROTECTIONDEVICE dialect: from corner to corner, or one whole circle."""
    points: list[complex] = []
    for row in rows:
        if row.key in ("START", "LINE", "STOP"):
            points.append(complex(*row.numbers(2)))
        elif row.key == "ARC":
            radius, first_deg, last_deg = row.numbers(3)
            if radius < _LEAST_OHM or not points:
                raise RioError("ARC needs a START, and a radius above zero.", row.line)
            if len(points) > 1 or max(abs(last_deg), abs(last_deg - first_deg)) < 359:
                return None, "has part of an arc, and is left out. Export it as TESTOBJECT."
            return _circle(_centre(points[0], radius, first_deg), radius), ""
        elif row.key != "CLOSE":
            raise RioError(f"{row.key!r} is not supported in {block.name}.", row.line)
    if len(set(points)) < 2:
        return None, _EMPTY
    return anticlockwise(points), ""


def _centre(start: complex, radius: float, first_deg: float) -> complex:
    """START is the centre, unless it makes a mho only as the point where the arc begins."""
    other = start - polar(radius, first_deg)
    is_mho = [abs(abs(centre) - radius) < _THROUGH_ORIGIN * radius for centre in (start, other)]
    return other if first_deg % 360 and is_mho == [False, True] else start


def _lens(block: Block) -> Polygon:
    """Two arcs from OFFSET behind the relay to REACH."""
    reach, offset = block.number("REACH"), block.number("OFFSET", 0)
    half = (reach + offset) / 2
    bulge = block.number("WIDTH") / 2 if block.row("WIDTH") else half * block.number("AB")
    if min(abs(half), abs(bulge)) < _LEAST_OHM:
        raise RioError(f"{block.name} has no size.", block.line)
    radius = (half**2 + bulge**2) / (2 * math.fabs(bulge))
    upper = Arc(1j * (abs(bulge) - radius), radius, 0, 0, 1, 1).between(abs(half), -abs(half))
    points = (np.concatenate([upper, -upper[1:-1]]) + reach - half) * polar(
        1, block.number("ANGLE")
    )
    return anticlockwise(points.tolist())
