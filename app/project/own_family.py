"""What follows from the values of our own relay, when a device may have reported only some."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from app.declarations.declaration import Value
from app.declarations.schema import declarations
from app.model.line import Line, Section
from app.model.settings import RelaySettings
from app.protection.settings.group import Settings
from app.protection.settings.neutral import describe

T = TypeVar("T")


def from_values(values: Mapping[str, Value]) -> RelaySettings:
    declared = declarations(Settings)
    whole = describe(Settings.from_values({k: v for k, v in values.items() if k in declared}))

    def known(value: T, *keys: str) -> T | None:
        return value if all(key in values for key in keys) else None

    (section,) = whole.line.sections
    section = Section(
        known(section.length_km, "line.length_km"),
        known(section.z1, "line.z1_ohm", "line.z1_deg"),
        known(section.z0, "line.z0_ohm", "line.z0_deg"),
        known(section.c1_nf_per_km, "line.c1_nf_per_km"),
        known(section.c0_nf_per_km, "line.c0_nf_per_km"),
    )
    line = Line(
        nominal_kv=known(whole.line.nominal_kv, "system.nominal_kv"),
        frequency_hz=known(whole.line.frequency_hz, "system.frequency_hz"),
        sections=(section,),
        far_source=known(whole.line.far_source, "line.far_source_ohm", "line.far_source_deg"),
    )
    zones = tuple(
        replace(
            zone,
            k0=zone.k0 if line.k0 is not None else None,
            delay_s=known(zone.delay_s, f"zone{zone.number}.delay_s"),
        )
        for zone in whole.zones
        if known(zone, *(f"zone{zone.number}.{key}" for key in ("shape", "reach_ohm", "angle_deg")))
    )
    return RelaySettings(
        whole.family,
        values,
        known(whole.name, "system.name") or "",
        line,
        known(whole.ct_ratio, "system.ct_ratio"),
        known(whole.vt_ratio, "system.vt_ratio"),
        zones,
        tuple(f"{key[:80]!r} is not understood." for key in values if key not in declared),
    )
