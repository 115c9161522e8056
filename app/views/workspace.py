"""One relay in the window: what its pages share."""

from PySide6.QtCore import QObject, Signal

from app.errors import MhoscopeError
from app.model.line import Line
from app.model.project import Relay
from app.model.settings import RelaySettings
from app.protection.settings.files import load_settings
from app.protection.settings.group import Settings
from app.protection.settings.neutral import describe
from app.views.device_link import DeviceLink
from app.views.display import Display
from app.views.document import SettingsDocument


class Workspace(QObject):
    """A page takes this, and gives each of its widgets the part that it needs.

    Any relay has `settings` and `settings_in_force`, which may be unknown. Only one that is `ours`
    has a `document` and `live_settings`. Which kind it is never changes.
    """

    page_wanted = Signal(str)  # "live", "settings", "records", "metering", "studies" or "link"
    record_wanted = Signal(object, str)  # a Record to show in the viewer, and its title
    file_opened = Signal(object)  # its path, for the list of recent files
    troubled = Signal(str)  # an error on a page that is hidden; empty once it is over
    send_wanted = Signal()  # show what would change in the device, and send if the engineer agrees
    settings_changed = Signal()
    relay_changed = Signal()  # `relay` or `line`
    exchanged = Signal(str, object)  # "read" or "send", and the RelaySettings that the device holds

    def __init__(
        self,
        parent: QObject | None = None,
        relay: Relay | None = None,
        display: Display | None = None,
        ours: bool = True,
    ) -> None:
        super().__init__(parent)
        self.relay = relay or Relay("")
        self.line: Line | None = None  # from this relay's end
        self.link = DeviceLink(self)
        self.display = display or Display(self)
        self.ours = ours
        self._document = SettingsDocument(load_settings(), self) if ours else None
        self._foreign: RelaySettings | None = None
        self._described: list[tuple[Settings, RelaySettings]] = []
        if self._document is not None:
            self._document.changed.connect(self.settings_changed)

    @property
    def document(self) -> SettingsDocument:
        if self._document is None:
            text = self.tr("This needs a Mhoscope relay's settings, and {relay} has none.")
            raise MhoscopeError(text.format(relay=self.relay.name))
        return self._document

    @property
    def live_settings(self) -> Settings:
        """Those in force in the device, or the editor's where the device does not tell."""
        return self.link.own_settings or self.document.settings

    @property
    def settings(self) -> RelaySettings | None:
        """Those in the editor, or another maker's as they were last read or imported."""
        return self._describe(self.document.settings) if self.ours else self._foreign

    @property
    def settings_in_force(self) -> RelaySettings | None:
        """The device's, or `settings` where it does not tell. One object, until they change."""
        held = self.link.state.settings
        return self.settings if held is None else held

    def set_relay(self, relay: Relay, line: Line | None) -> None:
        if (relay, line) != (self.relay, self.line):
            self.relay, self.line = relay, line
            self.relay_changed.emit()

    def set_foreign_settings(self, settings: RelaySettings | None) -> None:
        if settings != self._foreign:
            self._foreign = settings
            self.settings_changed.emit()

    def _describe(self, settings: Settings) -> RelaySettings:
        """Every frame asks, so the last two are kept: the editor's and the device's."""
        for source, described in self._described:
            if source is settings:
                return described
        self._described = [*self._described[-1:], (settings, describe(settings))]
        return self._described[-1][1]
