"""What can be done with another maker's settings, besides editing them."""

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from app.device.profiles import PROFILES
from app.device.state import Capability
from app.views.widgets.basics import action
from app.views.widgets.feedback import Banner, choose
from app.views.workspace import Workspace

_MOST_NOTES = 20  # that fit a small screen


class MakerActions(QObject):
    def __init__(self, view: QWidget, workspace: Workspace, banner: Banner) -> None:
        super().__init__(view)
        self._view, self._workspace, self._banner = view, workspace, banner
        self.change_list = action(view, self.tr("Show the c&hange list"), self._show_changes)
        self.rehearse = action(
            view, self.tr("Load into the si&mulated relay…"), self._rehearse, icon="flask-outline"
        )
        self.why_no_send = action(
            view, self.tr("Why is there no &Send?"), self._explain, icon="upload-off"
        )
        self.why_no_send.setIconText(self.tr("Why no Send?"))
        self.rehearse.setIconText(self.tr("Simulate"))
        self.all: list[QAction] = [] if workspace.ours else [self.change_list, self.rehearse]
        self.tools = self.all[1:]  # the Settings page has the change list as a tab
        workspace.settings_changed.connect(self._offer)
        self._offer()

    def _offer(self) -> None:
        settings = self._workspace.any_document.neutral
        self.change_list.setEnabled(settings.family == "sel" and bool(settings.zones))
        self.rehearse.setEnabled(bool(settings.zones))

    def _explain(self) -> None:
        reason = self.tr(PROFILES[self._workspace.relay.profile].lacks[Capability.SEND_SETTINGS])
        remedy = (
            (self.tr("Change list"), self._show_changes) if self.change_list.isEnabled() else None
        )
        self._banner.tell(reason, remedy=remedy)

    def _show_changes(self) -> None:
        self._workspace.page_wanted.emit("settings")
        self._workspace.changes_wanted.emit()

    def _rehearse(self) -> None:
        from app.protection.settings.mapping import map_settings

        with self._banner.errors():
            self._workspace.any_document.finished()
            mapped = map_settings(self._workspace.any_document.neutral, self._workspace.line)
            notes = [f"• {note}" for note in mapped.left_out[:_MOST_NOTES]]
            if more := len(mapped.left_out[_MOST_NOTES:]):
                notes.append(self.tr("There are {0} more.").format(more))
            text = self.tr("A simulated relay joins the project, with these differences:")
            title = self.tr("Load into the simulated relay")
            if choose(self._view, title, "\n".join([text, "", *notes]), self.tr("Load")) == 0:
                self._workspace.rehearsal_wanted.emit(mapped.settings)
