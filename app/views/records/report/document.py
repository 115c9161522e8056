"""The fault report: the answer, the findings, the sequence, traces, and the data behind them."""

from collections.abc import Iterable, Sequence

from PySide6.QtCore import QCoreApplication

from app.formats.notes_file import Mark, Notes
from app.views import theme
from app.views.pdf import WIDTH, Report, ensure_application, picture
from app.views.records.account import groups
from app.views.records.account.figures import Group, clock_time, inception_s
from app.views.records.account.place import names_of, verdict
from app.views.records.account.sequence import moments
from app.views.records.report import data, pictures
from app.views.records.report.sketch import HEIGHT, LineSketch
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
    _add_answer(report, subject, result)
    _add_findings(report, result)
    _add_sequence(report, result, marks)
    if result.both and result.both.waves:
        add_waves(report, result.both.waves, subject.arrivals_s)
    for end in result.ends:
        if drawings := pictures.instruments(end):
            title = _tr("Impedance locus, and phasors in the fault")
            report.heading(f"{title}: {end.name}" if end.name else title)
            report.pictures(*drawings)
    arrangements = [part.arrangement for part in subject.parts]
    for title, drawing in pictures.traces(result, arrangements, marks, subject.span):
        report.heading(title)
        report.pictures(drawing)
    _add_groups(report, [*groups.workings(result, False), *data.line_groups(result.analysis)])
    used = [data.record_groups(*each) for each in zip(result.ends, arrangements, strict=True)]
    for of_ends in zip(*used, strict=True):
        _add_ends(report, result, of_ends)
    if files := data.fingerprints(result):  # under the same heading, so never on a page alone
        report.paragraph(_tr("Files, with their SHA-256"), "muted")
        report.small_print(files)


def _add_answer(report: Report, subject: Subject, result: Result) -> None:
    analysis, record = result.analysis, result.prepared.record
    line, location = analysis.basis.line, analysis.location
    when = clock_time(record, inception_s(analysis) or record.trigger_s or 0.0)
    facts = (
        (_tr("Event"), "" if subject.event[:19] == when[:19] else subject.event),
        (_tr("Time"), when),
        (_tr("Line"), line.name if line else ""),
        (_tr("Station"), "" if result.far else record.site),
        (_tr("Author"), subject.author),
    )
    report.figures([(name, value, "text") for name, value in facts if value])
    ends = groups.end_names(result)
    report.answer(verdict(analysis, ends))
    if location and location.on_line is not False:
        sketch = LineSketch(location, names_of(location, ends))
        report.pictures(picture(sketch, WIDTH, HEIGHT))
    if analysis.fault:
        report.paragraph(analysis.what)
    if subject.notes:
        report.heading(_tr("Notes"))
        for text in subject.notes:
            report.paragraph(text)


def _add_findings(report: Report, result: Result) -> None:
    if result.analysis.location:
        _add_groups(report, [groups.location(result, result.prepared.units(secondary=False))])
    for of_ends in groups.by_end(result, secondary=False):
        _add_ends(report, result, of_ends)
    _add_groups(report, [groups.warnings(result)])


def _add_groups(report: Report, found: Sequence[Group]) -> None:
    for group in found:
        if group.figures:
            report.heading(group.title)
            report.figures([(each.label, each.value, each.role) for each in group.figures])


def _add_ends(report: Report, result: Result, found: Sequence[Group]) -> None:
    """One group of each end, side by side. Sentences that hold for both are printed once."""
    has_labels = any(figure.label for group in found for figure in group.figures)
    if len(found) == 1 or (len(set(found)) == 1 and not has_labels):
        _add_groups(report, found[:1])
        return
    rows = []
    for label in dict.fromkeys(figure.label for group in found for figure in group.figures):
        cells = ([each for each in group.figures if each.label == label] for group in found)
        values = [("\n".join(f.value for f in c), c[0].role if c else "text") for c in cells]
        rows.append((label, values))
    report.heading(found[0].title)
    report.side_by_side([end.name for end in result.ends], rows)


def _add_sequence(report: Report, result: Result, marks: Sequence[Mark]) -> None:
    record, start_s = result.prepared.record, inception_s(result.analysis)
    found = moments(result, marks)
    clock = _tr("First end's clock") if result.far else _tr("Clock")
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
