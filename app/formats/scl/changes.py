"""Changing zones in a relay's own names, within the limits that its model gives."""

import math
from collections.abc import Iterator

from app.declarations.declaration import Value
from app.errors import MhoscopeError
from app.formats.scl.nodes import DISTANCE, Node, single
from app.formats.scl.zones import FAMILY, NO_SETTINGS, Settings, derive, has_reaches, placed_zones
from app.formats.supplied import Values
from app.model.line import degrees
from app.model.settings import RelaySettings
from app.model.zone import Loops, Zone

_DIGITS = 6  # of a reach, which 32 bits hold exactly
_MOST_NAMED = 6


def change(values: Values, zone: Zone, quantity: str, value: float) -> Values:
    for own, held in placed_zones(values, []):
        if held == zone:
            numbers = _numbers(own, zone, quantity, value)
            return {**values, **{own.key(n): _in_own_unit(own, n, v) for n, v in numbers}}
    raise MhoscopeError(f"{zone.label} is not among these settings.")


def fit(wanted: RelaySettings, held: RelaySettings) -> tuple[RelaySettings, list[str]]:
    """What a relay would hold with the wanted zones in place of its own, and what is left out."""
    if not has_reaches(held.values):
        raise MhoscopeError(NO_SETTINGS)
    changed, left_out = (_by_name if wanted.family == FAMILY else _by_number)(wanted, held)
    if not changed:
        raise MhoscopeError("The relay has none of these zones. Read its settings, and edit those.")
    return derive({**held.values, **changed}), left_out


def is_zone_setting(key: str) -> bool:
    label, _, name = key.partition(".")
    is_setting = "." not in name and name not in ("", "lnClass", "Mod")
    return is_setting and Node.labelled(label).kind == DISTANCE


def _by_name(wanted: RelaySettings, held: RelaySettings) -> tuple[dict[str, Value], list[str]]:
    changed, unsent = {}, []
    for key, value in wanted.values.items():
        label, _, name = key.partition(".")
        if is_zone_setting(key) and key in held.values:
            own, theirs = Settings(held.values, label), Settings(wanted.values, label)
            if (number := theirs.number(name)) is None:
                raise MhoscopeError(f"{key} is not a number.")
            is_same = number == own.number(name)
            changed[key] = held.values[key] if is_same else _in_own_unit(own, name, number)
        elif key.count(".") == 1 and name != "lnClass" and held.values.get(key) != value:
            unsent.append(key)
    names = ", ".join(unsent[:_MOST_NAMED]) + ", …" * (len(unsent) > _MOST_NAMED)
    remark = f"Not sent, as they are no zone settings of this relay: {names}."
    return changed, [remark] if unsent else []


def _by_number(wanted: RelaySettings, held: RelaySettings) -> tuple[dict[str, Value], list[str]]:
    """Another family's zones go to those of the same number, shape and direction."""
    changed: dict[str, Value] = {}
    placed = list(placed_zones(held.values, []))
    left_out = ["Only the zones' reaches, angles, k0 and delays are sent."]
    for zone in wanted.zones:
        twins = [(own, twin) for own, twin in placed if _are_twins(zone, twin)]
        if not twins:
            left_out.append(f"{zone.label} is not sent, as the relay has no such zone on.")
        for own, twin in twins:
            for name, number in _whole_zone(own, zone, twin):
                value = _in_own_unit(own, name, number)
                if changed.setdefault(own.key(name), value) != value:
                    raise MhoscopeError(
                        f"The relay has one {name} for the phase and ground loops of {twin.label}. "
                        "Set them alike."
                    )
    spare = (twin.label for _, twin in placed if not any(_are_twins(z, twin) for z in wanted.zones))
    return changed, left_out + [f"The relay's {name} stays on." for name in dict.fromkeys(spare)]


def _are_twins(zone: Zone, twin: Zone) -> bool:
    shares_loops = zone.loops == twin.loops or "all" in (zone.loops, twin.loops)
    return zone.number is not None and zone.number == twin.number and shares_loops


def _whole_zone(own: Settings, zone: Zone, twin: Zone) -> Iterator[tuple[str, float]]:
    if (zone.shape, zone.direction) != (twin.shape, twin.direction):
        raise MhoscopeError(
            f"The relay's {twin.label} is a {twin.direction} {twin.shape}, and cannot be made a "
            f"{zone.direction or ''} {zone.shape} from here."
        )
    if zone.trips is False and twin.trips is not False:
        raise MhoscopeError(
            f"The relay's {twin.label} trips, which cannot be turned off from here."
        )
    loops: Loops = twin.loops if zone.loops == "all" else zone.loops
    for quantity in ("reach_ohm", "resistive_ohm", "delay_s"):
        if (value := getattr(zone, quantity)) is not None:
            yield from _numbers(own, zone, quantity, value, loops)
    if zone.angle_deg is not None and own.has("LinAng"):
        yield "LinAng", zone.angle_deg
    if zone.k0 is not None and twin.k0 is not None and loops != "phase":
        yield from (("K0Fact", abs(zone.k0)), ("K0FactAng", degrees(zone.k0)))


def _numbers(
    own: Settings, zone: Zone, quantity: str, value: float, loops: Loops | None = None
) -> list[tuple[str, float]]:
    """The settings that one quantity stands for, in SI units."""
    loops = loops or zone.loops
    each: tuple[Loops, ...] = ("phase", "ground") if loops == "all" else (loops,)
    if quantity == "delay_s":
        return [(own.delay_name(one), value) for one in each]
    if quantity == "reach_ohm":
        reactance = value * math.sin(math.radians(zone.angle_deg or 90))
        return [("PoRch", value) if own.has("PoRch") else ("X1", reactance)]
    if own.has("PoRch"):
        raise MhoscopeError(f"{zone.label} is a mho, and has no resistive reach.")
    return [("RisGndRch" if one == "ground" else "RisPhRch", value) for one in each]


def _in_own_unit(own: Settings, name: str, number: float) -> Value:
    """To the relay's nearest step. One outside its limits is refused."""
    key = own.key(name)
    if own.number(name) is None:
        raise MhoscopeError(f"The relay's model has no {key}.")
    held, value = own.values[key], number / own.scale(name)
    low, high, step = (
        limit if isinstance(limit := own.values.get(f"{key}.{end}"), int | float) else 0
        for end in ("minVal", "maxVal", "stepSize")
    )
    if step > 0 and value > 0:
        value = round(value / step) * step
    value = single(float(f"{value:.{_DIGITS}g}")) if isinstance(held, float) else round(value)
    if not math.isfinite(value):
        raise MhoscopeError(f"{key} cannot be set to {number:g}.")
    if low < high and not low <= value <= high:
        raise MhoscopeError(f"{key} must be from {low:g} to {high:g}, not {value:g}.")
    return bool(value) if isinstance(held, bool) else value
