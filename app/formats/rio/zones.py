"""The line, ratios and zones that a RIO file's values stand for."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from app.errors import MhoscopeError
from app.formats.rio.blocks import Block, RioError, Row
from app.formats.rio.shapes import SHAPE_BLOCKS, Figure, figure_of, scaled_rows
from app.formats.rio.values import flatten, nest
from app.formats.supplied import (
    Values,
    missing_ratios,
    no_ratios_warning,
    nominal_hz,
    ratio,
    supplied,
)
from app.model.line import Line, Section, degrees, polar
from app.model.settings import RelaySettings
from app.model.zone import Circle, Direction, Loops, Zone, reach_along

FAMILY = "rio"
MAX_OUTLINES = 100

_PHASE_LOOPS = ("LL", "L1L2", "L2L3", "L3L1", "L1L2L3")
_GROUND_LOOPS = ("LN", "L1N", "L2N", "L3N")
_NUMBERED = re.compile(r"(?:ZONE[ _-]?)?Z?[ _-]?([1-9])(?:[ _-].*|P|G|PH|E|L[LNE])?", re.IGNORECASE)
_PHASE_VOLTS = (55, 70)  # 100 V to 120 V over √3
_AREA = "NONTRIPPING"


@dataclass(frozen=True)
class Drawn:
    """One shape in the file, in the file's own ohms, and where it came from."""

    zone: Zone
    is_area: bool
    block: Block
    shape: Block
    timer: str


class Device:
    """The first relay in a file. Raises `RioError` if it cannot be understood."""

    def __init__(self, root: Block) -> None:
        devices = list(root.find("PROTECTIONDEVICE", "TESTOBJECT"))
        if not devices:
            raise RioError(
                "is not a RIO file: it has no BEGIN PROTECTIONDEVICE or BEGIN TESTOBJECT. "
                "If it is XRIO, export it as RIO."
            )
        self.warnings = ["Only the first of its relays is read."] * (len(devices) > 1)
        top = devices[0]
        self.facts = next(top.find("DEVICE"), top)
        self.distance = next(top.find("DISTANCE"), top)
        self.is_primary = self.distance.flag("IMPPRIM", False)
        self.angle_deg = self.distance.optional("LINEANGLE")
        self.k0 = self._k0()
        self.drawn: list[Drawn] = []
        if not self.distance.flag("ACTIVE", True):
            self.warnings.append("Its distance protection is marked as not active.")
        for drawn in self._test_object() if top.name == "TESTOBJECT" else self._older():
            if len(self.drawn) == MAX_OUTLINES:
                raise RioError(f"has more than {MAX_OUTLINES} zones.")
            self.drawn.append(drawn)

    def ratio(self, primary: str, secondary: str) -> float | None:
        over, under = self.facts.optional(primary), self.facts.optional(secondary)
        return ratio(over / under) if over and under else None

    def _k0(self) -> complex | None:
        rows = self.distance
        if pair := rows.pair("KL"):
            return polar(*pair)
        if pair := rows.pair("Z0Z1"):
            return (polar(*pair) - 1) / 3
        r, x = rows.pair("RERL_XEXL") or (rows.optional("RE/RL"), rows.optional("XE/XL"))
        if r is None or x is None or self.angle_deg is None:
            return None
        line = polar(1, self.angle_deg)  # Siemens' two ratios equal one k0 only along the line
        return complex(r * line.real, x * line.imag) / line

    def _older(self) -> Iterator[Drawn]:
        for place, block in enumerate(self.distance.find("ZONE", "ZONE-OVERREACH"), 1):
            name = _name(block.text("NAME", f"Z{place}").removeprefix("Zone "))
            kind = "TRIPPING" if block.name == "ZONE" else "EXTENDED"
            has_ground = any(block.find("TRIPCHAR-EARTH"))
            for shape in block.find("TRIPCHAR", "TRIPCHAR-EARTH"):
                ground = shape.name == "TRIPCHAR-EARTH"
                loops: Loops = "ground" if ground else "phase" if has_ground else "all"
                yield from self._draw(
                    block, shape, name, kind, loops, "TIME1" if ground else "TIMEM"
                )

    def _test_object(self) -> Iterator[Drawn]:
        counts: Counter[tuple[str, str]] = Counter()
        for block in self.distance.find("ZONE"):
            kind, loop = block.text("TYPE", "TRIPPING").upper(), block.text("FAULTLOOP").upper()
            counts[kind, loop] += 1
            if not block.flag("ACTIVE", True):
                continue
            name = _name(block.text("LABEL"))
            if not name:  # INDEX may run on from the ground zones to the phase zones
                stem = "Z" if kind == "TRIPPING" else f"{kind.title()} "
                name = _name(f"{stem}{counts[kind, loop]}")
                self.warnings.append("Zones with no label are numbered in order, for each loop.")
            loops: Loops = (
                "phase" if loop in _PHASE_LOOPS else "ground" if loop in _GROUND_LOOPS else "all"
            )
            for shape in block.blocks or [Block("SHAPE", block.line)]:
                if shape.name not in SHAPE_BLOCKS:
                    raise RioError(f"{shape.name!r} is not a shape of a zone.", shape.line)
                yield from self._draw(block, shape, name, kind, loops, "TRIPTIME")

    def _draw(
        self, block: Block, shape: Block, name: str, kind: str, loops: Loops, timer: str
    ) -> Iterator[Drawn]:
        figure, note = figure_of(shape)
        self.warnings += [f"{name} {note}"] * bool(note)
        if figure is None:
            return
        numbered = _NUMBERED.fullmatch(name) if kind == "TRIPPING" else None
        number = int(numbered[1]) if numbered else None
        delay_s, trips = self._timing(block.optional(timer), name, kind)
        word = "lens" if shape.name == "LENSTOMATOSHAPE" else "polygon"
        zone = Zone(
            number,
            loops,
            word,
            figure,
            k0=None if loops == "phase" else self.k0,
            delay_s=delay_s,
            trips=trips,
            name="" if name == f"Z{number}" else name,
        )
        zone = _measured(zone, shape.optional("ANGLE") or self.angle_deg)
        yield Drawn(zone, kind == _AREA, block, shape, timer)

    def _timing(
        self, delay_s: float | None, name: str, kind: str
    ) -> tuple[float | None, bool | None]:
        if kind == _AREA:
            self.warnings.append(f"{name} is an area that does not trip, and is no zone.")
            return None, False
        if delay_s is None or delay_s < 0:
            self.warnings.append(f"{name} has no trip time.")
            return None, None
        if kind == "EXTENDED":
            self.warnings.append(f"{name} trips only while a reclosing or pilot scheme allows it.")
        return delay_s, None if kind == "EXTENDED" else True


def derive(values: Values) -> RelaySettings:
    try:
        return _settings(Device(nest(values)), values)
    except RioError as error:
        return RelaySettings(FAMILY, values, warnings=(f"It cannot be understood: {error}",))


def change(values: Values, zone: Zone, quantity: str, value: float) -> Values:
    """RIO holds outlines and not a relay's settings, so a reach scales the whole outline."""
    if quantity == "resistive_ohm" or (quantity == "reach_ohm" and not zone.reach_ohm):
        raise MhoscopeError(f"RIO gives only the outline of {zone.label}, and no such setting.")
    root = nest(values)
    for drawn in Device(root).drawn:
        if drawn.zone.label != zone.label or zone.loops not in ("all", drawn.zone.loops):
            continue
        if quantity == "delay_s":
            others = [row for row in drawn.block.rows if row.key != drawn.timer]
            drawn.block.rows = [*others, Row(drawn.timer, f"{value:.6g}", 0)]
        elif zone.reach_ohm and drawn.zone.shape == zone.shape:
            drawn.shape.rows = scaled_rows(drawn.shape, value / zone.reach_ohm)
    return {**values, **flatten(root)}


def _settings(device: Device, values: Values) -> RelaySettings:
    ct_ratio = device.ratio("IPRIM", "INOM") or supplied(values, "ct_ratio")
    vt_ratio = device.ratio("VPRIM-LL", "VNOM") or supplied(values, "vt_ratio")
    scale = 1 if device.is_primary else vt_ratio / ct_ratio if ct_ratio and vt_ratio else None
    needs = () if scale else missing_ratios(ct_ratio, vt_ratio)
    warnings = [no_ratios_warning(needs)] * bool(needs) + device.warnings
    if (
        not device.is_primary
        and _PHASE_VOLTS[0] < (device.facts.optional("VNOM") or 0) < _PHASE_VOLTS[1]
    ):
        warnings.append(
            "VNOM looks like a phase voltage. If it is, the primary ohms are √3 times too large."
        )
    zones, areas = (
        _merged([_scaled(d.zone, scale) for d in device.drawn if scale and d.is_area == is_area])
        for is_area in (False, True)
    )
    return RelaySettings(
        FAMILY,
        values,
        _name(device.facts.text("NAME") or device.facts.text("DEVICE")),
        _line(device, scale),
        ct_ratio,
        vt_ratio,
        zones,
        tuple(dict.fromkeys(warnings)),
        needs=needs,
        areas=areas,
    )


def _line(device: Device, scale: float | None) -> Line:
    """LINELENGTH is the line's impedance. Z0 is what the relay's compensation implies."""
    ohm, volts = device.distance.optional("LINELENGTH"), device.facts.optional("VPRIM-LL")
    sections: tuple[Section, ...] = ()
    if scale and ohm and ohm > 0 and device.angle_deg is not None:
        z1 = polar(ohm * scale, device.angle_deg)
        sections = (Section(z1=z1, z0=None if device.k0 is None else z1 * (1 + 3 * device.k0)),)
    return Line(
        nominal_kv=volts / 1000 if volts and volts > 0 else None,
        frequency_hz=nominal_hz(device.facts.optional("FNOM")),
        sections=sections,
    )


def _measured(zone: Zone, angle_deg: float | None) -> Zone:
    """With the shape, direction and reaches that its outline shows."""
    figure = zone.figure
    if isinstance(figure, Circle):
        centre, near = abs(figure.head + figure.tail) / 2, abs(figure.tail / figure.head)
        word = "mho" if near < 0.002 else "impedance" if near > 0.998 else "offset-mho"
        zone = replace(zone, shape=word)
        angle_deg = degrees(figure.head) if centre > 1e-9 or angle_deg is None else angle_deg
    if angle_deg is None:
        return zone
    angle_deg = round(angle_deg % 180, 6)
    ahead, behind = (reach_along(figure, angle_deg + turn) for turn in (0, 180))
    is_both_ways = min(ahead, behind) > 0.5 * max(ahead, behind) and zone.shape != "offset-mho"
    direction: Direction = (
        "non-directional" if is_both_ways else "forward" if ahead >= behind else "reverse"
    )
    reverse = direction == "reverse"
    resistive_ohm = reach_along(figure, 180 * reverse) if zone.shape == "polygon" else None
    return replace(
        zone,
        direction=direction,
        reach_ohm=(behind if reverse else ahead) or None,
        angle_deg=angle_deg,
        resistive_ohm=resistive_ohm or None,
    )


def _scaled(zone: Zone, scale: float) -> Zone:
    figure: Figure = (
        Circle(zone.figure.tail * scale, zone.figure.head * scale)
        if isinstance(zone.figure, Circle)
        else tuple(corner * scale for corner in zone.figure)
    )
    return replace(
        zone,
        figure=figure,
        reach_ohm=zone.reach_ohm and zone.reach_ohm * scale,
        resistive_ohm=zone.resistive_ohm and zone.resistive_ohm * scale,
    )


def _merged(zones: list[Zone]) -> tuple[Zone, ...]:
    """Phase and ground zones that are alike come as one."""
    alike: dict[Zone, Zone] = {}
    for zone in zones:
        key = replace(zone, loops="all", k0=None)
        first = alike.setdefault(key, zone)
        if first.loops != zone.loops:
            alike[key] = replace(key, k0=zone.k0 if first.k0 is None else first.k0)
    return tuple(alike.values())


def _name(text: str) -> str:
    return "".join(letter for letter in text[:40] if letter.isprintable())
