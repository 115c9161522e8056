"""The study's network, as a diagram or as a table for each kind of element."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QStackedWidget

from app.grid.network.files import KINDS
from app.views.studies.diagram import Diagram
from app.views.studies.layout import MOST_BUSES
from app.views.studies.network import NetworkDocument
from app.views.studies.results import scrolling
from app.views.studies.tables import ElementTable
from app.views.widgets.basics import (
    ElidedLabel,
    Panel,
    Switch,
    action,
    column,
    holding,
    tool_button,
)
from app.views.widgets.pages import Deferred


class NetworkPanel(Panel):
    def __init__(self, document: NetworkDocument) -> None:
        stack, hint = QStackedWidget(), ElidedLabel(kind="muted")
        super().__init__("", holding(column(stack, hint)))
        self._document, self._stack, self._hint = document, stack, hint
        self.diagram = Diagram(document)
        self.tables = [Deferred(partial(ElementTable, document, kind)) for kind in KINDS]
        for widget in (scrolling(self.diagram), *self.tables):
            stack.addWidget(widget)
        names = self.tr("Sources"), self.tr("Lines"), self.tr("Transformers"), self.tr("Loads")
        self.switch = Switch(self.tr("Diagram"), *names)
        self.header.insertWidget(0, self.switch)
        self.row_actions = []
        for text, short, method, icon in (
            (self.tr("Add a row"), self.tr("Add"), ElementTable.add_row, "plus"),
            (
                self.tr("Remove the selected rows"),
                self.tr("Remove"),
                ElementTable.remove_rows,
                "minus",
            ),
        ):
            self.row_actions.append(
                item := action(self, text, partial(self._on_table, method), icon=icon)
            )
            item.setIconText(short)
        self._tools = [tool_button(item) for item in self.row_actions]
        for tool in self._tools:
            self.header.addWidget(tool)
        self.switch.changed.connect(self._show_view)
        document.changed.connect(self._show_view)
        self._show_view()

    def _show_view(self) -> None:
        index = self.switch.index
        self._stack.setCurrentIndex(index)
        for tool in self._tools:
            tool.setVisible(index > 0)
            tool.defaultAction().setEnabled(index > 0)
        hint = self.tr("Click an element to take it out of service, or to put it back.")
        if len(self._document.network.by_bus) > MOST_BUSES:
            hint += " " + self.tr("The nearest {0} buses are shown.").format(MOST_BUSES)
        self._hint.show_text(hint)
        self._hint.setVisible(index == 0)

    def _on_table(self, method: Callable[[ElementTable], None]) -> None:
        method(self.tables[self.switch.index - 1].content())
