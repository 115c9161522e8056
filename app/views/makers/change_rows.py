"""An SEL relay's changed settings in words and primary values, for the screen and for paper."""

from dataclasses import dataclass

from PySide6.QtCore import QCoreApplication

from app.declarations.text import format_setting
from app.formats.sel.changes import CYCLES, OHMS, changes
from app.formats.sel.zones import ELEMENTS, MOST_ZONES
from app.model.settings import RelaySettings
from app.views.units import UNKNOWN


@dataclass(frozen=True)
class ChangeRow:
    name: str
    meaning: str  # empty unless it sets a zone
    old: str  # as the relay takes it; likewise `new`
    new: str
    unit: str
    primary: str  # both values, in primary ohms or seconds


def _tr(text: str) -> str:
    return QCoreApplication.translate("ChangeRows", text)


def change_rows(before: RelaySettings, after: RelaySettings) -> list[ChangeRow]:
    rows, meanings = [], _meanings()
    for each in changes(before.values, after.values):
        old, new = _primary(before, each.old, each.unit), _primary(after, each.new, each.unit)
        primary = "" if old == new == UNKNOWN else f"{old} → {new}"
        meaning = meanings.get(each.name.upper(), "")
        rows.append(
            ChangeRow(each.name, meaning, each.old or UNKNOWN, each.new, each.unit, primary)
        )
    return rows


def _primary(settings: RelaySettings, written: str, unit: str) -> str:
    try:
        value = float(written)
    except ValueError:  # such as OFF
        return UNKNOWN
    if unit == OHMS and settings.vt_ratio and settings.ct_ratio:
        return f"{format_setting(value * settings.vt_ratio / settings.ct_ratio, 'Ω')} Ω"
    if unit == CYCLES and settings.line.frequency_hz:
        return f"{format_setting(value / settings.line.frequency_hz, 's', 3)} s"
    return UNKNOWN


def _meanings() -> dict[str, str]:
    reaches = {
        ("phase", "mho"): _tr("Zone {} phase mho reach"),
        ("ground", "mho"): _tr("Zone {} ground mho reach"),
        ("phase", "quadrilateral"): _tr("Zone {} phase quadrilateral reach"),
        ("ground", "quadrilateral"): _tr("Zone {} ground quadrilateral reach"),
    }
    forms = {name: reaches[each.loops, each.shape] for each in ELEMENTS for name in each.reaches}
    forms |= {
        "RP{}": _tr("Zone {} phase resistive reach"),
        "RG{}": _tr("Zone {} ground resistive reach"),
        "Z{}PD": _tr("Zone {} phase delay"),
        "Z{}GD": _tr("Zone {} ground delay"),
        "Z{}D": _tr("Zone {} common delay"),
    }
    numbers = range(1, MOST_ZONES + 1)
    return {name.format(n): text.format(n) for name, text in forms.items() for n in numbers}
