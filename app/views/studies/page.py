"""The Studies page."""

from collections.abc import Sequence
from functools import cached_property

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QTabBar, QWidget

from app.views.studies.bench import Bench
from app.views.studies.setting_study import SettingStudy
from app.views.widgets.basics import column
from app.views.widgets.pages import LazyStack
from app.views.workspace import Workspace

_TABS = ("study", "bench", "learn")


class StudiesPage(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        makers = (lambda: self.setting_study, lambda: self.bench, self._learn)
        self.stack = LazyStack(dict(zip(_TABS, makers, strict=True)))
        self.tabs = QTabBar(expanding=False)
        for text in (self.tr("Setting study"), self.tr("Test bench"), self.tr("Learn")):
            self.tabs.addTab(text)
        self.tabs.currentChanged.connect(self._show_tab)
        self.setLayout(column(self.tabs, self.stack))
        self._bring_up("study", self.setting_study.menu_actions())
        self._bring_up("bench", self.bench.menu_actions())
        self.stack.page("bench")  # its commands are in the menu
        self.stack.select("study")

    @cached_property
    def setting_study(self) -> SettingStudy:
        return SettingStudy(self._workspace)

    @cached_property
    def bench(self) -> Bench:
        return Bench(self._workspace)

    def menu_actions(self) -> list[QAction | None]:
        study, bench = self.setting_study.menu_actions(), self.bench.menu_actions()
        return [*study, None, *bench]

    def may_close(self) -> bool:
        return self.setting_study.files.may_discard()

    def _bring_up(self, tab: str, commands: Sequence[QAction]) -> None:
        """Have each command bring up the tab on which its result will show."""
        for command in commands:
            command.triggered.connect(lambda: self.tabs.setCurrentIndex(_TABS.index(tab)))

    def _show_tab(self, index: int) -> None:
        self.stack.select(_TABS[index])

    def _learn(self) -> QWidget:
        from app.views.studies.learn import Learn  # with the machine models, only when wanted

        document = self.setting_study.document
        return Learn(self._workspace, lambda: document.network)
