"""The widget for each kind of option of a connection."""

from contextlib import suppress

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QWidget

from app.device.options import Option
from app.device.state import OptionValue
from app.views.widgets.basics import button, plain_tip, row
from app.views.widgets.fields import declared_text
from app.views.widgets.files import ask_open


class OptionField(QWidget):
    """It holds whatever is typed, so that the option itself can say what is wrong with that."""

    edited = Signal()

    def __init__(self, option: Option) -> None:
        super().__init__()
        self.option = option
        self.editor = self._make_editor()
        self.editor.setAccessibleName(declared_text(option.label))
        self.setToolTip(plain_tip(declared_text(option.help)))
        self.setFocusProxy(self.editor)
        self.setLayout(layout := row(self.editor))
        if option.folder:
            browse = button(self.tr("Browse…"), self._browse)
            browse.setAutoDefault(False)
            layout.addWidget(browse)

    @property
    def caption(self) -> str:
        return "" if isinstance(self.editor, QCheckBox) else declared_text(self.option.label)

    def value(self) -> OptionValue:
        editor = self.editor
        if isinstance(editor, QCheckBox):
            return editor.isChecked()
        text = (editor.currentText() if isinstance(editor, QComboBox) else editor.text()).strip()
        if not text and self.option.when_empty:
            return self.option.default
        with suppress(ValueError):
            return type(self.option.default)(text)
        return text

    def show_value(self, value: OptionValue) -> None:
        if isinstance(self.editor, QCheckBox):
            self.editor.setChecked(bool(value))
        elif isinstance(self.editor, QComboBox):
            self.editor.setCurrentText(str(value))
        else:
            empty = self.option.when_empty and value == self.option.default
            self.editor.setText("" if empty else str(value))

    def _make_editor(self) -> QCheckBox | QComboBox | QLineEdit:
        option = self.option
        if isinstance(option.default, bool):
            box = QCheckBox(declared_text(option.label))
            box.toggled.connect(self.edited)
            return box
        if option.choices:
            choices = QComboBox(editable=option.takes_any)
            choices.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
            choices.addItems([str(choice) for choice in option.choices])
            choices.currentTextChanged.connect(self.edited)
            return choices
        line = QLineEdit(placeholderText=declared_text(option.when_empty))
        line.textChanged.connect(self.edited)
        return line

    def _browse(self) -> None:
        title, filters = map(declared_text, (self.option.label, self.option.file_filter))
        if path := ask_open(self, title, filters):
            self.show_value(str(path))
