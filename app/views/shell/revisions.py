"""Making a revision of each read and send, and noticing those that others make."""

from PySide6.QtCore import QObject

from app.model.settings import RelaySettings
from app.project.history import Kind, compare
from app.views.widgets.feedback import Banner
from app.views.workspace import Workspace


class Revisions(QObject):
    def __init__(self, workspace: Workspace, banner: Banner) -> None:
        super().__init__(workspace)
        assert workspace.project is not None
        assert workspace.history is not None
        self._workspace, self._history, self._banner = workspace, workspace.history, banner
        self._listed = self._list()
        self._compared: tuple[object, object, bool] = (None, None, False)
        self._adopted: object = None
        with banner.errors():
            workspace.follow_history()
        workspace.exchanged.connect(self._add)
        workspace.sent_to_spare.connect(self._add_spare)
        workspace.project.looked.connect(self._look)
        workspace.link.updated.connect(self._adopt)

    @property
    def device_differs(self) -> bool:
        """From the latest revision, in a setting that both have."""
        held, latest = self._workspace.link.state.settings, self._workspace.latest
        if held is None or latest is None:
            return False
        if self._compared[0] is not held or self._compared[1] is not latest:
            changes = compare(latest.settings, held)
            differs = any(None not in (change.old, change.new) for change in changes)
            self._compared = held, latest, differs
        return self._compared[2]

    def _add(self, kind: Kind, settings: RelaySettings) -> None:
        with self._banner.errors():
            self._history.add(settings, kind)
            self._workspace.follow_history()

    def _add_spare(self, group: int, settings: RelaySettings) -> None:
        note = self.tr("To group {n}, which was not in service").format(n=group)
        with self._banner.errors():
            self._history.add(settings, "send", note, active=False)

    def _list(self) -> set[str]:
        return {path.name for path in self._history.folder.glob("*.toml")}

    def _look(self) -> None:
        before, self._listed = self._listed, self._list()
        if before == self._listed:
            return
        workspace, known = self._workspace, self._workspace.latest
        with self._banner.errors():
            workspace.follow_history()
        if workspace.latest is not None and workspace.latest != known:
            text = (
                self.tr("{user} made a newer revision elsewhere. The editor still has your edits.")
                if workspace.any_document.modified
                else self.tr("{user} made a newer revision elsewhere. The editor now shows it.")
            )
            user = workspace.latest.user or self.tr("Someone")
            self._banner.tell(text.format(user=user), "warning")

    def _adopt(self) -> None:
        """A relay with no revision starts from its device, until the engineer edits it."""
        workspace, state = self._workspace, self._workspace.link.state
        if state.settings is None or state.settings is self._adopted or not state.settings_verified:
            return
        self._adopted = state.settings
        held = workspace.link.own_settings if workspace.ours else state.settings
        if held is not None and workspace.latest is None and workspace.any_document.untouched:
            workspace.any_document.start(held, untouched=True)
