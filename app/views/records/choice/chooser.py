"""The list in which one end's lanes are found, shown, pinned and put in order."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem, QMenu, QToolButton, QWidget

from app.analysis.calculated.usual import Formula, usual_formulas
from app.views import theme
from app.views.records.choice.arrangement import MAX_FORMULAS, Arrangement
from app.views.records.choice.entries import Entry, Sheet
from app.views.records.choice.formula_dialog import FormulaDialog
from app.views.widgets.basics import action, column, label, plain_tip, row, tool_button

_KEY = Qt.ItemDataRole.UserRole
_CHECKED, _UNCHECKED = Qt.CheckState.Checked, Qt.CheckState.Unchecked


class Chooser(QWidget):
    arranged = Signal(object, object)  # the Record, and its Arrangement

    def __init__(self) -> None:
        super().__init__()
        self._sheet: Sheet | None = None
        self._chosen = Arrangement()
        self._entries: dict[str, Entry] = {}
        self.search = QLineEdit(placeholderText=self.tr("Search the channels"))
        self.search.setClearButtonEnabled(True)
        self.search.textChanged.connect(self._filter)
        self.list, self.count = QListWidget(), label(kind="muted")
        self.list.setUniformItemSizes(True)
        self.list.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        self.list.setDragDropMode(QListWidget.DragDropMode.InternalMove)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.list.itemChanged.connect(self._ticked)
        self.list.itemDoubleClicked.connect(self._edit)
        self.list.itemSelectionChanged.connect(self._offer)
        self.list.model().rowsMoved.connect(self._dragged, Qt.ConnectionType.QueuedConnection)
        self._make_actions()
        calculate = tool_button(action(self, self.tr("Calculate"), icon="function-variant"))
        calculate.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.formulas = QMenu(calculate)
        self.formulas.aboutToShow.connect(self._list_formulas)
        calculate.setMenu(self.formulas)
        moves = (self.toggle, self.pin, self.up, self.down, self.remove, self.reset)
        tools = row(*(tool_button(each, False) for each in moves), None, calculate)
        tools.setSpacing(0)
        self.setLayout(column(row(self.search, self.count), self.list, tools))
        self._offer()

    def show_entries(self, sheet: Sheet, entries: Sequence[Entry]) -> None:
        self._sheet, self._chosen = sheet, sheet.arrangement
        self._entries, selected = {entry.key: entry for entry in entries}, self._selected_keys()
        self.list.blockSignals(True)
        while self.list.count() > len(entries):
            self.list.takeItem(self.list.count() - 1)
        self.list.addItems([""] * (len(entries) - self.list.count()))
        for item, entry in zip(self._items(), entries, strict=True):
            self._describe(item, entry)
        self._filter()
        for item, entry in zip(self._items(), entries, strict=True):
            item.setSelected(entry.key in selected)
        self.list.blockSignals(False)
        shown = sum(entry.shown for entry in entries)
        self.count.setText(self.tr("{0} of {1}").format(shown, len(entries)))
        self._offer()

    def _make_actions(self) -> None:
        self.toggle = action(self, self.tr("Show or hide"), self._toggle, icon="eye-outline")
        self.pin = action(self, self.tr("Pin to the top, or unpin"), self._pin, icon="pin-outline")
        self.up = action(self, self.tr("Move up"), partial(self._move, -1), icon="arrow-up")
        self.down = action(self, self.tr("Move down"), partial(self._move, 1), icon="arrow-down")
        self.edit = action(self, self.tr("Edit the calculated channel…"), self._edit)
        self.remove = action(
            self, self.tr("Remove the calculated channel"), self._remove, icon="close"
        )
        self.reset = action(self, self.tr("Show the usual channels"), self._reset, icon="restore")
        self.list.addActions([self.toggle, self.pin, self.up, self.down, self.edit, self.remove])

    def _describe(self, item: QListWidgetItem, entry: Entry) -> None:
        pin = self.tr("pinned") if entry.pinned else ""
        item.setText("  ·  ".join(filter(None, (entry.name, pin, entry.detail))))
        item.setToolTip(plain_tip(item.text()))
        item.setData(_KEY, entry.key)
        item.setCheckState(_CHECKED if entry.shown else _UNCHECKED)
        item.setData(
            Qt.ItemDataRole.ForegroundRole, None if entry.lane else theme.colour("warning")
        )

    def _items(self) -> list[QListWidgetItem]:
        return [self.list.item(number) for number in range(self.list.count())]

    def _selected_keys(self) -> set[str]:
        return {item.data(_KEY) for item in self.list.selectedItems() if not item.isHidden()}

    def _selected(self) -> list[Entry]:
        keys = self._selected_keys()
        return [entry for key, entry in self._entries.items() if key in keys]

    def _filter(self) -> None:
        words = self.search.text().casefold().split()
        for item in self._items():
            item.setHidden(not all(word in item.text().casefold() for word in words))

    def _offer(self) -> None:
        selected = self._selected()
        for each in (self.toggle, self.pin, self.up, self.down):
            each.setEnabled(bool(selected))
        for each in (self.edit, self.remove):
            each.setEnabled(any(entry.formula for entry in selected))

    def _arrange(self, chosen: Arrangement) -> None:
        if self._sheet is not None:
            self._chosen = chosen
            self.arranged.emit(self._sheet.inputs.own.record, chosen)

    def _show(self, shown: dict[str, bool]) -> None:
        self._arrange(replace(self._chosen, shown={**self._chosen.shown, **shown}))

    def _ticked(self, item: QListWidgetItem) -> None:
        self._show({item.data(_KEY): item.checkState() == _CHECKED})

    def _toggle(self) -> None:
        wanted = not all(entry.shown for entry in self._selected())
        self._show(dict.fromkeys(self._selected_keys(), wanted))

    def _pin(self) -> None:
        """What is pinned is shown."""
        wanted, chosen = not all(entry.pinned for entry in self._selected()), self._chosen
        keys = dict.fromkeys(self._selected_keys(), wanted)
        shown = {**chosen.shown, **keys} if wanted else chosen.shown
        self._arrange(replace(chosen, shown=shown, pinned={**chosen.pinned, **keys}))

    def _move(self, step: int) -> None:
        """Past the next lane that is shown, so that each press changes the traces."""
        moving, keys = self._selected_keys(), list(self._entries)[::-step]
        for key in [key for key in keys if key in moving]:
            place = keys.index(key)
            ahead = [n for n in range(place) if self._entries[keys[n]].shown]
            if ahead and keys[ahead[-1]] not in moving:
                keys.insert(ahead[-1], keys.pop(place))
        self._arrange(replace(self._chosen, order=tuple(keys[::-step])))

    def _dragged(self) -> None:
        self._arrange(replace(self._chosen, order=tuple(x.data(_KEY) for x in self._items())))

    def _reset(self) -> None:
        self._arrange(Arrangement(formulas=self._chosen.formulas))

    def _list_formulas(self) -> None:
        self.formulas.clear()
        if self._sheet is None:
            return
        own, has_far_end = self._sheet.inputs.own, self._sheet.inputs.other is not None
        for what, each in usual_formulas(own.record, own.assignment, own.circuits[1], has_far_end):
            self.formulas.addAction(what.replace("&", "&&"), partial(self._keep, None, each))
        self.formulas.addSeparator()
        self.formulas.addAction(self.tr("An expression…"), partial(self._ask, None))
        for item in self.formulas.actions():
            item.setEnabled(len(self._chosen.formulas) < MAX_FORMULAS)

    def _edit(self) -> None:
        if formula := next((entry.formula for entry in self._selected() if entry.formula), None):
            self._ask(formula)

    def _ask(self, old: Formula | None) -> None:
        if self._sheet is not None:
            taken = [each.name for each in self._chosen.formulas if each != old]
            FormulaDialog(self, self._sheet.inputs, old, taken, partial(self._keep, old)).open()

    def _keep(self, old: Formula | None, new: Formula) -> None:
        formulas = {each.name: each for each in (new if f == old else f for f in self._formulas)}
        self._arrange(replace(self._chosen, formulas=(*(formulas | {new.name: new}).values(),)))

    def _remove(self) -> None:
        gone = [entry.formula for entry in self._selected()]
        left = tuple(each for each in self._formulas if each not in gone)
        self._arrange(replace(self._chosen, formulas=left))

    @property
    def _formulas(self) -> tuple[Formula, ...]:
        return self._chosen.formulas
