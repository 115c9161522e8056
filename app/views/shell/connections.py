"""Choosing what to connect to."""

from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QComboBox, QMenu, QWidget

from app.device.profiles import PROFILES
from app.device.state import SIMULATED_PORT, Connection, DeviceState
from app.views.link.connect import ConnectDialog
from app.views.link.remembered import last_connection
from app.views.preferences import remember, remembered_text
from app.views.widgets.basics import action
from app.views.widgets.feedback import Banner
from app.views.workspace import Workspace

_REAL = "real"


class Connections(QObject):
    def __init__(self, window: QWidget, workspace: Workspace, banner: Banner) -> None:
        super().__init__(window)
        self._window, self._banner = window, banner
        self._link, self._document = workspace.link, workspace.document
        self._choices: list[Connection] = []
        self._adopted: object = None
        self.chooser = QComboBox()
        self.chooser.setAccessibleName(self.tr("Device"))
        self.chooser.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.chooser.setMinimumContentsLength(27)
        self.chooser.activated.connect(self._chosen)
        self.ask = action(window, self.tr("&Connect to a port…"), self._ask, "Ctrl+K")
        self.toggle = action(window, "", self._toggle, "Ctrl+Shift+K", "power-plug-outline")
        self.simulated = QMenu(self.tr("Connect to a si&mulated device"), window)
        for profile in PROFILES.values():
            opener = partial(self.open, Connection(profile=profile.name))
            self.simulated.addAction(action(window, profile.label, opener))
        self._link.session_changed.connect(self._refresh)
        self._link.updated.connect(self._adopt_settings)
        self._refresh()

    def resume(self) -> None:
        """Come back to the last connection.

        A serial port's name may by now belong to a dsp56807, which would take a poll for a new
        zone. So that takes one click, and the simulated relay runs meanwhile.
        """
        last, real = remembered_text("connected-to", "native"), last_connection()
        if last != _REAL or real.port == SIMULATED_PORT:
            self.open(Connection(profile=last if last in PROFILES else "native"))
        elif real.port.startswith("socket://") or PROFILES[real.profile].safe_to_resume:
            self.open(real)
        else:
            self._link.open(Connection())
            text = self.tr("Last time you were connected to {device}.").format(
                device=self._name(real)
            )
            self._banner.tell(text, remedy=(self.tr("Reconnect"), partial(self._reconnect, real)))

    def open(self, connection: Connection) -> None:
        with self._banner.errors():
            self._link.open(connection)
            remember(
                "connected-to", connection.profile if connection.port == SIMULATED_PORT else _REAL
            )
        self._refresh()

    def _reconnect(self, connection: Connection) -> None:
        self._banner.clear()
        self.open(connection)

    def _ask(self) -> None:
        dialog = ConnectDialog(self._window)
        dialog.accepted.connect(lambda: self._reconnect(dialog.connection()))
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _toggle(self) -> None:
        if self._link.session is None:
            self.open(self._link.connection)
        else:
            self._link.close()

    def _chosen(self, index: int) -> None:
        if index < len(self._choices):
            self._reconnect(self._choices[index])
        else:
            self._refresh()
            self._ask()

    def _name(self, connection: Connection) -> str:
        label = PROFILES[connection.profile].label
        if connection.port == SIMULATED_PORT:
            return self.tr("Simulated {device}").format(device=label)
        return f"{connection.port} · {label}"

    def _refresh(self) -> None:
        current = self._link.connection
        known = [*(Connection(profile=name) for name in PROFILES), last_connection(), current]
        self._choices = list({self._name(item): item for item in known}.values())
        self.chooser.clear()
        self.chooser.addItems([*map(self._name, self._choices), self.tr("Connect to a port…")])
        self.chooser.setCurrentText(self._name(current))
        self.chooser.view().setMinimumWidth(self.chooser.view().sizeHintForColumn(0) + 24)
        self.toggle.setText(self.tr("&Disconnect") if self._link.session else self.tr("Co&nnect"))

    def _adopt_settings(self) -> None:
        """Follow the device's settings while the editor holds no work of the engineer's."""
        state: DeviceState = self._link.state
        if state.settings is None or state.settings is self._adopted or not state.settings_verified:
            return
        self._adopted = state.settings
        held = self._link.own_settings
        if held and self._document.untouched and held != self._document.settings:
            self._document.start(held, untouched=True)
