"""Choosing a device and the port that leads to it."""

from PySide6.QtGui import QIntValidator
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QSpinBox,
    QWidget,
)

from app.device.profiles import PROFILES, Profile
from app.device.serial_port import MAX_BAUD, MIN_BAUD, FoundPort, find_ports
from app.device.state import SIMULATED_PORT, Connection
from app.errors import MhoscopeError
from app.protocol.dnp3.link import MAX_ADDRESS
from app.storage.folders import locate
from app.views.link.remembered import last_connection, remember_connection
from app.views.tasks import run_task
from app.views.widgets.basics import action, button, column, holding, label, row, tool_button
from app.views.widgets.feedback import Banner
from app.views.widgets.files import ask_open

_BAUDS = (1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200, 230400)
_FRAGILE = "dsp56807"  # takes any other profile's requests as settings
_DASH = " — "  # between a port's name and its description


class ConnectDialog(QDialog):
    """It opens no port and sends nothing. Once it is accepted, take `connection()`."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle(self.tr("Connect to a device"))
        self.profile = QComboBox()
        for profile in PROFILES.values():
            self.profile.addItem(f"{self.tr(profile.label)} ({profile.name})", profile.name)
        self.port = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        self.port.setMinimumContentsLength(36)
        self.port.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.port.setCompleter(None)  # type: ignore[arg-type]  # it would turn COM1 into COM10
        self.baud = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        self.baud.addItems([str(baud) for baud in _BAUDS])
        self.baud.setValidator(QIntValidator(0, MAX_BAUD, self))
        self.address = QSpinBox(maximum=MAX_ADDRESS)
        self.master_address = QSpinBox(maximum=MAX_ADDRESS)
        self.dtr, self.rts = QCheckBox("DTR"), QCheckBox("RTS")
        self.point_map = QLineEdit(placeholderText=self.tr("None: show every point found"))
        self.banner = Banner(closable=False)
        self._summary = label(kind="muted", wrap=True)
        self.caution = Banner(closable=False)
        self._lay_out()
        self._list_ports([])
        self.profile.setCurrentIndex(self.profile.findData(last_connection().profile))
        self.profile.currentIndexChanged.connect(self._recall)
        self.port.editTextChanged.connect(self._show_what_applies)
        self._port_chosen = False
        self.port.activated.connect(self._note_port_chosen)
        if editor := self.port.lineEdit():
            editor.textEdited.connect(self._note_port_chosen)
        self._recall()
        self.refresh_ports()

    def connection(self) -> Connection:
        profile = self._profile
        return Connection(
            port=self._port_name,
            profile=profile.name,
            baud=int(text) if (text := self.baud.currentText()).isdecimal() else 0,
            address=None if profile.address is None else self.address.value(),
            master_address=self.master_address.value(),
            dtr=self.dtr.isChecked(),
            rts=self.rts.isChecked(),
            point_map=(self.point_map.text().strip() or None) if profile.takes_point_map else None,
        )

    def accept(self) -> None:
        connection = self.connection()
        if problem := self._problem(connection):
            self.banner.error(problem)
            return
        remember_connection(connection)
        super().accept()

    def refresh_ports(self) -> None:
        run_task(self, lambda _: find_ports(), self._list_ports, self.banner.error)

    @property
    def _profile(self) -> Profile:
        return PROFILES[self.profile.currentData()]

    @property
    def _port_name(self) -> str:
        return self.port.currentText().partition(_DASH)[0].strip()

    def _lay_out(self) -> None:
        refresh = action(self, self.tr("Look for ports again"), self.refresh_ports, icon="refresh")
        port_row = row(self.port, tool_button(refresh, with_text=False))
        port_hint = self.tr("Choose one, or type its name or socket://HOST:PORT.")
        self._addresses = holding(
            row(self.address, label(self.tr("Master")), self.master_address, None)
        )
        self._signals = holding(row(self.dtr, self.rts, None))
        self._signals.setToolTip(
            self.tr("Some converters draw power from these lines, and some boards reset on DTR.")
        )
        browse = button(self.tr("Browse…"), self._browse)
        browse.setAutoDefault(False)
        self._map_row = holding(row(self.point_map, browse))
        self._form = form = QFormLayout()
        form.addRow(self.tr("&Device"), self.profile)
        form.addRow("", self._summary)
        caption = QLabel(self.tr("&Port"))
        caption.setBuddy(self.port)
        form.addRow(caption, port_row)
        form.addRow("", label(port_hint, "muted"))
        form.addRow(self.tr("&Baud rate"), self.baud)
        form.addRow(self.tr("Raise on opening"), self._signals)
        form.addRow(self.tr("DNP3 address"), self._addresses)
        form.addRow(self.tr("Point map"), self._map_row)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.connect_button = button(self.tr("Connect"), self.accept, primary=True)
        buttons.addButton(self.connect_button, QDialogButtonBox.ButtonRole.AcceptRole)
        self.connect_button.setDefault(True)
        buttons.rejected.connect(self.reject)
        layout = column(form, self.caution, self.banner, buttons, margin=12)
        layout.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        self.setLayout(layout)

    def _note_port_chosen(self) -> None:
        self._port_chosen = True

    def _recall(self) -> None:
        """Fill in what was last used with this profile, but keep a port chosen just now."""
        profile = self._profile
        last = profile.complete(last_connection(profile.name))
        if not self._port_chosen:
            self._show_port(last.port)
        self.baud.setEditText(str(last.baud))
        self.address.setValue(min(max(last.address or 0, 0), MAX_ADDRESS))
        self.master_address.setValue(min(max(last.master_address, 0), MAX_ADDRESS))
        self.dtr.setChecked(last.dtr)
        self.rts.setChecked(last.rts)
        self.point_map.setText(last.point_map or "")
        self._summary.setText(self.tr(profile.summary))
        self._show_what_applies()

    def _show_what_applies(self) -> None:
        profile, real = self._profile, self._port_name != SIMULATED_PORT
        self.baud.setEnabled(real)
        self._signals.setEnabled(real and "://" not in self._port_name)
        self._addresses.setEnabled(real)
        self._form.setRowVisible(self._addresses, profile.address is not None)
        self._form.setRowVisible(self._map_row, profile.takes_point_map)
        self.caution.tell(self._caution_text() if real else "", "warning")
        self.banner.clear()

    def _caution_text(self) -> str:
        if self._profile.name != _FRAGILE and self._port_name == last_connection(_FRAGILE).port:
            return self.tr(
                "This port has led to a DSP56807 relay. If that is plugged in now, connecting "
                "with this profile will change its zone."
            )
        return self.tr(self._profile.caution)

    def _list_ports(self, found: list[FoundPort]) -> None:
        chosen = self._port_name
        self.port.clear()
        for port in (FoundPort(SIMULATED_PORT, self.tr("simulated, no hardware")), *found):
            self.port.addItem(_DASH.join(filter(None, (port.name, port.description))), port.name)
        self._show_port(chosen)

    def _show_port(self, name: str) -> None:
        index = self.port.findData(name)
        self.port.setCurrentIndex(index)
        self.port.setEditText(name if index < 0 else self.port.itemText(index))

    def _browse(self) -> None:
        filters = self.tr("Point maps (*.toml *.csv);;All files (*)")
        if path := ask_open(self, self.tr("Choose a point map"), filters):
            self.point_map.setText(str(path))

    def _problem(self, connection: Connection) -> str:
        if not connection.port:
            return self.tr("Choose a port.")
        if not MIN_BAUD <= (connection.baud or 0) <= MAX_BAUD:
            return self.tr("The baud rate must be from {} to {}.").format(MIN_BAUD, MAX_BAUD)
        if connection.point_map:
            try:
                locate("pointmaps", connection.point_map)
            except MhoscopeError as error:
                return str(error)
        return ""
