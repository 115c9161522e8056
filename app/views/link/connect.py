"""Asking what to connect to."""

from PySide6.QtWidgets import QDialogButtonBox, QLayout, QWidget

from app.device.state import Connection
from app.views.link.form import ConnectionForm
from app.views.link.remembered import remember_connection
from app.views.widgets.basics import button, column
from app.views.widgets.dialog import GrowingDialog
from app.views.widgets.feedback import Banner


class ConnectDialog(GrowingDialog):
    """It opens no port and sends nothing. Once it is accepted, take `connection()`."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle(self.tr("Connect to a device"))
        self.form, self.banner = ConnectionForm(), Banner(closable=False)
        self.form.changed.connect(self.banner.clear)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel, self)
        self.connect_button = button(self.tr("Connect"), self.accept, primary=True)
        buttons.addButton(self.connect_button, QDialogButtonBox.ButtonRole.AcceptRole)
        self.connect_button.setDefault(True)
        buttons.rejected.connect(self.reject)
        layout = column(self.form, self.banner, buttons, margin=12)
        layout.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        self.setLayout(layout)

    def connection(self) -> Connection:
        return self.form.connection()

    def accept(self) -> None:
        if problem := self.form.problem():
            self.banner.error(problem)
            return
        remember_connection(self.connection())
        super().accept()
