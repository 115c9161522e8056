"""A line on which to type a device's commands, with its replies above."""

from PySide6.QtWidgets import QLineEdit, QWidget

from app.device.state import Capability
from app.protocol.native.lines import MAX_REQUEST
from app.views.device_link import DeviceLink
from app.views.link.monitor import terminal_text
from app.views.tasks import Task
from app.views.widgets.basics import button, column, row

_MAX_LINES = 500


class Terminal(QWidget):
    def __init__(self, link: DeviceLink) -> None:
        super().__init__()
        self._link = link
        self.replies = terminal_text(_MAX_LINES)
        self.line = QLineEdit(maxLength=MAX_REQUEST)
        self.line.setFont(self.replies.font())
        self.line.returnPressed.connect(self._send)
        self._send_button = button(self.tr("Send"), self._send)
        self.setLayout(column(self.replies, row(self.line, self._send_button)))
        link.session_changed.connect(self._follow_session)
        self._follow_session()

    def _follow_session(self) -> None:
        session = self._link.session
        reason = session.why_not(Capability.COMMANDS) if session else self.tr("Not connected.")
        self.line.setEnabled(not reason)
        self._send_button.setEnabled(not reason)
        hint = self.tr(session.profile.command_hint) if session else ""
        self.line.setPlaceholderText(reason or hint)

    def _send(self) -> None:
        text, session = self.line.text().strip(), self._link.session
        if text and session is not None:
            self.line.clear()
            self.replies.appendPlainText(f"> {text}")
            show = self.replies.appendPlainText
            Task(self, session.type_command(text), show, show)
