"""The blinder calculator, with its working."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from app.errors import MhoscopeError
from app.protection.settings.group import Settings
from app.studies.swing.blinders import BlinderInputs, Step, design_blinders
from app.views.plots.plane import Plane
from app.views.swing.view import WholeTable
from app.views.units import format_fixed, format_value
from app.views.widgets.basics import Panel, button, column, holding, label, row
from app.views.widgets.cells import Cell
from app.views.widgets.feedback import Banner
from app.views.widgets.form import ValueForm
from app.views.widgets.pages import Deferred
from app.views.widgets.table import Row
from app.views.workspace import Workspace


class BlinderCalculator(Panel):
    """Its inputs follow the settings being edited, but for those that the engineer has typed."""

    def __init__(self, workspace: Workspace) -> None:
        body = QWidget()
        super().__init__(self.tr("Blinder calculator, in primary ohms"), body)
        self._workspace = workspace
        self._offered = BlinderInputs.from_settings(workspace.document.settings)
        self._designed: Settings | None = None
        self.form = ValueForm(self._offered)
        self.plane = Deferred(lambda: Plane(workspace.display))
        self.working = WholeTable(["", self.tr("Formula"), self.tr("Working"), self.tr("Result")])
        self.banner = Banner(closable=False)
        self.apply_button = button(self.tr("Put in the settings"), self.apply, primary=True)
        self.status = label(kind="muted", wrap=True)
        inputs = holding(column(self.form, None, self.status, self.apply_button, margin=4))
        top = row(inputs, self.plane)
        top.setStretch(1, 1)
        layout = column(top, self.banner, self.working)
        layout.setStretch(0, 1)
        body.setLayout(layout)
        self.form.changed.connect(self._calculate)
        workspace.document.changed.connect(self._follow_settings)
        self._calculate()

    def use_total(self, ohm: float) -> None:
        self.form.edited.emit("total_ohm", float(f"{ohm:.5g}"))

    def _follow_settings(self) -> None:
        offered = BlinderInputs.from_settings(self._workspace.document.settings)
        before, typed = vars(self._offered), vars(self.form.value)
        self._offered = offered
        self.form.set_value(replace(offered, **{k: v for k, v in typed.items() if v != before[k]}))
        self._calculate()

    def _calculate(self) -> None:
        settings = self._workspace.document.settings
        try:
            design = design_blinders(self.form.value, settings.system.frequency_hz)
            self._designed = settings.edited({**design.changes, "blinders.enabled": True})
        except MhoscopeError as error:
            self._designed = None
            self.working.set_rows([])
            self.banner.error(str(error))
        else:
            self.working.set_rows([_row(step) for step in design.steps])
            self.banner.tell(" ".join(design.warnings), "warning")
        shown = self._designed or settings
        self.plane.tell("settings", lambda plane: plane.show_settings(shown))
        self.plane.tell("fit", lambda plane: plane.include(shown.blinders.outer.outline()))
        applied = self._designed == settings
        self.apply_button.setEnabled(self._designed is not None and not applied)
        self.status.setText(self.tr("These are in the settings.") if applied else "")

    def apply(self) -> None:
        if self._designed is not None:
            self._workspace.document.replace(self._designed, self.tr("Calculated blinders"))


def _row(step: Step) -> Row:
    result = format_value(step.value, step.unit, 5)
    if step.unit == "s":
        result = format_fixed(1000 * step.value, "ms", 2)
    return step.symbol, step.formula, Cell(step.working, role="muted"), Cell(result, step.value)
