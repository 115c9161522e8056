"""The test bench: shots, boundary searches and plans, on the settings in the editor.

Another maker's relay has only this of the Studies page. Its plans run on our model of it.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QModelIndex, QTimer
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QWidget

from app.closed_loop import simulate
from app.errors import MhoscopeError
from app.studies.bench.case import Case, Check
from app.studies.bench.distance import Shot
from app.studies.bench.expectation import Expectation
from app.studies.bench.export import SHEET, export_shots, shot_paths
from app.studies.bench.plan import Plan
from app.studies.bench.runner import Results, run_against
from app.views.studies.bench_plots import BenchPlots
from app.views.studies.bench_tables import BenchTables
from app.views.studies.plan_choice import PlanChoice
from app.views.studies.report import draw_test_report
from app.views.tasks import run_task, save_report
from app.views.widgets.basics import action, button, column, label, row, splitter, tool_button
from app.views.widgets.feedback import Banner, TaskBar
from app.views.widgets.files import ask_folder, ask_save, may_replace
from app.views.workspace import Workspace


class Bench(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.results: Results | None = None
        self.banner, self.task_bar, self.saving_bar = Banner(), TaskBar(), TaskBar()
        self._tested: Expectation | None = None  # the editor's settings, when `results` were made
        self._plan: Plan | None = None  # that is listed
        self._verdict = ""  # as the banner gave it
        self.plans = PlanChoice(self, workspace, self.banner)
        self.plans.chosen.connect(self._forget_results)
        self.plots, self.tables = BenchPlots(workspace.display), BenchTables()
        self.plots.aimed.connect(self.fire)
        self.table = self.tables.checks
        self.table.selectionModel().selectionChanged.connect(self._offer)
        self.table.doubleClicked.connect(self._open_shot)
        self._make_actions()
        self.run_button = button(self.run_action.text(), self.run_action.trigger, primary=True)
        files = (tool_button(item, False) for item in self.plans.commands)
        controls = row(
            *(label(self.tr("Plan")), self.plans, *files),
            *(self.run_button, self.task_bar, None, self.saving_bar),
            *(tool_button(self.report_action), tool_button(self.export_action)),
        )
        layout = column(controls, self.banner)
        layout.addWidget(splitter("bench", (self.plots, 4), (self.tables, 5)), 1)
        self.setLayout(layout)
        workspace.settings_changed.connect(self._settings_changed)
        workspace.relay_changed.connect(self._settings_changed)
        self._offer()

    def menu_actions(self) -> list[QAction]:
        return [*self.plans.commands, self.run_action, self.report_action, self.export_action]

    def showEvent(self, event: QShowEvent) -> None:
        QTimer.singleShot(0, self, self._settings_changed)

    def prove(self) -> None:
        """Run the plan that is generated from the editor's settings."""
        self.plans.setCurrentIndex(0)
        self._forget_results()
        self.run_action.trigger()

    def run(self, on_own_terms: bool = False) -> None:
        """Run the chosen plan. On their own terms, the editor's settings are those expected."""
        with self.banner.errors():
            self._workspace.any_document.finished()
            relay, plan = self.plans.expectation(), self.plans.plan()
            plan = plan.expecting(relay) if on_own_terms else plan
            self.banner.clear()
            done = partial(self._plan_done, relay)
            task = run_task(self, partial(run_against, plan, relay), done, self.banner.error)
            self.task_bar.follow(task, plan.title)

    def fire(self, shot: Shot) -> None:
        """Its result is added to those of the shots before."""
        with self.banner.errors():
            relay = self.plans.expectation()
            work = partial(run_against, Plan(self.tr("Shots"), relay, (shot,)), relay)
            run_task(self, work, self._shot_done, self.banner.error)

    def _make_actions(self) -> None:
        text = self.tr("Run the plan") if self._workspace.ours else self.tr("Run on our model")
        self.run_action = action(self, text, self.run, "F9")
        self.report_action = action(
            self, self.tr("Save the test report…"), self._report, "Ctrl+Shift+P", "file-pdf-box"
        )
        self.report_action.setIconText(self.tr("Report"))
        self.export_action = action(
            self, self.tr("Export shots…"), self._export, "Ctrl+E", "export"
        )
        self.export_action.setToolTip(
            self.tr("Save the selected shots, or all, as COMTRADE with their expected results")
        )

    def _plan_done(self, relay: Expectation, results: Results) -> None:
        text = self.tr("{plan}, on the simulated relay. {summary}")
        text = text if self._workspace.ours else "{plan}. {summary}"  # which names the model
        text = text.format(plan=results.plan.title, summary=results.summary)
        remedy: tuple[str, Callable[[], object]] = self.tr("Save the report…"), self._report
        if any(check.case is None for check in results.failures):
            text += " " + self.tr("The editor's settings are not those that the plan expects.")
            remedy = self.tr("Run it expecting the editor's"), partial(self.run, True)
        self.banner.tell(text, "ok" if results.passed else "error", remedy)
        self._verdict = self.banner.text
        self._show(relay, results, sorted(results.checks, key=lambda check: check.passed))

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
        self.plots.set_results(results)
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
        self.task_bar.cancel()
        self.plots.set_results(None)
        self.banner.clear()
        self._settings_changed()

    def _settings_changed(self) -> None:
        if not self.isVisible():
            return
        present = self._present()
        stale = self._tested != present
        if self.results is None:
            try:
                self._plan = self.plans.plan()
                self.tables.show_plan(self._plan)
            except MhoscopeError as error:
                self._plan = None
                self.tables.show_problem(str(error))
        else:
            self.tables.mark_stale(stale)
            if stale and self.banner.text == self._verdict:
                text = self.tr("These results are for the settings as they were before your edits.")
                self.banner.tell(text, "warning", (self.tr("Run it again"), self.run))
        self._offer()
        self.plots.show_relay(present, stale)

    def _present(self) -> Expectation | None:
        try:
            return self.plans.expectation()
        except MhoscopeError:
            return None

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
        name = f"{self._workspace.relay.name} {results.plan.title}.pdf".strip()
        if path := ask_save(self, self.tr("Save the test report"), self.tr("PDF (*.pdf)"), name):
            draw = partial(draw_test_report, results)
            task = save_report(self, draw, path, self._saved, self.banner.error)
            self.saving_bar.follow(task, self.tr("Saving"))

    def _saved(self, path: Path) -> None:
        """A failed plan's report must not leave the banner green."""
        text, results = self.tr("Saved {0}.").format(path.name), self.results
        if results and self._tested == self._present():
            self.banner.tell(f"{results.summary} {text}", "ok" if results.passed else "error")
            self._verdict = self.banner.text
        else:
            self.banner.tell(text)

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
