"""Every status bit that the relay can raise, in the order of its records."""

from collections.abc import Mapping

from app.protection.declaration import Bit
from app.protection.element import ZONES
from app.protection.logic.terms import (
    ANY_OPERATED,
    BREAKER_CLOSED,
    CLOSE,
    OPERATED_SUFFIX,
    SEND,
    TARGET_RESET,
    TRIP,
    TRIP_CONDITION,
    TRIP_SUFFIX,
)
from app.protection.registry import ELEMENTS, FUNCTIONS, enabled_elements
from app.protection.settings.system import GeneralSettings

BITS: tuple[Bit, ...] = (
    Bit(TRIP, "Trip, latched until reset or unlatched by reclosing", 0, alarm=True),
    Bit(BREAKER_CLOSED, "Breaker closed", 1, alarm=True),
    *(bit for element in ELEMENTS for bit in element.bits),
)

STATUS: dict[str, Bit] = {bit.name: bit for bit in BITS}
DETAILS = frozenset(bit.name for bit in BITS if bit.detail)
TRIPPING = tuple(name for name in STATUS if name + TRIP_SUFFIX in STATUS)

# All that an equation can read, with the meaning of each.
READABLE: dict[str, str] = {
    **{bit.name: bit.description for bit in BITS},
    **{name + OPERATED_SUFFIX: f"{name} asks for a trip" for name in TRIPPING},
    ANY_OPERATED: "Any element asks for a trip",
    TRIP_CONDITION: "The trip equation is true",
    TARGET_RESET: "The targets are being reset",
}


def always_low(settings: GeneralSettings) -> set[str]:
    """The names whose element, function or zone is off."""
    off = {bit.name for each in ELEMENTS if not each.is_on(settings) for bit in each.bits}
    off |= {name for name, function in FUNCTIONS.items() if not function.is_on(settings)}
    off |= _zones_off(settings)
    off -= {CLOSE, SEND}
    return off | {name + suffix for name in off for suffix in (OPERATED_SUFFIX, TRIP_SUFFIX)}


def present_values(
    reported: Mapping[str, bool], settings: GeneralSettings
) -> dict[str, bool | None]:
    """All that an equation can read, from the bits that a relay with these settings reports.

    It reports no request for a trip. But there is none without a pickup, nor TR without TRIP.
    """
    off = always_low(settings) | {CLOSE, SEND}  # which are absent until something drives them
    values = {name: reported.get(name, False if name in off else None) for name in READABLE}
    for name in TRIPPING:
        values[name + OPERATED_SUFFIX] = False if values[name] is False else None
    values[ANY_OPERATED] = False if all(values[name] is False for name in TRIPPING) else None
    values[TRIP_CONDITION] = False if values[TRIP] is False else None
    return values


def usual_lamps(settings: GeneralSettings) -> list[str]:
    """The bits that are worth showing even while they are low."""
    lamps = (name for each in enabled_elements(settings) for name in each.lamps)
    off = _zones_off(settings)
    return [BREAKER_CLOSED, *(name for name in lamps if name not in off)]


def _zones_off(settings: GeneralSettings) -> set[str]:
    return {name for name in ZONES if not getattr(settings, f"zone{name[1]}").enabled}
