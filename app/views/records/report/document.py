"""The fault report: findings, notes, the sequence of events, traces, and the data behind them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from PySide6.QtCore import QCoreApplication

from app.formats.notes_file import Mark, Notes
from app.views import theme
from app.views.pdf import Report, ensure_application
from app.views.records.account import groups
from app.views.records.account.figures import Group, clock_time, inception_s, when_and_where
from app.views.records.account.sequence import moments
from app.views.records.report import data, pictures
from app.views.records.report.subject import Subject
from app.views.records.result import Result
from app.views.travelling.report import add_waves
from app.views.units import format_time


def _tr(text: str) -> str:
    return QCoreApplication.translate("FaultReport", text)


def draw_fault_report(subjects: Iterable[Subject]) -> bytes:
    """Each subject begins a page. Only one at a time is held."""
    ensure_application()
    report = None
    for subject in subjects:
        title = subject.title or _tr("Fault report")
        if report is None:
            report = Report(title, author=subject.author)
        else:
            report.new_page(title)
        with theme.paper():
            _add(report, subject)
    return (report or Report(_tr("Fault report"))).pdf()


def _add(report: Report, subject: Subject) -> None:
    result = subject.result()
    near, far = (*(part.notes for part in subject.parts), Notes())[:2]
    marks = result.marks(near, far)
    _add_identity(report, subject, result)
    _add_groups(report, groups.findings(result, secondary=False))
    if subject.notes:
        report.heading(_tr("Notes"))
        for text in subject.notes:
            report.paragraph(text)
    _add_sequence(report, result, marks)
    if result.both and result.both.waves:
        add_waves(report, result.both.waves, subject.arrivals_s)
    arrangements = [part.arrangement for part in subject.parts]
    for title, drawing in pictures.traces(result, arrangements, marks, subject.span):
        report.heading(title)
        report.pictures(drawing)
    for end in result.ends:
        if drawings := pictures.instruments(end):
            report.heading(_of(_tr("Impedance locus, and phasors in the fault"), end))
            report.pictures(*drawings)
    _add_groups(report, groups.workings(result, secondary=False))
    _add_groups(report, data.line_groups(result.analysis))
    for end, part in zip(result.ends, subject.parts, strict=True):
        used = data.record_groups(end, part.arrangement)
        _add_groups(report, [replace(group, title=_of(group.title, end)) for group in used])


def _of(title: str, end: Result) -> str:
    return f"{title}: {end.name}" if end.name else title


def _add_identity(report: Report, subject: Subject, result: Result) -> None:
    line = result.analysis.basis.line
    facts = [
        (_tr("Event"), subject.event),
        (_tr("Author"), subject.author),
        (_tr("Line"), line.name if line else ""),
    ]
    for end, part in zip(result.ends, subject.parts, strict=True):
        known = when_and_where(end.prepared.record, end.analysis)
        facts.append((end.name or _tr("Record"), " · ".join([*known, part.name])))
    report.figures([(name, value, "text") for name, value in facts if value])


def _add_groups(report: Report, found: Sequence[Group]) -> None:
    for group in found:
        report.heading(group.title)
        report.figures([(each.label, each.value, each.role) for each in group.figures])


def _add_sequence(report: Report, result: Result, marks: Sequence[Mark]) -> None:
    record, start_s = result.prepared.record, inception_s(result.analysis)
    found = moments(result, marks)
    clock = _tr("Clock at {0}").format(result.name) if result.far else _tr("Clock")
    columns = {
        _tr("Time"): [format_time(each.time_s) for each in found],
        _tr("After inception"): [
            "" if start_s is None else format_time(each.time_s - start_s) for each in found
        ],
        clock: ["".join(clock_time(record, each.time_s).split()[1:2]) for each in found],
        _tr("End"): [each.end for each in found],
        _tr("Event"): [each.what for each in found],
        _tr("Source"): [each.source for each in found],
    }
    if filled := {name: cells for name, cells in columns.items() if any(cells)}:
        report.heading(_tr("Sequence of events"))
        report.table(list(filled), list(zip(*filled.values(), strict=True)))
