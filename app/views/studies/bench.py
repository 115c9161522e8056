"""The test bench: shots, boundary searches and plans, on the settings in the editor.

Another maker's relay has only this of the Studies page. Its plans run on our model of it.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path

from PySide6.QtCore import QModelIndex, QTimer
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QComboBox, QStackedWidget, QWidget

from app.closed_loop import simulate
from app.dsp.signals import FAULT_TYPES
from app.errors import MhoscopeError
from app.protection.registry import enabled_functions
from app.studies.bench.aiming import is_ground
from app.studies.bench.case import Case, Check
from app.studies.bench.distance import LineShot, Shot, ZoneCase
from app.studies.bench.expectation import Expectation
from app.studies.bench.export import SHEET, export_shots, shot_paths
from app.studies.bench.plan import Plan
from app.studies.bench.runner import Results, run_against
from app.studies.bench.timing import LEVEL_UNITS, Timing
from app.views.studies.bench_tables import BenchTables
from app.views.studies.plan_choice import PlanChoice
from app.views.studies.plots import BenchPlane, SirPlot, TimingPlot
from app.views.studies.report import draw_test_report
from app.views.tasks import run_task, save_report
from app.views.widgets.basics import (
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
from app.views.widgets.feedback import Banner, Placeholder, TaskBar
from app.views.widgets.files import ask_folder, ask_save, may_replace
from app.views.workspace import Workspace

# The shipped plan that fills each plot, and the tests that it draws.
_VIEWS = (("boundaries", (Shot, ZoneCase)), ("sir", (LineShot,)), ("intertie", (Timing,)))


class Bench(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.results: Results | None = None
        self.banner, self.task_bar, self.saving_bar = Banner(), TaskBar(), TaskBar()
        self._tested: Expectation | None = None  # the editor's settings, when `results` were made
        self._plan: Plan | None = None  # that is listed
        self.plans = PlanChoice(self, workspace, self.banner)
        self.plans.chosen.connect(self._forget_results)
        self.tables = BenchTables()
        self.table = self.tables.checks
        self.table.selectionModel().selectionChanged.connect(self._offer)
        self.table.doubleClicked.connect(self._open_shot)
        self._make_actions()
        files = self.plans.open_action, self.plans.save_action, self.plans.edit_action
        self.run_button = button(self.run_action.text(), self.run_action.trigger, primary=True)
        controls = row(
            *(label(self.tr("Plan")), self.plans, *(tool_button(item, False) for item in files)),
            *(self.run_button, self.task_bar, None, self.saving_bar),
            *(tool_button(self.report_action), tool_button(self.export_action)),
        )
        layout = column(controls, self.banner)
        layout.addWidget(splitter("bench", (self._plot_panel(), 4), (self.tables, 5)), 1)
        self.setLayout(layout)
        workspace.settings_changed.connect(self._settings_changed)
        workspace.relay_changed.connect(self._settings_changed)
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
        plans = self.plans
        plan = [plans.open_action, plans.save_action, plans.edit_action, self.run_action]
        views = self.view_actions if self._workspace.ours else self.view_actions[:1]
        return [*plan, *views, self.report_action, self.export_action]

    def showEvent(self, event: QShowEvent) -> None:
        QTimer.singleShot(0, self, self._settings_changed)

    def run(self, name: str | None = None, on_own_terms: bool = False) -> None:
        """Run the chosen plan, or a shipped one. On their own terms, the editor's are expected."""
        with self.banner.errors():
            self._workspace.any_document.finished()
            relay, plan = self.plans.expectation(), self.plans.plan(name)
            plan = plan.expecting(relay) if on_own_terms else plan
            self.banner.clear()
            done = partial(self._plan_done, relay)
            task = run_task(self, partial(run_against, plan, relay), done, self.banner.error)
            self.task_bar.follow(task, plan.title)

    def fire(self, z: complex) -> None:
        """One shot at this impedance, added to those fired before."""
        case = Shot(type=self.fault_type.currentText(), r_ohm=_typed(z.real), x_ohm=_typed(z.imag))
        with self.banner.errors():
            relay = self.plans.expectation()
            work = partial(run_against, Plan(self.tr("Shots"), relay, (case,)), relay)
            run_task(self, work, self._shot_done, self.banner.error)

    def _make_actions(self) -> None:
        text = self.tr("Run the plan") if self._workspace.ours else self.tr("Run on our model")
        self.run_action = action(self, text, lambda: self.run(), "F9")
        self.report_action = action(
            self, self.tr("Save a report…"), self._report, "Ctrl+Shift+P", "file-pdf-box"
        )
        self.export_action = action(
            self, self.tr("Export shots…"), self._export, "Ctrl+E", "export"
        )
        self.export_action.setToolTip(
            self.tr("Save the selected shots, or all, as COMTRADE with their expected results")
        )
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
            self.run(name)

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
        self.switch.setVisible(self._workspace.ours)
        return panel

    def _plan_done(self, relay: Expectation, results: Results) -> None:
        remedy = None
        text = f"{results.plan.title}. {results.summary}"
        if any(check.case is None for check in results.failures):
            text += " " + self.tr("The editor's settings are not those that the plan expects.")
            remedy = self.tr("Run it expecting the editor's"), partial(self.run, None, True)
        self.banner.tell(text, "ok" if results.passed else "error", remedy)
        self._show(relay, results, sorted(results.checks, key=lambda check: check.passed))
        drawn = [any(isinstance(c.case, kinds) for c in results.checks) for _, kinds in _VIEWS]
        if not drawn[self.switch.index]:
            self.switch.select(drawn.index(True))

    def _shot_done(self, shot: Results) -> None:
        before, new = self.results, shot.checks[-1]
        relay = shot.plan.expect
        if before and self._tested == relay == before.plan.expect:
            plan = replace(before.plan, cases=before.plan.cases + shot.plan.cases)
            results = Results(plan, before.given, (*before.checks, new))
            self._show(relay, results, [new, *self.tables.shown])
        else:
            self._show(relay, replace(shot, checks=(new,)), [new])
        self.table.select_row(0)
        self.banner.clear()

    def _show(self, relay: Expectation, results: Results, rows: Sequence[Check]) -> None:
        self._tested, self.results, self._plan = relay, results, results.plan
        self.tables.show_results(results, rows)
        self.element.clear()
        timed = (check.case.element for check in results.checks if isinstance(check.case, Timing))
        self.element.addItems(list(dict.fromkeys(timed)))
        self._offer()
        QTimer.singleShot(0, self, self._settings_changed)

    def _offer(self) -> None:
        self.report_action.setEnabled(self.results is not None)
        self.export_action.setEnabled(self._plan is not None)
        chosen = len(self.table.selected_rows())
        text = self.tr("Export {0} selected…") if chosen else self.tr("Export all…")
        self.export_action.setIconText(text.format(chosen))

    def _forget_results(self) -> None:
        self.results = self._tested = None
        self.banner.clear()
        self._settings_changed()

    def _settings_changed(self) -> None:
        if not self.isVisible():
            return
        if self.results is None:
            try:
                self._plan = self.plans.plan()
                self.tables.show_plan(self._plan)
            except MhoscopeError as error:
                self._plan = None
                self.tables.show_problem(str(error))
        else:
            self.tables.mark_stale(self._tested != self._present())
        self._offer()
        self._draw()

    def _present(self) -> Expectation | None:
        try:
            return self.plans.expectation()
        except MhoscopeError:
            return None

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
        if (present := self._present()) is None:
            self.plots.say(self.tr("There is nothing to test yet."))
            return
        checks = results.checks if results else ()
        expect = results.plan.expect if results else present
        empty = index > 0 and not any(isinstance(c.case, _VIEWS[index][1]) for c in checks)
        hint = self.tr("Nothing has been measured yet. Press {0}.")
        self.plots.say(hint.format(self.view_actions[index].text()) if empty else "")
        if index == 1:
            self.sir.show_checks(checks)
        elif index == 2:
            self.timing.show_checks(self.element.currentText(), checks, expect.settings)
        elif self._tested != present:  # a shot must be aimed at the zones in force
            self.plane.show_checks((), present, True)
        else:
            self.plane.show_checks(checks, expect, is_ground(self.fault_type.currentText()))

    def _open_shot(self, _: QModelIndex) -> None:
        results, row = self.results, self.table.selected_rows()[0]
        if results and (check := self.tables.shown[row]).case:
            scenario = check.case.shots(results.plan.expect)[0].scenario
            given = check.case.prepared(results.plan.expect, results.given)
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
        plan, title = self._plan, self.tr("Export shots as COMTRADE")
        if plan is None or not (folder := ask_folder(self, title)):
            return
        if chosen := self._selected(plan):
            plan = replace(plan, cases=chosen)
        paths = [folder / SHEET, *shot_paths(plan.applicable(), plan.expect, folder)]
        if may_replace(self, title, paths):
            text = self.tr("Shots saved in {1}: {0}. What each should do is in {2}.")
            task = run_task(
                self,
                partial(export_shots, plan, folder),
                lambda saved: self.banner.tell(text.format(len(saved), folder, SHEET), "ok"),
                self.banner.error,
            )
            self.saving_bar.follow(task, self.tr("Exporting"))

    def _selected(self, plan: Plan) -> tuple[Case, ...]:
        listed = [check.case for check in self.tables.shown] if self.results else plan.cases
        return tuple(case for row in self.table.selected_rows() if (case := listed[row]))


def _typed(ohms: float) -> float:
    """No more digits than a pointer can mean."""
    return float(f"{ohms:.3g}")
