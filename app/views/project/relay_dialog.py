"""The form for a relay: where it is, and how it is reached."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QLayout, QLineEdit, QWidget

from app.device.profiles import PROFILES
from app.device.state import connection_to
from app.errors import MhoscopeError
from app.model.project import Project, Relay
from app.views.link.form import ConnectionForm
from app.views.project.dialog import FormDialog, name_box


class RelayDialog(FormDialog[Relay]):
    def __init__(
        self, parent: QWidget, project: Project, relay: Relay, save: Callable[[Relay], object]
    ) -> None:
        super().__init__(parent, parent.tr("Relay"), relay.name, save)
        self._relay = relay
        self.substation = name_box(project.substations, relay.substation, editable=True)
        self.line = name_box((line.name for line in project.lines), relay.line)
        self.serial_number = QLineEdit(relay.serial_number, placeholderText=self.tr("unknown"))
        self.linked = QCheckBox(self.tr("Mhoscope &connects to it"))
        self.connection = ConnectionForm()
        if relay.profile in PROFILES:
            self.connection.show_connection(connection_to(relay))
        self.form.addRow(self.tr("&Substation"), self.substation)
        self.form.addRow(self.tr("&Line"), self.line)
        self.form.addRow(self.tr("Serial n&umber"), self.serial_number)
        self.form.addRow(self.linked)
        self.form.addRow(self.connection)
        self.linked.setChecked(relay.profile in PROFILES and bool(relay.port))
        self.linked.toggled.connect(self.connection.setVisible)
        self.connection.setVisible(self.linked.isChecked())
        self._was_linked = self.linked.isChecked()
        self.name.setMinimumWidth(340)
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
        if not self.linked.isChecked():
            return replace(relay, port="") if self._was_linked else relay
        if problem := self.connection.problem():
            raise MhoscopeError(problem)
        to = self.connection.connection()
        return replace(relay, profile=to.profile, port=to.port, options=to.options)
