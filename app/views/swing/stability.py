"""Where a system's swings cross its lines, and how long a fault it survives."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QWidget

from app.grid.machines.setup import SYSTEM_LABELS
from app.grid.machines.systems import SYSTEMS, MachineSystem
from app.grid.network.model import Line, Network
from app.processes import in_a_process
from app.studies.swing.centre import Equivalent, equivalents
from app.studies.swing.clearing import EITHER_SIDE_S, LONGEST_S, Clearing, clearings
from app.views import theme
from app.views.plots.base import Plot
from app.views.tasks import Task, run_task
from app.views.units import format_fixed, format_time, format_value
from app.views.widgets.basics import Panel, button, column, label, row, splitter
from app.views.widgets.cells import Cell
from app.views.widgets.feedback import Banner, TaskBar
from app.views.widgets.fields import declared_text
from app.views.widgets.table import Row, Table


class CentreStudy(Panel):
    total_chosen = Signal(float)

    def __init__(self) -> None:
        body = QWidget()
        super().__init__(self.tr("Electrical centre"), body)
        self._network: Network | None = None
        self._found: list[Equivalent] = []
        self._task: Task[list[Equivalent]] | None = None
        self.outage, self.banner = QComboBox(), Banner()
        headers = [self.tr("Line"), "ZS", "ZR", "ZT", self.tr("Centre")]
        self.table = Table(headers, self.tr("No line has a source behind each end."))
        self.use_button = button(self.tr("Use ZT for the blinders…"), self._use)
        controls = row(label(self.tr("Out of service")), self.outage, None, self.use_button)
        body.setLayout(column(self.banner, self.table, controls))
        self.outage.activated.connect(self._solve)
        self.table.selectionModel().selectionChanged.connect(self._offer)
        self._offer()

    def show_network(self, network: Network) -> None:
        if network is not self._network:
            self._network = network
            self.outage.clear()
            self.outage.addItem(self.tr("Nothing"))
            self.outage.addItems([e.name for e in network.elements if isinstance(e, Line)])
            self._solve()

    def _solve(self) -> None:
        network = self._network
        out = [self.outage.currentText()] if self.outage.currentIndex() else []
        assert network is not None
        if self._task is not None:
            self._task.cancel()
        self._task = run_task(
            self, lambda _: equivalents(network, out), self._show, self.banner.error
        )

    def _show(self, found: list[Equivalent]) -> None:
        self._found = found
        self.table.set_rows([self._row(item) for item in found])
        if found:
            self.table.select_row(0)
        self._offer()

    def _row(self, item: Equivalent) -> Row:
        line, sizes = item.line, map(abs, (item.from_ohm, item.to_ohm, item.total_ohm))
        if item.centre_on_line:
            share = format_fixed(100 * min(max(item.centre_pu, 0), 1), "%", 0)
            where = Cell(self.tr("On the line, {0} from bus {1}").format(share, line.from_bus))
        else:
            bus = line.from_bus if item.centre_pu < 0.5 else line.to_bus
            where = Cell(self.tr("Behind bus {0}").format(bus), role="muted")
        return line.name, *(Cell(format_value(ohm, "Ω"), ohm) for ohm in sizes), where

    def _offer(self) -> None:
        self.use_button.setEnabled(bool(self.table.selected_rows()))

    def _use(self) -> None:
        self.total_chosen.emit(abs(self._found[self.table.selected_rows()[0]].total_ohm))


class ClearingStudy(Panel):
    def __init__(self) -> None:
        body = QWidget()
        super().__init__(self.tr("Critical clearing time of a three-phase fault at mid-line"), body)
        self._found: dict[MachineSystem, dict[str, Clearing]] = {}
        self._shown: dict[str, Clearing] = {}
        self.bar, self.banner = TaskBar(), Banner()
        self.table = Table([self.tr("Line"), self.tr("Time")])
        self.table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.table.setFixedWidth(self.fontMetrics().averageCharWidth() * 26)
        self.plot = Plot(self.tr("Time (s)"), self.tr("Widest rotor angle (°)"))
        self.plot.box.setRange(xRange=(0, 2), yRange=(0, 360), padding=0.01)
        self.plot.y_axis.setTickSpacing(90, 90)
        self.curves = self.plot.add_curve("ok", 1.5), self.plot.add_curve("trip", 1.5, theme.DASHED)
        self._names = [self.plot.add_text("", role, (1, 0)) for role in ("ok", "trip")]
        for name, level in zip(self._names, (320, 355), strict=True):
            name.setPos(2, level)
        body.setLayout(column(self.banner, self.bar, row(self.table, self.plot)))
        self.table.selectionModel().selectionChanged.connect(self._draw)

    def show_system(self, system: MachineSystem | None) -> None:
        self.bar.cancel()
        self.table.set_placeholder("" if system else self.tr("A network file has no machine data."))
        self._show(self._found.get(system, {}) if system else {})
        if system is None or system in self._found:
            return

        def keep(found: dict[str, Clearing]) -> None:
            self._found[system] = found
            self._show(found)

        # This is seconds of Python, which would slow the window if a thread did it.
        work = partial(in_a_process, partial(clearings, system))
        task = run_task(self, work, keep, self.banner.error)
        self.bar.follow(task, self.tr("Swinging the machines…"))

    def _show(self, found: dict[str, Clearing]) -> None:
        self._shown = found
        longer = Cell(self.tr("over {0}").format(format_time(LONGEST_S)), LONGEST_S)
        self.table.set_rows(
            [(line, Cell(format_time(c[0]), c[0]) if c else longer) for line, c in found.items()]
        )
        if found:
            self.table.select_row(0)
        self._draw()

    def _draw(self) -> None:
        chosen = [list(self._shown.values())[number] for number in self.table.selected_rows()]
        clearing = chosen[0] if chosen else None
        for run, (curve, name) in enumerate(zip(self.curves, self._names, strict=True)):
            curve.setVisible(clearing is not None)
            name.setVisible(clearing is not None)
            if clearing is not None:
                time_s, runs = clearing
                curve.setData(runs.time_s[run], np.ptp(runs.angles_deg[run], axis=1).clip(0, 400))
                cleared = format_time(time_s + EITHER_SIDE_S[run])
                name.setText(self.tr("Cleared at {0}").format(cleared))


class StabilityStudy(QWidget):
    """Both studies, of a test system or of the engineer's own network."""

    def __init__(self, own_network: Callable[[], Network]) -> None:
        super().__init__()
        self._own_network = own_network
        self.system = QComboBox()
        for name, text in SYSTEM_LABELS.items():
            self.system.addItem(declared_text(text), name)
        self.system.addItem(self.tr("The setting study's network"))
        self.system.setCurrentIndex(self.system.findData("nine-bus"))
        self.centre, self.clearing = CentreStudy(), ClearingStudy()
        layout = column(row(label(self.tr("System")), self.system, None))
        both = splitter("stability", (self.clearing, 3), (self.centre, 2), vertical=True)
        layout.addWidget(both, 1)
        self.setLayout(layout)
        self.system.currentIndexChanged.connect(self._study)

    def showEvent(self, event: QShowEvent) -> None:
        self._study()

    def _study(self) -> None:
        system = SYSTEMS.get(self.system.currentData())
        self.centre.show_network(system.network if system else self._own_network())
        self.clearing.show_system(system)
