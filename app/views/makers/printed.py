"""The change list as a PDF, for whoever enters it in the relay and whoever checks it."""

from PySide6.QtCore import QCoreApplication

from app.model.line import Line
from app.model.settings import RelaySettings
from app.protection.advice import advise
from app.views import theme
from app.views.makers.change_rows import change_rows
from app.views.pdf import WIDTH, Report, ensure_application, picture
from app.views.plots.backdrop import dotted_shapes
from app.views.plots.plane import Plane
from app.views.studies.sheet import add_signatures, add_zones, sel_identity

_PLANE_HEIGHT = 250  # with which a dozen zones and a few changes still fit one page


def _tr(text: str) -> str:
    return QCoreApplication.translate("PrintedChanges", text)


def draw_change_list(
    before: RelaySettings, after: RelaySettings, since: str, source: str, line: Line | None
) -> bytes:
    """`since` names what `before` is. `source` names the project's relay, or else the file."""
    ensure_application()
    report = Report(_tr("Change list"), source)
    report.figures([*sel_identity(after), (_tr("Changes since"), since, "text")])
    _add_changes(report, before, after)
    if advice := advise(after, line):
        report.heading(_tr("Check before entering"))
        for item in advice:
            report.paragraph(item.text, "warning")
    if after.zones:
        _add_plane(report, before, after)
        add_zones(report, after)
    add_signatures(report, _tr("Calculated by"), _tr("Checked by"), _tr("Entered by"))
    return report.pdf()


def _add_changes(report: Report, before: RelaySettings, after: RelaySettings) -> None:
    report.heading(_tr("Enter these with QuickSet or SET"))
    headers = _tr("Setting"), _tr("Meaning"), _tr("From"), _tr("To"), _tr("Unit"), _tr("Primary")
    rows = change_rows(before, after)
    report.table(headers, [(r.name, r.meaning, r.old, r.new, r.unit, r.primary) for r in rows])


def _add_plane(report: Report, before: RelaySettings, after: RelaySettings) -> None:
    report.heading(_tr("After the change"))
    with theme.paper():
        plane, earlier = Plane(), dotted_shapes(before, after)
        plane.show_settings(after)
        plane.show_shapes(earlier)
        plane.include([point for shape in earlier for point in shape.points])
        report.pictures(picture(plane, WIDTH, _PLANE_HEIGHT))
    report.paragraph(_tr("Dotted: the zones before the change. Dashed: ground zones."), "muted")
