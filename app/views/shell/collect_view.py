"""Collect, as a view of the project."""

from collections.abc import Callable, Mapping

from app.device.session import Session
from app.project.folder import ProjectFolder
from app.views.collect.panel import CollectPanel
from app.views.shell.view import View
from app.views.widgets.basics import ElidedLabel, column


class CollectView(View):
    def __init__(
        self, folder: ProjectFolder, sessions: Callable[[], Mapping[str, Session]]
    ) -> None:
        super().__init__()
        self.panel = CollectPanel(folder, sessions)
        self._tool_row.addWidget(ElidedLabel(self.tr("Collected records"), "heading"))
        self._tool_row.addWidget(self.panel.tools, 1)
        self.setLayout(column(self.banner, self.panel))

    def shut_down(self) -> None:
        self.panel.stop()
        super().shut_down()
