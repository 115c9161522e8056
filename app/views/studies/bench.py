"""The test bench: shots, boundary searches and plans, on the settings in the editor."""

from collections.abc import Sequence
from functools import cached_property, partial
from pathlib import Path

from PySide6.QtCore import QModelIndex, QTimer
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QComboBox, QStackedWidget, QWidget

from app.closed_loop import simulate
from app.dsp.signals import FAULT_TYPES
from app.protection.registry import enabled_functions
from app.storage.folders import shipped
from app.studies.bench.case import Check, Expectation, Tolerance, isolated
from app.studies.bench.distance import Boundary, LineShot, Shot, is_ground
from app.studies.bench.export import export_shots, shot_paths
from app.studies.bench.plan import Plan, load_plan
from app.studies.bench.runner import Results, run_plan
from app.studies.bench.timing import LEVEL_UNITS, Timing
from app.views.studies.plots import BenchPlane, SirPlot, TimingPlot
from app.views.studies.report import draw_test_report
from app.views.tasks import run_task, save_report
from app.views.widgets.basics import (
    ElidedLabel,
    Panel,
    Switch,
    action,
    button,
    column,
    label,
    row,
    splitter,
    tool_button,
)
from app.views.widgets.cells import Cell
from app.views.widgets.feedback import Banner, Placeholder, TaskBar
from app.views.widgets.files import ask_folder, ask_open, ask_save, may_replace
from app.views.widgets.table import Table
from app.views.workspace import Workspace

# The shipped plan that fills each plot, and the tests that it draws.
_VIEWS = (("boundaries", (Shot, Boundary)), ("sir", (LineShot,)), ("intertie", (Timing,)))


class Bench(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.results: Results | None = None
        self.banner, self.task_bar, self.saving_bar = Banner(), TaskBar(), TaskBar()
        self.plans = QComboBox()
        self.plans.setAccessibleName(self.tr("Plan"))
        self.plans.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        for name, path in shipped("plans").items():
            self.plans.addItem(name, str(path))
        self.plans.setCurrentText("commissioning")
        self._make_actions()
        self.run_button = button(self.run_action.text(), self.run_action.trigger, primary=True)
        controls = row(
            *(label(self.tr("Plan")), self.plans, tool_button(self.open_action, False)),
            *(self.run_button, self.task_bar, None, self.saving_bar),
            *(tool_button(self.report_action), tool_button(self.export_action)),
        )
        layout = column(controls, self.banner)
        layout.addWidget(splitter("bench", (self._plot_panel(), 1), (self._table_panel(), 1)), 1)
        self.setLayout(layout)
        workspace.document.changed.connect(self._settings_changed)
        self._offer()

    # A plot takes a while to build, so each waits until it is first shown.

    @cached_property
    def plane(self) -> BenchPlane:
        plane = BenchPlane(self._workspace.display)
        plane.clicked.connect(self.fire)
        return plane

    @cached_property
    def sir(self) -> SirPlot:
        return SirPlot()

    @cached_property
    def timing(self) -> TimingPlot:
        return TimingPlot()

    def menu_actions(self) -> list[QAction]:
        plan = [self.open_action, self.run_action]
        return [*plan, *self.view_actions, self.report_action, self.export_action]

    def showEvent(self, event: QShowEvent) -> None:
        QTimer.singleShot(0, self, self._settings_changed)

    def run(self, path: Path, on_own_terms: bool = False) -> None:
        """Run a plan on the editor's settings, expecting either its settings or those same ones."""
        with self.banner.errors():
            given, plan = self._workspace.document.finished(), load_plan(path)
            plan = plan.expecting(given) if on_own_terms else plan
            self.banner.clear()
            done = partial(self._plan_done, path)
            task = run_task(self, partial(run_plan, plan, given), done, self.banner.error)
            self.task_bar.follow(task, plan.title)

    def fire(self, z: complex) -> None:
        """One shot at this impedance, added to those fired before."""
        settings = self._workspace.document.settings
        case = Shot(type=self.fault_type.currentText(), r_ohm=_typed(z.real), x_ohm=_typed(z.imag))
        plan = Plan(self.tr("Shots"), Expectation(settings, Tolerance()), (case,))
        run_task(self, partial(run_plan, plan, settings), self._shot_done, self.banner.error)

    def _make_actions(self) -> None:
        self.open_action = action(
            self, self.tr("Open a plan…"), self._open, icon="folder-open-outline"
        )
        self.run_action = action(self, self.tr("Run the plan"), self._run_chosen, "F9")
        self.report_action = action(
            self, self.tr("Save a report…"), self._report, "Ctrl+Shift+P", "file-pdf-box"
        )
        self.export_action = action(
            self, self.tr("Export shots…"), self._export, "Ctrl+E", "export"
        )
        self.export_action.setToolTip(self.tr("Save the selected shots, or all, as COMTRADE"))
        texts = (
            self.tr("Search the boundaries"),
            self.tr("Plot the SIR diagram"),
            self.tr("Time the elements"),
        )
        self.view_actions = [
            action(self, text, partial(self._fill_plot, index), icon="play")
            for index, text in enumerate(texts)
        ]

    def _fill_plot(self, index: int) -> None:
        name, _ = _VIEWS[index]
        self.switch.select(index)
        if name == "intertie" and not enabled_functions(self._workspace.document.settings):
            text = self.tr("There is nothing to time. Turn on one of {0} in Settings.")
            text = text.format(", ".join(LEVEL_UNITS))
            self.banner.tell(text)
        else:
            self.run(shipped("plans")[name], on_own_terms=True)

    def _plot_panel(self) -> Panel:
        self.stack = QStackedWidget()
        self.switch = Switch(self.tr("R-X plane"), self.tr("SIR diagram"), self.tr("Timing"))
        self.fault_type, self.element = QComboBox(), QComboBox()
        self.fault_type.addItems(FAULT_TYPES)
        self.fault_type.setToolTip(
            self.tr("The type of the shots, and so the loops that are shown")
        )
        self.element.setAccessibleName(self.tr("Element"))
        self._view_buttons = [tool_button(item) for item in self.view_actions]
        for signal in (self.switch.changed, self.fault_type.activated, self.element.activated):
            signal.connect(self._draw)
        self.plots = Placeholder(self.stack)
        panel = Panel("", self.plots, self.fault_type, self.element, *self._view_buttons)
        panel.header.insertWidget(0, self.switch)
        return panel

    def _table_panel(self) -> Panel:
        self.table = Table(
            [self.tr("Result"), self.tr("Test"), self.tr("Expected"), self.tr("Measured")],
            self.tr("Click on the R-X plane to fire a shot there, or run a plan."),
            sortable=True,
        )
        self.table.selectionModel().selectionChanged.connect(self._offer)
        self.table.doubleClicked.connect(self._open_shot)
        self._rows: list[Check] = []
        self.note = ElidedLabel(kind="muted")
        return Panel(self.tr("Results"), self.table, self.note)

    def _open(self) -> None:
        if path := ask_open(self, self.tr("Open a plan"), self.tr("Plans (*.toml)")):
            with self.banner.errors():
                load_plan(path)
                self.plans.addItem(path.stem[:40], str(path))
                self.plans.setCurrentIndex(self.plans.count() - 1)

    def _run_chosen(self) -> None:
        self.run(Path(self.plans.currentData()))

    def _plan_done(self, path: Path, results: Results) -> None:
        remedy = None
        text = f"{results.plan.title}. {results.summary}"
        if any(check.case is None for check in results.failures):
            text += " " + self.tr("The editor's settings are not those that the plan expects.")
            remedy = self.tr("Run it expecting the editor's"), partial(self.run, path, True)
        self.banner.tell(text, "ok" if results.passed else "error", remedy)
        self._show(results, results.failures + [check for check in results.checks if check.passed])
        drawn = [any(isinstance(c.case, kinds) for c in results.checks) for _, kinds in _VIEWS]
        if not drawn[self.switch.index]:
            self.switch.select(drawn.index(True))

    def _shot_done(self, shot: Results) -> None:
        before, new = self.results, shot.checks[-1]
        if before and before.given == shot.given == before.plan.expect.settings:
            self._show(
                Results(before.plan, before.given, (*before.checks, new)), [new, *self._rows]
            )
        else:
            self._show(Results(shot.plan, shot.given, (new,)), [new])
        self.table.select_row(0)
        self.banner.clear()

    def _show(self, results: Results, rows: Sequence[Check]) -> None:
        self.results, self._rows = results, list(rows)
        passed, failed = Cell(self.tr("Pass"), role="ok"), Cell(self.tr("FAIL"), role="trip")
        self.table.set_rows(
            [(passed if c.passed else failed, c.name, c.expected, c.measured) for c in rows]
        )
        self.element.clear()
        timed = (check.case.element for check in results.checks if isinstance(check.case, Timing))
        self.element.addItems(list(dict.fromkeys(timed)))
        self._offer()
        QTimer.singleShot(0, self, self._settings_changed)

    def _offer(self) -> None:
        for item in (self.report_action, self.export_action):
            item.setEnabled(self.results is not None)
        chosen = len(self.table.selected_rows())
        text = self.tr("Export {0} selected…") if chosen else self.tr("Export all…")
        self.export_action.setIconText(text.format(chosen))

    def _settings_changed(self) -> None:
        if not self.isVisible():
            return
        note = self.tr("Primary ohms. Double-click a shot for its record. ") if self.results else ""
        if self.results and self.results.given != self._workspace.document.settings:
            note = self.tr("The settings have changed since this test. ")
        self.note.show_text(note)
        self._draw()

    def _draw(self) -> None:
        index, results = self.switch.index, self.results
        plot = self.plane if index == 0 else self.sir if index == 1 else self.timing
        if self.stack.indexOf(plot) < 0:
            self.stack.addWidget(plot)
        self.stack.setCurrentWidget(plot)
        self.fault_type.setVisible(index == 0)
        self.element.setVisible(index == 2 and self.element.count() > 0)
        for number, tool in enumerate(self._view_buttons):
            tool.setVisible(number == index)
        settings = self._workspace.document.settings
        checks = results.checks if results else ()
        expect = results.plan.expect if results else Expectation(settings, Tolerance())
        empty = index > 0 and not any(isinstance(c.case, _VIEWS[index][1]) for c in checks)
        hint = self.tr("Nothing has been measured yet. Press {0}.")
        self.plots.say(hint.format(self.view_actions[index].text()) if empty else "")
        if index == 1:
            self.sir.show_checks(checks)
        elif index == 2:
            self.timing.show_checks(self.element.currentText(), checks, expect.settings)
        elif results and results.given != settings:  # a shot must be aimed at the zones in force
            self.plane.show_checks((), Expectation(settings, Tolerance()), True)
        else:
            self.plane.show_checks(checks, expect, is_ground(self.fault_type.currentText()))

    def _open_shot(self, _: QModelIndex) -> None:
        results, check = self.results, self._rows[self.table.selected_rows()[0]]
        if results and check.case:
            scenario = check.case.shots(results.plan.expect)[0]
            given = isolated(results.given, check.case.under_test())
            run_task(
                self,
                partial(simulate, scenario, given),
                lambda record: self._workspace.record_wanted.emit(record, check.name),
                self.banner.error,
            )

    def _report(self) -> None:
        if not (results := self.results):
            return
        name, filters = f"{results.plan.title}.pdf", self.tr("PDF (*.pdf)")
        if path := ask_save(self, self.tr("Save a report"), filters, name):
            draw = partial(draw_test_report, results)
            task = save_report(self, draw, path, self._saved, self.banner.error)
            self.saving_bar.follow(task, self.tr("Saving"))

    def _saved(self, path: Path) -> None:
        self.banner.tell(self.tr("Saved {0}.").format(path.name), "ok")

    def _export(self) -> None:
        rows = [self._rows[n] for n in self.table.selected_rows()] or self._rows
        cases = [check.case for check in rows if check.case]
        title = self.tr("Export shots as COMTRADE")
        if self.results and (folder := ask_folder(self, title)):
            if not may_replace(self, title, shot_paths(cases, self.results.plan.expect, folder)):
                return
            text = self.tr("Shots saved in {1}: {0}.")
            if any(isinstance(case, Boundary) for case in cases):
                text += " " + self.tr(
                    "A search gives two: one inside its boundary, then one outside."
                )
            task = run_task(
                self,
                partial(export_shots, cases, self.results.plan.expect, folder),
                lambda paths: self.banner.tell(text.format(len(paths), folder), "ok"),
                self.banner.error,
            )
            self.saving_bar.follow(task, self.tr("Exporting"))


def _typed(ohms: float) -> float:
    """No more digits than a pointer can mean."""
    return float(f"{ohms:.3g}")
