"""Sending settings: first what will change, then the sending, then the reading back."""

from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QWidget

from app.device.session import Session
from app.device.state import Capability
from app.protection.advice import advise
from app.protection.settings.group import GROUPS, Settings
from app.views.display import Display
from app.views.settings.differences import DifferenceTable
from app.views.tasks import Task
from app.views.widgets.basics import column, label, row
from app.views.widgets.feedback import Banner


class SendDialog(QDialog):
    """Raises `MhoscopeError` if the device cannot take the settings."""

    def __init__(
        self, parent: QWidget, session: Session, settings: Settings, display: Display
    ) -> None:
        preview = session.profile.preview(settings)
        super().__init__(parent)
        self._session, self._settings, self._preview = session, settings, preview
        self._sending = False
        self._was_allowed = session.control_allowed
        self.outcome = ""
        self.setWindowTitle(self.tr("Send settings"))
        self.group = QComboBox()
        self.table = DifferenceTable(self.tr("In the device"), self.tr("To send"), display)
        self.banner, cautions = Banner(closable=False), Banner(closable=False)
        advice = (item.text for item in advise(preview.settings))
        cautions.tell("\n".join([*preview.warnings, *advice]), "warning")
        notes = label("\n\n".join(preview.notes), wrap=True)
        self._buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.send = self._buttons.addButton(self.tr("Send"), QDialogButtonBox.ButtonRole.AcceptRole)
        self.send.setProperty("kind", "primary")
        self._buttons.accepted.connect(self._send)
        self._buttons.rejected.connect(self.reject)
        heading = row(label(self._destination(), "heading", wrap=True), self.group)
        heading.setStretch(0, 1)
        self.setLayout(
            column(heading, self.table, notes, cautions, self.banner, self._buttons, margin=10)
        )
        notes.setVisible(bool(preview.notes))
        self.resize(640, 380)
        self._offer_groups()
        self._read()

    def reject(self) -> None:
        if not self._sending:  # the engineer must learn how it ended
            super().reject()

    def _destination(self) -> str:
        session = self._session
        if session.test_set is not None:
            return self.tr("These changes will go to the simulated device.")
        return self.tr("These changes will be written to {device} on {port}.").format(
            device=session.state.identity or session.profile.label, port=session.connection.port
        )

    def _offer_groups(self) -> None:
        active = self._session.state.group
        if active is None:
            self.group.hide()
            return
        for number in range(1, GROUPS + 1):
            name = self.tr("Group {n} (active)") if number == active else self.tr("Group {n}")
            self.group.addItem(name.format(n=number), number)
        self.group.setCurrentIndex(active - 1)
        self.group.activated.connect(self._read)

    def _read(self) -> None:
        """Compare with what the device holds now, which another master may have changed."""
        if self._session.why_not(Capability.READ_SETTINGS):
            self._compare(self._session.state.settings)
            return
        self._set_ready(False)
        self.table.set_rows([])
        self.table.set_placeholder(self.tr("Reading the device's settings…"))
        Task(self, self._session.read_settings(self.group.currentData()), self._compare, self._fail)

    def _compare(self, held: Settings | None) -> None:
        if held is None and self._preview.notes:  # they say what it will hold
            self.table.hide()
            self.resize(self.width(), self.heightForWidth(self.width()))
        elif held is None:
            self.table.set_placeholder(self.tr("What the device holds now is not known."))
        else:
            self.table.set_placeholder(self.tr("Nothing will change."))
            self.table.compare(held, self._preview.settings)
        self._set_ready(True)

    def _set_ready(self, ready: bool) -> None:
        self.group.setEnabled(ready)
        self.send.setEnabled(ready)
        self.send.setDefault(self._session.test_set is not None)

    def _send(self) -> None:
        self._sending = True
        self._set_ready(False)
        self.banner.tell(self.tr("Sending…"))
        # Pressing Send is the engineer's leave for this one write.
        self._session.allow_control(True)
        sending = self._session.send_settings(self._settings, self.group.currentData())
        Task(self, sending, self._sent, self._fail)

    def _finish_sending(self) -> None:
        self._sending = False
        self._session.allow_control(self._was_allowed)

    def _sent(self, _: Settings) -> None:
        self._finish_sending()
        if self._session.why_not(Capability.READ_SETTINGS):
            self.outcome = self.tr("The setting was sent. This device cannot confirm it.")
        elif (group := self.group.currentData()) != (active := self._session.state.group):
            text = self.tr("Group {0} was sent, read back and verified. Group {1} is still active.")
            self.outcome = text.format(group, active)
        else:
            self.outcome = self.tr("The settings were sent, read back and verified.")
        self.accept()

    def _fail(self, message: str) -> None:
        self._finish_sending()
        self.table.set_placeholder("")
        self.banner.tell(message, "error", (self.tr("Try again"), self._retry))

    def _retry(self) -> None:
        self.banner.clear()
        self._read()
