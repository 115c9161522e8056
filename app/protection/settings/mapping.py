"""Any relay's settings on our engine, as far as it can model them. Everything else is off.

Each of our zones has one direction and angle, and a shape and a timer each for its phase and its
ground loops. Where another relay's zone has more than that, the difference is listed.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from app.declarations.schema import SettingError, declarations
from app.errors import MhoscopeError
from app.model.line import Line, degrees
from app.model.settings import OURS, RelaySettings
from app.model.zone import Circle, Zone
from app.protection.elements.distance.zone_settings import SHAPES
from app.protection.settings.group import Settings
from app.protection.settings.neutral import completed
from app.protection.settings.pilot_mapping import with_pilot

OUR_ZONES = (1, 2, 3, 4, 5)

_ALSO_OFF = ("distance.load_encroachment", "distance.switch_on_to_fault", "distance.sub_cycle")


@dataclass(frozen=True)
class Mapped:
    settings: Settings
    left_out: tuple[str, ...] = ()  # whole sentences


def map_settings(settings: RelaySettings, line: Line | None = None) -> Mapped:
    """`line` supplies what the settings lack.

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
        Settings.from_values(values)
    except SettingError as error:
        raise MhoscopeError(f"Our relay cannot model this line: {error}") from error
    for number in OUR_ZONES:
        zones = [zone for zone in settings.zones if zone.number == number]
        said: list[str] = []
        if own := _zone(zones, said):
            own = {f"zone{number}.{key}": value for key, value in own.items()}
            try:
                Settings.from_values(values | own)
                values |= own | {"distance.enabled": True}
            except SettingError as error:
                said = [f"Z{number} is left out: {error}"]
        notes += said
    others = dict.fromkeys(z.label for z in settings.zones if z.number not in OUR_ZONES)
    notes += [f"{label} is left out: our relay has only zones 1 to 5." for label in others]
    ours = with_pilot(Settings.from_values(values), settings, notes)
    notes.append("Other elements and logic are off, except our own loss-of-potential block.")
    return Mapped(ours, tuple(dict.fromkeys(notes)))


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


def _zone(zones: list[Zone], notes: list[str]) -> dict[str, object]:
    usable = []
    for zone in zones:
        if _shape(zone) and zone.reach_ohm and zone.angle_deg and zone.direction:
            usable.append(zone)
        else:
            notes.append(f"{_named(zone)} is left out: our relay has no such shape.")
    if not usable:
        return {}
    lead = max(usable, key=lambda zone: (zone.trips is not False, zone.loops != "ground"))
    alike = [zone for zone in usable if zone.direction == lead.direction]
    phase, ground = (_best(alike, loops) for loops in ("phase", "ground"))
    for zone in usable:
        if zone is phase or zone is ground:
            notes += _differences(zone, lead)
        else:
            notes.append(f"{_named(zone)} is left out: our zone has one shape for those loops.")
    values: dict[str, object] = {
        "enabled": True,
        "loops": "all" if phase and ground else "phase" if phase else "ground",
        "direction": "reverse" if lead.direction == "reverse" else "forward",
        "angle_deg": lead.angle_deg,
        "offset_ohm": abs(lead.figure.tail) if isinstance(lead.figure, Circle) else 0,
    }
    for prefix, own in (("", phase or lead), ("ground_", ground or lead)):
        values |= {prefix + key: value for key, value in _loop_values(own).items()}
    if ground and ground.k0 is not None:
        values |= {"k0": abs(ground.k0), "k0_deg": degrees(ground.k0)}
    return values


def _best(zones: list[Zone], loops: str) -> Zone | None:
    """One that trips, and of two shapes the one that covers more of where such faults fall."""
    return max(
        (zone for zone in zones if zone.loops in (loops, "all")),
        key=lambda zone: (_trips(zone), (_shape(zone) == "quadrilateral") == (loops == "ground")),
        default=None,
    )


def _loop_values(zone: Zone) -> dict[str, object]:
    values: dict[str, object] = {
        "shape": _shape(zone),
        "reach_ohm": zone.reach_ohm,
        "delay_s": zone.delay_s or 0,
        "trips": _trips(zone),
    }
    if _shape(zone) == "quadrilateral":
        values |= {"resistive_ohm": zone.resistive_ohm, "tilt_deg": zone.tilt_deg or 0}
    return values


def _trips(zone: Zone) -> bool:
    """With neither timers nor a trip equation, zone 1 is taken as instantaneous."""
    is_timed = zone.delay_s is not None or (zone.trips is None and zone.number == 1)
    return zone.trips is not False and is_timed


def _shape(zone: Zone) -> str | None:
    if zone.shape in ("quadrilateral", "polygon"):
        return "quadrilateral" if zone.resistive_ohm else None
    return zone.shape if zone.shape in SHAPES else None


def _differences(zone: Zone, lead: Zone) -> Iterator[str]:
    name = _named(zone)
    if zone.delay_s is None and _trips(zone):
        yield f"{name} has an unknown delay, and is taken to trip at once."
    elif zone.delay_s is None and zone.trips is not False:
        yield f"{name} has an unknown delay, so it picks up and does not trip."
    elif zone.trips is None:
        yield f"{name} is taken to trip, although the settings leave that open."
    if zone.angle_deg != lead.angle_deg:
        yield f"{name} has the angle of the {lead.loops} zone, {lead.angle_deg:.4g}°."
    if not isinstance(zone.figure, Circle):
        yield f"{name} has our relay's directional sides."
    if zone.loops != "phase" and zone.k0 is None:
        yield f"{name} has an unknown k0, and uses the line's."


def _named(zone: Zone) -> str:
    loops = "" if zone.loops == "all" else f" {zone.loops}"
    return f"{zone.label}{loops} {zone.shape}"
