"""The fault report's traces, loci and phasors. Draw them inside `theme.paper()`."""

from collections.abc import Iterator, Sequence

import numpy as np
from PySide6.QtCore import QCoreApplication, Qt
from PySide6.QtGui import QFont, QFontMetrics

from app.formats.notes_file import Mark
from app.views.pdf import WIDTH, Drawing, picture
from app.views.plots.phasors import PhasorDiagram, referred_to_va
from app.views.plots.plane import Plane
from app.views.records.choice.arrangement import Arrangement
from app.views.records.choice.entries import Entry, Manner, entries_of, stack
from app.views.records.locus import drawn_settings
from app.views.records.prepared import span_of_interest
from app.views.records.result import Result
from app.views.records.traces.lanes import AnalogLane, Lane, StatusLane
from app.views.records.traces.placing import usual_height
from app.views.records.traces.view import Traces

_TALLEST = 960  # pixels, which fill a page
_FEW_BITS = 16  # of one end; a relay may have hundreds that change
_PLANE_HEIGHT, _DIAGRAM_WIDTH = 220, 260


def _tr(text: str) -> str:
    return QCoreApplication.translate("FaultReport", text)


def traces(
    result: Result,
    arrangements: list[Arrangement],
    marks: Sequence[Mark],
    span: tuple[float, float] | None,
) -> Iterator[tuple[str, Drawing]]:
    """The chosen lanes, a picture at a time, with titles.

    The pinned waveforms are drawn whole as well, if a fault or a mark lies outside the span.
    """
    sheets, time_s = result.sheets(arrangements), result.time_s
    entries = [entries_of(sheet, Manner()) for sheet in sheets]
    printed = list(map(_printed, entries, arrangements))
    lanes, pinned = stack(sheets, printed)
    span = span or span_of_interest(result.prepared.record, result.analysis)
    times = [mark.time_s for mark in marks]
    times += [fault.inception_s for fault in result.analysis.faults if fault.inception_s]
    views = [
        (_tr("Traces") if printed == entries else _tr("Traces, with the main bits"), lanes, span)
    ]
    if any(not span[0] <= time <= span[1] for time in times):
        waveforms: list[Lane] = [x for x in lanes[: pinned or None] if isinstance(x, AnalogLane)]
        views.append((_tr("The whole record"), waveforms, (float(time_s[0]), float(time_s[-1]))))
    for title, shown, seen in views:
        for number, (page, height) in enumerate(_pages(shown)):
            view = Traces()
            view.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
            view.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
            view.show_time(time_s)
            view.show_lanes(page)
            view.show_marks([Mark(each.time_s, "") for each in marks] if number else marks)
            view.show_span(*seen)
            heading = _tr("{0}, continued").format(title) if number else title
            yield heading, picture(view, WIDTH, height)


def _printed(entries: list[Entry], chosen: Arrangement) -> list[Entry]:
    """Minor bits only make up a few, unless the engineer ticked or pinned them."""
    bits = [each for each in entries if each.shown and isinstance(each.lane, StatusLane)]
    minor = [e for e in bits if e.is_minor and not (e.pinned or chosen.shown.get(e.key))]
    left_out = set(minor[max(_FEW_BITS - len(bits) + len(minor), 0) :])
    return [each for each in entries if each not in left_out]


def _pages(lanes: Sequence[Lane]) -> Iterator[tuple[list[Lane], int]]:
    """Each with its height, which takes in the time axis."""
    line = QFontMetrics(QFont()).height() + 2
    page: list[Lane] = []
    height = line
    for lane in lanes:
        if height + usual_height(lane, line) > _TALLEST:
            yield page, height
            page, height = [], line
        page.append(lane)
        height += usual_height(lane, line)
    if page:
        yield page, height


def instruments(end: Result) -> list[Drawing]:
    analysis, locus = end.analysis, end.locus
    if not end.prepared.phases:
        return []
    units = end.prepared.units(secondary=False)
    plane, diagram = Plane(), PhasorDiagram()
    plane.show_settings(drawn_settings(analysis), units)
    plane.show_shapes(locus.shapes(all_loops=False))
    plane.include(1.3 * locus.at_fault)
    if analysis.fault is not None:
        phasors = referred_to_va(np.asarray(analysis.fault.phasors))
        diagram.show_phasors(phasors, units)
        plane.show_loops(locus.markers(end.prepared.probe.impedances(phasors, analysis.loops)))
    return [
        picture(plane, WIDTH - _DIAGRAM_WIDTH - 10, _PLANE_HEIGHT),
        picture(diagram, _DIAGRAM_WIDTH, _PLANE_HEIGHT),
    ]
