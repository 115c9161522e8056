"""Asking for a password, when a device wants one."""

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QApplication, QCheckBox, QDialog, QDialogButtonBox, QLineEdit, QWidget

from app.device.session import Session
from app.device.state import LinkStatus
from app.views.device_link import DeviceLink
from app.views.widgets.basics import button, column, label
from app.views.widgets.feedback import Banner


class PasswordDialog(QDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent)
        self.setWindowTitle(self.tr("Log in"))
        self.password = QLineEdit(echoMode=QLineEdit.EchoMode.Password)
        self.password.setAccessibleName(self.tr("Password"))
        self.password.setPlaceholderText(self.tr("Password"))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel, self)
        log_in = button(self.tr("Log in"), self.accept, primary=True)
        buttons.addButton(log_in, QDialogButtonBox.ButtonRole.ActionRole)
        buttons.rejected.connect(self.reject)
        reason = label(session.state.problem, wrap=True)
        self.keep = QCheckBox(self.tr("&Keep it in this computer's keyring"))
        self.setLayout(column(reason, self.password, self.keep, buttons, margin=12))
        self.keep.setVisible(session.kept_password.is_possible)
        log_in.setDefault(True)
        self.password.setFocus()
        self.setMinimumWidth(420)
        self.accepted.connect(
            lambda: session.give_password(self.password.text(), keep=self.keep.isChecked())
        )
        self.finished.connect(self.deleteLater)


class Login(QObject):
    """Unless the engineer has just asked to connect, it only offers its dialog, in the banner."""

    def __init__(self, window: QWidget, link: DeviceLink, banner: Banner) -> None:
        super().__init__(window)
        self._window, self._link, self._banner = window, link, banner
        self._offered: object = None  # the state in which it was last offered
        self._is_expected = False
        link.updated.connect(self._offer)

    def expect(self) -> None:
        """If this attempt to connect wants a password, ask for it at once."""
        self._is_expected = True
        self._offer()

    def _offer(self) -> None:
        state, session = self._link.state, self._link.session
        if session is not None and (problem := session.kept_password.take_problem()):
            self._banner.tell(problem, "warning")
        if state.password_wanted and state is not self._offered:
            self._offered = state
            self._banner.tell(state.problem, "warning", (self.tr("Log in…"), self._ask))
        if self._is_expected and state.link is not LinkStatus.CONNECTING:
            self._is_expected = False
            is_free = self._window.isVisible() and QApplication.activeModalWidget() is None
            if state.password_wanted and is_free:
                self._ask()

    def _ask(self) -> None:
        if self._link.session is not None:
            dialog = PasswordDialog(self._window, self._link.session)
            dialog.accepted.connect(self._banner.clear)
            dialog.open()
