"""A read-only table of plain text."""

import heapq
import math
from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QItemSelectionModel, QModelIndex, Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import QHeaderView, QTableView

from app.storage.table import safe_cell
from app.views import theme
from app.views.widgets.cells import LEFT, PADDING, Cell, CellDelegate, CellModel, Index

Row = Sequence[str | Cell]

_Role = Qt.ItemDataRole
_COLUMN_GAP = 8  # pixels
_MEASURED = 12  # of a column's texts, the longest


def _sort_key(cell: Cell) -> tuple[float, str]:
    """Numbers come first, and then text."""
    number = math.inf if cell.order is None or math.isnan(cell.order) else cell.order
    return number, cell.text if cell.order is None else ""


class _Model(CellModel):
    """It sorts for itself. A proxy would treble the calls into Python for each cell drawn."""

    def __init__(self, headers: Sequence[str]) -> None:
        super().__init__()
        self.headers = headers
        self.rows: list[list[Cell]] = []  # as given
        self.order: list[int] = []  # their positions, as shown
        self._column, self._descending = -1, False

    def set_rows(self, rows: list[list[Cell]]) -> None:
        self.beginResetModel()
        self.rows = rows
        self._arrange()
        self.endResetModel()

    def rowCount(self, parent: Index = QModelIndex()) -> int:
        return len(self.rows)

    def columnCount(self, parent: Index = QModelIndex()) -> int:
        return len(self.headers)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == _Role.TextAlignmentRole:
            return self.rows[0][section].alignment if self.rows else LEFT
        return self.headers[section] if role == _Role.DisplayRole else None

    def cell(self, index: Index) -> Cell:
        return self.rows[self.order[index.row()]][index.column()]

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        """The selection follows its rows."""
        self.layoutAboutToBeChanged.emit()
        before, held = self.order, self.persistentIndexList()
        self._column, self._descending = column, order == Qt.SortOrder.DescendingOrder
        self._arrange()
        shown_at = {given: shown for shown, given in enumerate(self.order)}
        moved = [self.index(shown_at[before[index.row()]], index.column()) for index in held]
        self.changePersistentIndexList(held, moved)
        self.layoutChanged.emit()

    def _arrange(self) -> None:
        self.order = list(range(len(self.rows)))
        if self._column >= 0:
            keys = [_sort_key(row[self._column]) for row in self.rows]
            self.order.sort(key=keys.__getitem__, reverse=self._descending)


class Table(QTableView):
    """`placeholder` is shown while there are no rows. Ctrl+C copies the selected ones."""

    def __init__(
        self, headers: Sequence[str], placeholder: str = "", sortable: bool = False
    ) -> None:
        super().__init__()
        self._placeholder = placeholder
        self._model = _Model(headers)
        self.setModel(self._model)
        self.setItemDelegate(CellDelegate(self))
        self.setSelectionBehavior(self.SelectionBehavior.SelectRows)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setAlternatingRowColors(True)
        self.setHorizontalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(0)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        header = self.horizontalHeader()
        header.setStretchLastSection(True)
        header.setHighlightSections(False)
        header.setMaximumSectionSize(420)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(sortable)

    def sizeHintForColumn(self, column: int) -> int:  # noqa: N802
        texts = heapq.nlargest(_MEASURED, {row[column].text for row in self._model.rows}, key=len)
        widest = max(map(self.fontMetrics().horizontalAdvance, texts), default=0)
        return widest + 2 * PADDING + _COLUMN_GAP

    def stretch_column(self, column: int) -> None:
        self.horizontalHeader().setStretchLastSection(False)
        self.horizontalHeader().setSectionResizeMode(column, QHeaderView.ResizeMode.Stretch)

    def set_placeholder(self, text: str) -> None:
        self._placeholder = text
        self.viewport().update()

    def set_rows(self, rows: Sequence[Row]) -> None:
        cells = [[c if isinstance(c, Cell) else Cell(c) for c in row] for row in rows]
        if cells != self._model.rows:
            self._model.set_rows(cells)
            self.resizeColumnsToContents()

    def texts(self) -> list[list[str]]:
        """The rows in the order shown."""
        return [[cell.text for cell in self._model.rows[given]] for given in self._model.order]

    def selected_rows(self) -> list[int]:
        """Positions in what `set_rows` was given, however the table is sorted."""
        return [self._model.order[index.row()] for index in self.selectionModel().selectedRows()]

    def select_row(self, position: int) -> None:
        """That row alone. Qt's `selectRow` would add to the selection if Ctrl or Shift is down."""
        index = self._model.index(self._model.order.index(position), 0)
        flag = QItemSelectionModel.SelectionFlag
        self.selectionModel().setCurrentIndex(index, flag.ClearAndSelect | flag.Rows)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not event.matches(QKeySequence.StandardKey.Copy):
            return super().keyPressEvent(event)
        rows = (self._model.rows[position] for position in self.selected_rows())
        lines = ("\t".join(str(safe_cell(" ".join(c.text.split()))) for c in row) for row in rows)
        QGuiApplication.clipboard().setText("\n".join(lines))
        return None

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self._model.rows:
            with QPainter(self.viewport()) as painter:
                painter.setPen(theme.colour("muted"))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(
                    self.viewport().rect().adjusted(8, 0, -8, 0), flags, self._placeholder
                )
