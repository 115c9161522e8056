"""The one page of power-swing settings."""

from dataclasses import replace
from functools import cached_property

from PySide6.QtWidgets import QDialog, QLabel

from app.declarations.schema import declarations, sections
from app.protection.settings.group import Settings
from app.views.display import Display
from app.views.document import SettingsDocument
from app.views.widgets.basics import button, label
from app.views.widgets.fields import declared_text
from app.views.widgets.form import DeclaredForm

# The methods need only the line's data, so the rest of their settings are folded away.
_IN_VIEW = ("blinders.inner_r_ohm", "blinders.outer_r_ohm", "blinders.block_delay_s")


class SwingForm(DeclaredForm):
    """What the relay does about a swing, then each method under its own heading."""

    def __init__(self, keys: list[str], document: SettingsDocument, display: Display) -> None:
        self._headings: dict[str, QLabel] = {}  # by the key of the setting beneath
        self._document, self._display = document, display
        declared = declarations(Settings)
        usual = (*(key for key in keys if key.startswith("swing.")), *_IN_VIEW)
        super().__init__(
            {k: declared[k] if k in usual else replace(declared[k], advanced=True) for k in keys}
        )
        self.calculate = button(self.tr("Calculate the blinders…"), self._calculate)
        self._layout.insertRow(self._fold_row, self.calculate)

    @cached_property
    def calculator(self) -> QDialog:
        from app.views.swing.calculator import BlinderCalculator

        return BlinderCalculator(self, self._document, self._display)

    def _calculate(self) -> None:
        self.calculator.show()
        self.calculator.raise_()

    def _add(self, key: str) -> None:
        section, above = key.partition(".")[0], next(reversed(self.fields), key)
        if section != "swing" and not above.startswith(f"{section}."):
            self._headings[key] = label(declared_text(sections(Settings)[section].label), "heading")
            self._layout.addRow(self._headings[key])
        super()._add(key)
        if key == _IN_VIEW[-1]:
            self._fold_row = self._layout.rowCount()

    def _show_rows(self) -> None:
        super()._show_rows()
        for key, heading in self._headings.items():
            self._layout.setRowVisible(heading, self._layout.isRowVisible(self.fields[key]))
