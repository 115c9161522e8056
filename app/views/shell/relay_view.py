"""A relay of the project: its pages, with the commands and indicators around them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, cast

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QAction, QHideEvent, QShowEvent

from app.device.driver import WRITES
from app.device.state import SIMULATED_PORT, Capability
from app.views.project import marks
from app.views.records.library.downloads import Downloads
from app.views.shell.device_commands import DeviceCommands
from app.views.shell.exchange import Exchange
from app.views.shell.indicators import StatusLine, TargetLamp
from app.views.shell.kinds import has_ratios, is_meter, pages_of, profile_of
from app.views.shell.menus import Entry
from app.views.shell.paged_view import PagedView
from app.views.shell.recovery import Recovery
from app.views.shell.revisions import Revisions
from app.views.shell.settings_files import SettingsFiles
from app.views.shell.view import Commands
from app.views.studies.memory import was_adaptive
from app.views.testset.panel import TestSetPanel
from app.views.widgets.basics import ElidedLabel, action, tool_button
from app.views.widgets.feedback import Banner
from app.views.workspace import Workspace

if TYPE_CHECKING:
    from app.views.studies.page import StudiesPage

_RESUME_MS = 1000  # by when the first frames are drawn
_WATCHING = ("live", "metering", "link")  # the pages that want the device polled briskly
_ABOVE_TEST_SET = ("live", "metering")


class RelayView(PagedView):
    toggle_wanted = Signal()  # connect, or disconnect

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        assert workspace.project is not None
        self._profile = profile_of(workspace.relay)
        self._marks: Sequence[marks.Mark] = ()
        self.link_banner, self._name = Banner(closable=False), ElidedLabel(kind="heading")
        self.news = Banner()
        self._revisions = Revisions(workspace, self.banner)
        home = workspace.project.folder.relay_folder(workspace.relay.name)
        self._recovery = Recovery(workspace, home, self.banner)
        self._recovery.restore()
        self.files = SettingsFiles(self)
        self.exchange = Exchange(self, workspace, self.banner)
        self.device = DeviceCommands(self, workspace, self.banner)
        self.downloads = Downloads(self, workspace, self.banner)
        self.device.require(self.downloads.latest, Capability.RECORDS)
        self.toggle = action(
            self, "", self.toggle_wanted.emit, "Ctrl+Shift+K", "power-plug-outline"
        )
        self.prove = action(
            self, self.tr("&Prove settings"), self._prove, icon="check-decagram-outline"
        )
        self.prove.setToolTip(
            self.tr(
                "Generate a test plan from the editor's settings, and run it on a simulated relay"
            )
        )
        self.test_set = TestSetPanel(workspace)
        self.targets = TargetLamp(workspace.link)
        self.status = StatusLine(workspace)
        self._lay_out()
        self._connect()
        self._relay_changed()
        self._session_changed()
        if self._has_own_studies and was_adaptive(workspace):
            QTimer.singleShot(_RESUME_MS, self, partial(self.page, "studies"))  # which resumes it

    @property
    def modified(self) -> bool:
        return self.workspace.any_document.modified

    @property
    def simulated(self) -> bool:
        return self.workspace.relay.port == SIMULATED_PORT

    @property
    def idle(self) -> bool:
        in_use = self.workspace.link.session is not None or self.simulated  # with its scenario
        return not (in_use or self.modified) and self.at_rest

    def start(self, page: str = "") -> None:
        super().start(
            "metering" if is_meter(self.workspace.relay) and page in ("", "live") else page
        )

    def commands(self) -> Commands:
        known = has_ratios(self.workspace) or self.navigation.stack.current == "records"
        commands = replace(super().commands(), device=self._device_entries(), has_secondary=known)
        if "settings" not in self.navigation.page_actions:
            return commands
        return replace(
            commands,
            file=[*self.files.file_entries(), None, *self.exchange.entries()],
            edit=[
                *self.files.edit_entries(),
                *self._comparing(),
                *[self.prove] * self._has_own_studies,
            ],
        )

    def marks(self) -> Sequence[marks.Mark]:
        link = self.workspace.link
        others = {
            marks.UNSAVED: self.modified,
            marks.DIFFERS: self._revisions.device_differs,
            marks.SIMULATED: link.state.simulated or self.simulated,
        }
        return (marks.link_mark(link), *(mark for mark, holds in others.items() if holds))

    def may_close(self) -> bool:
        """Edits are kept for next time. Only if that fails is the engineer asked."""
        self.files.enter_typing()
        others = super().may_close() and self.test_set.may_close()
        return others and (self._recovery.keep() or self.files.settle_edits())

    def shut_down(self) -> None:
        super().shut_down()
        self._recovery.keep()
        self.workspace.link.close()

    def showEvent(self, event: QShowEvent) -> None:
        self._pace_polling()

    def hideEvent(self, event: QHideEvent) -> None:
        self._pace_polling()

    def _can(self, capability: Capability) -> bool:
        return self._profile is not None and self._profile.can(capability)

    @property
    def _only_reads(self) -> bool:
        """Its settings can be read, so an engineer will look for Send."""
        return self._can(Capability.READ_SETTINGS) and not self._can(Capability.SEND_SETTINGS)

    @property
    def _has_targets(self) -> bool:
        is_silent = self.workspace.has_one_zone or is_meter(self.workspace.relay)
        return self._profile is not None and not is_silent

    @property
    def _has_own_studies(self) -> bool:
        return self.workspace.ours and "studies" in pages_of(self.workspace)

    def _prove(self) -> None:
        self.navigation.select("studies")
        cast("StudiesPage", self.page("studies")).bench.prove()

    def _comparing(self) -> list[QAction]:
        compares = self.workspace.ours and self._can(Capability.READ_SETTINGS)
        return [self.device.compare] if compares else []

    def _device_entries(self) -> list[Entry]:
        """Only what this kind of device can do."""
        device, downloads, can = self.device, self.downloads, self._can
        offered: list[tuple[Entry, bool]] = [
            (None, True),
            (device.send, can(Capability.SEND_SETTINGS)),
            (self.exchange.makers.why_no_send, self._only_reads),
            (device.read, can(Capability.READ_SETTINGS)),
            (device.read_group, bool(self._profile and self._profile.groups)),
            (device.groups, can(Capability.SETTING_GROUPS)),
            (None, True),
            (downloads.latest, can(Capability.RECORDS)),
            (downloads.automatic, can(Capability.RECORDS)),
            (None, True),
            (device.control, any(map(can, WRITES))),
            (device.reset, can(Capability.RESET_TARGETS)),
            (device.trip, can(Capability.BREAKER_CONTROL)),
            (device.close, can(Capability.BREAKER_CONTROL)),
            (device.set_clock, can(Capability.SET_CLOCK)),
        ]
        return [self.toggle, *(entry for entry, shown in offered if shown)]

    def _lay_out(self) -> None:
        workspace, files, device, can = self.workspace, self.files, self.device, self._can
        tools = [files.open, files.save, files.undo, files.redo, *self.exchange.makers.tools]
        tools += [device.read] if can(Capability.READ_SETTINGS) else []
        tools += self._comparing()
        arguments = {
            "settings": (workspace, tools),
            "records": (workspace, self.downloads),
            **dict.fromkeys(_ABOVE_TEST_SET, (workspace, self.test_set)),
        }
        pages = pages_of(workspace)
        self._set_pages({name: arguments.get(name, (workspace,)) for name in pages}, self.status)
        self._body.insertWidget(0, self.news)
        self._body.insertWidget(0, self.link_banner)
        self._body.addWidget(self.test_set)
        self._tool_row.addWidget(self._name)
        for widget, shown in (
            (tool_button(self.toggle), True),
            (tool_button(device.send), can(Capability.SEND_SETTINGS)),
            (tool_button(self.exchange.makers.why_no_send), self._only_reads),
            (tool_button(self.prove), self._has_own_studies),
            (tool_button(self.downloads.latest), can(Capability.RECORDS)),
            (self.downloads.bar, False),
            (self.exchange.bar, False),
            (self.targets, self._has_targets),
            (tool_button(device.reset), can(Capability.RESET_TARGETS)),
        ):
            self._tool_row.addWidget(widget)
            widget.setVisible(shown)
        self._tool_row.insertStretch(self._tool_row.indexOf(self.targets), 1)

    def _connect(self) -> None:
        workspace, link = self.workspace, self.workspace.link
        if self._has_targets:
            workspace.stranger_shown.connect(self.targets.setHidden)
        self.navigation.stack.selected.connect(self._pace_polling)
        self.navigation.stack.selected.connect(self._place_test_set)
        for source in (self.device, self.exchange, self.downloads, self.files):
            source.succeeded.connect(self.status.announce)
        workspace.noticed.connect(self.news.tell)
        workspace.relay_changed.connect(self._relay_changed)
        link.session_changed.connect(self._session_changed)
        link.updated.connect(self._show_link_problem)
        for signal in (link.updated, workspace.revised, workspace.any_document.state_changed):
            signal.connect(self._follow_marks)

    def _relay_changed(self) -> None:
        self._name.show_text(self.workspace.relay.name)
        self._follow_marks()

    def _session_changed(self) -> None:
        connected = self.workspace.link.session is not None
        self.toggle.setText(self.tr("&Disconnect") if connected else self.tr("Co&nnect"))
        self._pace_polling()
        self._place_test_set()
        self._follow_marks()
        QTimer.singleShot(0, self, self.commands_changed.emit)  # once the page has followed suit

    def _follow_marks(self) -> None:
        before, self._marks = self._marks, self.marks()
        if before != self._marks:
            self.state_changed.emit()

    def _place_test_set(self) -> None:
        self.test_set.setVisible(
            self.simulated and self.navigation.stack.current in _ABOVE_TEST_SET
        )

    def _pace_polling(self) -> None:
        watched = self.navigation.stack.current in _WATCHING and self.isVisible()
        self.workspace.link.set_watched(watched)

    def _show_link_problem(self) -> None:
        state = self.workspace.link.state
        problem = "" if state.password_wanted else state.problem  # that is shown with Log in
        if problem != self.link_banner.text:
            self.link_banner.error(problem)
