"""Writing any relay's zones as RIO, in the TESTOBJECT dialect.

Ohms are secondary if the file can state both ratios, and otherwise primary.
"""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from pathlib import Path

from app.errors import FileError
from app.model.line import degrees
from app.model.settings import OURS, RelaySettings
from app.model.zone import Circle, Polygon, Zone
from app.storage.atomic import write_bytes

_LOOPS = {"phase": ("LL",), "ground": ("LN",), "all": ("LL", "LN")}


def write_rio(settings: RelaySettings, path: str | Path) -> None:
    if not settings.zones:
        raise FileError(path, "was not saved, because no distance zone is on.")
    device, scale = _device(settings)
    line = settings.line
    distance = ["ACTIVE YES"]
    if line.z1:
        scaled = abs(line.z1) * (scale or 1)
        distance += [_row("LINEANGLE", degrees(line.z1)), _row("LINELENGTH", scaled)]
    elif angle_deg := settings.zones[0].angle_deg:
        distance.append(_row("LINEANGLE", angle_deg))
    distance += [f"IMPPRIM {'NO' if scale else 'YES'}", "IMPCORR NO"]
    # RIO has one factor for all zones.
    k0 = next((zone.k0 for zone in settings.zones if zone.k0 is not None), line.k0)
    if k0 is not None:
        distance.append(_row("KL", abs(k0), degrees(k0)))
    for place, zone in enumerate((*settings.zones, *settings.areas), 1):
        for loop in _LOOPS[zone.loops]:
            distance += _zone(zone, zone.number or place, loop, scale or 1)
    lines = _block("TESTOBJECT", [*_block("DEVICE", device), *_block("DISTANCE", distance)])
    # The programs that read RIO run on Windows, and expect its code page and line ends.
    write_bytes(Path(path), "".join(f"{row}\r\n" for row in lines).encode("cp1252", "replace"))


def _device(settings: RelaySettings) -> tuple[list[str], float | None]:
    """Its rows, and secondary over primary ohms if they give the ratios."""
    name = settings.name.replace('"', "'")
    rows = [f'NAME "{name}"', *['DEVICE-TYPE "Mhoscope"'] * (settings.family == OURS), "PHASES 3"]
    kv, ct_ratio, vt_ratio = settings.line.nominal_kv, settings.ct_ratio, settings.vt_ratio
    rated_a, scale = settings.values.get("system.ct_secondary_a"), None
    if kv and vt_ratio:
        rows += [_row("VNOM", kv * 1000 / vt_ratio), _row("VPRIM-LL", kv * 1000)]
        if ct_ratio and isinstance(rated_a, int | float):
            rows += [_row("INOM", rated_a), _row("IPRIM", rated_a * ct_ratio)]
            scale = ct_ratio / vt_ratio
    if settings.line.frequency_hz:
        rows.append(_row("FNOM", settings.line.frequency_hz))
    return rows, scale


def _zone(zone: Zone, index: int, loop: str, scale: float) -> Iterator[str]:
    label = zone.label.replace('"', "'")
    rows = [
        f"INDEX {index}",
        f"TYPE {'NONTRIPPING' if zone.trips is False else 'TRIPPING'}",
        f"FAULTLOOP {loop}",
        f'LABEL "{label}"',
        *([] if zone.delay_s is None else [_row("TRIPTIME", zone.delay_s)]),
        "ACTIVE YES",
    ]
    return _block("ZONE", [*rows, *_shape(zone.figure, scale)])


def _shape(figure: Circle | Polygon, scale: float) -> Iterator[str]:
    if not isinstance(figure, Circle):
        borders = [
            _row("LINE", a.real * scale, a.imag * scale, degrees(b - a)) + ", LEFT"
            for a, b in pairwise([*figure, figure[0]])
        ]
        return _block("SHAPE", [*borders, "AUTOCLOSE YES", "INVERT NO"])
    if figure.tail == 0:
        head = figure.head * scale
        rows = [_row("ANGLE", degrees(head)), _row("REACH", abs(head)), "OFFSET 0", "INVERT NO"]
        return _block("MHOSHAPE", rows)
    centre = (figure.head + figure.tail) / 2 * scale
    radius = abs(figure.head - figure.tail) / 2 * scale
    arc = _row("ARC", centre.real, centre.imag, radius, 0, 360) + ", CCW, LEFT"
    return _block("SHAPE", [arc, "AUTOCLOSE YES", "INVERT NO"])


def _block(name: str, rows: Iterable[str]) -> Iterator[str]:
    yield f"BEGIN {name}"
    yield from (f"  {row}" for row in rows)
    yield f"END {name}"


def _row(key: str, *values: float) -> str:
    return f"{key} " + ", ".join(f"{value:z.6f}".rstrip("0").rstrip(".") for value in values)
