"""Every value of a relay's settings, by its own name."""

from PySide6.QtWidgets import QLineEdit, QWidget

from app.model.settings import RelaySettings
from app.views.settings.notation import value_text
from app.views.units import Units
from app.views.widgets.basics import column
from app.views.widgets.cells import Cell
from app.views.widgets.table import Row, Table


class ValueList(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._rows: list[tuple[str, str, str]] = []
        self.search = QLineEdit(clearButtonEnabled=True)
        self.search.setPlaceholderText(self.tr("Find a name or a value"))
        self.search.textChanged.connect(self._filter)
        self.table = Table([self.tr("Name"), self.tr("Value"), ""], sortable=True)
        self.table.stretch_column(1)
        self.setLayout(column(self.search, self.table, margin=2))

    def show_values(self, settings: RelaySettings, saved: RelaySettings | None) -> None:
        """A value that is not the saved one says what that was."""

        def was(key: str) -> str:
            if saved is None or saved.values.get(key, settings.values[key]) == settings.values[key]:
                return ""
            return self.tr("was {0}").format(value_text(saved, key, Units()))

        self._rows = [
            (key, value_text(settings, key, Units()), was(key)) for key in settings.values
        ]
        self._filter()

    def _filter(self) -> None:
        words = self.search.text().casefold().split()
        rows: list[Row] = [
            (name, Cell(value, role="accent" if was else ""), Cell(was, role="muted"))
            for name, value, was in sorted(self._rows, key=lambda row: not row[2])
            if all(word in f"{name} {value}".casefold() for word in words)
        ]
        self.table.set_rows(rows)
        self.table.set_placeholder(self.tr("Nothing matches.") if words else self.tr("None yet."))
