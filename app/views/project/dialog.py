"""The frame that the project's forms share, and the two small ones."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Generic, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QComboBox,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QWidget,
)

from app.errors import MhoscopeError
from app.model.project import Event, Project
from app.views.widgets.basics import button, column
from app.views.widgets.dialog import GrowingDialog
from app.views.widgets.feedback import Banner

T = TypeVar("T")


class FormDialog(GrowingDialog, Generic[T]):
    """`save` takes what was entered. If it or `entered` raises, the form stays, with the reason."""

    def __init__(self, parent: QWidget, title: str, name: str, save: Callable[[T], object]) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self._save = save
        self.name = QLineEdit(name)
        self.name.selectAll()
        self.form = QFormLayout()
        self.form.addRow(self.tr("&Name"), self.name)
        self.banner = Banner(closable=False)
        self._buttons = buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel, self)
        self.save_button = button(self.tr("Save"), self.accept, primary=True)
        buttons.addButton(self.save_button, QDialogButtonBox.ButtonRole.ActionRole)
        buttons.rejected.connect(self.reject)
        self.setLayout(column(self.form, self.banner, buttons, margin=12))
        self.save_button.setDefault(True)
        self.name.setFocus()
        self.setMinimumWidth(420)
        self.finished.connect(self.deleteLater)

    def entered(self) -> T:
        raise NotImplementedError

    def entered_name(self) -> str:
        if not (name := self.name.text().strip()):
            raise MhoscopeError(self.tr("Enter a name."))
        return name

    def showEvent(self, event: QShowEvent) -> None:
        """Tab comes to the buttons last, though they were made before the fields."""
        for item in sorted(self._buttons.buttons(), key=QWidget.x):
            last = self.name.previousInFocusChain()
            while last and not last.focusPolicy() & Qt.FocusPolicy.TabFocus:
                last = last.previousInFocusChain()
            self.setTabOrder(last or self.name, item)
        super().showEvent(event)

    def accept(self) -> None:
        with self.banner.errors():
            self._save(self.entered())
            super().accept()


class NameDialog(FormDialog[str]):
    def entered(self) -> str:
        return self.entered_name()


class EventDialog(FormDialog[Event]):
    """Its records and notes are edited where it is shown."""

    def __init__(
        self, parent: QWidget, project: Project, event: Event, save: Callable[[Event], object]
    ) -> None:
        super().__init__(parent, parent.tr("Event"), event.name, save)
        self._event = event
        self.line = name_box((line.name for line in project.lines), event.line)
        self.form.addRow(self.tr("&Line"), self.line)

    def entered(self) -> Event:
        return replace(self._event, name=self.entered_name(), line=self.line.currentText())


def name_box(names: Iterable[str], current: str, editable: bool = False) -> QComboBox:
    """A choice among names, or of none. If it is editable, a new one can be typed."""
    box = QComboBox(editable=editable, insertPolicy=QComboBox.InsertPolicy.NoInsert)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(16)
    if editable:
        box.setCompleter(None)  # type: ignore[arg-type]  # it would turn a new Oak into Oakham
    box.addItems(list(dict.fromkeys(["", *sorted([*names, current], key=str.casefold)])))
    box.setCurrentIndex(box.findText(current))
    return box
