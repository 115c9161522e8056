"""What the engineer can order the test set to do, as menu commands and as a row of buttons."""

from operator import methodcaller

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from app.grid.setup import Setup
from app.grid.testset import TestSetState
from app.views.widgets.basics import action, button, plain_tip, row
from app.views.widgets.fields import declared_text


class Commands(QWidget):
    ordered = Signal(object)  # a function of the test set

    def __init__(self) -> None:
        super().__init__()
        self.apply = self._order(self.tr("Apply fault"), "apply_fault", "F5", "flash")
        self.restart = self._order(self.tr("Restart scenario"), "restart", "Shift+F5", "replay")
        clear = self._order(self.tr("Clear fault"), "clear_fault", "F6")
        self._close = self._order(self.tr("Close breaker"), "close_breaker", "F7")
        self._open = self._order(self.tr("Open breaker"), "open_breaker", "F8")
        self.of_fault = [self.apply, clear, self._close, self._open]
        self._breaker = self._open  # what its button would do now
        self.apply_button = button("", self.apply.trigger, primary=True)
        tip = self.tr("After a trip, this first closes the breaker and resets the relay. (F5)")
        self.apply_button.setToolTip(plain_tip(tip))
        self.clear_button = button(self.tr("Clear"), clear.trigger)
        self.breaker_button = button(self._close.text(), self._operate_breaker)
        self.breaker_button.setMinimumWidth(self.breaker_button.sizeHint().width())
        self.setLayout(row(self.apply_button, self.clear_button, self.breaker_button))

    def show_setup(self, setup: Setup) -> None:
        for control in (self.apply, self.apply_button):
            control.setText(declared_text(setup.ACTION))
            control.setEnabled(bool(setup.FAULT_CONTROLS))

    def show_state(self, state: TestSetState) -> None:
        self.clear_button.setEnabled(state.faulted or state.fault_pending)
        self._breaker = self._open if state.breaker_closed else self._close
        self.breaker_button.setText(self._breaker.text())

    def _order(self, text: str, method: str, key: str, icon: str = "") -> QAction:
        return action(self, text, lambda: self.ordered.emit(methodcaller(method)), key, icon)

    def _operate_breaker(self) -> None:
        self._breaker.trigger()
