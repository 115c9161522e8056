"""Showing how two groups of settings differ."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from app.declarations.declaration import Declaration, Value
from app.declarations.schema import SettingError, declarations, lookup_from
from app.declarations.text import describe
from app.protection.settings.compare import Difference, differences, title
from app.protection.settings.group import Settings
from app.views.display import Display
from app.views.document import SettingsDocument
from app.views.units import Units
from app.views.widgets.basics import column, label
from app.views.widgets.cells import Cell
from app.views.widgets.table import Table


def differences_in_use(old: Settings, new: Settings) -> list[Difference]:
    """Without those that the editor hides, such as a mho's resistive reach, if others differ."""
    found, declared, values = differences(old, new), declarations(Settings), new.values()

    def in_use(key: str) -> bool:
        applies = declared[key].applies
        return applies is None or applies(lookup_from(key, values.__getitem__))

    return [item for item in found if in_use(item.key)] or found


class DifferenceTable(Table):
    def __init__(self, old_name: str, new_name: str, display: Display) -> None:
        super().__init__(["", old_name, new_name])
        self._display = display
        self.keys: list[str] = []

    def compare(self, old: Settings, new: Settings) -> None:
        in_use = differences_in_use(old, new)
        found = sorted(differences(old, new), key=lambda item: item not in in_use)
        self.keys = [difference.key for difference in found]
        rows = []
        for item in found:
            declared = declarations(Settings)[item.key]
            name, role = title(item.key), ""
            if item not in in_use:
                name, role = self.tr("{0} (not in use)").format(name), "muted"
            before = self._text(declared, item.old, self._display.units(old))
            after = self._text(declared, item.new, self._display.units(new))
            rows.append((Cell(name, role=role), Cell(before, role="muted"), Cell(after, role=role)))
        self.set_rows(rows)

    def _text(self, declaration: Declaration, value: Value, units: Units) -> str:
        if isinstance(value, float) and units.secondary and declaration.unit in ("Ω", "A", "V"):
            shown = describe(declaration, value * units.scale(declaration.unit))
            return self.tr("{unit} sec").format(unit=shown)
        return describe(declaration, value)


class CompareDialog(QDialog):
    """The editor's settings beside those of a file or the device, which can be taken over."""

    def __init__(
        self,
        parent: QWidget,
        document: SettingsDocument,
        display: Display,
        other: Settings,
        name: str,
    ) -> None:
        super().__init__(parent)
        self._document, self._other = document, other
        self.setWindowTitle(self.tr("Compare settings"))
        self.table = DifferenceTable(name, self.tr("Editor"), display)
        self.table.set_placeholder(self.tr("There are no differences."))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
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
        self.table.compare(self._other, self._document.settings)
        self.take.setEnabled(bool(self.table.keys))

    def _take(self) -> None:
        keys = [self.table.keys[row] for row in self.table.selected_rows()] or self.table.keys
        theirs = self._other.values()
        values = self._document.settings.values() | {key: theirs[key] for key in keys}
        try:
            self._document.replace(Settings.from_values(values), self.tr("Copy compared settings"))
        except SettingError as error:
            self._hint.setText(self.tr("These cannot be copied alone: {error}").format(error=error))
        self._refresh()
