"""The Link page: the state of the line, its traffic, typed commands, and points or a model."""

from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QTabWidget, QWidget

from app.device.state import Capability, LinkStatus
from app.views.link.model import ModelView
from app.views.link.monitor import TrafficMonitor
from app.views.link.terminal import Terminal
from app.views.points.view import PointsView
from app.views.widgets.basics import ElidedLabel, Panel, column, plain_tip, splitter
from app.views.widgets.feedback import Banner
from app.views.widgets.pages import gather_updates
from app.views.workspace import Workspace

_POINTS_TAB, _MODEL_TAB = 1, 2


class LinkPage(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._link = workspace.link
        self.monitor = TrafficMonitor()
        self.terminal = Terminal(self._link)
        self.points = PointsView(workspace)
        self.summary = ElidedLabel(kind="muted")
        traffic = splitter(
            "link",
            (Panel("", self.monitor), 3),
            (Panel(self.tr("Commands"), self.terminal), 1),
            vertical=True,
        )
        self.summary.setContentsMargins(0, 0, 6, 4)
        self.tabs = QTabWidget()
        self.tabs.addTab(traffic, self.tr("Traffic"))
        self.tabs.addTab(self.points, self.tr("Points"))
        self.model = ModelView(workspace)
        self.tabs.addTab(self.model, self.tr("Model"))
        has_model = workspace.relay.profile == "iec61850"
        self.tabs.setTabVisible(_MODEL_TAB, has_model)
        self.tabs.setTabVisible(_POINTS_TAB, not has_model)
        self.tabs.setCurrentIndex(_MODEL_TAB if has_model else 0)
        self.tabs.currentChanged.connect(gather_updates)
        self.tabs.setCornerWidget(self.summary)
        self.notices = Banner(closable=False)
        self.setLayout(column(self.notices, self.tabs))
        self._link.session_changed.connect(self._follow_session)
        self._link.updated.connect(self._show_summary)
        self._follow_session()

    def menu_actions(self) -> list[QAction]:
        return [*self.monitor.menu_actions(), *self.points.menu_actions()]

    def may_close(self) -> bool:
        return self.points.may_close()

    def showEvent(self, event: QShowEvent) -> None:
        self._show_summary()

    def _follow_session(self) -> None:
        session = self._link.session
        if session is not None:
            self.monitor.watch(session.traffic)
        reason = session.why_not(Capability.POINTS) if session else ""
        self.tabs.setTabEnabled(_POINTS_TAB, not reason)
        self.tabs.setTabToolTip(_POINTS_TAB, plain_tip(reason))

    def _show_summary(self) -> None:
        if not self.isVisible():
            return
        session, state = self._link.session, self._link.state
        has_no_other_page = session is not None and not any(
            map(session.profile.can, (Capability.POINTS, Capability.METERING))
        )
        if (notices := "\n".join(state.notices) * has_no_other_page) != self.notices.text:
            self.notices.tell(notices, "warning")
        if session is None:
            self.summary.show_text(self.tr("Not connected"))
            return
        to = session.connection
        parts = [state.identity if state.link is LinkStatus.CONNECTED else "", to.port]
        if state.serial_number:
            parts.insert(1, self.tr("serial number {}").format(state.serial_number))
        parts += [
            self.tr(option.summary).format(to.options[option.name])
            for option in session.profile.options
            if option.summary
            and option.scope.covers(to.port)
            and not (option.rare and to.options[option.name] == option.default)
        ]
        self.summary.show_text(" · ".join(filter(None, parts)))
