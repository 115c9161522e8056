"""Cells of plain text, and the model and the delegate that show them quickly."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, cast

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem

from app.views import theme
from app.views.widgets.basics import plain_tip

Index = QModelIndex | QPersistentModelIndex

PADDING = 7  # pixels on each side of the text

# Qt's flags are slow to combine, and these are wanted for every cell that is drawn.
LEFT = int(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
RIGHT = int(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
_ONE_LINE, _WRAPPED = int(Qt.TextFlag.TextSingleLine), int(Qt.TextFlag.TextWordWrap)
_State, _Role = QStyle.StateFlag, Qt.ItemDataRole
_SELECTED, _ENABLED = _State.State_Selected.value, _State.State_Enabled.value
_KEYBOARD_FOCUS = (_State.State_HasFocus | _State.State_KeyboardFocusChange).value


@dataclass(frozen=True)
class Cell:
    text: str
    order: float | None = None  # a number sorts by this, and stands to the right
    role: str = ""  # its colour

    @property
    def alignment(self) -> int:
        return LEFT if self.order is None else RIGHT


_DATA: dict[int, Callable[[Cell], object]] = {
    _Role.DisplayRole: lambda cell: cell.text,
    _Role.EditRole: lambda cell: cell.text,
    _Role.TextAlignmentRole: lambda cell: cell.alignment,
    _Role.ToolTipRole: lambda cell: plain_tip(cell.text),
}


class CellModel(QAbstractTableModel):
    """A subclass gives the counts and `cell`."""

    def cell(self, index: Index) -> Cell:
        raise NotImplementedError

    def index(self, row: int, column: int, parent: Index = QModelIndex()) -> QModelIndex:
        """As Qt's own, which would cross into Python again for each of the counts."""
        inside = 0 <= row < self.rowCount() and 0 <= column < self.columnCount()
        return self.createIndex(row, column) if inside else QModelIndex()

    def data(self, index: Index, role: int = 0) -> Any:
        take = _DATA.get(role)
        return take(self.cell(index)) if take else None


class CellDelegate(QStyledItemDelegate):
    """Qt's own asks the model seven questions for each cell, and lays its text out three times."""

    def __init__(self, parent: QObject, wrap: bool = False) -> None:
        super().__init__(parent)
        self._wrap = wrap

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        cell, box, state = (
            cast(CellModel, index.model()).cell(index),
            option.rect,
            option.state.value,
        )
        if state & _SELECTED:
            painter.fillRect(box, theme.colour("selection"))
        if state & _KEYBOARD_FOCUS == _KEYBOARD_FOCUS:
            painter.setPen(theme.pen("accent"))
            painter.drawRect(box.adjusted(0, 0, -1, -1))
        if text := cell.text:
            box = box.adjusted(PADDING, 0, -PADDING, 0)
            if not self._wrap and len(text) * box.height() > 1.5 * box.width():  # or it surely fits
                text = option.fontMetrics.elidedText(text, Qt.TextElideMode.ElideRight, box.width())
            painter.setPen(theme.colour((cell.role or "text") if state & _ENABLED else "disabled"))
            painter.drawText(box, cell.alignment | (_WRAPPED if self._wrap else _ONE_LINE), text)
