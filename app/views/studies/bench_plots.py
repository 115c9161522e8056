"""The bench's plots. The R-X plane is always there, and each other one once it has results."""

from collections.abc import Sequence
from functools import cached_property

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QComboBox, QStackedWidget

from app.dsp.signals import FAULT_TYPES
from app.studies.bench.aiming import is_ground
from app.studies.bench.case import Check
from app.studies.bench.distance import LineShot, Shot, ZoneCase
from app.studies.bench.expectation import Expectation
from app.studies.bench.runner import Results
from app.studies.bench.timing import Timing
from app.views.display import Display
from app.views.studies.plots import BenchPlane, SirPlot, TimingPlot
from app.views.widgets.basics import Panel, Switch
from app.views.widgets.feedback import Placeholder

PLANE, SIR, TIMING = range(3)
_DRAWN = ((Shot, ZoneCase), (LineShot,), (Timing,))  # the tests that each plot draws


class BenchPlots(Panel):
    aimed = Signal(object)  # a Shot, by a click on the plane

    def __init__(self, display: Display) -> None:
        stack = QStackedWidget()
        body, fault_type, element = Placeholder(stack), QComboBox(), QComboBox()
        super().__init__("", body, fault_type, element)
        self._display, self._stack = display, stack
        self.body, self.fault_type, self.element = body, fault_type, element
        self._results: Results | None = None
        self._present: Expectation | None = None
        self._stale = False
        self.switch = Switch(self.tr("R-X plane"), self.tr("SIR diagram"), self.tr("Timing"))
        self.header.insertWidget(0, self.switch)
        fault_type.addItems(FAULT_TYPES)
        fault_type.setAccessibleName(self.tr("Fault type"))
        fault_type.setToolTip(self.tr("The type of the shots, and so the loops that are shown"))
        element.setAccessibleName(self.tr("Element"))
        for signal in (self.switch.changed, fault_type.activated, element.activated):
            signal.connect(self._draw)
        self.set_results(None)

    # A plot takes a while to build, so each waits until it is first shown.

    @cached_property
    def plane(self) -> BenchPlane:
        plane = BenchPlane(self._display)
        plane.clicked.connect(self._aim)
        return plane

    @cached_property
    def sir(self) -> SirPlot:
        return SirPlot()

    @cached_property
    def timing(self) -> TimingPlot:
        return TimingPlot()

    def set_results(self, results: Results | None) -> None:
        """They are drawn at the next `show_relay`."""
        self._results = results
        cases = [check.case for check in self._checks]
        self.element.clear()
        self.element.addItems([*dict.fromkeys(c.element for c in cases if isinstance(c, Timing))])
        drawn = [any(isinstance(case, kinds) for case in cases) for kinds in _DRAWN]
        for index in (SIR, TIMING):
            self.switch.buttons[index].setVisible(drawn[index])
        if not drawn[self.switch.index]:
            with QSignalBlocker(self.switch):
                self.switch.select(drawn.index(True) if any(drawn) else PLANE)

    def show_relay(self, present: Expectation | None, stale: bool) -> None:
        """`present` is of the editor's settings. The results are `stale` if those have changed."""
        self._present, self._stale = present, stale
        self._draw()

    @property
    def _checks(self) -> Sequence[Check]:
        return self._results.checks if self._results else ()

    def _draw(self) -> None:
        index, present = self.switch.index, self._present
        self.fault_type.setVisible(index == PLANE)
        self.element.setVisible(index == TIMING)
        self.body.say("" if present else self.tr("There is nothing to test yet."))
        if present is None:
            return
        plot = self.plane if index == PLANE else self.sir if index == SIR else self.timing
        if self._stack.indexOf(plot) < 0:
            self._stack.addWidget(plot)
        self._stack.setCurrentWidget(plot)
        expect = self._results.plan.expect if self._results else present
        ground = is_ground(self.fault_type.currentText())
        if index == SIR:
            self.sir.show_checks(self._checks)
        elif index == TIMING:
            self.timing.show_checks(self.element.currentText(), self._checks, expect.settings)
        elif self._stale:  # a shot must be aimed at the zones in force
            self.plane.show_checks((), present, ground)
        else:
            self.plane.show_checks(self._checks, expect, ground)

    def _aim(self, z: complex) -> None:
        r_ohm, x_ohm = (float(f"{ohms:.3g}") for ohms in (z.real, z.imag))  # all a pointer can mean
        self.aimed.emit(Shot(type=self.fault_type.currentText(), r_ohm=r_ohm, x_ohm=x_ohm))
