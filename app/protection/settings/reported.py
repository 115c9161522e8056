"""Our relay's settings as a device or a record reported them, which may be only in part.

A relay may lack a zone or an element, and an earlier one lacks the settings of a later one. What
it did not report is unknown, so no default for it may pass for the relay's own value. The exception
is a setting added since release 1.0: a relay that lacks it works as if it were at its default.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from app.declarations.declaration import Value
from app.declarations.schema import SettingError, declarations, lookup_from, sections
from app.model.line import Line, Section
from app.model.record import Record
from app.model.settings import OURS, RelaySettings
from app.model.zone import Zone
from app.protection.settings.added import ADDED, committed, is_neutral
from app.protection.settings.compare import Difference, differences_among
from app.protection.settings.group import Settings
from app.protection.settings.neutral import completed, describe

_ZONE_FIGURE = ("enabled", "shape", "direction", "reach_ohm", "ground_reach_ohm", "angle_deg")


def if_whole(settings: RelaySettings | None) -> Settings | None:
    """Our own relay's settings, only if every one of them is known."""
    needed = declarations(Settings).keys() - ADDED
    if settings and settings.family == OURS and needed <= settings.values.keys():
        return completed(settings.values)
    return None


def as_reported(values: Mapping[str, Value]) -> RelaySettings:
    """Raises `SettingError` if a value is not valid."""
    whole = describe(completed(values))
    if len(values) == len(whole.values):
        return whole

    def knows(section: str, *names: str) -> bool:
        return all(f"{section}.{name}" in values for name in names)

    return replace(
        whole,
        values={key: value for key, value in whole.values.items() if key in values},
        name=whole.name if knows("system", "name") else "",
        line=known_line(whole.line, values),
        ct_ratio=whole.ct_ratio if knows("system", "ct_ratio") else None,
        vt_ratio=whole.vt_ratio if knows("system", "vt_ratio") else None,
        zones=tuple(_zones(whole, values)),
    )


def with_derived_settings(record: Record) -> Record:
    """A record as read holds only the values. Any that are not valid cost it a warning."""
    saved = record.relay_settings
    if saved is None or saved.family != OURS:
        return record
    try:
        return replace(record, relay_settings=as_reported(saved.values))
    except SettingError as error:
        warning = f"The settings saved with it are not used: {error}"
        return replace(record, relay_settings=None, warnings=(*record.warnings, warning))


def merged(own: Settings, held: RelaySettings) -> Settings:
    """The device's values, with the engineer's `own` for the rest. An element it lacks is off."""
    reported = {key.partition(".")[0] for key in held.values}
    implied = {
        key: value
        for key, value in completed(held.values).values().items()
        if key.endswith(".enabled") or (key in ADDED and key.partition(".")[0] in reported)
    }
    return committed(own, {**implied, **held.values})


def changes(held: RelaySettings, wanted: RelaySettings) -> list[Difference]:
    """Among the settings that the device reported."""
    return differences_among(held.values, wanted.values)


def unreported(wanted: RelaySettings, held: RelaySettings) -> list[str]:
    """The keys of the settings in use in `wanted`, of which the device has said nothing."""
    values = wanted.values
    return [
        key
        for key in values
        if key not in held.values
        and not is_neutral(key, values)
        and values.get(f"{key.partition('.')[0]}.enabled", True)
        and _applies(key, values)
    ]


def in_words(keys: list[str]) -> str:
    """Such as "Zone 3; Line (Length)". A section that is mostly missing is named as a whole."""
    declared, parts = declarations(Settings), []
    for name, section in sections(Settings).items():
        own = [key for key in keys if key.partition(".")[0] == name]
        if f"{name}.enabled" in own or 2 * len(own) > len(declarations(section.cls)):
            parts.append(section.label)
        elif own:
            parts.append(f"{section.label} ({', '.join(declared[key].label for key in own)})")
    return "; ".join(parts)


def _applies(key: str, values: Mapping[str, Value]) -> bool:
    applies = declarations(Settings)[key].applies
    return applies is None or applies(lookup_from(key, values.__getitem__))


def known_line(line: Line, values: Mapping[str, Value]) -> Line:
    def knows(*names: str) -> bool:
        return all(f"line.{name}" in values for name in names)

    (whole,) = line.sections
    section = Section(
        whole.length_km if knows("length_km") else None,
        whole.z1 if knows("z1_ohm", "z1_deg") else None,
        whole.z0 if knows("z0_ohm", "z0_deg") else None,
        whole.c1_nf_per_km if knows("c1_nf_per_km") else None,
        whole.c0_nf_per_km if knows("c0_nf_per_km") else None,
    )
    return Line(
        nominal_kv=line.nominal_kv if "system.nominal_kv" in values else None,
        frequency_hz=line.frequency_hz if "system.frequency_hz" in values else None,
        sections=() if section == Section() else (section,),
        far_source=line.far_source if knows("far_source_ohm", "far_source_deg") else None,
    )


def _zones(whole: RelaySettings, values: Mapping[str, Value]) -> Iterator[Zone]:
    """Those whose figure is known: a mho needs the usual few values, any other shape more."""
    k0_known = known_line(whole.line, values).k0 is not None
    for zone in whole.zones:
        prefix = f"zone{zone.number}."
        needed = [prefix + name for name in _ZONE_FIGURE]
        if zone.shape != "mho":
            declared = declarations(Settings).items()
            needed += [key for key, item in declared if key.startswith(prefix) and item.applies]
        if all(key in values or key in ADDED or not _applies(key, whole.values) for key in needed):
            delay_s = zone.delay_s if f"{prefix}delay_s" in values else None
            yield replace(zone, delay_s=delay_s, k0=zone.k0 if k0_known else None)
