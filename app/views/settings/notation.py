"""Settings as the engineer reads and types them, in a form or in the table of zones."""

import re
from collections.abc import Mapping

from PySide6.QtCore import QCoreApplication

from app.declarations.declaration import Declaration, Value
from app.declarations.schema import SettingError
from app.declarations.text import describe, format_setting, quantity
from app.model.settings import RelaySettings
from app.views import edits
from app.views.document import SettingsDocument
from app.views.units import Units, format_ratio
from app.views.widgets.fields import Field, NumberField, Ratio, declared_text
from app.views.widgets.form import DeclaredForm

_RATIOS = ("system.ct_ratio", "system.vt_ratio")
_CT_SECONDARY = "system.ct_secondary_a"
_VT_SECONDARIES_V = (100, 110, 115, 120)  # the standard ratings, phase to phase


def _tr(text: str) -> str:
    return QCoreApplication.translate("Notation", text)


def unit_on_show(unit: str, units: Units) -> tuple[float, str]:
    """What a primary value is multiplied by, and its unit then."""
    if unit in ("Ω", "A", "V") and units.secondary:
        return units.scale(unit), _tr("{unit} sec").format(unit=unit)
    return 1, unit


def marked(text: str, units: Units) -> str:
    """With its ohms and amperes marked if they are secondary, where primary ones are near."""
    return (
        re.sub(r"(?<=\d) k?[ΩA]\b", lambda unit: _tr("{unit} sec").format(unit=unit[0]), text)
        if units.secondary
        else text
    )


def setting_text(declared: Declaration, value: Value, units: Units, digits: int = 4) -> str:
    if isinstance(value, float) and not declared.options:
        scale, unit = unit_on_show(declared.unit, units)
        return quantity(format_setting(value * scale, unit, digits), unit)
    return (
        declared_text(describe(declared, value)) if declared.options else describe(declared, value)
    )


def name_of(settings: RelaySettings, key: str) -> str:
    """Another maker's settings keep their own names."""
    return edits.title_of(settings, key) if edits.has_our_keys(settings) else key


def value_text(settings: RelaySettings, key: str, units: Units, digits: int = 4) -> str:
    """Another maker's values stay as that relay writes them."""
    value = settings.values.get(key)
    if value is None:
        return _tr("Unknown")
    if not edits.has_our_keys(settings):
        return f"{value:.10g}" if isinstance(value, float) else str(value)
    if key in _RATIOS and isinstance(value, float):
        return format_ratio(value, _rated_secondary(settings, key))
    return setting_text(edits.declaration_of(settings, key), value, units, digits)


def _rated_secondary(settings: RelaySettings, key: str) -> float | None:
    if key == "system.ct_ratio":
        rated = settings.values.get(_CT_SECONDARY)
        return rated if isinstance(rated, int) else None
    if not (settings.vt_ratio and settings.line.nominal_kv):
        return None
    volts = 1000 * settings.line.nominal_kv / settings.vt_ratio
    return next((rated for rated in _VT_SECONDARIES_V if abs(volts - rated) < 1e-3), None)


def set_notation(
    field: Field, key: str, settings: RelaySettings, units: Units, percent: bool = False
) -> None:
    """Choose the unit that a field shows, and tell it of the others that may be typed."""
    if not isinstance(field, NumberField):
        return
    unit, line = field.declaration.unit, settings.line
    field.other_units = {}
    if unit == "s" and line.frequency_hz:
        field.other_units = dict.fromkeys(("cycles", "cycle", "cyc"), 1 / line.frequency_hz)
    if unit == "Ω" and line.z1 and key.startswith("zone"):
        field.other_units = {"%": abs(line.z1) / 100}
    if key in _RATIOS:
        field.show_as_ratio(_rated_secondary(settings, key))
    elif percent and "%" in field.other_units:
        field.show_as(1 / field.other_units["%"], "%")
    else:
        field.show_as(*unit_on_show(unit, units))


def following(settings: RelaySettings, key: str) -> tuple[str, bool]:
    """The names of the settings that this one can follow, and whether it does."""
    keys, follows = edits.leaders(settings, key)
    return ", ".join(edits.title_of(settings, leader) for leader in keys), follows


def show_in_form(
    form: DeclaredForm,
    values: Mapping[str, Value],
    document: SettingsDocument,
    units: Units,
    warnings: Mapping[str, str],
    percent: bool = False,
) -> None:
    """A value that was refused stays as it was typed, with the reason under it."""
    settings, mistakes = document.neutral, document.mistakes
    for key, field in form.fields.items():
        if key not in mistakes:
            set_notation(field, key, settings, units, percent)
        if isinstance(field, NumberField):
            field.show_following(*following(settings, key))
    form.show_values(values, keep=mistakes)
    notes = {key: ("warning", text) for key, text in warnings.items()}
    form.show_notes(notes | {key: ("error", text) for key, text in mistakes.items()})


def enter(document: SettingsDocument, key: str, typed: object, field: Field | None) -> str:
    """Make an edit, or return why it is refused. With nothing typed, a setting follows again."""
    settings = document.neutral
    cleared = typed == "" and isinstance(field, NumberField)
    may_clear = not document.ours or bool(edits.leaders(settings, key)[0])
    changes = {key: None if cleared and may_clear and edits.has_our_keys(settings) else typed}
    if isinstance(typed, Ratio):
        changes[key] = float(typed)
        if key == "system.ct_ratio" and typed.secondary in (1, 5) and edits.has_our_keys(settings):
            changes[_CT_SECONDARY] = int(typed.secondary)
    try:
        document.edit(changes)
    except SettingError as error:
        if isinstance(field, NumberField) and isinstance(typed, float) and field.why_refused():
            return field.why_refused()
        other = "" if error.key == key else f"{edits.title_of(settings, error.key)} "
        return other + error.reason
    return ""


def enter_from(form: DeclaredForm, document: SettingsDocument, key: str, typed: object) -> None:
    document.mistakes.pop(key, None)
    if reason := enter(document, key, typed, form.fields[key]):
        document.mistakes[key] = reason
