"""What is always in sight: the trip targets, and the state of the link."""

import time

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QStatusBar

from app.device.state import DeviceState, LinkStatus, Targets
from app.protection.settings.reported import unreported
from app.views.device_link import DeviceLink
from app.views.settings.differences import differences_in_use
from app.views.units import format_age, format_fixed
from app.views.widgets.basics import ElidedLabel, set_kind
from app.views.widgets.feedback import fade
from app.views.workspace import Workspace

_NOTICE_MS = 6000


def describe_targets(targets: Targets) -> str:
    """For example "Z1 AG · 50.0 %"."""
    words = " ".join([*targets.elements, *filter(None, [targets.fault_type])])
    if targets.location_pu is None and targets.location_km is not None:
        return f"{words} · {format_fixed(targets.location_km, 'km', 1)}"
    if targets.location_pu is None:
        return words
    return f"{words} · {format_fixed(100 * targets.location_pu, '%', 1)}"


class TargetLamp(ElidedLabel):
    def __init__(self, link: DeviceLink) -> None:
        super().__init__()
        self._link = link
        self.setContentsMargins(10, 3, 10, 3)
        link.updated.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        state = self._link.state
        status = state.reading.status if state.reading else {}
        if state.targets is not None or status.get("TRIP"):
            text, kind = (
                f"● {self.tr('TRIP')}  {describe_targets(state.targets or Targets())}",
                "tripped",
            )
        elif self._link.stale or "TRIP" not in status:
            text, kind = f"○ {self.tr('Trip state unknown')}", "muted"
        else:
            text, kind = f"○ {self.tr('No trip')}", "ok"
        self.show_text(text.strip())
        set_kind(self, kind)
        fade(self, self._link.stale and kind == "tripped")


class Notice(ElidedLabel):
    def __init__(self) -> None:
        super().__init__(kind="ok")
        self._timer = QTimer(self, singleShot=True, interval=_NOTICE_MS)
        self._timer.timeout.connect(self.clear)

    def announce(self, text: str) -> None:
        """Say for a few seconds that something went well."""
        self.show_text(f"✓ {text}")
        self._timer.start()


class StatusLine(QStatusBar):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(sizeGripEnabled=False)
        self._link, self._workspace = workspace.link, workspace
        self._compared: tuple[object, object, int] = (None, None, 0)
        self.link, self.settings = ElidedLabel(), ElidedLabel()
        self.notice = Notice()
        self.addWidget(self.link)
        self.addWidget(self.settings)
        self.addPermanentWidget(self.notice)
        self.setContentsMargins(6, 0, 6, 0)
        self._timer = QTimer(self, interval=500)
        self._timer.timeout.connect(self.refresh)
        self._timer.start()
        workspace.link.session_changed.connect(self.refresh)
        workspace.settings_changed.connect(self.refresh)
        self.refresh()

    def announce(self, text: str) -> None:
        self.notice.announce(text)
        self.refresh()

    def refresh(self) -> None:
        state = self._link.state
        self.link.show_text(" · ".join(self._link_words(state)))
        is_amiss = self._is_overdue(state) or state.link is LinkStatus.RECOVERING
        set_kind(self.link, "warning" if is_amiss else "")
        text, kind = self._settings_words(state)
        self.settings.show_text(f"· {text}" if text else "")
        set_kind(self.settings, kind)
        if layout := self.layout():
            layout.activate()  # or a longer text can be drawn in the room of the last, and cut

    def _is_overdue(self, state: DeviceState) -> bool:
        """A reading that is taken on request is never due."""
        return self._link.stale and state.reading is not None and state.capture is None

    def _link_words(self, state: DeviceState) -> list[str]:
        names = {
            LinkStatus.DISCONNECTED: self.tr("Disconnected"),
            LinkStatus.CONNECTING: self.tr("Connecting…"),
            LinkStatus.CONNECTED: self.tr("Connected"),
            LinkStatus.RECOVERING: self.tr("No link, trying again"),
        }
        first = self.tr("Waiting for a password") if state.password_wanted else names[state.link]
        words, session = [first], self._link.session
        if state.simulated or (session and session.test_set):
            words.append(self.tr("SIMULATED"))
        if session and not session.test_set:
            words.append(
                self.tr("CONTROL ALLOWED") if session.control_allowed else self.tr("read-only")
            )
        if self._workspace.adaptive:
            words.append(self.tr("ADAPTIVE MODE"))
        if state.group is not None:
            words.append(self.tr("group {n}").format(n=state.group))
        if state.reading is not None:
            age = format_age(time.monotonic() - state.reading.received_s)
            text = self.tr("read {age} ago") if state.capture else self.tr("updated {age} ago")
            if self._is_overdue(state):
                text = self.tr("STALE: updated {age} ago")
            words.append(text.format(age=age))
        return words

    def _settings_words(self, state: DeviceState) -> tuple[str, str]:
        workspace, held = self._workspace, self._link.own_settings
        if not workspace.ours:
            return "", ""
        if held is None:
            preset = workspace.latest is None and workspace.document.untouched
            return self.tr("settings are a preset, not yet saved") if preset else "", "warning"
        edited = workspace.document.settings
        if not state.settings_verified:
            return self.tr("setting sent, but not verified"), ""
        if self._compared[0] is not held or self._compared[1] is not edited:
            reported = state.settings.values if state.settings else {}
            count = sum(item.key in reported for item in differences_in_use(held, edited))
            self._compared = (held, edited, count)
        if count := self._compared[2]:
            many = self.tr("{n} settings differ from the device").format(n=count)
            return many if count > 1 else self.tr("1 setting differs from the device"), "warning"
        if state.settings and unreported(workspace.document.neutral, state.settings):
            return self.tr("some of the device's settings are unknown"), ""
        return self.tr("settings match the device"), ""
