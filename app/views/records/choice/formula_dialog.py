"""The form for a calculated channel."""

from collections.abc import Callable, Collection

from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from app.analysis.calculated.expression import quoted
from app.analysis.calculated.usual import Formula
from app.errors import MhoscopeError
from app.views.project.dialog import FormDialog
from app.views.records.choice.calculated import Inputs, calculated_lane
from app.views.widgets.basics import label


class FormulaDialog(FormDialog[Formula]):
    def __init__(
        self,
        parent: QWidget,
        inputs: Inputs,
        formula: Formula | None,
        taken: Collection[str],
        save: Callable[[Formula], object],
    ) -> None:
        super().__init__(
            parent, parent.tr("Calculated channel"), formula.name if formula else "", save
        )
        self._inputs, self._taken = inputs, taken
        self.expression = QLineEdit(formula.expression if formula else "")
        self.expression.setPlaceholderText("rms(IA - IB)")
        self.channel = QComboBox(placeholderText=self.tr("Choose one to insert its name"))
        self.channel.addItems([channel.name for channel in inputs.own.record.analog])
        self.channel.textActivated.connect(self._insert)
        hint = self.tr(
            'VA to IC are the phases, far.IA is the other end\'s, and "name" is any channel. '
            "Values are primary.\n"
            "Use + − * / ^, abs(x) and sqrt(x); and over a cycle, rms(x), mean(x), mag(x), "
            "angle(x, reference), p(v, i), q(v, i), and zero, positive or negative(a, b, c).\n"
            "Semicolons put up to three expressions in one lane."
        )
        self.form.addRow(self.tr("&Expression"), self.expression)
        self.form.addRow(self.tr("&Channel"), self.channel)
        self.form.addRow(label(hint, "muted", wrap=True))
        self.setMinimumWidth(600)

    def entered(self) -> Formula:
        formula = Formula(self.entered_name(), self.expression.text().strip())
        if formula.name in self._taken:
            raise MhoscopeError(self.tr("Another calculated channel has that name."))
        calculated_lane(formula, self._inputs)
        return formula

    def _insert(self, name: str) -> None:
        self.expression.insert(quoted(name))
        self.channel.setCurrentIndex(-1)
        self.expression.setFocus()
