"""The marks beside a relay in the tree. Each has a shape of its own, as well as a colour."""

from dataclasses import dataclass

from PySide6.QtCore import QT_TRANSLATE_NOOP, QCoreApplication

from app.device.state import LinkStatus
from app.views.device_link import DeviceLink


@dataclass(frozen=True)
class Mark:
    icon: str
    role: str
    meaning: object  # marked for translation

    @property
    def text(self) -> str:
        return QCoreApplication.translate("Mark", str(self.meaning))


DISCONNECTED = Mark("circle-outline", "muted", QT_TRANSLATE_NOOP("Mark", "Not connected"))
CONNECTING = Mark("dots-horizontal", "muted", QT_TRANSLATE_NOOP("Mark", "Connecting"))
CONNECTED = Mark("check-circle", "ok", QT_TRANSLATE_NOOP("Mark", "Connected"))
LOST = Mark("alert", "warning", QT_TRANSLATE_NOOP("Mark", "Link lost"))
LOCKED = Mark("key", "warning", QT_TRANSLATE_NOOP("Mark", "Waiting for a password"))
TRIPPED = Mark("flash", "trip", QT_TRANSLATE_NOOP("Mark", "Tripped"))
SIMULATED = Mark("flask-outline", "muted", QT_TRANSLATE_NOOP("Mark", "Simulated"))
DIFFERS = Mark(
    "not-equal-variant",
    "warning",
    QT_TRANSLATE_NOOP("Mark", "The device's settings differ from the latest revision"),
)
UNSAVED = Mark("pencil", "accent", QT_TRANSLATE_NOOP("Mark", "Unsaved edits"))


def link_mark(link: DeviceLink) -> Mark:
    state = link.state
    if link.session is None:
        return DISCONNECTED
    if state.password_wanted:
        return LOCKED
    if state.link is not LinkStatus.CONNECTED:
        return LOST if state.problem or state.link is LinkStatus.RECOVERING else CONNECTING
    tripped = state.targets is not None or (state.reading and state.reading.status.get("TRIP"))
    return TRIPPED if tripped else CONNECTED
