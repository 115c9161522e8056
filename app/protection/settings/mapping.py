"""Any relay's settings on our engine, as far as it can model them. Everything else is off.

Each of our zones has one shape, one direction and one delay for all its loops. Where another
relay's phase and ground zones differ, one of the two leads and the difference is listed.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from app.declarations.schema import SettingError, declarations
from app.declarations.system import OHMS
from app.errors import MhoscopeError
from app.model.line import Line, degrees
from app.model.settings import OURS, RelaySettings
from app.model.zone import Circle, Zone
from app.protection.elements.distance.settings import SHAPES
from app.protection.settings.group import Settings
from app.protection.settings.neutral import completed

OUR_ZONES = (1, 2, 3)

_LEAST_OHM = OHMS[0]  # our loops cannot be turned off apart, so these reach nowhere
_K0_TOLERANCE = 0.05  # moves a ground reach by under 3 %
_ALSO_OFF = ("distance.load_encroachment", "distance.switch_on_to_fault", "distance.sub_cycle")


@dataclass(frozen=True)
class Mapped:
    settings: Settings
    left_out: tuple[str, ...] = ()  # whole sentences


def map_settings(settings: RelaySettings, line: Line | None = None, ground: bool = False) -> Mapped:
    """`line` supplies what the settings lack. With `ground`, the ground zones lead.

    Raises `MhoscopeError` if the line, its voltage or its frequency is unknown.
    """
    if settings.family == OURS:
        assumed = (
            ()
            if "line.z0_ohm" in settings.values
            else ("The relay gave no line, so k0 is our default.",)
        )
        return Mapped(completed(settings.values), assumed)
    notes: list[str] = []
    switches = [key for key in declarations(Settings) if key.endswith(".enabled")]
    values: dict[str, object] = dict.fromkeys([*switches, *_ALSO_OFF], False)
    values |= _system(settings, line or Line(), notes)
    try:
        base = Settings.from_values(values)
    except SettingError as error:
        raise MhoscopeError(f"Our relay cannot model this line: {error}") from error
    for number in OUR_ZONES:
        zones = [zone for zone in settings.zones if zone.number == number]
        said: list[str] = []
        if own := _zone(zones, ground, base.line.k0, said):
            own = {f"zone{number}.{key}": value for key, value in own.items()}
            try:
                Settings.from_values(values | own)
                values |= own | {"distance.enabled": True}
            except SettingError as error:
                said = [f"Z{number} is left out: {error}"]
        notes += said
    others = dict.fromkeys(z.label for z in settings.zones if z.number not in OUR_ZONES)
    notes += [f"{label} is left out: our relay has only zones 1 to 3." for label in others]
    notes.append("Other elements and logic are off, except our own loss-of-potential block.")
    return Mapped(Settings.from_values(values), tuple(dict.fromkeys(notes)))


def _system(settings: RelaySettings, known: Line, notes: list[str]) -> dict[str, object]:
    own = settings.line
    line = own if own.z1 and own.z0 else known
    kv, hz = own.nominal_kv or known.nominal_kv, own.frequency_hz or known.frequency_hz
    z1, z0 = line.z1, line.z0
    if not (z1 and z0 and kv and hz):
        needed = {"impedances": z1 and z0, "voltage": kv, "frequency": hz}
        missing = " or ".join(name for name, value in needed.items() if not value)
        raise MhoscopeError(
            f"The settings do not give the line's {missing}. Enter the line's data."
        )
    length_km = own.length_km or known.length_km
    if not length_km:
        notes.append("The line's length is unknown, so our relay's distances in km mean nothing.")
    if not (settings.ct_ratio and settings.vt_ratio):
        notes.append("The ratios are unknown, so our relay's secondary values mean nothing.")
    values = {
        "system.name": settings.name[:64],
        "system.frequency_hz": hz,
        "system.nominal_kv": kv,
        "system.ct_ratio": settings.ct_ratio,
        "system.vt_ratio": settings.vt_ratio,
        "line.length_km": length_km,
        "line.z1_ohm": abs(z1),
        "line.z1_deg": round(degrees(z1), 9),
        "line.z0_ohm": abs(z0),
        "line.z0_deg": round(degrees(z0), 9),
    }
    return {key: value for key, value in values.items() if value}


def _zone(zones: list[Zone], ground: bool, k0: complex, notes: list[str]) -> dict[str, object]:
    if zones and all(zone.trips is False for zone in zones):
        notes.append(f"{zones[0].label} is left out: it never trips.")
        return {}
    usable = []
    for zone in zones:
        if reason := _unusable(zone):
            notes.append(f"{_named(zone)} is left out: {reason}.")
        else:
            usable.append(zone)
    phases, grounds = ([z for z in usable if z.loops != other] for other in ("ground", "phase"))
    leading = (grounds or phases) if ground else (phases or grounds)
    if not leading:
        return {}
    # Of two shapes for ground faults, the quadrilateral covers more of where they fall.
    lead = max(leading, key=lambda zone: (_shape(zone) == "quadrilateral") == ground)
    phase, earth = _beside(lead, phases), _beside(lead, grounds)
    for zone in usable:
        if zone is not phase and zone is not earth:
            notes.append(f"{_named(zone)} is left out: our zones have one shape and direction.")
        else:
            notes += _differences(zone, lead, k0)
    values: dict[str, object] = {
        "enabled": True,
        "shape": _shape(lead),
        "direction": "reverse" if lead.direction == "reverse" else "forward",
        "angle_deg": lead.angle_deg,
        "delay_s": lead.delay_s or 0,
        "offset_ohm": abs(lead.figure.tail) if isinstance(lead.figure, Circle) else 0,
    }
    for prefix, own in (("", phase), ("ground_", earth)):
        values[f"{prefix}reach_ohm"] = own.reach_ohm if own else _LEAST_OHM
        if _shape(lead) == "quadrilateral":
            resistive_ohm = (own.resistive_ohm or lead.resistive_ohm) if own else _LEAST_OHM
            values[f"{prefix}resistive_ohm"] = resistive_ohm
        if own is None:
            loops = "ground" if prefix else "phase"
            notes.append(f"{lead.label} has no {loops} zone that trips, so it reaches 0 Ω there.")
    return values


def _unusable(zone: Zone) -> str:
    if zone.trips is False:
        return "it never trips"
    # With neither timers nor a trip equation, zone 1 is taken as instantaneous, and that is said.
    if zone.delay_s is None and (zone.trips or zone.number != 1):
        return "its delay is unknown"
    if _shape(zone) is None or not (zone.reach_ohm and zone.angle_deg and zone.direction):
        return "our relay has no such shape"
    return ""


def _shape(zone: Zone) -> str | None:
    if zone.shape in ("quadrilateral", "polygon"):
        return "quadrilateral" if zone.resistive_ohm else None
    return zone.shape if zone.shape in SHAPES else None


def _beside(lead: Zone, zones: list[Zone]) -> Zone | None:
    """The zone of these loops that goes best with the leading one."""
    alike = [zone for zone in zones if zone.direction == lead.direction]
    return max(alike, key=lambda zone: (zone is lead, zone.shape == lead.shape), default=None)


def _differences(zone: Zone, lead: Zone, k0: complex) -> Iterator[str]:
    name = _named(zone)
    if zone.delay_s is None:
        yield f"{name} has an unknown delay, and is taken to trip after {lead.delay_s or 0:.3g} s."
    elif zone.delay_s != lead.delay_s:
        yield (
            f"{name} trips by the {lead.loops} timer, after {lead.delay_s or 0:.3g} s, and not by "
            f"its own {zone.delay_s:.3g} s."
        )
    if zone.trips is None and zone.delay_s is not None:
        yield f"{name} is taken to trip, although the settings leave that open."
    if _shape(zone) != _shape(lead):
        yield f"{name} is modelled as a {_shape(lead)}."
    elif not isinstance(zone.figure, Circle):
        yield f"{name} has our relay's level top and directional sides."
    if zone.k0 is not None and abs(zone.k0 - k0) > _K0_TOLERANCE * max(abs(k0), 1):
        yield f"{name} uses the line's k0 of {abs(k0):.3g}, and not its own {abs(zone.k0):.3g}."


def _named(zone: Zone) -> str:
    loops = "" if zone.loops == "all" else f" {zone.loops}"
    return f"{zone.label}{loops} {zone.shape}"
