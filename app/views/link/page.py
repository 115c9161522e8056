"""The Link page: the state of the line, its traffic, typed commands, and points or a model."""

from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QTabWidget, QWidget

from app.device.profiles import PROFILES
from app.device.state import Capability, LinkStatus
from app.views.link.model import ModelView
from app.views.link.monitor import TrafficMonitor
from app.views.link.terminal import Terminal
from app.views.points.view import PointsView
from app.views.widgets.basics import ElidedLabel, Panel, column, splitter
from app.views.widgets.feedback import Banner
from app.views.widgets.pages import gather_updates
from app.views.workspace import Workspace


class LinkPage(QWidget):
    """It has only the parts that the relay's profile has a use for."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._link = workspace.link
        self._profile = profile = PROFILES[workspace.relay.profile or self._link.connection.profile]
        self.monitor, self.terminal = TrafficMonitor(), Terminal(self._link)
        commands = Panel(self.tr("Commands"), self.terminal)
        traffic = splitter("link", (Panel("", self.monitor), 3), (commands, 1), vertical=True)
        commands.setVisible(profile.can(Capability.COMMANDS))
        self.tabs = QTabWidget()
        self.tabs.addTab(traffic, self.tr("Traffic"))
        self.points = PointsView(workspace) if profile.can(Capability.POINTS) else None
        if self.points is not None:
            self.tabs.addTab(self.points, self.tr("Points"))
        self.model = ModelView(workspace) if profile.name == "iec61850" else None
        if self.model is not None:
            self.tabs.setCurrentIndex(self.tabs.addTab(self.model, self.tr("Model")))
        self.tabs.currentChanged.connect(gather_updates)
        self.summary = ElidedLabel(kind="muted")
        self.summary.setContentsMargins(0, 0, 6, 4)
        self.tabs.setCornerWidget(self.summary)
        self.notices = Banner(closable=False)
        self.setLayout(column(self.notices, self.tabs))
        self._link.session_changed.connect(self._follow_session)
        self._link.updated.connect(self._show_summary)
        self._follow_session()

    def menu_actions(self) -> list[QAction]:
        return [*self.monitor.menu_actions(), *(self.points.menu_actions() if self.points else ())]

    def may_close(self) -> bool:
        return self.points is None or self.points.may_close()

    def showEvent(self, event: QShowEvent) -> None:
        self._show_summary()

    def _follow_session(self) -> None:
        if session := self._link.session:
            self.monitor.watch(session.traffic, session.profile.name)

    def _show_summary(self) -> None:
        if not self.isVisible():
            return
        session, state = self._link.session, self._link.state
        has_no_other_page = self.points is None and not self._profile.can(Capability.METERING)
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
