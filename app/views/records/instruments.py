"""What follows the cursor: the R-X plane, phasors, values, harmonics and differences."""

import numpy as np
from PySide6.QtWidgets import QTabWidget, QWidget

from app.analysis.analyze import Analysis
from app.analysis.probe import Probe
from app.dsp.impedance import MeasuringLoops
from app.protection.registry import enabled_functions
from app.views.curves.replay import ReplayCurvePlots
from app.views.display import Display
from app.views.document import SettingsDocument
from app.views.plots.handles import Handles
from app.views.plots.phasors import PhasorDiagram, referred_to_va
from app.views.plots.plane import Plane
from app.views.plots.spectrum import Spectrum
from app.views.records.locus import Locus, drawn_settings
from app.views.records.prepared import Prepared
from app.views.records.result import Result
from app.views.records.traces.lanes import AnalogLane, nearest
from app.views.records.traces.view import Traces
from app.views.units import Units, format_fixed
from app.views.widgets.basics import (
    ElidedLabel,
    Panel,
    Switch,
    action,
    column,
    holding,
    row,
    splitter,
    tool_button,
)
from app.views.widgets.cells import Cell
from app.views.widgets.feedback import Placeholder
from app.views.widgets.measurements import Measurements
from app.views.widgets.pages import Deferred, offer_tab
from app.views.widgets.table import Table


class Instruments(QWidget):
    def __init__(self, traces: Traces, document: SettingsDocument, display: Display) -> None:
        super().__init__()
        self._traces = traces
        self._probe: Probe | None = None
        self._analysis: Analysis | None = None
        self._locus: Locus | None = None
        self._other: Locus | None = None
        self._shift_s = 0.0  # from the time of the end on show to the cursor's
        self._units, self._loops = Units(), MeasuringLoops(None)
        self.plane = Plane(display)
        self.plane_or_reason = Placeholder(self.plane)
        self.handles = Handles(self.plane, document, display)
        self.takes_what_if = True  # only the first end does
        self.all_loops = action(self, self.tr("All loops"), self._show_locus)
        self.all_loops.setCheckable(True)
        self.diagram, self.values = PhasorDiagram(), Measurements()
        self.spectrum = Deferred(Spectrum)
        self.differences = Table(["", "A", "B", "A − B"])
        self.differences.stretch_column(0)
        self.components = Switch(self.tr("Phase"), self.tr("Sequence"))
        self.quantity = Switch("V", "I")
        self._distortion = ElidedLabel(kind="muted")
        self.curves = Deferred(lambda: ReplayCurvePlots(display))
        self.characteristics = QTabWidget(usesScrollButtons=False)
        self.tabs = QTabWidget(usesScrollButtons=False)
        self._lay_out()
        for signal in (self.components.changed, self.quantity.changed, self.tabs.currentChanged):
            signal.connect(self.refresh)
        traces.cursor_moved.connect(self.refresh)

    def _lay_out(self) -> None:
        harmonics = holding(column(self.spectrum, row(self.quantity, self._distortion, None)))
        self.tabs.addTab(self.diagram, self.tr("Phasors"))
        self.tabs.addTab(self.values, self.tr("Values"))
        self.tabs.addTab(harmonics, self.tr("Harmonics"))
        self.tabs.addTab(self.differences, self.tr("Cursors"))
        tools = (tool_button(self.all_loops), tool_button(self.plane.fit_action, with_text=False))
        self.characteristics.addTab(self.plane_or_reason, self.tr("R-X plane"))
        self.characteristics.addTab(self.curves, self.tr("Curves"))
        self.characteristics.setCornerWidget(holding(row(*tools)))
        self.characteristics.currentChanged.connect(self._offer_plane_tools)
        plane = Panel("", self.characteristics)
        lower = Panel(self.tr("At cursor A"), self.tabs, self.components)
        self.setLayout(column(splitter("instruments", (plane, 1), (lower, 1), vertical=True)))

    def show_end(self, end: Result, other: Result | None, secondary: bool) -> None:
        """The other end's locus is drawn too, as that end sees it."""
        self._other, self._shift_s = other.locus if other else None, end.shift_s
        self._show(end.prepared.probe, end.prepared.units(secondary), end.analysis, end.locus)

    def show_unanalysed(self, prepared: Prepared, secondary: bool) -> None:
        self._other, self._shift_s = None, 0.0
        self._show(prepared.probe, prepared.units(secondary), None, None)

    def _show(
        self, probe: Probe, units: Units, analysis: Analysis | None, locus: Locus | None
    ) -> None:
        self._probe, self._units, self._analysis, self._locus = probe, units, analysis, locus
        self._loops = analysis.loops if analysis else MeasuringLoops(None)
        self.plane.show_settings(drawn_settings(analysis) if analysis else None, units)
        loci = filter(None, (locus, self._other))
        self.plane.include([1.3 * z for each in loci for z in each.at_fault])
        self.plane_or_reason.say(self._why_no_plane(analysis))
        is_tried = analysis and analysis.basis.settings and self.takes_what_if
        self.handles.offer("" if is_tried else None)
        self._show_curves(analysis)
        self._show_locus()

    def refresh(self) -> None:
        if self._probe is None or not self._traces.cursors:
            return
        probe, time_s = self._probe, self._traces.cursors[0] - self._shift_s
        settings = self._analysis.settings if self._analysis else None
        phasors = referred_to_va(probe.phasors(time_s, settings=settings)[:, -1])
        impedances = probe.impedances(phasors, self._loops)
        locus = None if self.all_loops.isChecked() else self._locus
        self.plane.show_loops(locus.markers(impedances) if locus else impedances[:, np.newaxis])
        self._follow_replay(time_s)
        sequence, tab = self.components.index == 1, self.tabs.currentIndex()
        self.components.setVisible(tab < 2)
        is_acb = self._analysis is not None and self._analysis.is_acb
        self.diagram.show_sequence(sequence, is_acb)
        self.diagram.show_phasors(phasors, self._units)
        frequency_hz = self._frequency_at(time_s)
        self.values.show_values(
            phasors, impedances, frequency_hz, self._units, sequence=sequence, is_acb=is_acb
        )
        if tab == 2:
            self._show_harmonics(probe, time_s)
        elif tab == 3:
            self._show_differences()

    def _why_no_plane(self, analysis: Analysis | None) -> str:
        if analysis is None or analysis.basis.settings is not None:
            return ""
        if analysis.assignment.voltages is None or analysis.assignment.currents is None:
            return self.tr("An impedance needs both voltages and currents. See Channels.")
        return ""

    def _show_curves(self, analysis: Analysis | None) -> None:
        settings, replay = (analysis.settings, analysis.replay) if analysis else (None, None)
        wanted = settings is not None and replay is not None and bool(enabled_functions(settings))
        offer_tab(self.characteristics, 1, wanted)
        if settings is not None and replay is not None and wanted:
            self.curves.tell("output", lambda view: view.show_output(replay.output, settings))
            if not settings.distance.enabled:
                self.characteristics.setCurrentIndex(1)

    def _offer_plane_tools(self, tab: int) -> None:
        self.characteristics.cornerWidget().setVisible(tab == 0)

    def _show_locus(self) -> None:
        shapes = self._locus.shapes(self.all_loops.isChecked()) if self._locus else []
        other = self._other.as_other_end(self.tr("Other end")) if self._other else []
        self.plane.show_shapes([*other, *shapes])
        self.refresh()

    def _follow_replay(self, time_s: float) -> None:
        replay = self._analysis.replay if self._analysis else None
        if replay is None:
            self.plane.show_expansion({}, {})
            return
        at, output = nearest(replay.time_s, time_s), replay.output
        self.curves.tell("column", lambda view: view.show_column(at))
        self.plane.show_expansion(
            {name: bool(bits[at]) for name, bits in output.status.items()},
            {name: float(trace[at]) for name, trace in output.traces.items()},
        )

    def _frequency_at(self, time_s: float) -> float | None:
        replay = self._analysis.replay if self._analysis else None
        return float(replay.output.frequency_hz[nearest(replay.time_s, time_s)]) if replay else None

    def _show_harmonics(self, probe: Probe, time_s: float) -> None:
        rms = probe.harmonics(time_s).reshape(2, 3, -1)[self.quantity.index]
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = 100 * rms[:, 1:] / rms[:, :1]
        self.spectrum.content().show_shares(shares)
        totals = (format_fixed(float(total), "%", 1) for total in np.linalg.norm(shares, axis=1))
        self._distortion.show_text(self.tr("THD  A {0}  B {1}  C {2}").format(*totals))

    def _show_differences(self) -> None:
        rows = []
        for lane in (lane for lane in self._traces.lanes if isinstance(lane, AnalogLane)):
            for trace in lane.traces:
                a, b = (trace.at(time_s) for time_s in self._traces.cursors)
                name = self.tr("{0} overlaid").format(trace.name) if trace.overlaid else trace.name
                name = f"{name}, {lane.end}" if lane.end else name
                cells = (Cell(lane.format(value), value) for value in (a, b, a - b))
                rows.append([Cell(name, role=trace.role), *cells])
        self.differences.set_rows(rows)
