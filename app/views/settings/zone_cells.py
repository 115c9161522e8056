"""The words of the table of zones, for the screen and for the settings sheet."""

from collections.abc import Sequence

from PySide6.QtCore import QCoreApplication

from app.formats import entered
from app.formats.sel.zones import FAMILY as SEL
from app.model.settings import RelaySettings
from app.views import edits
from app.views.settings.notation import setting_text
from app.views.settings.zone_rows import ZoneRow
from app.views.units import Units, format_fixed

NAME, SHARE = "name", "share"  # the columns that are not a quantity of their own


def _tr(text: str) -> str:
    return QCoreApplication.translate("ZoneTable", text)


def headers(settings: RelaySettings, rows: Sequence[ZoneRow]) -> dict[str, str]:
    """By column. One that no zone has is left out."""
    titles = {
        NAME: _tr("Zone"),
        "enabled": _tr("On"),
        "shape": _tr("Shape"),
        "direction": _tr("Direction"),
        "reach_ohm": _tr("Reach"),
        SHARE: _tr("Line"),
        "delay_s": _tr("Delay"),
        "angle_deg": _tr("Angle"),
        "resistive_ohm": _tr("R reach"),
    }
    for rare in ("enabled", "resistive_ohm"):
        if not any(rare in row.slots for row in rows):
            del titles[rare]
    if not settings.line.z1:
        del titles[SHARE]
    return titles


def quantity_of(column: str) -> str:
    return "reach_ohm" if column == SHARE else column


def why_fixed(settings: RelaySettings, row: ZoneRow, column: str) -> str:
    """Why a cell's value cannot be typed over. Empty if it can, or if there is none."""
    slot = row.slots.get(quantity_of(column))
    if slot is None or slot.key:
        return ""
    if column == "delay_s" and row.trips is False:
        return _tr("This zone does not trip, so it has no delay.")
    if column == "angle_deg" and settings.family == SEL:
        return _tr("An SEL relay's zones have no angle of their own. They take the line's, Z1ANG.")
    if any(each.key for each in row.slots.values()):
        return _tr("Only the reaches and delays of this relay's zones can be changed here.")
    return _tr("This relay's zones are only read here. Change them with its maker's software.")


def cell_text(settings: RelaySettings, row: ZoneRow, column: str, units: Units) -> str:
    if column == NAME:
        forms = {"all": "{zone}", "phase": _tr("{zone} phase"), "ground": _tr("{zone} ground")}
        return forms[row.loops].format(zone=row.name)
    slot = row.slots.get(quantity_of(column))
    if slot is None:
        return ""
    if column == "delay_s" and row.trips is False:
        return _tr("No trip")
    if slot.value is None:
        return _tr("Unknown")
    if column == SHARE:
        return format_fixed(100 * slot.value / abs(settings.line.z1 or 1), "%", 0)
    declared = edits.declaration_of(settings, slot.key) if slot.key else entered.ZONE[column]
    if isinstance(slot.value, str):
        # The short word leaves room for the figures.
        words = {"quadrilateral": _tr("Quad"), "non-directional": _tr("Both ways")}
        return words.get(slot.value) or declared.options.get(slot.value, slot.value.capitalize())
    value = slot.value if isinstance(slot.value, bool) else float(slot.value)
    return setting_text(declared, value, units)
