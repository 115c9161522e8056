"""Choosing one relay and group from a settings file that holds several."""

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtWidgets import QComboBox, QDialog, QLineEdit, QListWidget, QWidget

from app.formats.settings_files import choices, read_settings
from app.model.settings import RelaySettings
from app.views.widgets.basics import button, column, label, row


def ask_settings(parent: QWidget, path: Path) -> RelaySettings | None:
    """The engineer is asked which only if there are several. None if they cancel."""
    found = choices(path)
    if sum(len(groups) or 1 for groups in found.values()) < 2:
        return read_settings(path)
    dialog = GroupDialog(parent, path.name, found)
    chosen = dialog.chosen() if dialog.exec() else None
    dialog.deleteLater()
    return read_settings(path, *chosen) if chosen else None


class GroupDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, found: Mapping[str, tuple[int, ...]]) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self._found, self._group = found, 0
        self.search = QLineEdit(clearButtonEnabled=True, placeholderText=self.tr("Find a relay"))
        self.relays, self.groups = QListWidget(), QComboBox()
        self.open_button = button(self.tr("Open"), self.accept, primary=True)
        self.open_button.setDefault(True)
        note = label(self.tr("The file may not say which group is active."), "muted")
        buttons = row(self.groups, None, self.open_button, button(self.tr("Cancel"), self.reject))
        self.setLayout(column(self.search, self.relays, note, buttons, margin=12))
        self.search.textChanged.connect(self._list)
        self.relays.currentRowChanged.connect(self._offer_groups)
        self.relays.itemDoubleClicked.connect(self.accept)
        self._list()
        for widget in (self.search, self.relays):
            widget.setVisible(list(found) != [""])
        self.setMinimumWidth(380)

    def chosen(self) -> tuple[str | None, int | None]:
        return self.relays.currentItem().text() or None, self.groups.currentData()

    def _list(self) -> None:
        text = self.search.text().casefold()
        self.relays.clear()
        self.relays.addItems([name for name in self._found if text in name.casefold()])
        self.relays.setCurrentRow(0)
        self._offer_groups()

    def _offer_groups(self) -> None:
        self._group = self.groups.currentData() or self._group
        is_chosen = self.relays.currentRow() >= 0
        self.groups.clear()
        for group in self._found[self.relays.currentItem().text()] if is_chosen else ():
            self.groups.addItem(self.tr("Group {0}").format(group), group)
        self.groups.setCurrentIndex(max(0, self.groups.findData(self._group)))
        self.open_button.setEnabled(is_chosen)
