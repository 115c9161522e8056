"""The table of points: those that the device has, and those that the map names."""

from collections.abc import Sequence
from dataclasses import replace
from enum import IntEnum
from typing import Any

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtWidgets import QComboBox, QCompleter, QWidget

from app.declarations.text import quantity
from app.device.dnp3.point_map import Key, MappedPoint, PointMap, key_label
from app.device.dnp3.roles import roles_for
from app.errors import MhoscopeError
from app.protocol.dnp3.objects import Kind, Point
from app.storage.table import number_style
from app.views.units import UNKNOWN
from app.views.widgets.cells import LEFT, RIGHT, Cell, CellDelegate, CellModel, Index

_Role = Qt.ItemDataRole
_FIXED = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE = _FIXED | Qt.ItemFlag.ItemIsEditable


class Column(IntEnum):
    POINT = 0
    NAME = 1
    ROLE = 2
    UNIT = 3
    SCALE = 4
    OFFSET = 5
    RAW = 6
    VALUE = 7
    FLAGS = 8


_LIVE = (Column.VALUE, Column.RAW, Column.FLAGS)
_NUMBERS = (Column.SCALE, Column.OFFSET)
_FIGURES = (Column.VALUE, Column.RAW, *_NUMBERS)


def _number(value: float) -> str:
    return f"{value:.0f}" if abs(value) < 1e15 and value == round(value) else f"{value:.7g}"


class PointsModel(CellModel):
    """It changes nothing itself: an edit is a signal, and comes back as a new map."""

    edited = Signal(object)  # the MappedPoint as it should now be
    refused = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.keys: list[Key] = []
        self.editable = False
        self.stale = False
        self._map = PointMap()
        self._points: dict[Key, Point] = {}
        self._unshown = False  # the map has changed since its columns were drawn
        self._listed: tuple[PointMap, str, set[Key]] | None = None  # what `keys` was made from
        self._headers = [
            self.tr("Point"),
            self.tr("Name"),
            self.tr("Role"),
            self.tr("Unit"),
            self.tr("Scale"),
            self.tr("Offset"),
            self.tr("Raw"),
            self.tr("Value"),
            self.tr("Flags"),
        ]

    def show(self, point_map: PointMap, points: Sequence[Point], wanted: str, frozen: bool) -> None:
        """`wanted` filters the rows. They are `frozen` while a cell is being edited."""
        remapped, self._map = point_map is not self._map, point_map
        self._points = {(point.kind, point.index): point for point in points}
        source = point_map, wanted.casefold().strip(), set(self._points)
        if not frozen and source != self._listed:
            self._listed = source
            self._list(source[1])
        if self.keys:
            # If told that its cell had changed, Qt would fill an open editor afresh.
            self._unshown |= remapped
            first = Column.NAME if self._unshown and not frozen else Column.RAW
            self._unshown &= frozen
            last = self.index(len(self.keys) - 1, Column.FLAGS)
            self.dataChanged.emit(self.index(0, first), last)

    def _list(self, wanted: str) -> None:
        keys = sorted(self._points.keys() | self._map.by_key.keys())
        if wanted:
            keys = [key for key in keys if wanted in self._words(key)]
        if keys != self.keys:
            self.beginResetModel()
            self.keys = keys
            self.endResetModel()

    def _words(self, key: Key) -> str:
        entry = self._map.by_key.get(key)
        return "\n".join([key_label(key), *([entry.name, entry.role] if entry else [])]).casefold()

    def rowCount(self, parent: Index = QModelIndex()) -> int:
        return len(self.keys)

    def columnCount(self, parent: Index = QModelIndex()) -> int:
        return len(Column)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == _Role.TextAlignmentRole:
            return RIGHT if section in _FIGURES else LEFT
        if role == _Role.ToolTipRole and section in _NUMBERS:
            return self.tr("Value = raw × scale + offset. A scale of −1 inverts a binary point.")
        return self._headers[section] if role == _Role.DisplayRole else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _EDITABLE if self.editable and index.isValid() and self._applies(index) else _FIXED

    def _applies(self, index: Index) -> bool:
        is_state = self.keys[index.row()][0].is_state
        unused = (Column.UNIT, Column.OFFSET) if is_state else ()
        return index.column() not in (Column.POINT, *_LIVE, *unused)

    def cell(self, index: Index) -> Cell:
        column, role = index.column(), ""
        if column in _LIVE:
            point = self._points.get(self.keys[index.row()])
            role = "disabled" if self.stale else "" if point and point.usable else "muted"
        return Cell(self._text(index), 0 if column in _FIGURES else None, role)

    def _text(self, index: Index) -> str:
        key, column = self.keys[index.row()], Column(index.column())
        if column is Column.POINT:
            return key_label(key).capitalize()
        entry = self._map.entry(key)
        if column in _LIVE:
            return self._live_text(column, entry)
        if not self._applies(index):
            return ""
        value = getattr(entry, column.name.lower())
        return f"{value:.15g}" if column in _NUMBERS else str(value)

    def _live_text(self, column: Column, entry: MappedPoint) -> str:
        point = self._points.get(entry.key)
        if point is None:
            return self.tr("not reported") if column is Column.FLAGS else UNKNOWN
        if column is Column.FLAGS:
            return point.quality
        if column is Column.RAW:
            return _number(point.value)
        if not point.usable:
            return UNKNOWN
        if not entry.kind.is_state:
            return quantity(_number(entry.scaled(point)), entry.unit)
        if (state := entry.state(point)) is None:
            return self.tr("indeterminate") if point.value else self.tr("moving")
        return self.tr("on") if state else self.tr("off")

    def setData(self, index: Index, value: Any, role: int = _Role.EditRole) -> bool:
        column, entry = Column(index.column()), self._map.entry(self.keys[index.row()])
        text = str(value).strip()
        try:
            new: Any = number_style([text], ",").parse(text) if column in _NUMBERS else text
            edited = replace(entry, **{column.name.lower(): new})
        except (MhoscopeError, ValueError) as error:
            self.refused.emit(f"{key_label(entry.key).capitalize()}: {error}")
            return False
        if edited != entry:
            self.edited.emit(edited)
        return True


class RoleDelegate(CellDelegate):
    """A list of the roles that suit the point, narrowed by typing any part of one."""

    def createEditor(self, parent: QWidget, option: Any, index: Index) -> QWidget:
        model = index.model()
        assert isinstance(model, PointsModel)
        kind: Kind = model.keys[index.row()][0]
        editor = QComboBox(parent, editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        editor.addItems(["", *roles_for(kind)])
        editor.setMaxVisibleItems(20)
        if completer := editor.completer():
            completer.setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
            completer.setFilterMode(Qt.MatchFlag.MatchContains)
        editor.activated.connect(lambda: self.commitData.emit(editor))
        return editor

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        assert isinstance(editor, QComboBox)
        editor.setCurrentIndex(editor.findText(index.data()))
        if field := editor.lineEdit():
            field.selectAll()
