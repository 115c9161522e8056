"""What each status bit is taken to mean, and correcting that."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from app.analysis.recorded.names import ROLES, BitRole
from app.analysis.recorded.roles import correct, corrections, forget_corrections, roles_of
from app.model.record import Record
from app.views.widgets.basics import button, column, label, row
from app.views.widgets.cells import Cell
from app.views.widgets.feedback import Banner
from app.views.widgets.fields import declared_text
from app.views.widgets.table import Table

_ZONES = range(1, 9)


class BitEditor(QWidget):
    corrected = Signal()

    def __init__(self, banner: Banner) -> None:
        super().__init__()
        self._banner = banner
        self._record: Record | None = None
        self._listed: list[tuple[str, BitRole | None]] = []
        self.search = QLineEdit(placeholderText=self.tr("Search the bits"), clearButtonEnabled=True)
        self.search.textChanged.connect(self._list)
        headers = [self.tr("Bit"), self.tr("Changes"), self.tr("Meaning"), self.tr("Source")]
        self.table = Table(headers, self.tr("There are no such bits."))
        self.table.selectionModel().selectionChanged.connect(self._follow)
        self.role, self.pole, self.zone = QComboBox(), QComboBox(), QComboBox()
        self.role.addItem(self.tr("Nothing of note"), "")
        for role, text in ROLES.items():
            self.role.addItem(declared_text(text), role)
        self.pole.addItem(self.tr("All poles"), "")
        for pole in "ABC":
            self.pole.addItem(self.tr("Pole {0}").format(pole), pole)
        self.pole.addItem(self.tr("Ground"), "G")
        for zone in _ZONES:
            self.zone.addItem(self.tr("Zone {0}").format(zone), zone)
        for choice in (self.role, self.pole, self.zone):
            choice.activated.connect(self._correct)
        self.forget = button(self.tr("Guess again"), self._forget)
        tools = row(label(self.tr("It means")), self.role, self.pole, self.zone, None)
        self.setLayout(column(row(self.search, self.forget), self.table, tools, margin=4))

    def show_record(self, record: Record) -> None:
        self._record = record
        self.table.clearSelection()
        self._list()

    def _list(self) -> None:
        """Those that change come first, and among them those with a meaning."""
        if (record := self._record) is None:
            return
        own, words = corrections(record), self.search.text().casefold().split()
        bits = sorted(
            zip(record.status, roles_of(record), strict=True),
            key=lambda pair: (not pair[0].changes, pair[1] is None),
        )
        selected, rows, self._listed = {name for name, _ in self._selected()}, [], []
        for bit, role in bits:
            meaning = self._meaning(role)
            if all(word in f"{bit.name} {meaning}".casefold() for word in words):
                source = self.tr("you") if bit.name in own else self.tr("its name") * bool(role)
                changes = self.tr("yes") * bit.changes
                rows.append((bit.name, changes, meaning, Cell(source, role="muted")))
                self._listed.append((bit.name, role))
        self.table.set_rows(rows)
        for number in [n for n, (name, _) in enumerate(self._listed) if name in selected][:1]:
            self.table.select_row(number)
        self.forget.setEnabled(bool(own))
        self._follow()

    def _meaning(self, role: BitRole | None) -> str:
        if role is None:
            return ""
        details = (role.zone and str(role.zone), role.pole)
        return ", ".join([declared_text(ROLES[role.role]), *map(str, filter(None, details))])

    def _selected(self) -> list[tuple[str, BitRole | None]]:
        return [self._listed[number] for number in self.table.selected_rows()]

    def _follow(self) -> None:
        selected = self._selected()
        role = (selected[0][1] if selected else None) or BitRole("")
        for choice, value in (
            (self.role, role.role),
            (self.pole, role.pole),
            (self.zone, role.zone),
        ):
            choice.setCurrentIndex(max(0, choice.findData(value)))
        self.role.setEnabled(bool(selected))
        self.pole.setEnabled(bool(role.role))
        self.zone.setVisible(role.role == "zone")

    def _correct(self) -> None:
        name = self.role.currentData()
        zone = self.zone.currentData() if name == "zone" else None
        role = BitRole(name, self.pole.currentData(), zone) if name else None
        with self._banner.errors():
            if self._record is not None:
                correct(self._record, {bit: role for bit, _ in self._selected()})
        self._changed()

    def _forget(self) -> None:
        with self._banner.errors():
            if self._record is not None:
                forget_corrections(self._record)
        self._changed()

    def _changed(self) -> None:
        self._list()
        self.corrected.emit()
