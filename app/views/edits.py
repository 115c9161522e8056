"""Changing any relay's settings by the keys that our own relay uses, such as "zone2.reach_ohm".

Ours and entered settings have those keys themselves. For another family a key also has the
zone's place in the list, as in "zone2.ground_reach_ohm:3", and the family turns it into its own
values.
"""

from collections.abc import Mapping
from typing import Any

from app.declarations import schema
from app.declarations.declaration import Declaration
from app.declarations.schema import SettingError
from app.errors import MhoscopeError
from app.formats import entered, families
from app.formats.supplied import PREFIX
from app.model.line import Line, degrees
from app.model.settings import OURS, RelaySettings
from app.model.zone import Zone
from app.protection.settings.compare import title
from app.protection.settings.group import Settings

# What another family lets be changed.
QUANTITIES: tuple[families.Quantity, ...] = ("reach_ohm", "resistive_ohm", "delay_s")


def has_our_keys(settings: RelaySettings) -> bool:
    return settings.family in (OURS, entered.FAMILY)


def zone_key(settings: RelaySettings, zone: Zone, quantity: str) -> str:
    """Empty if the family does not let this be changed."""
    if has_our_keys(settings):
        return zone.key(quantity)
    family = families.FAMILIES.get(settings.family)
    if family is None or family.change is None or quantity not in QUANTITIES:
        return ""
    return f"{zone.key(quantity)}:{settings.zones.index(zone)}"


def declaration_of(settings: RelaySettings, key: str) -> Declaration:
    if settings.family == OURS:
        return schema.declaration_of(Settings, key)
    if ":" in key:
        return entered.ZONE[key.partition(".")[2].partition(":")[0]]
    return entered.declaration_of(key)


def title_of(settings: RelaySettings, key: str) -> str:
    if settings.family == OURS:
        return title(key)
    section = key.partition(".")[0].replace("zone", "zone ").capitalize()
    if ":" in key:
        section = _zone_quantity(settings, key)[0].label
    return f"{section}: {declaration_of(settings, key).label}"


def is_supplied(settings: RelaySettings, key: str) -> bool:
    """Whether a file leaves this ratio or frequency for the engineer to enter."""
    name = key.removeprefix("system.")
    return name in settings.needs or PREFIX + name in settings.values


def value_of(settings: RelaySettings, key: str) -> Any:
    if has_our_keys(settings):
        return entered.value_of(settings.values, key)
    return getattr(*_zone_quantity(settings, key))


def leaders(settings: RelaySettings, key: str) -> tuple[list[str], bool]:
    """The keys that this setting can follow, and whether it does."""
    if settings.family != OURS:
        leader = entered.leader(key) if has_our_keys(settings) else None
        return [leader] if leader else [], leader is not None and key not in settings.values
    asked: list[str] = []

    def note(other: str) -> object:
        asked.append(other)
        return settings.values[other]

    follows = schema.default_of(Settings, key, note) == settings.values[key]
    return list(dict.fromkeys(asked)), follows and bool(asked)


def edit_ours(settings: Settings, changes: Mapping[str, object]) -> Settings:
    """None makes a setting follow again."""
    at = settings.values().__getitem__
    return settings.edited(
        {k: schema.default_of(Settings, k, at) if v is None else v for k, v in changes.items()}
    )


def edit_other(settings: RelaySettings, changes: Mapping[str, Any]) -> RelaySettings:
    if settings.family == entered.FAMILY:
        return entered.edited(settings, changes)
    for key, value in changes.items():
        try:
            settings = _in_own_values(settings, key, declaration_of(settings, key).check(value))
        except SettingError:
            raise
        except (ValueError, MhoscopeError) as error:
            raise SettingError(key, str(error)) from None
    return settings


def _in_own_values(settings: RelaySettings, key: str, value: Any) -> RelaySettings:
    if is_supplied(settings, key):
        name = key.removeprefix("system.")
        rest = {own: each for own, each in settings.values.items() if own != PREFIX + name}
        return families.supply(families.derive(settings.family, rest), **{name: value})
    return families.change(settings, *_zone_quantity(settings, key), value)


def _zone_quantity(settings: RelaySettings, key: str) -> tuple[Zone, families.Quantity]:
    place = key.partition(":")[2]
    for zone in settings.zones[int(place) :][:1] if place else ():
        for quantity in QUANTITIES:
            if zone_key(settings, zone, quantity) == key:
                return zone, quantity
    raise SettingError(key, "cannot be changed here.")


def rebuilt(settings: RelaySettings, values: Mapping[str, Any]) -> Settings | RelaySettings:
    """Settings of the same family, from other values."""
    if settings.family == OURS:
        return Settings.from_values(values)
    return families.derive(settings.family, values)


def line_values(line: Line) -> dict[str, float]:
    """What is known of a line, by the keys of our own settings."""
    values = {
        "system.nominal_kv": line.nominal_kv,
        "system.frequency_hz": line.frequency_hz,
        "line.length_km": line.length_km,
    }
    for name, z in (("z1", line.z1), ("z0", line.z0)):
        if z:
            values |= {
                f"line.{name}_ohm": round(abs(z), 9),
                f"line.{name}_deg": round(degrees(z), 9),
            }
    lengths = [section.length_km or 0 for section in line.sections]
    for name in ("c1_nf_per_km", "c0_nf_per_km"):
        per_km = [getattr(section, name) for section in line.sections]
        if all(per_km) and line.length_km:
            total = sum(each * km for each, km in zip(per_km, lengths, strict=True))
            values[f"line.{name}"] = round(total / line.length_km, 9)
    return {key: value for key, value in values.items() if value}
