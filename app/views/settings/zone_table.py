"""All of a relay's zones in one table, typed into wherever its family allows."""

from collections.abc import Mapping
from functools import partial
from typing import Any, cast

from PySide6.QtCore import QEvent, QModelIndex, QObject, QPoint, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QHeaderView,
    QMenu,
    QSizePolicy,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from app.views import edits, theme
from app.views.display import Display
from app.views.document import SettingsDocument
from app.views.icons import icon
from app.views.settings.notation import enter, following, set_notation
from app.views.settings.zone_cells import NAME, SHARE, cell_text, headers, quantity_of, why_fixed
from app.views.settings.zone_rows import Slot, ZoneRow, zone_rows
from app.views.widgets.basics import plain_tip
from app.views.widgets.cells import LEFT, RIGHT, Index
from app.views.widgets.fields import ChoiceField, Field, make_field

_MOST_ROWS = 12  # in sight at once
_PADDING, _ICON = 16, 18  # pixels
_WORDS = (NAME, "enabled", "shape", "direction")
_EDITING_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_F2)
_Flag = Qt.ItemFlag


class _Delegate(QStyledItemDelegate):
    """Each cell is edited by the field that a form would give it, which makes the edit itself."""

    def __init__(self, table: "ZoneTable") -> None:
        super().__init__(table)

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        table = self.parent()
        assert isinstance(table, ZoneTable)
        field = table.make_editor(index.row(), index.column())
        field.setParent(parent)
        if isinstance(field, ChoiceField):
            field.activated.connect(lambda: self.closeEditor.emit(field))
        return field

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        if (
            event.type() == QEvent.Type.KeyPress
            and cast(QKeyEvent, event).key() == Qt.Key.Key_Escape
        ):
            editor.blockSignals(True)  # or it would enter what was typed as it lost the focus
        return super().eventFilter(editor, event)

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        pass

    def setModelData(self, editor: Any, model: Any, index: Index) -> None:
        if not isinstance(editor, ChoiceField):
            editor.editingFinished.emit()

    def updateEditorGeometry(self, editor: QWidget, option: Any, index: Index) -> None:  # noqa: N802
        extra = max(0, editor.minimumSizeHint().width() - option.rect.width())
        editor.setGeometry(option.rect.adjusted(-extra, 0, 0, 0))


class ZoneTable(QTableWidget):
    """Values that follow others are in italics. One that is refused changes nothing."""

    zone_chosen = Signal(str)  # its section, such as "zone2"
    refused = Signal(str)  # why; empty once an edit is taken

    def __init__(self, document: SettingsDocument, display: Display) -> None:
        super().__init__()
        self._document, self._display = document, display
        self._warnings: Mapping[str, str] = {}
        self.rows: list[ZoneRow] = []
        self.columns: list[str] = []
        self.setAccessibleName(self.tr("Zones"))
        self.setItemDelegate(_Delegate(self))
        self.setSelectionMode(self.SelectionMode.SingleSelection)
        self.setEditTriggers(self.editTriggers() | self.EditTrigger.SelectedClicked)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setAlternatingRowColors(True)
        self.setIconSize(QSize(12, 12))
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.horizontalHeader().setMinimumSectionSize(0)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(self._show_menu)
        self.currentCellChanged.connect(self._choose)
        self.doubleClicked.connect(self._explain)
        self.itemChanged.connect(self._switch)
        theme.on_change(self.refresh)

    def show_warnings(self, warnings: Mapping[str, str]) -> None:
        self._warnings = warnings
        self.refresh()

    def refresh(self) -> None:
        settings = self._document.neutral
        self.rows = zone_rows(settings)
        titles = headers(settings, self.rows)
        self.columns = list(titles)
        self.blockSignals(True)
        self.setRowCount(len(self.rows))
        self.setColumnCount(len(titles))
        self.setHorizontalHeaderLabels(list(titles.values()))
        for place, column in enumerate(self.columns):
            if header := self.horizontalHeaderItem(place):
                header.setTextAlignment(Qt.AlignmentFlag(LEFT if column in _WORDS else RIGHT))
            for line, row in enumerate(self.rows):
                self.setItem(line, place, self._item(row, column))
        self.blockSignals(False)
        self._fit()

    def texts(self) -> list[list[str]]:
        places = range(self.columnCount())
        items = ([self.item(line, place) for place in places] for line in range(self.rowCount()))
        return [[item.text() for item in row if item] for row in items]

    def make_editor(self, line: int, place: int) -> Field:
        settings, slot = self._document.neutral, self._slot(line, place)
        field = make_field(edits.declaration_of(settings, slot.key))
        units, percent = self._display.units(settings), self.columns[place] == SHARE
        set_notation(field, slot.key, settings, units, percent)
        field.show_value(slot.value)
        field.edited.connect(partial(self._enter, slot.key, field=field))
        return field

    def keyPressEvent(self, event: QKeyEvent) -> None:
        index = self.currentIndex()
        idle = index.isValid() and self.state() != self.State.EditingState
        if idle and (event.text().isalnum() or event.key() in _EDITING_KEYS):
            self._explain(index)
        if idle and event.key() == Qt.Key.Key_Delete:
            self._follow_again(self._slot(index.row(), index.column()).key)
        elif idle and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.edit(index, self.EditTrigger.AllEditTriggers, event)
        else:
            super().keyPressEvent(event)

    def keyboardSearch(self, search: str) -> None:  # noqa: N802
        """Typing on a fixed cell must not jump to another that begins alike."""

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        """Each column takes what it needs and a share of the rest; the height follows the rows."""
        header = self.horizontalHeader()
        needed = [self._width_needed(place) for place in range(self.columnCount())]
        spare = self.viewport().width() - sum(needed)
        for place, width in enumerate(needed):
            self.setColumnWidth(place, width + max(0, spare) // len(needed))
        rows = min(len(self.rows), _MOST_ROWS) * self.verticalHeader().defaultSectionSize()
        bar = self.horizontalScrollBar().sizeHint().height() if spare < 0 else 0
        self.setFixedHeight(header.sizeHint().height() + rows + bar + 2 * self.frameWidth())

    def _width_needed(self, place: int) -> int:
        """Less than Qt would ask, so that every column fits a small screen."""
        cells = (self.item(line, place) for line in range(self.rowCount()))
        return _PADDING + max(
            self.fontMetrics().horizontalAdvance(item.text()) + _ICON * (not item.icon().isNull())
            for item in (self.horizontalHeaderItem(place), *cells)
            if item
        )

    def _slot(self, line: int, place: int) -> Slot:
        return self.rows[line].slots.get(quantity_of(self.columns[place]), Slot(None))

    def _item(self, row: ZoneRow, column: str) -> QTableWidgetItem:
        settings, slot = self._document.neutral, row.slots.get(quantity_of(column), Slot(None))
        item = QTableWidgetItem()
        item.setTextAlignment(Qt.AlignmentFlag(LEFT if column in _WORDS else RIGHT))
        flags = _Flag.ItemIsEnabled | _Flag.ItemIsSelectable
        if column == "enabled":
            item.setFlags(flags | _Flag.ItemIsUserCheckable)
            item.setCheckState(Qt.CheckState.Checked if slot.value else Qt.CheckState.Unchecked)
            return item
        item.setFlags(flags | _Flag.ItemIsEditable if slot.key else flags)
        item.setText(cell_text(settings, row, column, self._display.units(settings)))
        leaders, follows = following(settings, slot.key) if slot.key else ("", False)
        key = slot.key if edits.has_our_keys(settings) else row.advice_key(column)
        warning = "" if column == SHARE else self._warnings.get(key, "")
        font = self.font()
        font.setItalic(follows and slot.value is not None)
        item.setFont(font)
        role = "text" if slot.value is not None and row.on else "muted"
        role = theme.zone_role(row.number) if column == NAME and row.on else role
        item.setForeground(theme.colour("warning" if warning else role))
        if warning:
            item.setIcon(icon("alert", "warning"))
        tip = self.tr("Follows {0}.") if follows else self.tr("Press Delete to follow {0} again.")
        tip = tip.format(leaders) if leaders else why_fixed(settings, row, column)
        item.setToolTip(plain_tip(f"{warning}\n{tip}".strip()))
        return item

    def _enter(self, key: str, typed: object, field: Field | None = None) -> None:
        reason = enter(self._document, key, typed, field)
        title = edits.title_of(self._document.neutral, key)
        text = self.tr("Not changed. {setting} {reason}")
        if reason[:1].isupper():
            text = self.tr("Not changed. {reason}")
        self.refused.emit(reason and text.format(setting=title, reason=reason))

    def _explain(self, index: QModelIndex) -> None:
        row, column = self.rows[index.row()], self.columns[index.column()]
        if reason := why_fixed(self._document.neutral, row, column):
            self.refused.emit(self.tr("Not changed. {reason}").format(reason=reason))

    def _follow_again(self, key: str) -> None:
        if key and edits.leaders(self._document.neutral, key)[0]:
            self._enter(key, None)

    def _switch(self, item: QTableWidgetItem) -> None:
        key = self._slot(item.row(), item.column()).key
        self._enter(key, item.checkState() == Qt.CheckState.Checked)

    def _choose(self, line: int) -> None:
        if line >= 0 and self.rows[line].number is not None:
            self.zone_chosen.emit(f"zone{self.rows[line].number}")

    def _show_menu(self, point: QPoint) -> None:
        index: QModelIndex = self.indexAt(point)
        key = self._slot(index.row(), index.column()).key if index.isValid() else ""
        leaders, follows = following(self._document.neutral, key) if key else ("", False)
        if leaders and not follows:
            menu = QMenu(self)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            text = self.tr("Follow {0} again").format(leaders)
            menu.addAction(text, partial(self._follow_again, key))
            menu.popup(self.viewport().mapToGlobal(point))
