"""What the engineer can ask of the connected device. What it cannot do is off, and says why."""

from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import TypeVar

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMenu, QWidget

from app.device.session import Session
from app.device.state import Capability, LinkStatus
from app.device.timekeeping import labelled
from app.errors import MhoscopeError
from app.formats.scl import zones as scl
from app.model.settings import OURS, RelaySettings
from app.protection.settings.group import GROUPS
from app.protection.settings.neutral import describe
from app.protection.settings.reported import in_words, merged, unreported
from app.views.link.login import Login
from app.views.settings.differences import CompareDialog
from app.views.settings.send import SendDialog
from app.views.shell.kinds import profile_of
from app.views.tasks import Task
from app.views.widgets.basics import action, plain_tip
from app.views.widgets.feedback import Banner, confirm
from app.views.workspace import Workspace

T = TypeVar("T")


class DeviceCommands(QObject):
    succeeded = Signal(str)

    def __init__(self, window: QWidget, workspace: Workspace, banner: Banner) -> None:
        super().__init__(window)
        self._window, self._workspace, self._banner = window, workspace, banner
        self._link = workspace.link
        self.login = Login(window, self._link, banner)
        self._needs: dict[QAction, Capability] = {}
        self._offered: object = None
        make, can = self._action, Capability
        self.send = make(
            can.SEND_SETTINGS, self.tr("&Send settings…"), self._send, "Ctrl+Return", "upload"
        )
        self.read = make(
            can.READ_SETTINGS,
            self.tr("&Read settings from the device"),
            self._read,
            "",
            "tray-arrow-down",
        )
        self.compare = make(
            can.READ_SETTINGS,
            self.tr("Compare with the de&vice…"),
            self._compare,
            "",
            "compare-horizontal",
        )
        self.reset = make(
            can.RESET_TARGETS, self.tr("Reset &targets"), self._reset, "Ctrl+R", "restore"
        )
        self.trip = make(
            can.BREAKER_CONTROL, self.tr("Trip the &breaker…"), partial(self._operate, False)
        )
        self.close = make(
            can.BREAKER_CONTROL, self.tr("C&lose the breaker…"), partial(self._operate, True)
        )
        self.set_clock = make(can.SET_CLOCK, self.tr("Set the device's cloc&k…"), self._set_clock)
        self.read.setIconText(self.tr("Read from device"))
        self.compare.setIconText(self.tr("Compare with device"))
        self.reset.setIconText(self.tr("Reset"))
        self.control = action(window, self.tr("&Allow control"), self._allow_control)
        self.control.setCheckable(True)
        self.groups = self._group_menu()
        self.read_group = self._reading_menu()
        workspace.send_wanted.connect(self.send.trigger)
        self._link.updated.connect(self._offer)
        self._link.session_changed.connect(self._offer)
        self._offer()

    def require(self, item: QAction, capability: Capability) -> None:
        """Turn an action on only while the device can do this."""
        self._needs[item] = capability
        self._offered = None

    def _action(
        self,
        needs: Capability,
        text: str,
        slot: Callable[[], object],
        key: str = "",
        icon: str = "",
    ) -> QAction:
        result = action(self._window, text, slot, key, icon)
        self.require(result, needs)
        return result

    def _group_menu(self) -> QMenu:
        menu, group = QMenu(self.tr("Active setting &group"), self._window), QActionGroup(self)
        for number in range(1, GROUPS + 1):
            text = self.tr("Group &{n}").format(n=number)
            item = self._action(
                Capability.SETTING_GROUPS, text, partial(self._select_group, number)
            )
            item.setCheckable(True)
            menu.addAction(group.addAction(item))
        return menu

    def _reading_menu(self) -> QMenu:
        menu = QMenu(self.tr("Read a settin&g group"), self._window)
        profile = profile_of(self._workspace.relay)
        for number in range(1, (profile.groups if profile else 0) + 1):
            text, read = self.tr("Group &{n}").format(n=number), partial(self._read_group, number)
            menu.addAction(self._action(Capability.READ_SETTINGS, text, read))
        return menu

    def _offer(self) -> None:
        session, state = self._link.session, self._link.state
        connected = session is not None and state.link is LinkStatus.CONNECTED
        reasons = {
            need: session.why_not(need) if session and connected else self.tr("Not connected.")
            for need in set(self._needs.values())
        }
        offered = (reasons, state.group, session is not None and session.control_allowed)
        if offered == self._offered:
            return
        self._offered = offered
        for item, need in self._needs.items():
            item.setEnabled(not reasons[need])
            item.setToolTip(plain_tip(reasons[need]))
        for number, item in enumerate(self.read_group.actions(), 1):
            item.setVisible(number <= (state.group_count or number))
        self.control.setEnabled(session is not None)
        self.control.setChecked(offered[2])
        for number, item in enumerate(self.groups.actions(), 1):
            item.setChecked(number == state.group)

    def _allow_control(self) -> None:
        self._link.allow_control(self.control.isChecked())
        self._banner.clear()

    def _ask(self, request: Callable[[Session], Future[T]], done: Callable[[T], object]) -> None:
        if self._link.session is not None:
            Task(self, request(self._link.session), done, self._banner.error)

    def _command(
        self, question: str, verb: str, request: Callable[[Session], Future[None]], outcome: str
    ) -> None:
        """Change something in the device: only with control allowed and, if it is real, agreed."""
        session = self._link.session
        if session is None:
            return
        if not session.control_allowed:
            text = self.tr("Mhoscope only reads from this device until you allow control.")
            self._banner.tell(text, "warning", (self.tr("Allow control"), self.control.trigger))
            return
        where = f"{session.state.identity or session.profile.label} · {session.connection.port}"
        if session.test_set or confirm(self._window, verb, f"{question}\n\n{where}", verb):
            self._ask(request, lambda _: self.succeeded.emit(outcome))

    def _send(self) -> None:
        if self._link.session is None:
            return
        self._banner.clear()
        with self._banner.errors():
            document = self._workspace.any_document
            own = document.finished()
            settings = own if self._workspace.ours else document.neutral
            dialog = SendDialog(self._window, self._workspace, self._link.session, settings)
            dialog.accepted.connect(lambda: self.succeeded.emit(dialog.outcome))
            dialog.finished.connect(dialog.deleteLater)
            dialog.open()
        if self._workspace.ours and self._workspace.document.mistakes:
            self._workspace.page_wanted.emit("settings")

    def _read(self) -> None:
        self._ask(Session.read_settings, self._take)

    def _read_group(self, number: int) -> None:
        def take(held: RelaySettings) -> None:
            if self._link.state.group == number:
                self._take(held)
            else:  # it is no revision, as it was never in force
                step = self.tr("Read group {n}").format(n=number)
                self._workspace.any_document.replace(held, step)
                text = self.tr(
                    "The editor has group {n}, which is not in service. You can undo it."
                )
                self._banner.tell(text.format(n=number))
            self._workspace.page_wanted.emit("settings")

        self._ask(lambda session: session.read_settings(number), take)

    def _take(self, held: RelaySettings) -> None:
        workspace, step = self._workspace, self.tr("Read settings from the device")
        with self._banner.errors():
            if workspace.ours != (held.family == OURS):
                raise MhoscopeError(self.tr("The device's settings are not of this relay's kind."))
            if workspace.ours:
                self._warn_of_unknown(held)
                workspace.document.replace(merged(workspace.document.settings, held), step)
            else:
                if held.family == scl.FAMILY and not scl.has_reaches(held.values):
                    raise MhoscopeError(held.warnings[0])  # and what was entered stays
                workspace.any_document.replace(held, step)
            workspace.exchanged.emit("read", held)
            self.succeeded.emit(
                self.tr("The editor has the device's settings. Undo brings yours back.")
            )

    def _compare(self) -> None:
        def show(held: RelaySettings) -> None:
            document, display = self._workspace.any_document, self._workspace.display
            CompareDialog(self._window, document, display, held, self.tr("Device")).open()

        self._ask(Session.read_settings, show)

    def _warn_of_unknown(self, held: RelaySettings) -> None:
        if unknown := unreported(describe(self._workspace.document.settings), held):
            text = self.tr("Unknown, as the device does not report it: {settings}.")
            self._banner.tell(text.format(settings=in_words(unknown)), "warning")

    def _reset(self) -> None:
        question, outcome = (
            self.tr("Reset the latched trip and its targets?"),
            self.tr("Targets reset."),
        )
        self._command(question, self.tr("Reset"), Session.reset_targets, outcome)

    def _operate(self, close: bool) -> None:
        question = self.tr("Close the breaker?") if close else self.tr("Trip the breaker?")
        verb = self.tr("Close the breaker") if close else self.tr("Trip the breaker")
        outcome = self.tr("The device accepted the command.")
        self._command(question, verb, lambda session: session.operate_breaker(close), outcome)

    def _set_clock(self) -> None:
        if (session := self._link.session) is None:
            return
        with self._banner.errors():
            question = self.tr(
                "Set the device's clock to {time}?\n\nThat is this computer's time now, in the "
                "zone given for the device's clock ({zone}). The time until you answer is added."
            ).format(time=labelled(session.zone.now(), "seconds"), zone=session.zone.name)
            outcome = self.tr("The clock is set.")
            self._command(question, self.tr("Set clock"), Session.set_clock, outcome)

    def _select_group(self, number: int) -> None:
        self._offered = None  # the tick goes back until the device has switched
        self._offer()
        question = self.tr("Make setting group {n} the active one?").format(n=number)
        outcome = self.tr("Group {n} is active.").format(n=number)
        self._command(
            question, self.tr("Switch"), lambda session: session.select_group(number), outcome
        )
