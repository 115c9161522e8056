"""Our relay's settings as those of any relay, and back."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import cast

from app.declarations.declaration import Value
from app.declarations.schema import declarations, sections
from app.model.line import USUAL_C0_OVER_C1, Line, Section, polar
from app.model.settings import OURS, RelaySettings
from app.model.zone import Direction, Loops, Zone
from app.protection.characteristics import shape, tilt_deg
from app.protection.elements.distance.zone_settings import POLYGONS
from app.protection.settings.group import Settings


def describe(settings: Settings) -> RelaySettings:
    system = settings.system
    return RelaySettings(
        OURS,
        settings.values(),
        system.name,
        _line(settings),
        system.ct_ratio,
        system.vt_ratio,
        tuple(_zones(settings)),
    )


def own_settings(settings: RelaySettings | None) -> Settings | None:
    """None for another maker's. Raises `SettingError` if ours hold a value that is not valid."""
    if settings is None or settings.family != OURS:
        return None
    return completed(settings.values)


def completed(values: Mapping[str, Value]) -> Settings:
    """For the engine, which needs every value. What was not reported at all is turned off."""
    reported = {key.partition(".")[0] for key in values}
    absent = (f"{name}.enabled" for name in sections(Settings) if name not in reported)
    off = {key: False for key in absent if key in declarations(Settings)}
    if any(name.startswith("zone") for name in reported):
        off.pop("distance.enabled", None)
    return Settings.from_values({**off, **values})


def _line(settings: Settings) -> Line:
    """What is only worked out from other settings, for want of data, is unknown."""
    line = settings.line
    c1, c0 = line.c1_nf_per_km, line.c0_nf_per_km
    is_usual = math.isclose(c0, USUAL_C0_OVER_C1 * c1, rel_tol=1e-4)
    whole = Line(
        nominal_kv=settings.system.nominal_kv,
        frequency_hz=settings.system.frequency_hz,
        sections=(Section(line.length_km, line.z1, line.z0, c1 or None, None if is_usual else c0),),
        far_source=polar(line.far_source_ohm, line.far_source_deg),
    )
    return replace(whole, far_source=whole.known_far_source)


def _zones(settings: Settings) -> Iterator[Zone]:
    for number, zone in enumerate(settings.zones if settings.distance.enabled else (), 1):
        alike = zone.same_for_ground and zone.delay_of(True) == zone.delay_of(False)
        apart: tuple[Loops, ...] = ("all",) if alike else ("phase", "ground")
        for loops in apart:
            ground = loops == "ground"
            if not zone.measures(ground):
                continue
            name, delay_s = zone.shape_of(ground), zone.delay_of(ground)
            resistive_ohm = zone.ground_resistive_ohm if ground else zone.resistive_ohm
            yield Zone(
                number,
                loops,
                name,
                shape(zone, ground),
                "non-directional" if name == "impedance" else cast(Direction, zone.direction),
                zone.ground_reach_ohm if ground else zone.reach_ohm,
                zone.angle_deg,
                None if loops == "phase" else settings.k0_of(zone),
                delay_s,
                trips=delay_s is not None,
                resistive_ohm=resistive_ohm if name == "quadrilateral" else None,
                tilt_deg=tilt_deg(zone, ground) if name in POLYGONS else None,
            )
