"""The fault report: one page for each record."""

from collections.abc import Iterable
from itertools import zip_longest

import numpy as np
from PySide6.QtCore import QCoreApplication, Qt

from app.analysis.analyze import Analysis
from app.analysis.wording import whose
from app.model.record import Record
from app.views import theme
from app.views.pdf import WIDTH, Drawing, Report, ensure_application, picture
from app.views.plots.phasors import PhasorDiagram, referred_to_va
from app.views.plots.plane import Plane
from app.views.records.findings import answer, fault_facts, method_rows, record_facts
from app.views.records.lanes import StatusLane
from app.views.records.locus import drawn_settings, trace_locus
from app.views.records.prepared import Prepared, prepare, replayed_lanes, span_of_interest, stack
from app.views.records.traces import Traces
from app.views.units import Units

_MOST_STATUS, _MOST_WARNINGS, _MOST_TEXT = 8, 3, 220


def _tr(text: str) -> str:
    return QCoreApplication.translate("FaultReport", text)


def _brief(text: str, most: int = _MOST_TEXT) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"


def draw_fault_report(analyzed: Iterable[tuple[str, Record, Analysis]]) -> bytes:
    """Report on each (title, record, analysis)."""
    ensure_application()
    report = Report(_tr("Fault report"))
    for number, (title, record, analysis) in enumerate(analyzed):
        if number:
            report.new_page()
        _add_page(report, title, record, analysis)
    return report.pdf()


def _add_page(report: Report, title: str, record: Record, analysis: Analysis) -> None:
    prepared = prepare(record, analysis.assignment, analysis.basis.ratings)
    units = prepared.units(secondary=False)
    report.heading(_brief(title, 80))
    report.paragraph(answer(analysis))
    methods = [
        (name, f"{place}, {ohms}") for name, place, ohms in method_rows(analysis.location, units)
    ]
    columns = zip_longest(
        fault_facts(analysis, units), [*record_facts(record)[:4], *methods], fillvalue=("", "")
    )
    report.table([], [[_brief(text, 40) for text in (*left, *right)] for left, right in columns])
    with theme.paper():
        report.pictures(_traces(prepared, analysis, units))
        report.pictures(*_instruments(prepared, analysis, units))
    channels = _brief(analysis.assignment.describe(record))
    report.paragraph(f"{_brief(whose(analysis.basis))} {channels}", "muted")
    for warning in analysis.warnings[:_MOST_WARNINGS]:
        report.paragraph(_brief(warning), "warning")
    if more := len(analysis.warnings[_MOST_WARNINGS:]):
        report.paragraph(_tr("Further warnings, shown in Mhoscope: {n}").format(n=more), "warning")


def _traces(prepared: Prepared, analysis: Analysis, units: Units) -> Drawing:
    lanes = stack(prepared, units, replayed_lanes(analysis.replay))
    analog = [lane for lane in lanes if not isinstance(lane, StatusLane)]
    status = [lane for lane in lanes if isinstance(lane, StatusLane)]
    traces = Traces()
    traces.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    traces.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    traces.show_time(prepared.record.time_s)
    traces.show_lanes([*analog[:2], *status[:_MOST_STATUS]])
    traces.show_span(*span_of_interest(prepared.record, analysis))
    return picture(traces, WIDTH, 350)


def _instruments(prepared: Prepared, analysis: Analysis, units: Units) -> list[Drawing]:
    locus = trace_locus(prepared.probe, analysis)
    plane, diagram = Plane(), PhasorDiagram()
    plane.show_settings(drawn_settings(analysis), units)
    plane.show_shapes(locus.shapes(all_loops=False))
    plane.include(1.3 * locus.at_fault)
    if analysis.fault is not None:
        phasors = referred_to_va(np.asarray(analysis.fault.phasors))
        diagram.show_phasors(phasors, units)
        plane.show_loops(locus.markers(prepared.probe.impedances(phasors, analysis.loops)))
    return [picture(plane, WIDTH - 270, 250), picture(diagram, 260, 250)]
