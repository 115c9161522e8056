"""The settings sheet of a DSP56807 relay: the zone asked for, and the circle that it will hold."""

from dataclasses import replace

from PySide6.QtCore import QCoreApplication

from app.device.dsp56807 import zone
from app.model.settings import RelaySettings
from app.protection.advice import advise
from app.views import theme
from app.views.pdf import WIDTH, Report, ensure_application, picture
from app.views.plots.plane import Plane
from app.views.settings.notation import name_of, value_text
from app.views.studies.sheet import add_signatures
from app.views.units import Units


def _tr(text: str) -> str:
    return QCoreApplication.translate("MhoSheet", text)


def draw_mho_sheet(settings: RelaySettings, relay: str) -> bytes:
    """Raises `MhoscopeError` if the relay cannot hold the zone."""
    ensure_application()
    preview = zone.preview(settings)
    held, centre = replace(preview.settings, line=settings.line), zone.centre_of(preview.settings)
    report = Report(_tr("Settings sheet"), relay)
    for text in (*preview.warnings, *(item.text for item in advise(held))):
        report.paragraph(text, "warning")
    with theme.paper():
        plane = Plane()
        plane.show_settings(held)
        report.pictures(picture(plane, WIDTH, 330))
    report.heading(_tr("Zone and line, in primary ohms"))
    rows = [
        (_tr("Reach asked for"), zone.reach_text(zone.centre_of(settings))),
        (_tr("Reach that the relay will hold"), zone.reach_text(centre)),
        (_tr("Centre, which is what is sent"), zone.rectangular(centre)),
    ]
    rows += [(name_of(settings, key), value_text(settings, key, Units())) for key in zone.LINE_KEYS]
    report.table([], rows)
    add_signatures(report, _tr("Calculated by"), _tr("Checked by"), _tr("Applied by"))
    return report.pdf()
