"""Every status bit that the relay can raise, in the order of its records."""

from app.protection.declaration import TRIP_SUFFIX as TRIP_SUFFIX
from app.protection.declaration import Bit
from app.protection.logic.terms import BREAKER_CLOSED, TRIP
from app.protection.registry import ELEMENTS, enabled_elements
from app.protection.settings.system import GeneralSettings

BITS: tuple[Bit, ...] = (
    Bit(TRIP, "Trip, latched until the targets are reset", 0, alarm=True),
    Bit(BREAKER_CLOSED, "Breaker closed", 1, alarm=True),
    *(bit for element in ELEMENTS for bit in element.bits),
)

STATUS: dict[str, Bit] = {bit.name: bit for bit in BITS}


def usual_lamps(settings: GeneralSettings) -> list[str]:
    """The bits that are worth showing even while they are low."""
    return [BREAKER_CLOSED, *(name for each in enabled_elements(settings) for name in each.lamps)]
