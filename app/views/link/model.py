"""An IEC 61850 relay's whole model, read a node at a time, and the choice of bay."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QLineEdit, QTreeWidget, QTreeWidgetItem, QWidget

from app.device.iec61850.detail import BayChoice, Iec61850Detail
from app.device.state import OptionValue
from app.device.timekeeping import labelled
from app.formats.scl.nodes import Node
from app.storage.text import printable
from app.views.tasks import Task
from app.views.widgets.basics import (
    ElidedLabel,
    Panel,
    action,
    column,
    label,
    row,
    splitter,
    tool_button,
)
from app.views.widgets.cells import Cell
from app.views.widgets.feedback import Banner, confirm
from app.views.widgets.table import Row, Table
from app.views.workspace import Workspace

_NODE = Qt.ItemDataRole.UserRole
_MAX_TEXT = 200

Objects = Mapping[tuple[str, str], Mapping[str, object] | None]


class ModelView(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._link = workspace, workspace.link
        self._detail: Iec61850Detail | None = None
        self._node: Node | None = None
        self._nodes: list[Node] = []
        self.bays, self._counts = QComboBox(), ElidedLabel(kind="muted")
        self.bays.setAccessibleName(self.tr("Bay"))
        self.bays.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.banner, self.withheld = Banner(), Banner(closable=False)
        self.search = QLineEdit(clearButtonEnabled=True, placeholderText=self.tr("Find a node"))
        self.tree = QTreeWidget()
        self.tree.setHeaderHidden(True)
        self.table = Table([self.tr("Attribute"), self.tr("Constraint"), self.tr("Value")])
        self.table.stretch_column(2)
        self.refresh = action(self, self.tr("Read again"), self._read, icon="refresh")
        self._values = Panel(self.tr("Values"), self.table, tool_button(self.refresh))
        both = splitter("model", (Panel("", self.tree), 1), (self._values, 2))
        bar = row(self.search, label(self.tr("Bay")), self.bays, self._counts)
        bar.setStretch(3, 1)
        self.setLayout(layout := column(self.banner, self.withheld, bar, margin=4))
        layout.addWidget(both, 1)
        self.bays.activated.connect(self._choose_bay)
        self.search.textChanged.connect(self._list_nodes)
        self.tree.currentItemChanged.connect(self._choose_node)
        self._link.updated.connect(self._follow)

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()

    def _follow(self) -> None:
        if not self.isVisible():
            return
        found, before = self._link.state.detail, self._detail
        self._detail = detail = found if isinstance(found, Iec61850Detail) else None
        self.bays.setEnabled(detail is not None and bool(detail.bays))
        if self._node is None or detail is None:
            text = self.tr("Choose a node to read it.") if detail else self.tr("Not connected.")
            self.table.set_placeholder(text)
        if detail is before:
            return
        if not (detail and before and detail.nodes is before.nodes):
            self._nodes = sorted(detail.nodes) if detail else []
            self._list_nodes()
            self._point_at(detail.bay.partition(".")[0] if detail else "")
        if not (detail and before and (detail.bays, detail.bay) == (before.bays, before.bay)):
            self._list_bays()
        counts = self.tr("Nodes: {0}. Files: {1}.")
        self._counts.show_text(counts.format(len(self._nodes), detail.file_count) if detail else "")
        text = self.tr("Records that are only in dr_unextracted are left there ({0}).")
        withheld = text.format(detail.withheld) if detail and detail.withheld else ""
        self.withheld.tell(withheld, "warning", (self.tr("Read them…"), self._take_withheld))

    def _list_bays(self) -> None:
        self.bays.clear()
        if self._detail is not None:
            for bay in self._detail.bays:
                self.bays.addItem(self._bay_text(bay), bay.name)
            self.bays.setCurrentIndex(self.bays.findData(self._detail.bay))

    def _bay_text(self, bay: BayChoice) -> str:
        words = [printable(bay.name)[:_MAX_TEXT]]
        words += [self.tr("distance zones")] * bay.has_distance
        return " · ".join(words + [self.tr("no angles")] * (not bay.has_angles))

    def _list_nodes(self) -> None:
        text, devices = self.search.text().casefold(), dict[str, QTreeWidgetItem]()
        self.tree.clear()
        for index, node in enumerate(self._nodes):
            if text in str(node).casefold():
                if node.device not in devices:
                    devices[node.device] = QTreeWidgetItem(self.tree, [printable(node.device)])
                item = QTreeWidgetItem(devices[node.device], [printable(node.name)])
                item.setData(0, _NODE, index)
        if text or len(devices) <= 2:
            self.tree.expandAll()

    def _point_at(self, node: str) -> None:
        name = node.rpartition("/")[2]
        for item in self.tree.findItems(name, Qt.MatchFlag.MatchRecursive):
            if (index := item.data(0, _NODE)) is not None and str(self._nodes[index]) == node:
                self.tree.setCurrentItem(item)

    def _choose_node(self, item: QTreeWidgetItem | None) -> None:
        index = item.data(0, _NODE) if item else None
        self._node = None if index is None else self._nodes[index]
        self._values.title.show_text(printable(str(self._node or self.tr("Values"))))
        self.table.set_rows([])
        self._read()

    def _read(self) -> None:
        session, node = self._link.session, self._node
        if session is not None and node is not None:
            self.banner.clear()
            self.table.set_placeholder(self.tr("Reading…"))
            reading = session.submit(lambda driver: driver.browse(node))
            Task(self, reading, partial(self._show_values, node), self.banner.error)

    def _show_values(self, node: Node, objects: Objects) -> None:
        if node != self._node:
            return
        rows: list[Row] = []
        for (name, constraint), leaves in sorted(objects.items()):
            if leaves is None:
                rows.append((printable(name), constraint, Cell(self.tr("Refused"), role="muted")))
            for path, value in (leaves or {}).items():
                attribute = printable(f"{name}.{path}".rstrip("."))
                rows.append((attribute, printable(constraint), self._text(path, value)))
        self.table.set_rows(rows)
        self.table.set_placeholder(self.tr("This node has nothing to read."))

    def _text(self, path: str, value: object) -> str:
        if isinstance(value, datetime):
            return labelled(value)
        if path.rpartition(".")[2] == "q" and isinstance(value, str):
            words = {"00": self.tr("good"), "11": self.tr("questionable")}
            return f"{words.get(value[:2], self.tr('invalid'))} ({printable(value)[:_MAX_TEXT]})"
        return printable(value.hex(" ") if isinstance(value, bytes) else str(value))[:_MAX_TEXT]

    def _choose_bay(self) -> None:
        self._set_option("bay", self.bays.currentData(), "choose_bay")

    def _take_withheld(self) -> None:
        question = self.tr(
            "The relay may mark each record that is read from dr_unextracted as taken. If the "
            "station has a collector of its own, that would then miss it.\n\nRead them, now and "
            "from now on?"
        )
        if confirm(self, self.tr("Read unextracted records"), question, self.tr("Read them")):
            self._set_option("take_unextracted", True, "take_unextracted")

    def _set_option(self, name: str, value: OptionValue, method: str) -> None:
        """On the open link, and then in the project."""

        def keep(_: object) -> None:
            to = self._link.connection
            self._link.connection = replace(to, options={**to.options, name: value})
            self._workspace.options_changed.emit()

        if (session := self._link.session) is not None:
            changing = session.submit(lambda driver: getattr(driver, method)(value))
            Task(self, changing, keep, self.banner.error)
