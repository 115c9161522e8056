"""A setting study as a PDF."""

from PySide6.QtCore import QCoreApplication

from app.grid.network.model import Line, Source, Transformer
from app.studies.zones.outages import OutageTable, all_reaches
from app.studies.zones.reaches import ohms, polar
from app.studies.zones.study import Study
from app.views import theme
from app.views.pdf import WIDTH, Report, ensure_application, picture
from app.views.studies.diagram import Diagram
from app.views.studies.network import NetworkDocument
from app.views.studies.sheet import add_signatures


def _tr(text: str) -> str:
    return QCoreApplication.translate("StudyReport", text)


def draw_study_report(study: Study, table: OutageTable, checked: str) -> bytes:
    """`checked` names the settings that the outage table was made with."""
    ensure_application()
    view = study.view
    subtitle = _tr("Line {0} at bus {1}, {2:g} kV. Reaches are primary ohms at {3:.1f}°.")
    names = view.line.name, view.relay.bus, view.network.nominal_kv, study.angle_deg
    report = Report(_tr("Setting study"), subtitle.format(*names))
    if out := view.network.out_of_service:
        report.paragraph(_tr("Out of service: {0}.").format(", ".join(sorted(out))), "warning")
    report.paragraph(table.verdict, "warning" if table.needs_adaptive else "text")
    for warning in dict.fromkeys((*study.warnings, *table.fixed.warnings)):
        report.paragraph(warning, "warning")
    with theme.paper():
        document = NetworkDocument(None)
        document.start(view.network)
        document.place_relay(view.relay)
        report.pictures(picture(Diagram(document), WIDTH, 240))
    _add_reaches(report, study, table)
    _add_outages(report, table, checked)
    _add_network(report, study)
    add_signatures(report, _tr("Calculated by"), _tr("Checked by"))
    return report.pdf()


def _add_reaches(report: Report, study: Study, table: OutageTable) -> None:
    reaches, line_ohm = all_reaches(study, table), abs(study.view.line.z1_ohm)
    report.heading(_tr("Reaches"))
    report.table(
        [_tr("Zone"), _tr("Reach"), _tr("Of the line")],
        [(name, ohms(r.ohm), _percent(r.ohm / line_ohm)) for name, r in reaches.items()],
    )
    if study.coverage:
        report.heading(_tr("Share of each remote line that is covered"))
        report.table(
            [_tr("Line"), _tr("Conventional zone 2"), _tr("Adaptive zone 2"), _tr("Zone 3")],
            [
                (row.line, *map(_percent, (row.conventional, row.adaptive, row.zone3)))
                for row in study.coverage
            ],
        )
    for name, reach in reaches.items():
        report.heading(_tr("Working: {0}").format(name))
        report.paragraph("\n".join(reach.working))


def _add_outages(report: Report, table: OutageTable, checked: str) -> None:
    report.heading(_tr("Single outages"))
    rows = [
        (
            row.element or _tr("None"),
            "—" if row.limit_ohm is None else polar(row.limit_ohm),
            ohms(row.adaptive_ohm),
            row.finding,
        )
        for row in table.rows
    ]
    headers = [_tr("Outage"), _tr("Nearest zone 1 end"), _tr("Adaptive zone 2")]
    report.table([*headers, _tr("With {0}").format(checked)], rows)


def _add_network(report: Report, study: Study) -> None:
    report.heading(_tr("The sources and branches near the relay"))
    rows = [
        (
            each.name,
            _tr(type(each).__name__),
            " – ".join(each.buses),
            polar(each.z1_ohm),
            polar(each.z0_ohm),
        )
        for each in study.view.near.values()
        if isinstance(each, Source | Line | Transformer)
    ]
    report.table([_tr("Name"), _tr("Kind"), _tr("Buses"), "Z1", "Z0"], rows)


def _percent(share: float) -> str:
    return f"{100 * share:.0f} %"
