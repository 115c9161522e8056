"""Zones from the settings of PDIS nodes: the standard's mho, and SIPROTEC 5's quadrilateral."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from app.formats.scl.nodes import DELAYS, DISTANCE, LINE_CLASSES, OFF, Node, zone_places
from app.formats.supplied import Values
from app.model.line import Line, Section, polar
from app.model.settings import RelaySettings
from app.model.zone import Circle, Direction, Loops, Polygon, Zone, quadrilateral

FAMILY = "iec61850"
NO_SETTINGS = (
    "The relay does not expose its zones' settings over IEC 61850, and most relays do not. Open "
    "a RIO export or the maker's settings file, or enter the zones."
)
NO_DISTANCE = "The relay's model has no distance node (PDIS) for this bay, so there are no zones."

_DIRECTIONS: dict[float, Direction] = {1: "non-directional", 2: "forward", 3: "reverse"}
_SIEMENS_LOOPS: dict[float | None, str] = {1: "G", 2: "P"}  # by ZoneMod
_LOOPS: dict[str, tuple[Loops, ...]] = {"P": ("phase",), "G": ("ground",), "": ("phase", "ground")}
_OHMS = (1e-4, 1e6)
_ANGLES = (5, 120)  # outside these, a figure is not a line's
_MOST_TILT_DEG = 45
_MOST_MULTIPLIER = 24
_MOST_NODES = 200


@dataclass(frozen=True)
class Settings:
    """One node's."""

    values: Values
    label: str

    def key(self, name: str) -> str:
        return f"{self.label}.{name}"

    def has(self, name: str) -> bool:
        return self.key(name) in self.values

    def scale(self, name: str) -> float:
        """From the relay's number to the SI unit. A delay is in ms unless it says otherwise."""
        power = self.values.get(self.key(f"{name}.multiplier")) or -3 * (name in DELAYS)
        if isinstance(power, int) and abs(power) <= _MOST_MULTIPLIER:
            return 10.0**power
        return math.nan

    def number(self, name: str) -> float | None:
        value = self.values.get(self.key(name))
        number = value * self.scale(name) if isinstance(value, int | float) else math.nan
        return float(f"{number:.12g}") if math.isfinite(number) else None

    def within(self, name: str, span: tuple[float, float]) -> float | None:
        number = self.number(name)
        return number if number is not None and span[0] <= number <= span[1] else None

    def delay_name(self, loops: Loops) -> str:
        own = "GndDlTmms" if loops == "ground" else "PhDlTmms"
        return own if self.has(own) and self.number(f"{own[:-4]}Mod") != 0 else "OpDlTmms"


class _UndrawnError(Exception):
    """Why a node gives no zone."""


def derive(values: Values) -> RelaySettings:
    warnings: list[str] = []
    zones = tuple(zone for _, zone in placed_zones(values, warnings))
    name = str(values.get("IED", ""))
    return RelaySettings(
        FAMILY, values, name, _line(values), zones=zones, warnings=tuple(dict.fromkeys(warnings))
    )


def has_reaches(values: Values) -> bool:
    return any(key.endswith((".PoRch", ".X1")) for key in values)


def placed_zones(values: Values, warnings: list[str]) -> Iterator[tuple[Settings, Zone]]:
    """Each zone that is on, with its node."""
    places = zone_places(_nodes(values, DISTANCE))
    nodes = {node: Settings(values, str(node)) for node in places}
    if not has_reaches(values):
        warnings.append(NO_SETTINGS if nodes else NO_DISTANCE)
        return
    warnings.append("The model does not say whether its ohms are primary. They are taken as such.")
    for node, own in nodes.items():
        number, only = places[node]
        if OFF in (own.number("Mode"), own.number("Mod")):
            continue
        if number == node.instance and not node.prefix.upper().startswith("Z"):
            warnings.append("Zones have their nodes' numbers, which may not be the relay's own.")
        loops = _LOOPS[only or _SIEMENS_LOOPS.get(own.number("ZoneMod"), "")]
        try:
            zones = [_zone(own, number, each, warnings) for each in loops]
        except _UndrawnError as error:
            warnings.append(f"{own.label} is not drawn: {error}.")
            continue
        if len(zones) == 2 and zones[0] == replace(zones[1], loops="phase", k0=None):
            zones = [replace(zones[1], loops="all")]
        yield from ((own, zone) for zone in zones)


def _zone(own: Settings, number: int | None, loops: Loops, warnings: list[str]) -> Zone:
    direction = _DIRECTIONS.get(own.number("DirMod") or 0) if own.has("DirMod") else "forward"
    if direction is None:
        raise _UndrawnError("its direction (DirMod) is not one of the standard's")
    if own.has("PoRch"):
        zone = _mho(own, direction, warnings)
    else:
        zone = _quadrilateral(own, direction, loops, warnings)
    delay_s = own.number(own.delay_name(loops))
    is_endless = delay_s is not None and delay_s < 0
    if is_endless:
        warnings.append(f"{own.label} has a negative delay, which is taken to mean never.")
    supervises = is_endless or own.number("BlkOp") == 1
    if own.number("OpDlMod") == 0 and own.delay_name(loops) == "OpDlTmms":
        warnings.append(f"{own.label} has its timer off (OpDlMod), so its delay is unknown.")
        delay_s = None
    return replace(
        zone,
        number=number,
        loops=loops,
        k0=_k0(own, warnings) if loops == "ground" else None,
        delay_s=None if supervises else delay_s,
        trips=False if supervises else None if delay_s is None else True,
        name="" if number else own.label,
    )


def _mho(own: Settings, direction: Direction, warnings: list[str]) -> Zone:
    reach, angle = own.within("PoRch", _OHMS), _angle(own)
    if reach is None or angle is None:
        raise _UndrawnError("it gives no usable reach (PoRch) and angle (LinAng)")
    if own.has("RisPhRch") or own.has("RisGndRch"):
        warnings.append("A mho is drawn without the resistive reaches that its node also has.")
    if own.number("PctOfs"):
        warnings.append(f"{own.label} is drawn without its offset in percent (PctOfs).")
    head = polar(reach, angle) * (-1 if direction == "reverse" else 1)
    offset = reach if direction == "non-directional" else abs(own.within("Ofs", (-1e6, 1e6)) or 0)
    shape = "impedance" if direction == "non-directional" else "offset-mho" if offset else "mho"
    return Zone(None, "all", shape, Circle(-head * offset / reach, head), direction, reach, angle)


def _quadrilateral(own: Settings, direction: Direction, loops: Loops, warnings: list[str]) -> Zone:
    name = "RisGndRch" if loops == "ground" else "RisPhRch"
    reactance, width = own.within("X1", _OHMS), own.within(name, _OHMS)
    if reactance is None or width is None:
        raise _UndrawnError(f"it gives no usable reach (PoRch, or X1 and {name})")
    if (angle := _angle(own)) is None:
        warnings.append("The model has no line angle, so each quadrilateral is drawn upright.")
    warnings.append(
        "A quadrilateral's directional lines are not in the model: usual ones are drawn."
    )
    angle = min(angle or 90.0, 90.0)
    reach = reactance / math.sin(math.radians(angle))
    head, tilt = polar(reach, angle), -(own.within("ZnRedAng", (0, _MOST_TILT_DEG)) or 0.0) + 0.0
    figure: Polygon = quadrilateral(head, width)
    if direction == "non-directional":
        figure = (width - head, head + width, head - width, -head - width)
    elif tilt:  # only the part of the top that is right of the line is lowered
        figure = (*quadrilateral(head, width, tilt)[:-1], head, figure[-1])
    if direction == "reverse":
        figure = tuple(-corner for corner in figure)
    zone = Zone(None, "all", "quadrilateral", figure, direction, reach, angle)
    return replace(zone, resistive_ohm=width, tilt_deg=tilt)


def _angle(own: Settings) -> float | None:
    if own.has("LinAng"):
        return own.within("LinAng", _ANGLES)
    return _line_number(own.values, _ANGLES, "ZPsAng", "Z1Ang")


def _k0(own: Settings, warnings: list[str]) -> complex | None:
    if own.number("ZnResCmp") == 0:
        warnings.append("A zone with ZnResCmp off uses the line's k0, which the model lacks.")
        return None
    size, angle = own.within("K0Fact", (0, 100)), own.within("K0FactAng", (-360, 360))
    return None if size is None or angle is None else polar(size, angle)


def _line(values: Values) -> Line:
    def impedance(sequence: str) -> complex | None:
        size = _line_number(values, _OHMS, f"Z{sequence}Mag")
        angle = _line_number(values, _ANGLES, f"Z{sequence}Ang")
        return polar(size, angle) if size and angle else None

    z1, length_km = impedance("Ps"), None
    metres = _line_number(values, (100, 1e7), "LineLength")  # SIPROTEC 5's, given with "k"
    for node in _nodes(values, *LINE_CLASSES):
        lengths = (values.get(f"{node}.{name}") for name in ("LinLenkm", "LinLenKm"))
        length_km = length_km or next((n for n in lengths if isinstance(n, float) and n > 0), None)
    per_km, angle = (_line_number(values, *a) for a in ((_OHMS, "LineReact"), (_ANGLES, "ZPsAng")))
    if z1 is None and metres and per_km and angle:
        z1 = polar(per_km * metres / 1000 / math.sin(math.radians(angle)), angle)
    section = Section(length_km or (metres and metres / 1000), z1, impedance("Zer"))
    volts = _line_number(values, (100, 2e6), "VRtgObj", "VRtg")
    return Line(
        nominal_kv=volts and volts / 1000, sections=() if section == Section() else (section,)
    )


def _line_number(values: Values, span: tuple[float, float], *names: str) -> float | None:
    lines = (Settings(values, str(node)) for node in _nodes(values, *LINE_CLASSES))
    return next(filter(None, (line.within(name, span) for line in lines for name in names)), None)


def _nodes(values: Values, *kinds: str) -> list[Node]:
    labels = dict.fromkeys(key.partition(".")[0] for key in values)
    nodes = (Node.labelled(label) for label in labels if any(kind in label for kind in kinds))
    found = [node for node in nodes if node.kind in kinds][:_MOST_NODES]
    return sorted(found, key=lambda node: (node.device, node.prefix, node.instance))
