"""The settings sheet: every setting in force, in primary and secondary values, as a PDF."""

from PySide6.QtCore import QCoreApplication

from app.declarations import schema
from app.declarations.text import describe
from app.protection.advice import advise
from app.protection.settings.group import Settings
from app.views import theme
from app.views.pdf import WIDTH, Report, ensure_application, picture
from app.views.plots.plane import Plane
from app.views.units import Units
from app.views.widgets.fields import declared_text


def _tr(text: str) -> str:
    return QCoreApplication.translate("SettingsSheet", text)


def draw_settings_sheet(settings: Settings) -> bytes:
    ensure_application()
    report = Report(_tr("Settings sheet"), settings.system.name)
    for advice in advise(settings):
        report.paragraph(advice.text, "warning")
    if settings.distance.enabled:
        with theme.paper():
            plane = Plane()
            plane.show_settings(settings)
            report.pictures(picture(plane, WIDTH, 330))
    add_settings(report, settings)
    report.heading(_tr("Signatures"))
    blank = "_" * 28
    roles = _tr("Calculated by"), _tr("Checked by"), _tr("Applied by")
    report.table([], [(role, blank, _tr("Date"), blank) for role in roles])
    return report.pdf()


def add_settings(report: Report, settings: Settings) -> None:
    """One table. Of an element that is off, it says only that."""
    values, declared = settings.values(), schema.declarations(Settings)
    secondary = Units(True, settings.system.ct_ratio, settings.system.vt_ratio)
    rows = []
    for name, section in schema.sections(Settings).items():
        keys = [f"{name}.{key}" for key in schema.declarations(section.cls)]
        if values.get(f"{name}.enabled") is False:
            keys = [f"{name}.enabled"]
        heading = declared_text(section.label)
        for key in keys:
            item, value = declared[key], values[key]
            if item.applies is None or item.applies(schema.lookup_from(key, values.__getitem__)):
                other = ""
                if isinstance(value, float) and item.unit in ("Ω", "A", "V"):
                    other = secondary.format(value, item.unit)
                rows.append((heading, declared_text(item.label), describe(item, value), other))
                heading = ""
    report.table([_tr("Section"), _tr("Setting"), _tr("Value"), _tr("Secondary")], rows)
