"""One relay in the window: what its pages share."""

from PySide6.QtCore import QObject, Signal

from app.errors import MhoscopeError
from app.formats import entered
from app.model.line import Line
from app.model.project import Relay
from app.model.settings import OURS, RelaySettings
from app.project.history import History
from app.project.revision import Revision
from app.protection.settings.files import load_settings
from app.protection.settings.group import Settings
from app.protection.settings.neutral import completed, describe
from app.views.device_link import DeviceLink
from app.views.display import Display
from app.views.document import SettingsDocument
from app.views.project.opened import OpenProject


class Workspace(QObject):
    """A page takes this, and gives each of its widgets the part that it needs.

    Any relay has `settings` and `settings_in_force`, which may be unknown. Only one that is `ours`
    has a `document` and `live_settings`. Which kind it is never changes. An event, a lone file and
    the records of no relay have a relay with no name.
    """

    page_wanted = Signal(str)  # "live", "settings", "records", "metering", "studies" or "link"
    record_wanted = Signal(object, str)  # a Record to show in the viewer, and its title
    event_wanted = Signal(object)  # the paths of records to make an event of, the near end's first
    stranger_shown = Signal(bool)  # whether a record that is not this relay's is on show
    file_opened = Signal(object)  # its path, for the list of recent files
    troubled = Signal(str)  # an error on a page that is hidden; empty once it is over
    noticed = Signal(str, str, object)  # news from a hidden page, as `Banner.tell` takes it
    send_wanted = Signal()  # show what would change in the device, and send if the engineer agrees
    changes_wanted = Signal()  # show the change list of an SEL relay
    rehearsal_wanted = Signal(object)  # our Settings, to be tried in the simulated relay
    settings_changed = Signal()
    relay_changed = Signal()  # `relay` or `line`
    exchanged = Signal(str, object)  # "read" or "send", and the RelaySettings that the device holds
    found_in_device = Signal(object)  # the RelaySettings that a send has just replaced
    sent_to_spare = Signal(int, object)  # a group that is not in service, and its RelaySettings
    options_changed = Signal()  # of `link.connection`, by a page; the relay is to keep them
    sibling_wanted = Signal(object, object)  # a Relay, and what to call with its Workspace
    show_wanted = Signal()  # choose this relay in the tree
    revised = Signal()  # `latest`

    def __init__(
        self,
        parent: QObject | None = None,
        relay: Relay | None = None,
        display: Display | None = None,
        ours: bool = True,
        project: OpenProject | None = None,
    ) -> None:
        super().__init__(parent)
        self.relay, self.project, self.ours = relay or Relay(""), project, ours
        self.line = project.model.line_of(self.relay) if project else None  # from its end
        self.link = DeviceLink(self)
        self.display = display or Display(self)
        self.file_name = ""  # of settings that were opened alone
        self.history: History | None = None
        self.library = project.folder.library(self.relay.name or None) if project else None
        if project is not None and self.relay.name:
            self.history = project.folder.history(self.relay.name)
        self.latest: Revision | None = None
        self.adaptive = False  # zones 2 and 3 follow the setting study
        self.any_document = SettingsDocument(load_settings(), self)
        if not ours:
            self.any_document.start(entered.derive({}), untouched=True)
        self.any_document.changed.connect(self.settings_changed)

    @property
    def document(self) -> SettingsDocument:
        if not self.ours:
            text = self.tr("This needs a Mhoscope relay's settings, and {relay} has none.")
            raise MhoscopeError(text.format(relay=self.relay.name))
        return self.any_document

    @property
    def live_settings(self) -> Settings:
        """Those in force in the device, or the editor's where the device does not tell."""
        return self.link.own_settings or self.document.settings

    @property
    def settings(self) -> RelaySettings | None:
        """Those in the editor that the relay can use."""
        settings = self.any_document.neutral
        return self.of_use(settings) if settings.values else None

    @property
    def has_one_zone(self) -> bool:
        """A DSP56807's settings are stored as a whole Mhoscope relay's, and it takes one mho."""
        return self.relay.profile == "dsp56807"

    def of_use(self, settings: RelaySettings) -> RelaySettings:
        """Without what the relay does not have."""
        if not self.has_one_zone:
            return settings
        from app.device.dsp56807.zone import one_zone  # not needed at start-up

        return one_zone(settings)

    @property
    def settings_in_force(self) -> RelaySettings | None:
        """The device's, or `settings` where it does not tell."""
        return self.link.state.settings or self.settings

    def sibling(self, relay: Relay) -> "Workspace | None":
        """That of another relay of the project."""
        found: list[Workspace] = []
        self.sibling_wanted.emit(relay, found.append)
        return found[0] if found else None

    def set_relay(self, relay: Relay, line: Line | None) -> None:
        if (relay, line) != (self.relay, self.line):
            self.relay, self.line = relay, line
            self.relay_changed.emit()

    def save_revision(self, note: str = "") -> None:
        self.any_document.finished()
        if self.history is None:
            raise MhoscopeError(self.tr("Only a relay in a project has revisions."))
        if self.settings is None:
            raise MhoscopeError(self.tr("There are no settings to save yet."))
        self.history.add(self.any_document.neutral, "save", note)
        self.any_document.mark_saved()
        self.follow_history()

    def follow_history(self) -> None:
        """Take up the latest revision. The editor shows it, unless it has edits."""
        latest = self.history.latest() if self.history else None
        if latest is None or latest == self.latest:
            return
        self.latest, document = latest, self.any_document
        if (latest.family == OURS) == self.ours:
            settings = self._editable(latest)
            if settings.values == document.neutral.values:
                document.mark_saved()
            elif not document.modified:
                document.start(settings)
        self.revised.emit()

    def _editable(self, latest: Revision) -> RelaySettings:
        """A device of ours may take only some settings. The rest stay as they were last saved."""
        if not (self.ours and latest.on_device and self.history):
            return latest.settings
        revisions = reversed(self.history.revisions() if latest.kind == "send" else [])
        saved = next((r.values for r in revisions if r.family == OURS and not r.on_device), {})
        return describe(completed({**saved, **latest.values}))
