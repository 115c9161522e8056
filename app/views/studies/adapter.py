"""Carrying a study's result to the settings editor, and its network to the simulated relay."""

from collections.abc import Callable

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from app.grid.scenario import Scenario
from app.protection.settings.group import Settings
from app.protection.settings.neutral import completed
from app.simulator.controls import TestSetControls
from app.studies.zones.outages import OutageTable
from app.studies.zones.reaches import Reach
from app.studies.zones.rehearsal import NetworkScenario, rehearsal
from app.studies.zones.study import Study
from app.views.widgets.basics import action
from app.views.widgets.feedback import Banner, choose
from app.views.workspace import Workspace


class Adapter(QObject):
    def __init__(self, owner: QWidget, workspace: Workspace, banner: Banner) -> None:
        super().__init__(owner)
        self._owner, self._workspace, self._banner = owner, workspace, banner
        self._table: OutageTable | None = None
        self._applied: OutageTable | None = None  # of the study whose zones were last put in
        self.study: Study | None = None
        self.fault_action = action(
            owner, self.tr("Fault a remote line"), self.apply_fault, "F5", "flash-outline"
        )
        self._unsent = False  # the last message offers to send
        self._is_above = False  # it is above the pages, and not in `banner`
        workspace.link.session_changed.connect(self._offer)
        workspace.link.session_changed.connect(banner.clear)
        workspace.link.updated.connect(self._withdraw_offer)
        workspace.document.cautions.append(lambda sent: self.caution(completed(sent.values)))
        self._offer()

    def follow(self, study: Study | None, table: OutageTable | None = None) -> None:
        """Take the study of the network as it now stands."""
        self.study, self._table = study, table
        self._offer()
        test_set = self._test_set()
        if study and test_set and isinstance(fed := test_set.scenario, NetworkScenario):
            scenario: Scenario = rehearsal(study, test_set.settings)
            # The fault stays where it was, so that only the outage makes the difference.
            if fed.network and fed.network.relay == study.view.relay and _still_there(fed, study):
                scenario = scenario.edited(fed.values)
            with self._banner.errors():
                test_set.adjust(scenario)

    def put_in_editor(self, study: Study, table: OutageTable, zone2: Reach) -> None:
        document, changes = self._workspace.document, study.zone_changes(zone2)
        text = self.tr("The three zones are in the settings editor.")
        misfit = ""
        if question := self.line_question(study):
            answers = self.tr("Use the study's line"), self.tr("Keep my line")
            answer = choose(self._owner, self.tr("Put in the settings"), question, *answers)
            if answer is None:
                return
            if answer == 0:
                changes = study.changes(zone2)
                text = self.tr("The line and the three zones are in the settings editor.")
            else:
                misfit = self.tr(
                    "They were worked out for line {0}. Zone 1 is {1:.0f} % of your line."
                ).format(
                    study.view.line.name, 100 * study.zone1.ohm / document.settings.line.z1_ohm
                )
        with self._banner.errors():
            document.edit(changes, self.tr("Setting study"))
            self._applied = table
            warning = f"{misfit} {self.caution(document.settings)}".strip()
            self.offer_to_send(f"{text} {warning}".strip(), "warning" if warning else "ok")

    def caution(self, settings: Settings) -> str:
        """By the present study if it is of this line, or else by the one that was put in."""
        is_this_line = self.study and not self.study.line_differences(settings)
        table = self._table if is_this_line else self._applied
        return table.overreach(settings) if table else ""

    def line_question(self, study: Study) -> str:
        changes = study.line_differences(self._workspace.document.settings)
        text = self.tr("The study is of line {0}, which is not the line in the settings:")
        lines = [text.format(study.view.line.name), "", *map(str, changes)]
        return "\n".join(lines) if changes else ""

    def apply_fault(self) -> None:
        if not (self.study and (test_set := self._test_set())):
            return
        with self._banner.errors():
            if not isinstance(test_set.scenario, NetworkScenario):
                test_set.load(rehearsal(self.study, test_set.settings))
            test_set.apply_fault()
            self._workspace.page_wanted.emit("live")

    def _test_set(self) -> TestSetControls | None:
        session = self._workspace.link.session
        return session.test_set if session else None

    def _offer(self) -> None:
        simulated = self._test_set() is not None
        self.fault_action.setEnabled(simulated and self.study is not None)
        self.fault_action.setToolTip(
            self.tr("Feed the simulated relay from this network, and fault a remote line")
            if simulated
            else self.tr("Connect to the simulated relay first")
        )

    def tell(
        self, text: str, kind: str = "info", remedy: tuple[str, Callable[[], object]] | None = None
    ) -> None:
        """While the study is out of sight, this goes above whichever page is on show."""
        was_above, self._is_above = self._is_above, bool(text) and not self._owner.isVisible()
        self._banner.tell("" if self._is_above else text, kind, remedy)
        if self._is_above or was_above:
            self._workspace.noticed.emit(text if self._is_above else "", kind, remedy)
        self._unsent = False

    def offer_to_send(self, text: str, kind: str) -> None:
        self.tell(text, kind, (self.tr("Send…"), self._ask_to_send))
        self._unsent = self._workspace.link.own_settings != self._workspace.document.settings

    def _withdraw_offer(self) -> None:
        """The settings may have been sent by other means."""
        if self._unsent and self._workspace.link.own_settings == self._workspace.document.settings:
            self.tell("")

    def _ask_to_send(self) -> None:
        self.tell("")
        self._workspace.send_wanted.emit()


def _still_there(fed: NetworkScenario, study: Study) -> bool:
    return any(line.name == fed.values.get("network.beyond") for line in study.view.remote_lines())
