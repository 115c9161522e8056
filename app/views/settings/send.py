"""Sending settings: first what will change, then the sending, then the reading back."""

from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QDialogButtonBox, QWidget

from app.device.identity import Mismatch, mismatches
from app.device.state import Capability
from app.errors import MhoscopeError
from app.model.settings import OURS, RelaySettings
from app.protection.advice import advise
from app.protection.settings.group import GROUPS, Settings
from app.protection.settings.neutral import describe
from app.protection.settings.reported import in_words, unreported
from app.simulator.session import WiredSession
from app.views.settings.differences import DifferenceTable
from app.views.tasks import Task
from app.views.widgets.basics import column, label, row
from app.views.widgets.feedback import Banner
from app.views.workspace import Workspace


class SendDialog(QDialog):
    """Raises `MhoscopeError` if the device cannot take the settings."""

    def __init__(
        self,
        parent: QWidget,
        workspace: Workspace,
        session: WiredSession,
        settings: Settings | RelaySettings,
    ) -> None:
        wanted = describe(settings) if isinstance(settings, Settings) else settings
        preview = session.profile.preview(wanted)
        super().__init__(parent)
        self._workspace, self._session = workspace, session
        self._wanted, self._preview = wanted, preview
        self._is_ours = session.profile.family == OURS
        self._ready = self._sending = False
        self._found: RelaySettings | None = None
        self.outcome = ""
        self.setWindowTitle(self.tr("Send settings"))
        self.group = QComboBox()
        self.table = DifferenceTable(
            self.tr("In the device"), self.tr("To send"), workspace.display
        )
        self.banner, self.unknown = Banner(closable=False), Banner(closable=False)
        self.challenge = Banner(closable=False)
        self.right_device = QCheckBox(self.tr("I have checked that this is the right device"))
        self.control = QCheckBox(
            self.tr("Allow control of this device. The link is read-only now.")
        )
        self._lay_out()
        self._offer_groups()
        self._read()

    def reject(self) -> None:
        if not self._sending:  # the engineer must learn how it ended
            super().reject()

    def _lay_out(self) -> None:
        preview, cautions = self._preview, Banner(closable=False)
        held = preview.settings  # which says nothing of the line, if the device holds only a zone
        advice = (item.text for item in advise(replace(held, line=self._wanted.line)))
        studied = (caution(self._wanted) for caution in self._workspace.any_document.cautions)
        cautions.tell("\n".join([*filter(None, studied), *preview.warnings, *advice]), "warning")
        notes = label("\n\n".join(preview.notes), wrap=True)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel, self)
        self.send = buttons.addButton(self.tr("Send"), QDialogButtonBox.ButtonRole.AcceptRole)
        self.send.setProperty("kind", "primary")
        buttons.accepted.connect(self._send)
        buttons.rejected.connect(self.reject)
        heading = row(label(self._destination(), "heading", wrap=True), self.group)
        heading.setStretch(0, 1)
        findings = self.table, notes, self.unknown, cautions, self.challenge
        agreement = self.right_device, self.control, self.banner, buttons
        self.setLayout(column(heading, *findings, *agreement, margin=10))
        notes.setVisible(bool(preview.notes))
        self.right_device.hide()
        self.control.setChecked(self._session.control_allowed)
        self.control.setVisible(not self._session.control_allowed)
        for box in (self.right_device, self.control):
            box.toggled.connect(self._offer_send)
        self.control.toggled.connect(self._read_if_failed)
        self.resize(640, 380)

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
        for number in range(1, (self._session.state.group_count or GROUPS) + 1):
            name = self.tr("Group {n} (active)") if number == active else self.tr("Group {n}")
            self.group.addItem(name.format(n=number), number)
        self.group.setCurrentIndex(active - 1)
        self.group.activated.connect(self._read)

    @property
    def _readable(self) -> bool:
        return not self._session.why_not(Capability.READ_SETTINGS)

    def _read(self) -> None:
        """Compare with what the device holds now, which another master may have changed."""
        if not self._readable:
            self._compare(self._session.state.settings)
            return
        self._set_ready(False)
        self.banner.clear()
        if not self._is_ours and self.control.isChecked():  # reading a spare group is a write
            self._workspace.link.allow_control(True)
        self.table.set_rows([])
        self.table.set_placeholder(self.tr("Reading the device's settings…"))
        Task(self, self._session.read_settings(self.group.currentData()), self._compare, self._fail)

    def _read_if_failed(self) -> None:
        if self.control.isChecked() and self.banner.text and not (self._ready or self._sending):
            self._read()

    def _compare(self, held: RelaySettings | None) -> None:
        if held is not None and not self._is_ours:
            try:
                self._preview = self._session.profile.fit(self._wanted, held)
            except MhoscopeError as error:
                self._fail(str(error))
                return
        if held is None and self._preview.notes:  # they say what it will hold
            self.table.hide()
            self.resize(self.width(), self.heightForWidth(self.width()))
        elif held is None:
            self.table.set_placeholder(self.tr("What the device holds now is not known."))
        else:
            self._show_changes(held)
        self._found = held if self._readable else None
        self._check_identity(held)
        self._set_ready(True)

    def _show_changes(self, held: RelaySettings) -> None:
        unknown = self._unknown(held)
        text = self.tr("Unknown, and not sent, as the device does not report it: {settings}.")
        left_out = "" if self._is_ours else "\n".join(self._preview.warnings)
        self.unknown.tell(text.format(settings=unknown) if unknown else left_out, "warning")
        self.table.set_placeholder(self.tr("Nothing will change."))
        sent = self._preview.settings
        known = {key: value for key, value in sent.values.items() if key in held.values}
        self.table.compare(held, replace(sent, values=known))

    def _unknown(self, held: RelaySettings) -> str:
        return in_words(unreported(self._wanted, held)) if self._readable and self._is_ours else ""

    def _check_identity(self, held: RelaySettings | None) -> None:
        """The embedded device is made for its relay. Any other is known by its active group."""
        workspace, state, found = self._workspace, self._session.state, []
        if self._session.test_set is None:
            active = held if self.group.currentData() == state.group else state.settings
            relay, line = workspace.relay, workspace.line
            found = mismatches(relay, line, self._wanted, active, state.serial_number)
        lines = [self.tr("This may be the wrong device."), *map(self._mismatch_text, found)]
        self.challenge.tell("\n".join(lines) if found else "", "error")
        self.right_device.setVisible(bool(found))
        self.right_device.setChecked(not found)

    def _mismatch_text(self, mismatch: Mismatch) -> str:
        text = {
            "name": self.tr("Its name is “{found}”, not “{expected}”."),
            "voltage": self.tr("It is set for {found}, not {expected}."),
            "serial number": self.tr("Its serial number is {found}, not {expected}."),
        }[mismatch.what]
        return text.format(found=mismatch.found, expected=mismatch.expected)

    def _set_ready(self, ready: bool) -> None:
        self._ready = ready
        self.group.setEnabled(ready)
        self._offer_send()

    def _offer_send(self) -> None:
        agreed = self.control.isChecked() and self.right_device.isChecked()
        self.send.setEnabled(self._ready and agreed)
        self.send.setDefault(self._session.test_set is not None)

    def _send(self) -> None:
        if not self.send.isEnabled():
            return
        self._sending = True
        self._set_ready(False)
        self.banner.tell(self.tr("Sending…"))
        if not self.control.isHidden():
            self._workspace.link.allow_control(True)
        sending = self._session.send_settings(self._wanted, self.group.currentData())
        Task(self, sending, self._sent, self._fail)

    def _sent(self, held: RelaySettings) -> None:
        self._sending = False
        group, active = self.group.currentData(), self._session.state.group
        if not self._readable:
            outcome = [self.tr("The setting was sent. This device cannot confirm it.")]
        elif unknown := self._unknown(held):
            text = self.tr("What the device reports was sent and read back. Unknown: {settings}.")
            outcome = [text.format(settings=unknown)]
        elif group != active:
            outcome = [self.tr("Group {n} was sent, read back and verified.").format(n=group)]
        else:
            outcome = [self.tr("The settings were sent, read back and verified.")]
        if group != active:
            outcome.append(self.tr("Group {n} is still active.").format(n=active))
        self.outcome = " ".join(outcome)
        if group == active:
            if self._found is not None and self._session.test_set is None:
                self._workspace.found_in_device.emit(self._found)
            self._workspace.exchanged.emit("send", held)
        else:
            self._workspace.sent_to_spare.emit(group, held)
        self.accept()

    def _fail(self, message: str) -> None:
        self._sending = False
        self.group.setEnabled(True)
        self.table.set_placeholder("")
        self.banner.tell(message, "error", (self.tr("Try again"), self._read))
