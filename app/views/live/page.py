"""The Live page: the device as it is now."""

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QTabBar, QWidget

from app.protection.registry import enabled_functions
from app.protection.settings.group import Settings
from app.protection.status import usual_lamps
from app.views.live.overview import Overview
from app.views.live.swing_watch import SwingVerdict, SwingWatch
from app.views.testset.panel import TestSetPanel
from app.views.widgets.basics import Panel, column, row
from app.views.widgets.pages import LazyStack, offer_tab
from app.views.workspace import Workspace

_VIEWS = ("overview", "swing", "curves")


class LivePage(QWidget):
    def __init__(self, workspace: Workspace, test_set: TestSetPanel | None = None) -> None:
        super().__init__()
        self._workspace = workspace
        self.overview = Overview(workspace)
        makers = (lambda: self.overview, self._make_swing, self._make_curves)
        self.views = LazyStack(dict(zip(_VIEWS, makers, strict=True)))
        self.tabs = QTabBar(expanding=False)
        for text in (
            self.tr("Overview"),
            self.tr("Power swing"),
            self.tr("Current, voltage and frequency"),
        ):
            self.tabs.addTab(text)
        self.tabs.currentChanged.connect(self._show_view)
        self.test_set = test_set
        self.setLayout(column(top := row(self.tabs), self.views))
        self.tabs.setVisible(workspace.ours)  # the others show what only our relay has
        self.views.select(_VIEWS[0])
        self._settings: Settings | None = None
        if workspace.ours:
            self._swings = SwingWatch(self, workspace)
            self.swing_verdict = SwingVerdict(self._swings)
            top.addWidget(self.swing_verdict, 1)
            workspace.link.updated.connect(self._offer_views)
            workspace.settings_changed.connect(self._offer_views)
            self._offer_views()

    def menu_actions(self) -> list[QAction | None]:
        own = (self.overview.pause, self.overview.plane.fit_action, self.overview.all_events)
        test_set = self.test_set.menu_actions() if self.test_set else []
        return [*test_set, None, *own]

    def _show_view(self, index: int) -> None:
        self.views.select(_VIEWS[index])
        self._offer_verdict()

    def _offer_verdict(self) -> None:
        """While swings are watched for, and not on their own tab, which has it too."""
        swing = _VIEWS.index("swing")
        wanted = self.tabs.isTabVisible(swing) and self.tabs.currentIndex() != swing
        self.swing_verdict.setVisible(wanted)

    def _offer_views(self) -> None:
        """Only those of protection that is on."""
        if (settings := self._workspace.live_settings) is not self._settings:
            self._settings = settings
            offer_tab(self.tabs, _VIEWS.index("swing"), "PSB" in usual_lamps(settings))
            offer_tab(self.tabs, _VIEWS.index("curves"), bool(enabled_functions(settings)))
            self._offer_verdict()

    def _make_swing(self) -> QWidget:
        from app.views.swing.live import LiveSwing

        return LiveSwing(self._workspace, self._swings)

    def _make_curves(self) -> QWidget:
        from app.views.curves.live import LiveCurvePlots

        return Panel("", LiveCurvePlots(self._workspace))
