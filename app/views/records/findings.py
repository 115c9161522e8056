"""The analysis in full: the facts, each method's location, and the DEA's estimate against time."""

import numpy as np
from PySide6.QtCore import QCoreApplication
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from app.analysis.analyze import Analysis
from app.analysis.location import Location
from app.device.timekeeping import labelled, zoned
from app.model.record import Record
from app.views import theme
from app.views.plots.base import Plot
from app.views.units import UNKNOWN, Units, format_fixed, format_time
from app.views.widgets.basics import column, splitter
from app.views.widgets.feedback import Placeholder
from app.views.widgets.table import Table

_HALF_HEIGHT = 15  # of the DEA's plot, in per cent of the line


def _tr(text: str) -> str:
    return QCoreApplication.translate("Findings", text)


def _percent(share: float, decimals: int = 1) -> str:
    return format_fixed(100 * share, "%", decimals)


def answer(analysis: Analysis) -> str:
    """What happened, where if there was a fault, and whether the settings would trip."""
    where = analysis.where if analysis.fault else ""
    unplayed = analysis.replay is None and (
        analysis.fault is None or analysis.basis.settings is None
    )
    return " ".join(filter(None, (analysis.what, where, "" if unplayed else analysis.verdict)))


def record_facts(record: Record) -> list[tuple[str, str]]:
    rate = f"{record.rate_hz:.6g} Hz" if record.rate_hz else _tr("uneven")
    start = labelled(zoned(record.start, record.zone_offset)) if record.start else ""
    facts = [
        (_tr("Station"), record.station),
        (_tr("Recorder"), record.device),
        (_tr("Start"), start),
        (_tr("Length"), format_time(record.duration_s)),
        (_tr("Sampling"), rate),
        (_tr("Format"), record.format),
    ]
    return [(name, value) for name, value in facts if value]


def fault_facts(analysis: Analysis, units: Units) -> list[tuple[str, str]]:
    fault, location, facts = analysis.fault, analysis.location, []
    if fault is not None:
        facts += [
            (_tr("Fault type"), fault.type or UNKNOWN),
            (_tr("Inception"), format_time(fault.inception_s)),
            (_tr("Duration"), format_time(fault.duration_s)),
            (_tr("Fault current"), units.format(fault.current_a, "A")),
        ]
    if location is not None:
        distance = "" if location.km is None else f", {format_fixed(location.km, 'km', 2)}"
        facts += [
            (_tr("Location"), _percent(location.pu) + distance),
            (_tr("Range"), " – ".join(map(_percent, location.range_pu))),
            (_tr("Fault resistance"), units.format(location.resistance_ohm, "Ω", 3)),
        ]
    return facts


def method_headers() -> list[str]:
    return [_tr("Method"), _tr("Location"), _tr("Resistance")]


def method_rows(location: Location | None, units: Units) -> list[tuple[str, str, str]]:
    return (
        [
            (
                estimate.method + _tr(" (best)") * (estimate.method == location.algorithm),
                _percent(estimate.pu, 2),
                units.format(estimate.resistance_ohm, "Ω", 3),
            )
            for estimate in location.estimates
        ]
        if location
        else []
    )


class DeaPlot(Plot):
    def __init__(self) -> None:
        super().__init__(_tr("Time (ms)"), _tr("DEA (% of line)"))
        self._unfiltered, self._filtered = self.add_curve("disabled"), self.add_curve("accent", 2)
        self._best = self.add_curve("text", style=theme.DASHED)
        legend = self.add_legend(offset=(-4, 0), colCount=3, labelTextColor=theme.colour("muted"))
        legend.addItem(self._filtered, _tr("filtered"))
        legend.addItem(self._unfiltered, _tr("unfiltered"))
        legend.addItem(self._best, _tr("best answer"))

    def show_location(self, location: Location) -> None:
        assert location.trace is not None
        times, best = 1000 * location.trace.time_s, 100 * location.pu
        for curve, shares in (
            (self._unfiltered, location.trace.unfiltered_pu),
            (self._filtered, location.trace.filtered_pu),
        ):
            curve.setData(times, np.clip(100 * shares, best - 500, best + 500))
        self._best.setData(times[[0, -1]], [best, best])
        heights = (best - _HALF_HEIGHT, best + _HALF_HEIGHT)
        self.box.setRange(xRange=(times[0], times[-1]), yRange=heights, padding=0)


class Findings(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.facts, self.methods = Table(["", ""]), Table(method_headers())
        self.facts.horizontalHeader().hide()
        self.dea = DeaPlot()
        self._dea = Placeholder(self.dea)
        self.notes = QPlainTextEdit(readOnly=True, placeholderText=self.tr("No warnings."))
        right = splitter("findings-right", (self.methods, 2), (self.notes, 3), vertical=True)
        top = splitter("findings-top", (self.facts, 1), (right, 1))
        self.setLayout(column(splitter("findings", (top, 6), (self._dea, 5), vertical=True)))

    def show_analysis(self, record: Record, analysis: Analysis, units: Units) -> None:
        location = analysis.location
        self.facts.set_rows([*fault_facts(analysis, units), *record_facts(record)])
        self.methods.set_rows(method_rows(location, units))
        warnings = (f"⚠ {warning}" for warning in analysis.warnings)
        self.notes.setPlainText("\n\n".join([*warnings, record.notes[:20_000]]).strip())
        for widget in (self.methods, self._dea):
            widget.setVisible(location is not None)
        if location is None or location.trace is None:
            self._dea.say(self.tr("The DEA has no estimate."))
        else:
            self._dea.say("")
            self.dea.show_location(location)
