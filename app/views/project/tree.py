"""The project's tree: what can be chosen, with each relay's marks."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import cast

from PySide6.QtCore import QMimeData, QRect, QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QDragEnterEvent, QDragMoveEvent, QDropEvent, QPainter, QResizeEvent
from PySide6.QtWidgets import (
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTreeWidget,
    QTreeWidgetItem,
)

from app.views import theme
from app.views.icons import icon
from app.views.project.marks import Mark
from app.views.project.nodes import Branch, Kind, Node
from app.views.widgets.basics import plain_tip
from app.views.widgets.cells import Index

_ICONS = {
    Kind.SUBSTATION: "factory",
    Kind.LINE: "transmission-tower",
    Kind.EVENT: "calendar-alert",
    Kind.RECORDS: "file-chart-outline",
    Kind.COLLECT: "download-multiple",
    Kind.SETTINGS: "tune-variant",
}
_MARK_PX = 16
_TEXT_GAPS_PX = 12  # that Qt leaves round an icon and a text
_MOST_UNFOLDED = 30  # children of a branch, or branches, above which they start folded


def dropped_paths(data: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]


class _Item(QTreeWidgetItem):
    def __init__(self, branch: Branch, above: str) -> None:
        super().__init__([branch.text])
        self.node = branch.node
        self.words = f"{above} {branch.text} {branch.words}".casefold()
        self.marks = branch.marks


class _MarksDelegate(QStyledItemDelegate):
    """A relay's first mark is its icon, and the others stand at the right of its name.

    A name that is too long for the room left takes a second line.
    """

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        tree, metrics = cast(ProjectTree, self.parent()), option.fontMetrics
        item = cast(_Item, tree.itemFromIndex(index))
        indent = tree.indentation() * (2 if index.parent().isValid() else 1)
        room = tree.viewport().width() - indent - _MARK_PX * max(len(item.marks), 1) - _TEXT_GAPS_PX
        lines = 2 if " " in item.text(0) and metrics.horizontalAdvance(item.text(0)) > room else 1
        return QSize(room, max(lines * metrics.height(), _MARK_PX) + 2)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        item = cast(_Item, cast(ProjectTree, self.parent()).itemFromIndex(index))
        marks = item.marks[1:]
        whole, name = QRect(option.rect), QStyleOptionViewItem(option)
        name.rect = whole.adjusted(0, 0, -_MARK_PX * len(marks), 0)
        if item.isSelected():
            painter.fillRect(whole, theme.colour("selection"))
        super().paint(painter, name, index)
        for place, mark in enumerate(marks):
            left = name.rect.right() + place * _MARK_PX
            icon(mark.icon, mark.role).paint(painter, left, whole.top(), _MARK_PX, whole.height())


class ProjectTree(QTreeWidget):
    chosen = Signal(object)  # a Node
    dropped = Signal(object, object)  # on a Node or None, a list of paths

    def __init__(self) -> None:
        super().__init__()
        self._items: dict[Node, _Item] = {}
        self._unfolded: dict[Node, bool] = {}  # as the engineer left them
        self._search: list[str] = []
        self.setAccessibleName(self.tr("Project"))
        self.setHeaderHidden(True)
        self.setWordWrap(True)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setIndentation(12)
        self.setAcceptDrops(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.setItemDelegate(_MarksDelegate(self))
        self.currentItemChanged.connect(self._announce)
        self.itemExpanded.connect(self._note_fold)
        self.itemCollapsed.connect(self._note_fold)
        theme.on_change(self._decorate_all)

    @property
    def node(self) -> Node | None:
        item = self.currentItem()
        return item.node if isinstance(item, _Item) else None

    def has(self, node: Node) -> bool:
        return node in self._items

    def item(self, node: Node) -> QTreeWidgetItem:
        return self._items[node]

    def listed(self) -> list[Node]:
        """Those that the search lets through."""
        return [node for node, item in self._items.items() if not item.isHidden()]

    def marks(self, node: Node) -> Sequence[Mark]:
        return self._items[node].marks

    def fill(self, branches: Iterable[Branch]) -> None:
        """What is chosen, folded and searched for stays so."""
        chosen, scrolled = self.node, self.verticalScrollBar().value()
        with QSignalBlocker(self):
            self.clear()
            self._items = {}
            self.addTopLevelItems([self._grow(branch, "") for branch in branches])
        self._decorate_all()
        self._filter()
        self.point_at(chosen)
        self.verticalScrollBar().setValue(scrolled)

    def point_at(self, node: Node | None) -> None:
        """Show a node as chosen, with no signal."""
        with QSignalBlocker(self):
            if node in self._items:
                self.setCurrentItem(self._items[node])
            else:
                self.selectionModel().clear()

    def set_marks(self, node: Node, marks: Sequence[Mark]) -> None:
        if marks and node in self._items and self._items[node].marks != marks:
            self._items[node].marks = marks
            self._decorate(self._items[node])
            self.scheduleDelayedItemsLayout()

    def search(self, text: str) -> None:
        """List only what has every word, in its own name or its substation's, or in its details."""
        self._search = text.casefold().split()
        self._filter()

    def choose_first_found(self) -> None:
        for item in self._items.values():
            if not item.isHidden() and not item.childCount():
                self.setCurrentItem(item)
                return

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.scheduleDelayedItemsLayout()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(bool(dropped_paths(event.mimeData())))

    def dragMoveEvent(self, event: QDragMoveEvent) -> None:
        event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        item = self.itemAt(event.position().toPoint())
        event.accept()
        node = item.node if isinstance(item, _Item) else None
        self.dropped.emit(node, dropped_paths(event.mimeData()))

    def _grow(self, branch: Branch, above: str) -> _Item:
        item = self._items[branch.node] = _Item(branch, above)
        item.addChildren([self._grow(child, branch.text) for child in branch.children])
        if branch.node.kind is Kind.GROUP:
            item.setFlags(Qt.ItemFlag.ItemIsEnabled)
        return item

    def _decorate_all(self) -> None:
        for item in self._items.values():
            self._decorate(item)

    def _decorate(self, item: _Item) -> None:
        kind = item.node.kind
        if item.marks:
            item.setIcon(0, icon(item.marks[0].icon, item.marks[0].role))
        elif kind is Kind.GROUP:
            item.setForeground(0, theme.colour("muted"))
        else:
            item.setIcon(0, icon(_ICONS[kind], "muted"))
        meanings = [mark.text for mark in item.marks]
        item.setToolTip(0, plain_tip("\n".join([item.text(0), *meanings])))
        item.setData(0, Qt.ItemDataRole.AccessibleDescriptionRole, ". ".join(meanings))

    def _filter(self) -> None:
        few = self.topLevelItemCount() <= _MOST_UNFOLDED
        with QSignalBlocker(self):
            for item in reversed(self._items.values()):  # children before their parents
                children = [item.child(n) for n in range(item.childCount())]
                found = all(word in item.words for word in self._search)
                item.setHidden(not found and all(c is None or c.isHidden() for c in children))
                if children:
                    usual = self._unfolded.get(item.node, few and len(children) <= _MOST_UNFOLDED)
                    item.setExpanded(usual or bool(self._search))

    def _note_fold(self, item: _Item) -> None:
        if not self._search:
            self._unfolded[item.node] = item.isExpanded()

    def _announce(self) -> None:
        if (node := self.node) is not None and node.kind is not Kind.GROUP:
            self.chosen.emit(node)
