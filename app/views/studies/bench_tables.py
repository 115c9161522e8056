"""The bench's lists: the tests with their results, and what is not tested."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from app.studies.bench.case import Check
from app.studies.bench.coverage import Untested, not_tested
from app.studies.bench.plan import Plan
from app.studies.bench.runner import Results
from app.views.studies.plan_editor import preview
from app.views.units import with_minus
from app.views.widgets.basics import ElidedLabel, Panel, column, splitter
from app.views.widgets.cells import Cell
from app.views.widgets.table import Table

_MOST_PREVIEWED = 1000  # beyond this, working out what each test expects would hold the window


class BenchTables(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.shown: list[Check] = []
        headers = [self.tr("Result"), self.tr("Test"), self.tr("Expected"), self.tr("Measured")]
        self.checks = Table(headers, sortable=True)
        self.untested = Table([self.tr("What"), self.tr("Why")])
        self.untested.horizontalHeader().setMaximumSectionSize(320)
        self.note = ElidedLabel(kind="muted")
        panels = (
            (Panel(self.tr("Tests"), self.checks, self.note), 3),
            (Panel(self.tr("Not tested"), self.untested), 1),
        )
        self.setLayout(column(splitter("bench-tables", *panels, vertical=True)))

    def show_plan(self, plan: Plan) -> None:
        """Before it is run."""
        self.shown, waiting = [], Cell(self.tr("Not run"), role="muted")
        self.note.show_text(self.tr("Primary ohms. Click on the R-X plane to fire a shot there. "))
        if len(plan.cases) > _MOST_PREVIEWED:
            self.show_problem(self.tr("The plan has {0} tests.").format(len(plan.cases)))
            return
        self.checks.set_rows([(waiting, *preview(case, plan.expect), "") for case in plan.cases])
        self._show_untested(not_tested(plan, plan.applicable()))

    def show_problem(self, text: str) -> None:
        self.checks.set_rows([])
        self.checks.set_placeholder(text)
        self.untested.set_rows([])

    def show_results(self, results: Results, rows: Sequence[Check]) -> None:
        self.shown = list(rows)
        on_model = results.plan.expect.other is not None
        passed = Cell(self.tr("Model passes") if on_model else self.tr("Pass"), role="ok")
        failed = Cell(self.tr("Model FAILS") if on_model else self.tr("FAIL"), role="trip")
        self.checks.set_rows(
            [(passed if c.passed else failed, *map(with_minus, c.texts)) for c in rows]
        )
        self._show_untested(results.untested)

    def mark_stale(self, stale: bool) -> None:
        self.note.show_text(
            self.tr("The settings have changed since this test. ")
            if stale
            else self.tr("Primary ohms. Double-click a shot for its record. ")
        )

    def _show_untested(self, items: Sequence[Untested]) -> None:
        self.untested.set_rows([(item.what, item.why) for item in items])
