"""Showing how two groups of settings differ, whatever their family."""

from collections.abc import Iterator

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from app.declarations.declaration import Value
from app.declarations.schema import SettingError, declarations, lookup_from
from app.model.settings import OURS, RelaySettings
from app.project.history import Change, compare
from app.protection.settings.compare import Difference, differences, told_apart
from app.protection.settings.group import Settings
from app.protection.settings.neutral import describe
from app.views import edits
from app.views.display import Display
from app.views.document import SettingsDocument
from app.views.settings.notation import name_of, value_text
from app.views.widgets.basics import column, label
from app.views.widgets.cells import Cell
from app.views.widgets.table import Table


def _in_use(key: str, values: dict[str, Value]) -> bool:
    applies = declarations(Settings)[key].applies
    return applies is None or applies(lookup_from(key, values.get))


def differences_in_use(old: Settings, new: Settings) -> list[Difference]:
    """Without those that the editor hides, such as a mho's resistive reach, if others differ."""
    found, values = differences(old, new), new.values()
    return [item for item in found if _in_use(item.key, values)] or found


def _neutral(settings: Settings | RelaySettings) -> RelaySettings:
    return describe(settings) if isinstance(settings, Settings) else settings


class DifferenceTable(Table):
    def __init__(self, old_name: str, new_name: str, display: Display) -> None:
        super().__init__(["", old_name, new_name])
        self._display = display
        self.keys: list[str] = []

    def compare(self, old: Settings | RelaySettings, new: Settings | RelaySettings) -> None:
        """What one side does not say is shown as unknown, after the true differences."""
        old, new = _neutral(old), _neutral(new)
        ours, values = old.family == new.family == OURS, {**old.values, **new.values}
        found = compare(old, new)
        idle = {item.key for item in found if ours and not _in_use(item.key, values)}
        found.sort(key=lambda item: (None in (item.old, item.new), item.key in idle))
        self.keys = [item.key for item in found]
        self.set_rows([list(self._cells(old, new, item, item.key in idle)) for item in found])

    def _cells(
        self, old: RelaySettings, new: RelaySettings, change: Change, idle: bool
    ) -> Iterator[Cell]:
        name = name_of(old if change.new is None else new, change.key)
        role = "muted" if idle else ""
        yield Cell(self.tr("{0} (not in use)").format(name) if idle else name, role=role)
        before, after = told_apart(
            lambda side, digits: value_text(side, change.key, self._display.units(side), digits),
            old,
            new,
        )
        yield Cell(before, role="muted")
        yield Cell(after, role="muted" if change.new is None else role)


class CompareDialog(QDialog):
    """The editor's settings beside those of a file or the device, which can be taken over."""

    def __init__(
        self,
        parent: QWidget,
        document: SettingsDocument,
        display: Display,
        other: Settings | RelaySettings,
        name: str,
    ) -> None:
        super().__init__(parent)
        self._document, self._other = document, _neutral(other)
        self.setWindowTitle(self.tr("Compare settings"))
        self.table = DifferenceTable(name, self.tr("Editor"), display)
        self.table.set_placeholder(self.tr("There are no differences."))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close, self)
        self.take = buttons.addButton(self.tr("Copy to the editor"), buttons.ButtonRole.ActionRole)
        self.take.setAutoDefault(False)  # Enter must not overwrite the editor
        self.take.clicked.connect(self._take)
        buttons.rejected.connect(self.reject)
        hint = label(self.tr("Select rows to copy only those."), "muted")
        self.setLayout(column(self.table, hint, buttons, margin=10))
        self._hint = hint
        self.resize(640, 380)
        self._refresh()

    def _refresh(self) -> None:
        held = self._document.neutral
        self.table.compare(self._other, held)
        known = any(key in self._other.values for key in self.table.keys)
        self.take.setEnabled(known and held.family == self._other.family)

    def _take(self) -> None:
        keys = [self.table.keys[row] for row in self.table.selected_rows()] or self.table.keys
        held, theirs = self._document.neutral, self._other.values
        values = {**held.values, **{key: theirs[key] for key in keys if key in theirs}}
        try:
            self._document.replace(edits.rebuilt(held, values), self.tr("Copy compared settings"))
        except SettingError as error:
            self._hint.setText(self.tr("These cannot be copied alone: {error}").format(error=error))
        self._refresh()
