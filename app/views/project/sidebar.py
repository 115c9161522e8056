"""The panel at the left: the project's name, the search, and the tree."""

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QLineEdit, QMenu, QToolButton

from app.views.project.tree import ProjectTree
from app.views.widgets.basics import Panel, action, column, holding, tool_button


class Sidebar(Panel):
    def __init__(self) -> None:
        tree, search = ProjectTree(), QLineEdit(clearButtonEnabled=True)
        super().__init__(" ", holding(column(search, tree)))
        self.tree, self.search = tree, search
        search.setPlaceholderText(self.tr("Search"))
        search.setAccessibleName(self.tr("Search the project"))
        search.textChanged.connect(tree.search)
        search.returnPressed.connect(tree.choose_first_found)
        self.add_menu, self.context_menu = QMenu(self), QMenu(self)
        add = tool_button(action(self, self.tr("Add to the project"), icon="plus"), False)
        add.setMenu(self.add_menu)
        add.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.header.addWidget(add)
        tree.customContextMenuRequested.connect(self._pop_up)
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * 18))

    def _pop_up(self, point: QPoint) -> None:
        self.context_menu.popup(self.tree.viewport().mapToGlobal(point))
