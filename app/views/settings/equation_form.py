"""The form of the logic equations, each checked as it is typed."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit

from app.protection.elements.equations.settings import known_names
from app.protection.logic.parser import EquationError, parse
from app.protection.settings.group import Settings
from app.views.widgets.basics import set_kind
from app.views.widgets.form import DeclaredForm


class EquationForm(DeclaredForm):
    typed = Signal()

    def __init__(self, keys: list[str]) -> None:
        super().__init__(Settings, keys)
        self.boxes = {key: box for key, box in self.fields.items() if isinstance(box, QLineEdit)}
        for key, box in self.boxes.items():
            box.textEdited.connect(partial(self._check, key))

    def insert(self, name: str) -> None:
        """Type a bit's name into the equation that last had the focus."""
        last = self.focusWidget()
        box = last if isinstance(last, QLineEdit) else next(iter(self.boxes.values()))
        if not box.hasFocus():
            box.setFocus()
            box.end(False)
        before = box.text()[: box.cursorPosition()]
        box.insert(name if box.hasSelectedText() or before[-1:] in " (" else f" {name}")

    def _check(self, key: str, text: str) -> None:
        note = ""
        try:
            parse(text, known_names())
        except EquationError as error:
            note = self.tr("At character {0}: {1}").format(error.start + 1, error.reason)
        self._notes[key].setText(note)
        set_kind(self._notes[key], "error")
        self._show_rows()
        self.typed.emit()
