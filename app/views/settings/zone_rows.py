"""Any relay's zones as the rows of one table."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from app.formats import entered
from app.model.settings import OURS, RelaySettings
from app.model.zone import Loops, Zone
from app.views import edits

QUANTITIES = ("enabled", "shape", "direction", "reach_ohm", "angle_deg", "resistive_ohm", "delay_s")
_TOGETHER: tuple[Loops, ...] = ("all",)


@dataclass(frozen=True)
class Slot:
    value: Any  # None if it is not known
    key: str = ""  # empty if it cannot be changed


@dataclass(frozen=True)
class ZoneRow:
    number: int | None
    loops: Loops
    name: str
    slots: Mapping[str, Slot]  # by quantity; one that the zone does not have is left out
    on: bool = True
    trips: bool | None = True

    def advice_key(self, quantity: str) -> str:
        ground = "ground_" if self.loops == "ground" else ""
        return f"zone{self.number}.{ground}{quantity}"


def zone_rows(settings: RelaySettings) -> list[ZoneRow]:
    """Ours and entered zones have a row even while they are off or incomplete."""
    if not edits.has_our_keys(settings):
        return [_derived_row(settings, zone) for zone in settings.zones]
    numbers = entered.zone_numbers(settings.values)
    return [row for number in numbers for row in _keyed_rows(settings, number)]


def _derived_row(settings: RelaySettings, zone: Zone) -> ZoneRow:
    slots = {
        name: Slot(getattr(zone, name), edits.zone_key(settings, zone, name))
        for name in QUANTITIES[1:]
    }
    if zone.resistive_ohm is None:
        del slots["resistive_ohm"]
    if zone.trips is False:
        slots["delay_s"] = Slot(None)
    return ZoneRow(zone.number, zone.loops, zone.label, slots, trips=zone.trips)


def _keyed_rows(settings: RelaySettings, number: int) -> Iterator[ZoneRow]:
    values, section = settings.values, f"zone{number}."
    declared = {key.removeprefix(section) for key in values if key.startswith(section)}
    names = declared if settings.family == OURS else set(entered.ZONE)

    def slot(name: str, loops: Loops) -> Slot:
        apart = loops == "ground" and f"ground_{name}" in names
        key = section + (f"ground_{name}" if apart else name)
        return Slot(edits.value_of(settings, key), key)

    def trips(loops: Loops) -> bool:
        return slot("trips", loops).value is not False if "trips" in names else True

    def slots(loops: Loops) -> dict[str, Slot]:
        found = {name: slot(name, loops) for name in QUANTITIES if name in names}
        if found["shape"].value != "quadrilateral":
            del found["resistive_ohm"]
        if not trips(loops):
            found["delay_s"] = Slot(None)
        return found

    phase, ground = (
        [each.value for each in slots(loops).values()] for loops in ("phase", "ground")
    )
    on = bool(values.get(f"{section}enabled", True) and values.get("distance.enabled", True))
    both: tuple[Loops, ...] = ("phase", "ground")
    measured = [loops for loops in both if values.get(f"{section}loops") == loops]
    for loops in measured or (_TOGETHER if phase == ground else both):
        yield ZoneRow(number, loops, f"Z{number}", slots(loops), on, trips(loops))
