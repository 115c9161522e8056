"""Editing a test plan: its title, its tolerances and its tests."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QMenu,
    QPushButton,
    QWidget,
)

from app.declarations import schema
from app.declarations.schema import SettingError
from app.studies.bench.case import Case
from app.studies.bench.expectation import Expectation
from app.studies.bench.files import KINDS, MAX_TITLE
from app.studies.bench.plan import Plan
from app.views.units import with_minus
from app.views.widgets.basics import Panel, action, button, column, holding, label, row
from app.views.widgets.cells import Cell
from app.views.widgets.feedback import Banner
from app.views.widgets.fields import declared_text, make_field
from app.views.widgets.table import Table


class _Fields(QWidget):
    """A field for each declared value of a dataclass."""

    edited = Signal(object)  # the changed copy

    def __init__(self, value: Any, banner: Banner) -> None:
        super().__init__()
        self._value, self._banner = value, banner
        self.fields, form = {}, QFormLayout(self)
        for key, declared in schema.declarations(type(value)).items():
            self.fields[key] = field = make_field(declared)
            field.show_value(getattr(value, key))
            field.setToolTip(declared_text(declared.help))
            field.edited.connect(partial(self._edit, key))
            form.addRow(declared_text(declared.label), field)

    def _edit(self, key: str, typed: object) -> None:
        try:
            self._value = schema.edit(self._value, {key: typed})
        except SettingError as error:
            name = declared_text(schema.declarations(type(self._value))[key].label)
            self._banner.error(f"{name} {error.reason}")
        else:
            self._banner.clear()
            self.edited.emit(self._value)
        self.fields[key].show_value(getattr(self._value, key))


class PlanEditor(QDialog):
    """`save` is given the plan and this dialog, and returns whether it was saved."""

    def __init__(self, parent: QWidget, plan: Plan, save: Callable[[Plan, QWidget], bool]) -> None:
        super().__init__(parent)
        self._expect, self._cases, self._save = plan.expect, list(plan.cases), save
        self.setWindowTitle(self.tr("Edit the plan"))
        self.banner = Banner()
        self.title = QLineEdit(plan.title, maxLength=MAX_TITLE)
        self.title.setAccessibleName(self.tr("Title"))
        self.table = Table([self.tr("Test"), self.tr("Expected")], self.tr("Add a test."))
        self.table.selectionModel().selectionChanged.connect(self._show_test)
        self.tolerance = _Fields(plan.expect.tolerance, self.banner)
        self.tolerance.edited.connect(self._set_tolerance)
        self.test: _Fields | None = None
        self._test_layout = column(None)
        self._lay_out()
        self._list(0)

    def add(self, kind: type[Case]) -> None:
        """After the selected test, and as a copy of it if it is of this kind."""
        at = max(self.table.selected_rows(), default=len(self._cases) - 1)
        alike = at >= 0 and type(self._cases[at]) is kind
        self._cases.insert(at + 1, self._cases[at] if alike else schema.build(kind, {}))
        self._list(at + 1)

    def remove(self) -> None:
        if chosen := set(self.table.selected_rows()):
            self._cases = [case for n, case in enumerate(self._cases) if n not in chosen]
            self._list(min(chosen))

    def accept(self) -> None:
        self.title.setFocus()  # which enters what was typed
        title = "".join(filter(str.isprintable, self.title.text())).strip() or self.tr("Plan")
        with self.banner.errors():
            if self._save(Plan(title, self._expect, tuple(self._cases)), self):
                super().accept()

    def _lay_out(self) -> None:
        add, menu = QPushButton(self.tr("Add"), autoDefault=False), QMenu(self)
        for kind in KINDS.values():
            menu.addAction(action(self, declared_text(kind.TITLE), partial(self.add, kind)))
        add.setMenu(menu)
        remove = button(self.tr("Remove"), self.remove)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel, self)
        save = buttons.addButton(self.tr("Save…"), QDialogButtonBox.ButtonRole.AcceptRole)
        save.setProperty("kind", "primary")
        remove.setAutoDefault(False)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        side = column(Panel(self.tr("Tolerances"), self.tolerance))
        side.insertWidget(0, Panel(self.tr("Selected test"), holding(self._test_layout)), 1)
        body = row(Panel(self.tr("Tests"), self.table, add, remove), holding(side))
        body.setStretch(0, 1)
        layout = column(row(label(self.tr("Title")), self.title), body, self.banner, margin=10)
        layout.setStretch(1, 1)
        layout.addWidget(buttons)
        self.setLayout(layout)
        self.resize(860, 540)

    def _list(self, selected: int | None = None) -> None:
        self.table.set_rows([preview(case, self._expect) for case in self._cases])
        if selected is not None:
            if self._cases:
                self.table.select_row(min(selected, len(self._cases) - 1))
            self._show_test()

    def _show_test(self) -> None:
        if self.test:
            self.test.hide()
            self.test.deleteLater()
        self.test, chosen = None, self.table.selected_rows()
        if len(chosen) == 1:
            self.test = _Fields(self._cases[chosen[0]], self.banner)
            self.test.edited.connect(partial(self._set_test, chosen[0]))
            self._test_layout.insertWidget(0, self.test)

    def _set_test(self, index: int, case: Case) -> None:
        self._cases[index] = case
        self._relist()

    def _set_tolerance(self, tolerance: Any) -> None:
        self._expect = replace(self._expect, tolerance=tolerance)
        self._relist()

    def _relist(self) -> None:
        """The fields stay as they are, because the engineer is typing in them."""
        chosen = self.table.selected_rows()
        self.table.selectionModel().selectionChanged.disconnect(self._show_test)
        self._list()
        if chosen:
            self.table.select_row(chosen[0])
        self.table.selectionModel().selectionChanged.connect(self._show_test)


def preview(case: Case, expect: Expectation) -> tuple[str, Cell]:
    """A test's name, and what it expects or else why it cannot be made."""
    reason = case.why_not(expect)
    expected = with_minus(reason or case.expected(expect))
    return with_minus(case.title(expect)), Cell(expected, role="warning" * bool(reason))
