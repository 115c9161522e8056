"""The Studies page."""

from functools import cached_property

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QTabBar, QWidget

from app.views.studies.bench import Bench
from app.views.studies.filters import FilterComparison
from app.views.studies.setting_study import SettingStudy
from app.views.turns import Steps
from app.views.widgets.basics import action, column
from app.views.widgets.pages import LazyStack
from app.views.workspace import Workspace


class StudiesPage(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        tabs = {
            self.tr("Setting study"): lambda: self.setting_study,
            self.tr("Test bench"): lambda: self.bench,
            self.tr("Filters"): lambda: FilterComparison(workspace),
            self.tr("Power swings"): lambda: self._swing_study(workspace),
        }
        names = list(tabs)
        self.stack = LazyStack(tabs)
        self.tabs = QTabBar(expanding=False)
        for name in names:
            self.tabs.addTab(name)
        self.tabs.currentChanged.connect(lambda index: self.stack.open(names[index]))
        self._names = names
        self.blinder_action = action(self, self.tr("Put the blinders in the settings"))
        self.total_action = action(self, self.tr("Use ZT in the calculator"))
        for item in (self.blinder_action, self.total_action):
            item.setEnabled(False)
        self.total_action.triggered.connect(lambda: self.tabs.setCurrentIndex(len(names) - 1))
        self.tabs.currentChanged.connect(
            lambda index: self.blinder_action.setEnabled(names[index] == names[-1])
        )
        self.setLayout(column(self.tabs, self.stack))

    def prepare(self) -> Steps:
        """Build the two tabs that have commands in the menu."""
        for index, name in enumerate(self._names[:2]):
            yield from self.stack.build(name)
            # A command chosen from the menu brings up the tab on which its result will show.
            for item in (self.setting_study if index == 0 else self.bench).menu_actions():
                item.triggered.connect(lambda _=False, i=index: self.tabs.setCurrentIndex(i))
        self.stack.select(self._names[0])

    @cached_property
    def setting_study(self) -> SettingStudy:
        return SettingStudy(self._workspace)

    @cached_property
    def bench(self) -> Bench:
        return Bench(self._workspace)

    def menu_actions(self) -> list[QAction | None]:
        study, bench = self.setting_study.menu_actions(), self.bench.menu_actions()
        return [*study, None, *bench, None, self.total_action, self.blinder_action]

    def may_close(self) -> bool:
        return self.setting_study.files.may_discard()

    def _swing_study(self, workspace: Workspace) -> QWidget:
        from app.views.swing.study import SwingStudy  # with the machine models, only when wanted

        study = SwingStudy(
            workspace, lambda: self.setting_study.document.network, self.total_action
        )
        self.blinder_action.triggered.connect(study.calculator.apply)
        return study
