"""What the pages share."""

from PySide6.QtCore import QObject, Signal

from app.protection.settings.files import load_settings
from app.protection.settings.group import Settings
from app.views.device_link import DeviceLink
from app.views.display import Display
from app.views.document import SettingsDocument


class Workspace(QObject):
    """A page takes this, and gives each of its widgets the part that it needs."""

    page_wanted = Signal(str)  # "live", "settings", "records", "metering", "studies" or "link"
    record_wanted = Signal(object, str)  # a Record to show in the viewer, and its title
    file_opened = Signal(object)  # its path, for the list of recent files
    troubled = Signal(str)  # an error on a page that is hidden; empty once it is over
    send_wanted = Signal()  # show what would change in the device, and send if the engineer agrees

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.document = SettingsDocument(load_settings(), self)
        self.link = DeviceLink(self)
        self.display = Display(self)

    @property
    def live_settings(self) -> Settings:
        """Those in force in the device, or the editor's where the device does not tell."""
        return self.link.state.settings or self.document.settings
