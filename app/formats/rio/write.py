"""Writing our zones as RIO, in the TESTOBJECT dialect and in secondary ohms."""

import cmath
import math
from collections.abc import Iterable, Iterator
from itertools import pairwise
from pathlib import Path

from app.errors import FileError
from app.model.zone import Circle
from app.protection.characteristics import shape
from app.protection.elements.distance.settings import Zone
from app.protection.settings.group import Settings
from app.storage.atomic import write_bytes


def write_rio(settings: Settings, path: str | Path) -> None:
    zones = [(n, zone) for n, zone in enumerate(settings.zones, 1) if zone.enabled]
    if not (settings.distance.enabled and zones):
        raise FileError(path, "was not saved, because no distance zone is on.")
    system, line = settings.system, settings.line
    scale = system.ct_ratio / system.vt_ratio
    name = system.name.replace('"', "'")
    device = [
        f'NAME "{name}"',
        'DEVICE-TYPE "Mhoscope"',
        "PHASES 3",
        _row("VNOM", system.nominal_kv * 1000 / system.vt_ratio),
        _row("VPRIM-LL", system.nominal_kv * 1000),
        _row("INOM", system.ct_secondary_a),
        _row("IPRIM", system.nominal_a),
        _row("FNOM", system.frequency_hz),
    ]
    distance = [
        "ACTIVE YES",
        _row("LINEANGLE", line.z1_deg),
        _row("LINELENGTH", line.z1_ohm * scale),
        "IMPPRIM NO",
        "IMPCORR NO",
        _row("KL", abs(line.k0), _degrees(line.k0)),
    ]
    for number, zone in zones:
        distance += [*_zone(number, zone, False, scale), *_zone(number, zone, True, scale)]
    lines = _block("TESTOBJECT", [*_block("DEVICE", device), *_block("DISTANCE", distance)])
    # The programs that read RIO run on Windows, and expect its code page and line ends.
    write_bytes(Path(path), "".join(f"{row}\r\n" for row in lines).encode("cp1252", "replace"))


def _zone(number: int, zone: Zone, ground: bool, scale: float) -> Iterator[str]:
    figure = shape(zone, ground)
    if not isinstance(figure, Circle):
        borders = [
            _row("LINE", a.real * scale, a.imag * scale, _degrees(b - a)) + ", LEFT"
            for a, b in pairwise([*figure, figure[0]])
        ]
        outline = _block("SHAPE", [*borders, "AUTOCLOSE YES", "INVERT NO"])
    elif figure.tail == 0:
        head = figure.head * scale
        rows = [_row("ANGLE", _degrees(head)), _row("REACH", abs(head)), "OFFSET 0", "INVERT NO"]
        outline = _block("MHOSHAPE", rows)
    else:
        centre = (figure.head + figure.tail) / 2 * scale
        radius = abs(figure.head - figure.tail) / 2 * scale
        arc = _row("ARC", centre.real, centre.imag, radius, 0, 360) + ", CCW, LEFT"
        outline = _block("SHAPE", [arc, "AUTOCLOSE YES", "INVERT NO"])
    rows = [
        f"INDEX {number}",
        "TYPE TRIPPING",
        f"FAULTLOOP {'LN' if ground else 'LL'}",
        f'LABEL "Z{number}"',
        _row("TRIPTIME", zone.delay_s),
        "ACTIVE YES",
    ]
    return _block("ZONE", [*rows, *outline])


def _block(name: str, rows: Iterable[str]) -> Iterator[str]:
    yield f"BEGIN {name}"
    yield from (f"  {row}" for row in rows)
    yield f"END {name}"


def _row(key: str, *values: float) -> str:
    return f"{key} " + ", ".join(f"{value:z.6f}".rstrip("0").rstrip(".") for value in values)


def _degrees(z: complex) -> float:
    return math.degrees(cmath.phase(z))
