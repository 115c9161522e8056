"""Reading the distance zones of a RIO file, in either dialect."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from app.dsp.signals import Complexes
from app.errors import FileError
from app.formats.rio.blocks import Block, RioError, parse
from app.formats.rio.shapes import border_outline, corner_outline, lens_outline
from app.storage.text import decode, read_bytes

MAX_BYTES = 2**20
MAX_OUTLINES = 100

_SHAPES = {"SHAPE": border_outline, "MHOSHAPE": lens_outline, "LENSTOMATOSHAPE": lens_outline}
_PHASE_LOOPS = ("LL", "L1L2", "L2L3", "L3L1", "L1L2L3")
_GROUND_LOOPS = ("LN", "L1N", "L2N", "L3N")


@dataclass(frozen=True, eq=False)
class Outline:
    """Another relay's zone, for some of its loops."""

    name: str
    points: Complexes
    secondary: bool  # in secondary ohms
    loops: str = "all"  # or "phase", or "ground"
    delay_s: float = 0.0

    @property
    def label(self) -> str:
        return f"{self.name} ground" if self.loops == "ground" else self.name


def read_rio(path: str | Path) -> list[Outline]:
    """The zones that are active. Phase and ground outlines that are alike come as one."""
    outlines: list[Outline] = []
    try:
        for outline in _outlines(parse(decode(read_bytes(Path(path), MAX_BYTES)).text)):
            if outlines and _alike(outlines[-1], outline):
                outlines[-1] = replace(outlines[-1], loops="all")
            elif len(outlines) == MAX_OUTLINES:
                raise RioError(f"has more than {MAX_OUTLINES} zones.")
            else:
                outlines.append(outline)
    except RioError as error:
        raise FileError(path, str(error), error.line) from error
    if not outlines:
        raise FileError(path, "has no active distance zone.")
    return outlines


def _outlines(root: Block) -> Iterator[Outline]:
    devices = list(root.find("PROTECTIONDEVICE", "TESTOBJECT"))
    if not devices:
        raise RioError(
            "is not a RIO file: it has no BEGIN PROTECTIONDEVICE or BEGIN TESTOBJECT. "
            "If it is XRIO, export it as RIO."
        )
    for device in devices:
        if device.name == "PROTECTIONDEVICE":
            yield from _protection_device(device)
        for distance in device.find("DISTANCE"):
            yield from _test_object(distance)


def _protection_device(device: Block) -> Iterator[Outline]:
    secondary = not device.flag("IMPPRIM", False)
    for number, zone in enumerate(device.find("ZONE", "ZONE-OVERREACH"), 1):
        name = _name(zone.text("NAME", f"Z{number}").removeprefix("Zone "))
        has_ground = any(zone.find("TRIPCHAR-EARTH"))
        for shape in zone.find("TRIPCHAR", "TRIPCHAR-EARTH"):
            ground = shape.name == "TRIPCHAR-EARTH"
            loops = "ground" if ground else "phase" if has_ground else "all"
            delay_s = zone.number("TIME1" if ground else "TIMEM", 0)
            yield Outline(name, corner_outline(shape), secondary, loops, delay_s)


def _test_object(distance: Block) -> Iterator[Outline]:
    secondary = not distance.flag("IMPPRIM", False)
    for number, zone in enumerate(distance.find("ZONE"), 1):
        if not zone.flag("ACTIVE", True):
            continue
        name = _name(zone.text("LABEL", f"Z{zone.text('INDEX', str(number))}"))
        loop = zone.text("FAULTLOOP").upper()
        loops = "phase" if loop in _PHASE_LOOPS else "ground" if loop in _GROUND_LOOPS else "all"
        for shape in zone.blocks:
            if shape.name not in _SHAPES:
                raise RioError(f"{shape.name!r} is not a shape of a zone.", shape.line)
            points = _SHAPES[shape.name](shape)
            yield Outline(name, points, secondary, loops, zone.number("TRIPTIME", 0))


def _name(text: str) -> str:
    return "".join(letter for letter in text[:40] if letter.isprintable())


def _alike(a: Outline, b: Outline) -> bool:
    return (
        (a.name, a.delay_s, a.points.shape) == (b.name, b.delay_s, b.points.shape)
        and a.loops != b.loops
        and np.allclose(a.points, b.points)
    )
