"""The pages of the scenario editor: one for each table, and one for each array of tables."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QListWidget, QWidget

from app.declarations import schema
from app.declarations.declaration import Value
from app.declarations.text import describe
from app.grid.scenario import Row, Scenario
from app.grid.setup import Setup
from app.views.units import Units
from app.views.widgets.basics import button, column, holding, label, row
from app.views.widgets.fields import NumberField
from app.views.widgets.form import DeclaredForm


class _Form(QWidget):
    """Fields in the order declared, but with each magnitude's angle beside it."""

    edited = Signal(str, object)

    def __init__(self, cls: type, keys: Sequence[str]) -> None:
        super().__init__()
        pairs = {
            key: angle
            for key in keys
            if key.endswith(("_v", "_a", "_pct"))
            and (angle := f"{key.rpartition('_')[0]}_deg") in keys
        }
        rest = [key for key in keys if key not in pairs and key not in pairs.values()]
        forms = [DeclaredForm(cls, group) for group in (rest, pairs, pairs.values())]
        for form in forms:
            form.edited.connect(self.edited)
        self._forms = forms
        self.fields = {key: field for form in forms for key, field in form.fields.items()}
        self.setLayout(column(forms[0], row(*forms[1:]), None))

    def show_units(self, units: Units) -> None:
        """Injected magnitudes follow the switch between primary and secondary."""
        magnitudes = self._forms[1]
        for key, field in magnitudes.fields.items():
            unit = magnitudes.declarations[key].unit
            if isinstance(field, NumberField) and unit in ("V", "A"):
                shown = self.tr("{unit} sec").format(unit=unit) if units.secondary else unit
                field.show_as(units.scale(unit), shown)

    def show_values(self, values: Mapping[str, Value]) -> None:
        for form in self._forms:
            form.show_values(values)


class TablePage(QWidget):
    edited = Signal(object)  # a Scenario, which may be invalid

    def __init__(self, kind: type[Setup], keys: Sequence[str]) -> None:
        super().__init__()
        self._scenario = Scenario()
        self.form = _Form(kind, keys)
        self.form.edited.connect(self._edit)
        self.defaults = button(self.tr("Restore defaults"), self._restore)
        self.setLayout(column(self.form, row(None, self.defaults)))

    def show_scenario(self, scenario: Scenario, setup: Setup) -> None:
        self._scenario = scenario
        self.form.show_values(schema.flatten(setup))
        self.defaults.setEnabled(any(key in scenario.values for key in self.form.fields))

    def _edit(self, key: str, value: Value) -> None:
        self.edited.emit(self._scenario.edited({key: value}))

    def _restore(self) -> None:
        kept = {k: v for k, v in self._scenario.values.items() if k not in self.form.fields}
        self.edited.emit(replace(self._scenario, values=kept))


class RowsPage(QWidget):
    """A list, such as the sequencer's states, beside the fields of the one selected."""

    edited = Signal(object)  # a Scenario, which may be invalid

    def __init__(self, name: str, cls: type) -> None:
        super().__init__()
        self._name, self._declared = name, schema.declarations(cls)
        self._scenario = Scenario()
        self._built: Sequence[object] = ()
        self._wanted = 0  # the row to select when the list is next filled
        self.list = QListWidget()
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.currentRowChanged.connect(self._select)
        # The class's own keys come before those that it inherits, and name the row.
        self._keys = sorted(self._declared, key=lambda key: key not in cls.__annotations__)
        self.form = _Form(cls, self._keys)
        self.form.edited.connect(self._edit)
        self.add = button(self.tr("Add"), self._add)
        self.remove = button(self.tr("Remove"), self._remove)
        self.raise_row = button(self.tr("Move up"), self._raise)
        self._empty = label(self.tr("There are none yet. Press Add."), "muted")
        side = holding(column(self.list, row(self.add, self.remove, self.raise_row)))
        side.setFixedWidth(side.minimumSizeHint().width())
        self.setLayout(row(side, self.form, self._empty))

    def show_scenario(self, scenario: Scenario, setup: Setup) -> None:
        self._scenario, self._built = scenario, getattr(setup, self._name)
        with QSignalBlocker(self.list):
            self.list.clear()
            self.list.addItems([self._summary(index) for index in range(len(self._built))])
            self.list.setCurrentRow(min(self._wanted, len(self._built) - 1))
        self._select(self.list.currentRow())

    @property
    def _rows(self) -> list[Row]:
        return list(self._scenario.rows.get(self._name, ()))

    def _summary(self, index: int) -> str:
        values = schema.flatten(self._built[index])
        words = (describe(self._declared[key], values[key]) for key in self._keys[:2])
        return f"{index + 1}.  {', '.join(word for word in words if word)}"

    def _select(self, index: int) -> None:
        self._wanted = max(index, 0)
        self.form.setVisible(index >= 0)
        self._empty.setVisible(index < 0)
        self.remove.setEnabled(index >= 0)
        self.raise_row.setEnabled(index > 0)
        if index >= 0:
            self.form.show_values(schema.flatten(self._built[index]))

    def _propose(self, rows: Sequence[Row], selected: int) -> None:
        self._wanted = selected
        self.edited.emit(replace(self._scenario, rows={**self._scenario.rows, self._name: rows}))

    def _edit(self, key: str, value: Value) -> None:
        rows, index = self._rows, self.list.currentRow()
        rows[index] = {**rows[index], key: value}
        self._propose(rows, index)

    def _add(self) -> None:
        self._propose([*self._rows, {}], len(self._rows))

    def _remove(self) -> None:
        rows, index = self._rows, self.list.currentRow()
        self._propose(rows[:index] + rows[index + 1 :], index)

    def _raise(self) -> None:
        rows, index = self._rows, self.list.currentRow()
        rows.insert(index - 1, rows.pop(index))
        self._propose(rows, index - 1)
