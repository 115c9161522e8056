"""The blinder calculator, with its working."""

from dataclasses import replace

from PySide6.QtWidgets import QDialog, QWidget

from app.errors import MhoscopeError
from app.protection.settings.group import Settings
from app.studies.swing.blinders import BlinderInputs, Step, design_blinders
from app.views.display import Display
from app.views.document import SettingsDocument
from app.views.plots.plane import Plane
from app.views.swing.view import WholeTable
from app.views.units import format_fixed, format_value
from app.views.widgets.basics import Panel, button, column, holding, row
from app.views.widgets.cells import Cell
from app.views.widgets.feedback import Banner
from app.views.widgets.form import ValueForm
from app.views.widgets.table import Row


class BlinderCalculator(QDialog):
    """Its inputs follow the settings being edited, but for those that the engineer has typed."""

    def __init__(self, parent: QWidget, document: SettingsDocument, display: Display) -> None:
        super().__init__(parent)
        self.setWindowTitle(self.tr("Blinder calculator"))
        self._document = document
        self._offered = BlinderInputs.from_settings(document.settings)
        self._designed: Settings | None = None
        self.form, self.plane = ValueForm(self._offered), Plane(display)
        self.plane.show_blinders(True)
        self.working = WholeTable(["", self.tr("Result"), self.tr("Formula"), self.tr("Working")])
        self.banner = Banner(closable=False)
        self.apply_button = button(self.tr("Put in the settings"), self._apply, primary=True)
        inputs = Panel(self.tr("In primary ohms"), holding(column(self.form, None, margin=4)))
        top = row(inputs, Panel("", self.plane))
        top.setStretch(1, 1)
        close = button(self.tr("Close"), self.close)
        for each in (self.apply_button, close):
            each.setAutoDefault(False)  # Enter only finishes the edit of a field
        foot = row(None, self.apply_button, close)
        layout = column(top, self.banner, self.working, foot, margin=10)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.resize(760, 660)
        self.form.changed.connect(self._calculate)
        document.changed.connect(self._follow_settings)
        self._calculate()

    def use_total(self, ohm: float) -> None:
        self.form.edited.emit("total_ohm", float(f"{ohm:.4g}"))
        self.show()

    def _follow_settings(self) -> None:
        offered = BlinderInputs.from_settings(self._document.settings)
        before, typed = vars(self._offered), vars(self.form.value)
        self._offered = offered
        self.form.set_value(replace(offered, **{k: v for k, v in typed.items() if v != before[k]}))
        self._calculate()

    def _calculate(self) -> None:
        settings = self._document.settings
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
        self.plane.show_settings(self._designed or settings)
        self.apply_button.setEnabled(self._designed not in (None, settings))

    def _apply(self) -> None:
        if self._designed is not None:
            self._document.replace(self._designed, self.tr("Calculated blinders"))
            self.close()


def _row(step: Step) -> Row:
    result = format_value(step.value, step.unit)
    if step.unit == "s":
        result = format_fixed(1000 * step.value, "ms", 1)
    return step.symbol, Cell(result, step.value), step.formula, Cell(step.working, role="muted")
