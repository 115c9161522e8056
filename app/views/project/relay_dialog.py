"""The form for a relay: where it is, and how it is reached."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialogButtonBox, QLayout, QLineEdit, QWidget

from app.device.profiles import PROFILES
from app.device.state import Connection, connection_to
from app.errors import MhoscopeError
from app.model.project import Project, Relay
from app.views.link.form import ConnectionForm, widen_captions
from app.views.link.remembered import remember_connection
from app.views.project.dialog import FormDialog, name_box
from app.views.widgets.basics import button, set_kind


class RelayDialog(FormDialog[Relay]):
    """While its link is new or changed, Enter saves the relay and connects to it."""

    connection_wanted = Signal(str)  # the name of the relay, which is saved by now

    def __init__(
        self, parent: QWidget, project: Project, relay: Relay, save: Callable[[Relay], object]
    ) -> None:
        super().__init__(parent, parent.tr("Relay"), relay.name, save)
        self._relay = relay
        self.substation = name_box(project.substations, relay.substation, editable=True)
        self.line = name_box((line.name for line in project.lines), relay.line)
        self.serial_number = QLineEdit(relay.serial_number, placeholderText=self.tr("Optional"))
        self.connection = ConnectionForm(optional=True, relays=project.relays)
        if relay.profile in PROFILES and relay.port:
            self.connection.show_connection(connection_to(relay))
        self._before: Connection = self.connection.connection()
        self.form.addRow(self.tr("&Substation"), self.substation)
        self.form.addRow(self.tr("&Line"), self.line)
        self.form.addRow(self.tr("Serial n&umber"), self.serial_number)
        self.form.addRow(self.connection)
        widen_captions(self.form)
        self.connect_button = button(self.tr("Save and connect"), self._connect, primary=True)
        if buttons := self.findChild(QDialogButtonBox):
            buttons.addButton(self.connect_button, QDialogButtonBox.ButtonRole.ActionRole)
        self.connection.changed.connect(self._offer_connection)
        self._offer_connection()
        if layout := self.layout():
            layout.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)

    def entered(self) -> Relay:
        relay = replace(
            self._relay,
            name=self.entered_name(),
            substation=self.substation.currentText().strip(),
            line=self.line.currentText(),
            serial_number=self.serial_number.text().strip(),
        )
        if not self.connection.has_device:
            return replace(relay, port="") if self._before.port else relay
        if problem := self.connection.problem():
            raise MhoscopeError(problem)
        to = self.connection.connection()
        return replace(relay, profile=to.profile, port=to.port, options=to.options)

    def _offer_connection(self) -> None:
        is_new = self.connection.has_device and self.connection.connection() != self._before
        self.connect_button.setVisible(is_new)
        set_kind(self.save_button, "" if is_new else "primary")
        (self.connect_button if is_new else self.save_button).setDefault(True)

    def _connect(self) -> None:
        self.accept()
        if self.result():
            remember_connection(self.connection.connection())
            self.connection_wanted.emit(self.entered_name())
