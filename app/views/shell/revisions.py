"""Making a revision of each read and send, and noticing those that others make."""

from PySide6.QtCore import QObject

from app.device.identity import mismatches
from app.model.settings import RelaySettings
from app.project.history import compare
from app.project.revision import Kind
from app.views.settings.starting import starting_settings
from app.views.shell.last_seen import LastSeen
from app.views.widgets.feedback import Banner
from app.views.workspace import Workspace


class Revisions(QObject):
    def __init__(self, workspace: Workspace, banner: Banner) -> None:
        super().__init__(workspace)
        assert workspace.project is not None
        assert workspace.history is not None
        self._workspace, self._history, self._banner = workspace, workspace.history, banner
        self._listed = self._list()
        self._last_seen = LastSeen(self._history)
        self._compared: tuple[object, object, bool] = (None, None, False)
        self._adopted: object = None
        with banner.errors():
            workspace.follow_history()
        if workspace.ours and workspace.latest is None:
            settings = starting_settings(workspace.relay.name, workspace.line)
            workspace.document.start(settings, untouched=True)
        workspace.found_in_device.connect(self._add_found)
        workspace.exchanged.connect(self._add)
        workspace.sent_to_spare.connect(self._add_spare)
        workspace.project.looked.connect(self._look)
        workspace.link.updated.connect(self._adopt)

    @property
    def device_differs(self) -> bool:
        """From the latest revision, in a setting that both have. With no link, as last seen."""
        held, latest = self._workspace.link.state.settings, self._workspace.latest
        if latest is None:
            return False
        if self._compared[0] is not held or self._compared[1] is not latest:
            known = held or self._last_seen.settings()
            self._compared = held, latest, known is not None and _differ(latest.settings, known)
        return self._compared[2]

    def _add_found(self, settings: RelaySettings) -> None:
        """So that what a send replaced can be restored."""
        last = self._history.last_on_device()
        if last is None or _differ(last.settings, settings):
            with self._banner.errors():
                self._history.add(settings, "read", self.tr("As found before sending"))

    def _add(self, kind: Kind, settings: RelaySettings) -> None:
        workspace = self._workspace
        with self._banner.errors():
            if workspace.has_one_zone and (workspace.document.modified or not workspace.latest):
                workspace.save_revision()  # what is sent says nothing of the name or the line
            self._history.add(settings, kind)
            workspace.follow_history()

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
        self._last_seen.note(state.settings)
        held = workspace.link.own_settings if workspace.ours else state.settings
        if held is None or workspace.latest is not None or not workspace.any_document.untouched:
            return
        workspace.any_document.start(held, untouched=True)
        if self._is_own_device(state.settings):
            self._add("read", state.settings)

    def _is_own_device(self, held: RelaySettings) -> bool:
        """Not the embedded one, and of the relay's voltage and serial number, if they are known."""
        workspace, link = self._workspace, self._workspace.link
        if link.session is None or link.session.test_set is not None:
            return False
        return not mismatches(workspace.relay, workspace.line, held, held, link.state.serial_number)


def _differ(one: RelaySettings, other: RelaySettings) -> bool:
    return any(None not in (change.old, change.new) for change in compare(one, other))
