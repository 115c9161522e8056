"""A SEL relay's pilot scheme on ours, as far as its settings say. Its times are in cycles."""

import re
from collections.abc import Iterator

from app.declarations.schema import SettingError
from app.formats.sel.groups import Named
from app.model.settings import RelaySettings
from app.protection.settings.group import Settings
from app.protection.settings.shared import DELAYS

_SCHEMES = {
    **dict.fromkeys(("POTT", "POTT2", "POTT3", "DCUB1", "DCUB2"), "pott"),
    "DCB": "blocking",
}
_TIMERS = {"Z3RBD": "reversal_guard_s", "ETDPU": "echo_delay_s", "21SD": "coordination_s"}
# Each level-2 element that may trip by the scheme, with its pickup and our section.
_DIRECTIONAL = (
    ("67G2", "50G2P", "directional_ground"),
    ("67Q2", "50Q2P", "directional_negative"),
)
_ZONE_2 = {"M2P", "Z2P", "Z2G"}


def with_pilot(ours: Settings, theirs: RelaySettings, notes: list[str]) -> Settings:
    named = Named(theirs.values)
    kind = named.word("ECOMM")
    if theirs.family != "sel" or kind in ("", "N"):
        return ours
    tripping = set(re.findall(r"\w+", named.word("TRCOMM").partition("#")[0]))
    if kind not in _SCHEMES or not (tripping & _ZONE_2 and ours.zone2.enabled):
        notes.append(f"The pilot scheme {kind} is left out: it is not one of ours on zone 2.")
        return ours
    values = dict(_scheme(named, ours, theirs))
    for bit, pickup, section in _DIRECTIONAL:
        if bit in tripping and (amperes := named.positive(pickup)) and theirs.ct_ratio:
            own = _directional(named, amperes * theirs.ct_ratio)
            values |= {f"{section}.{key}": value for key, value in own}
    try:
        mapped = ours.edited(values)
    except SettingError as error:
        notes.append(f"The pilot scheme {kind} is left out: {error}")
        return ours
    notes.append(
        f"{kind} is modelled by our {_SCHEMES[kind].upper()} scheme, without its other conditions. "
        "The settings give no channel delay, so it is taken as 8 ms."
    )
    return mapped


def _scheme(named: Named, ours: Settings, theirs: RelaySettings) -> Iterator[tuple[str, object]]:
    scheme = _SCHEMES[named.word("ECOMM")]
    yield "pilot.scheme", scheme
    if ours.zone3.enabled and ours.zone3.direction == "reverse":
        yield "pilot.reverse_zone", 3
    timers = _TIMERS | ({"Z3XD": _TIMERS["Z3RBD"]} if scheme == "blocking" else {})
    for name, key in timers.items():
        if (cycles := named.number(name)) is not None:
            yield f"pilot.{key}", cycles / ours.system.frequency_hz
    yield "pilot.echo", named.number("ETDPU") is not None
    volts = (named.positive("27PPW") or 0) * (theirs.vt_ratio or 0)
    yield "pilot.weak_infeed", named.word("EWFC") in ("Y", "SP") and volts > 0
    if named.word("EWFC") in ("Y", "SP") and volts:
        yield "pilot.weak_infeed_pu", volts / (1000 * ours.system.nominal_kv)


def _directional(named: Named, pickup_a: float) -> Iterator[tuple[str, object]]:
    """It only keys the scheme, so its own timer is set as long as can be."""
    yield from (("enabled", True), ("pickup_a", pickup_a), ("delay_s", DELAYS[1]))
    boundary, line = named.number("Z2F"), named.positive("Z1MAG")
    if boundary is not None and line and abs(boundary) <= line:
        yield "boundary_pu", boundary / line
