"""Typing in what is known of a record's line. Each entry locates the fault again."""

from collections.abc import Mapping

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QFormLayout, QLineEdit, QWidget

from app.errors import MhoscopeError
from app.formats.line_file import QUANTITIES, line_data
from app.views.widgets.basics import button, column, label, row


class LineDialog(QDialog):
    entered = Signal(object)  # line data, or None once every field is empty
    keep_wanted = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(self.tr("This record's line"))
        self.fields = {key: QLineEdit(placeholderText=self.tr("unknown")) for key in QUANTITIES}
        self._entered: dict[str, float] = {}
        form = QFormLayout()
        for key, field in self.fields.items():
            quantity = QUANTITIES[key]
            unit = label(quantity.unit, "muted")
            unit.setMinimumWidth(unit.fontMetrics().horizontalAdvance("nF/km "))
            form.addRow(quantity.label, row(field, unit))
            field.setAccessibleName(quantity.label)
            field.editingFinished.connect(self._enter)
        self.mistake = label(kind="error", wrap=True)
        hint = self.tr(
            "Ohms are primary, for the whole line. Leave empty what you do not know. "
            "This is a what-if until you keep it, and it changes no relay."
        )
        self.keep = button(self.tr("Keep with the record"), self._keep)
        close = button(self.tr("Close"), self.close)
        for each in (self.keep, close):
            each.setAutoDefault(False)  # Enter belongs to the field
        buttons = row(None, self.keep, close)
        self.setLayout(column(label(hint, "muted", True), form, self.mistake, buttons, margin=8))

    def show_values(self, values: Mapping[str, float]) -> None:
        self._entered = dict(values)
        for key, field in self.fields.items():
            field.setText(f"{values[key]:.10g}" if key in values else "")
        self.mistake.clear()

    def _enter(self) -> None:
        try:
            values = {key: self._number(key) for key, f in self.fields.items() if f.text().strip()}
            data = line_data(values) if values else None
        except MhoscopeError as error:
            self.mistake.setText(str(error))
            return
        self.mistake.clear()
        if values != self._entered:
            self._entered = values
            self.entered.emit(data)

    def _number(self, key: str) -> float:
        """A ratio may be typed as 1200:5."""
        text = self.fields[key].text()
        over, colon, under = text.partition(":") if key.endswith("_ratio") else (text, "", "")
        try:
            return float(over) / (float(under) if colon else 1)
        except (ValueError, ZeroDivisionError):
            message = self.tr("{name} must be a number, with a point for decimals.")
            raise MhoscopeError(message.format(name=QUANTITIES[key].label)) from None

    def _keep(self) -> None:
        self._enter()
        if not self.mistake.text():
            self.keep_wanted.emit()
