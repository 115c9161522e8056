"""Choosing a kind of device, the port that leads to it, and the options of its profile."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count, pairwise

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QComboBox, QFormLayout, QLabel, QToolButton, QWidget

from app.device.found_ports import FoundPort, explain_bare_address, find_ports
from app.device.profile import Profile
from app.device.profiles import PROFILES
from app.device.state import SIMULATED_PORT, Connection
from app.errors import MhoscopeError
from app.model.project import Relay
from app.storage.folders import locate
from app.views.link.fields import OptionField
from app.views.link.remembered import last_connection
from app.views.tasks import run_task
from app.views.widgets.basics import action, column, label, row, tool_button
from app.views.widgets.feedback import Banner

_DASH = " — "  # between a port's name and its description
_CAPTION_DIGITS, _FIELD_DIGITS = 19, 52  # room for any profile's, so that nothing moves sideways
_USUAL_ROW = 4  # of the first option: after the device and the port, each with its hint


def widen_captions(form: QFormLayout) -> None:
    """So that this form lines up with a connection's."""
    if (first := form.itemAt(0, QFormLayout.ItemRole.LabelRole)) and (caption := first.widget()):
        caption.setMinimumWidth(caption.fontMetrics().horizontalAdvance("0" * _CAPTION_DIGITS))


class _DeviceBox(QComboBox):
    is_stepping = False  # a key is changing the choice, with the list closed

    def keyPressEvent(self, event: QKeyEvent) -> None:
        self.is_stepping = True
        super().keyPressEvent(event)
        self.is_stepping = False


class ConnectionForm(QWidget):
    """It opens no port and sends nothing, and shows only the options that apply to the port.

    It begins with the connection that was last made or, if a device is `optional`, with none.
    It warns of a port on which one of the `relays` would be harmed by another profile.
    """

    changed = Signal()

    def __init__(self, optional: bool = False, relays: Sequence[Relay] = ()) -> None:
        super().__init__()
        self._optional, self._relays = optional, relays
        self.profile = _DeviceBox()
        self.profile.setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * _FIELD_DIGITS))
        if optional:
            self.profile.addItem(self.tr("None: files only"), "")
        for profile in PROFILES.values():
            self.profile.addItem(self.tr(profile.label), profile.name)
        self.port = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        self.port.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.port.setCompleter(None)  # type: ignore[arg-type]  # it would turn COM1 into COM10
        self.fields: dict[str, OptionField] = {}  # by the option's name
        self.caution = Banner(closable=False)
        self._summary, self._port_hint = label(kind="muted", wrap=True), label(kind="muted")
        self.more = QToolButton(autoRaise=True)
        self.more.setText(self.tr("More options"))
        self.more.setCheckable(True)
        self.more.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._lay_out()
        self._list_ports([])
        self.more.toggled.connect(self._show_what_applies)
        self.profile.currentIndexChanged.connect(self._recall)
        self.profile.activated.connect(self._go_to_port)
        self.port.editTextChanged.connect(self._show_what_applies)
        self.port.activated.connect(self._note_port_chosen)
        if editor := self.port.lineEdit():
            editor.textEdited.connect(self._note_port_chosen)
        self._port_chosen = False
        self.show_connection(Connection(profile="") if optional else last_connection())
        self._port_chosen = optional  # the last port that was used leads to some other relay
        self.refresh_ports()

    @property
    def has_device(self) -> bool:
        return self._profile is not None

    def show_connection(self, connection: Connection) -> None:
        self.profile.setCurrentIndex(max(self.profile.findData(connection.profile), 0))
        self._show_port(connection.port)
        self._show_options(connection)
        self._port_chosen = True

    def connection(self) -> Connection:
        """Its options are only those that differ from the profile's own."""
        if (profile := self._profile) is None:
            return Connection("", "")
        options = {name: field.value() for name, field in self.fields.items()}
        return profile.shorten(Connection(self._port_name, profile.name, options))

    def problem(self) -> str:
        """Why no connection could be made with these entries, if so."""
        if (profile := self._profile) is None:
            return ""
        if not self._port_name:
            return self.tr("Choose a port.")
        if not profile.takes_bare_address and (advice := explain_bare_address(self._port_name)):
            return advice
        try:
            options = profile.complete(self.connection()).options
            for option in profile.options:
                if option.folder and options[option.name]:
                    locate(option.folder, str(options[option.name]))
        except MhoscopeError as error:
            return str(error)
        return ""

    def refresh_ports(self) -> None:
        run_task(self, lambda _: find_ports(), self._list_ports, self.caution.error)

    @property
    def _profile(self) -> Profile | None:
        return PROFILES.get(self.profile.currentData())

    @property
    def _port_name(self) -> str:
        return self.port.currentText().partition(_DASH)[0].strip()

    def _lay_out(self) -> None:
        refresh = action(self, self.tr("Look for ports again"), self.refresh_ports, icon="refresh")
        self._form = form = QFormLayout()
        form.addRow(self.tr("&Device"), self.profile)
        form.addRow("", self._summary)
        caption = QLabel(self.tr("&Port"))
        caption.setBuddy(self.port)
        form.addRow(caption, row(self.port, tool_button(refresh, with_text=False)))
        form.addRow("", self._port_hint)
        form.addRow("", self.more)
        self.setLayout(column(form, self.caution))
        widen_captions(form)

    def _note_port_chosen(self) -> None:
        self._port_chosen = True

    def _go_to_port(self) -> None:
        """Not after an arrow key, with which the engineer may be going on down the list."""
        if self.has_device and not self.profile.is_stepping:
            self.port.setFocus(Qt.FocusReason.TabFocusReason)

    def _recall(self) -> None:
        """Fill in what was last used with this profile, but keep a port that was chosen."""
        last = last_connection(self.profile.currentData())
        if self._optional and self._profile:  # a bay, or leave to take records, was another relay's
            usual = {option.name for option in self._profile.options if not option.rare}
            last = replace(last, options={k: v for k, v in last.options.items() if k in usual})
        if not self._port_chosen:
            self._show_port(last.port)
        self._show_options(last)

    def _show_options(self, connection: Connection) -> None:
        for field in self.fields.values():
            self._form.removeRow(field)
        options = self._profile.options if self._profile else ()
        self.fields = {option.name: OptionField(option) for option in options}
        rows = count(_USUAL_ROW)
        for name, field in self.fields.items():
            field.show_value(connection.options.get(name, field.option.default))
            field.edited.connect(self.changed)
            if field.option.rare:
                self._form.addRow(field.caption, field)
            else:
                self._form.insertRow(next(rows), field.caption, field)
        usual = [field for field in self.fields.values() if not field.option.rare]
        rare = {name: field for name, field in self.fields.items() if field.option.rare}
        for first, second in pairwise((self.port, *usual, self.more, *rare.values())):
            self.setTabOrder(first, second)
        self.more.setChecked(any(name in rare for name in self.connection().options))
        self._show_what_applies()

    def _show_what_applies(self) -> None:
        profile, port, unfolded = self._profile, self._port_name, self.more.isChecked()
        for number in range(1, _USUAL_ROW):
            self._form.setRowVisible(number, profile is not None)
        applying = [field for field in self.fields.values() if field.option.scope.covers(port)]
        for field in self.fields.values():
            self._form.setRowVisible(
                field, field in applying and (unfolded or not field.option.rare)
            )
        self._form.setRowVisible(self.more, any(field.option.rare for field in applying))
        self.more.setArrowType(Qt.ArrowType.DownArrow if unfolded else Qt.ArrowType.RightArrow)
        if profile is not None:
            self._summary.setText(self.tr(profile.summary))
            self._port_hint.setText(self.tr(profile.port_hint))
        self.caution.tell(self._caution_text(), "warning")
        self.changed.emit()

    def _caution_text(self) -> str:
        if self._profile is None or self._port_name == SIMULATED_PORT:
            return ""
        for other in PROFILES.values():
            at_risk = other is not self._profile and other.caution_to_others
            ports = [relay.port for relay in self._relays if relay.profile == other.name]
            if at_risk and self._port_name in (last_connection(other.name).port, *ports):
                return self.tr(other.caution_to_others)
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
