"""The tables in which a network's elements are edited."""

import copy
import itertools
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt
from PySide6.QtWidgets import QHeaderView, QTableView

from app.grid.network.files import KINDS
from app.views.studies.network import NetworkDocument
from app.views.widgets.cells import LEFT, RIGHT, Index
from app.views.widgets.fields import format_entry, read_number

_Role, _Flag = Qt.ItemDataRole, Qt.ItemFlag
_NAMES = ("name", "bus", "from", "to", "connection")
_FLAGS = ("in_service", "grounded")
_NEW: dict[str, dict[str, Any]] = {
    "source": {"z1_ohm": [1, 20], "z0_ohm": [1, 20], "voltage_pu": 1, "angle_deg": 0},
    "line": {"z1_ohm": [2, 38], "z0_ohm": [36, 121]},
    "transformer": {"z1_ohm": [1, 50], "z0_ohm": [1, 50], "connection": "YNd1"},
    "load": {"p_mw": 50, "q_mvar": 10},
}


@dataclass(frozen=True)
class _Column:
    header: str
    key: str
    part: int | None = None  # of an impedance: 0 for R, 1 for X


class _Model(QAbstractTableModel):
    def __init__(self, document: NetworkDocument, kind: str) -> None:
        super().__init__()
        self._document, self._kind = document, kind
        name, bus = _Column(self.tr("Name"), "name"), _Column(self.tr("Bus"), "bus")
        ends = [_Column(self.tr("From"), "from"), _Column(self.tr("To"), "to")]
        ohms = [
            _Column(f"{letter}{sequence} (Ω)", f"z{sequence}_ohm", part)
            for sequence in "10"
            for part, letter in enumerate("RX")
        ]
        emf = [
            _Column(self.tr("EMF (pu)"), "voltage_pu"),
            _Column(self.tr("Angle (°)"), "angle_deg"),
        ]
        own = {
            "source": [bus, *ohms, *emf, _Column(self.tr("Grounded"), "grounded")],
            "line": [*ends, *ohms, _Column(self.tr("Length (km)"), "length_km")],
            "transformer": [*ends, *ohms, _Column(self.tr("Connection"), "connection")],
            "load": [bus, _Column("P (MW)", "p_mw"), _Column("Q (Mvar)", "q_mvar")],
        }
        self._columns = [name, *own[kind], _Column(self.tr("In service"), "in_service")]
        document.replaced.connect(self._reset)

    @property
    def rows(self) -> list[dict[str, Any]]:
        return self._document.tables[self._kind]  # type: ignore[no-any-return]

    def rowCount(self, parent: Index = QModelIndex()) -> int:
        return len(self.rows)

    def columnCount(self, parent: Index = QModelIndex()) -> int:
        return len(self._columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == _Role.TextAlignmentRole:
            return _alignment(self._columns[section])
        return self._columns[section].header if role == _Role.DisplayRole else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        ticked = self._columns[index.column()].key in _FLAGS
        return super().flags(index) | (
            _Flag.ItemIsUserCheckable if ticked else _Flag.ItemIsEditable
        )

    def data(self, index: Index, role: int = 0) -> Any:
        column, row = self._columns[index.column()], self.rows[index.row()]
        if column.key in _FLAGS:
            state = Qt.CheckState.Checked if row.get(column.key, True) else Qt.CheckState.Unchecked
            return state if role == _Role.CheckStateRole else None
        if role == _Role.TextAlignmentRole:
            return _alignment(column)
        if role not in (_Role.DisplayRole, _Role.EditRole):
            return None
        value = row.get(column.key, "") if column.part is None else row[column.key][column.part]
        if isinstance(value, str):
            return value
        return format_entry(value) if role == _Role.DisplayRole else f"{value:.10g}"

    def setData(self, index: Index, value: Any, role: int = _Role.EditRole) -> bool:
        """Whatever is typed is kept. The document then says what is wrong with it."""
        column, row = self._columns[index.column()], self.rows[index.row()]
        if column.key in _FLAGS:
            row[column.key] = Qt.CheckState(value) == Qt.CheckState.Checked
        elif value == self.data(index, _Role.EditRole):
            return False
        elif column.part is not None:
            row[column.key][column.part] = read_number(value, "Ω")
        elif not value.strip():
            row.pop(column.key, None)
        else:
            row[column.key] = value.strip() if column.key in _NAMES else read_number(value, "")
        self.dataChanged.emit(index, index)
        self._document.reread(edited=column.key != "in_service")
        return True

    def _reset(self) -> None:
        self.beginResetModel()
        self.endResetModel()


def _alignment(column: _Column) -> int:
    return LEFT if column.key in (*_NAMES, *_FLAGS) else RIGHT


class ElementTable(QTableView):
    def __init__(self, document: NetworkDocument, kind: str) -> None:
        super().__init__()
        self._document, self._kind = document, kind
        self._model = _Model(document, kind)
        self.setModel(self._model)
        self.setAlternatingRowColors(True)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)

    def add_row(self) -> None:
        """A sound element at the relay's remote bus, to be typed over."""
        document, kind = self._document, self._kind
        network, relay = document.network, document.relay
        bus = network.line_at(relay).far_from(relay.bus) if relay else next(iter(network.by_bus))
        names = {row.get("name") for other in KINDS for row in document.tables[other]}
        row = {"name": _unused(kind.capitalize(), names), **copy.deepcopy(_NEW[kind])}
        if kind in ("source", "load"):
            row["bus"] = bus
        else:
            row |= {"from": bus, "to": _unused("Bus", set(network.by_bus))}
        self._model.rows.append(row)
        document.replaced.emit()
        document.reread()
        self.setCurrentIndex(self._model.index(len(self._model.rows) - 1, 0))
        self.setFocus()

    def remove_rows(self) -> None:
        if chosen := {index.row() for index in self.selectedIndexes()}:
            self._model.rows[:] = [r for n, r in enumerate(self._model.rows) if n not in chosen]
            self._document.replaced.emit()
            self._document.reread()


def _unused(stem: str, taken: set[Any]) -> str:
    return next(name for n in itertools.count(1) if (name := f"{stem} {n}") not in taken)
