"""Carrying a study's result to the settings editor, and its network to the simulated relay."""

from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from app.errors import MhoscopeError
from app.grid.scenario import Scenario
from app.model.settings import RelaySettings
from app.protection.settings.group import Settings
from app.protection.settings.neutral import completed, describe
from app.simulator.controls import TestSetControls
from app.studies.zones.outages import OutageTable
from app.studies.zones.reaches import Reach
from app.studies.zones.rehearsal import NetworkScenario, rehearsal
from app.studies.zones.study import Study
from app.views.tasks import Task
from app.views.widgets.basics import action
from app.views.widgets.feedback import Banner, choose, confirm
from app.views.workspace import Workspace


class Adapter(QObject):
    def __init__(self, owner: QWidget, workspace: Workspace, banner: Banner) -> None:
        super().__init__(owner)
        self._owner, self._workspace, self._banner = owner, workspace, banner
        self._table: OutageTable | None = None
        self._applied: OutageTable | None = None  # of the study whose zones were last put in
        self._study: Study | None = None
        self.fault_action = action(
            owner, self.tr("Fault a remote line"), self.apply_fault, "F5", "flash-outline"
        )
        self.adaptive_action = action(owner, self.tr("Adaptive mode"), self._switch_mode)
        self.adaptive_action.setCheckable(True)
        self.adaptive_action.setToolTip(
            self.tr(
                "Work zones 2 and 3 out again whenever the network changes, and send them to the "
                "simulated relay. Real equipment is written to only when you confirm."
            )
        )
        self._unsent = ""  # the banner's text, while it offers to send
        workspace.link.session_changed.connect(self._offer)
        workspace.link.session_changed.connect(banner.clear)
        workspace.link.updated.connect(self._withdraw_offer)
        workspace.document.cautions.append(lambda sent: self.caution(completed(sent.values)))
        self._offer()

    def follow(self, study: Study | None, table: OutageTable | None = None) -> None:
        """Take the study of the network as it now stands."""
        self._study, self._table = study, table
        self._offer()
        test_set = self._test_set()
        if study and test_set and isinstance(fed := test_set.scenario, NetworkScenario):
            scenario: Scenario = rehearsal(study, test_set.settings)
            # The fault stays where it was, so that only the outage makes the difference.
            if fed.network and fed.network.relay == study.view.relay and _still_there(fed, study):
                scenario = scenario.edited(fed.values)
            with self._banner.errors():
                test_set.adjust(scenario)
        self._adapt()

    def put_in_editor(self, study: Study, table: OutageTable, zone2: Reach) -> None:
        document, changes = self._workspace.document, study.zone_changes(zone2)
        text = self.tr("The three zones are in the settings editor.")
        misfit = ""
        if question := self._line_question(study):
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
            self._offer_to_send(f"{text} {warning}".strip(), "warning" if warning else "ok")

    def caution(self, settings: Settings) -> str:
        """By the present study if it is of this line, or else by the one that was put in."""
        is_this_line = self._study and not self._study.line_differences(settings)
        table = self._table if is_this_line else self._applied
        return table.overreach(settings) if table else ""

    def _line_question(self, study: Study) -> str:
        changes = study.line_differences(self._workspace.document.settings)
        text = self.tr("The study is of line {0}, which is not the line in the settings:")
        lines = [text.format(study.view.line.name), "", *map(str, changes)]
        return "\n".join(lines) if changes else ""

    def _switch_mode(self) -> None:
        """Adapted zones mean something only on the study's own line."""
        study, title = self._study, self.tr("Adaptive mode")
        if study and self.adaptive_action.isChecked() and (question := self._line_question(study)):
            if not confirm(self._owner, title, question, self.tr("Use the study's line")):
                self.adaptive_action.setChecked(False)
                return
            with self._banner.errors():
                self._workspace.document.edit(study.changes(), title)
        self._adapt()

    def apply_fault(self) -> None:
        if not (self._study and (test_set := self._test_set())):
            return
        with self._banner.errors():
            if not isinstance(test_set.scenario, NetworkScenario):
                test_set.load(rehearsal(self._study, test_set.settings))
            test_set.apply_fault()
            self._workspace.page_wanted.emit("live")

    def _test_set(self) -> TestSetControls | None:
        session = self._workspace.link.session
        return session.test_set if session else None

    def _offer(self) -> None:
        simulated = self._test_set() is not None
        self.fault_action.setEnabled(simulated and self._study is not None)
        self.fault_action.setToolTip(
            self.tr("Feed the simulated relay from this network, and fault a remote line")
            if simulated
            else self.tr("Connect to the simulated relay first")
        )

    def _adapt(self) -> None:
        if not (self._study and self.adaptive_action.isChecked()):
            return
        study, document, session = (
            self._study,
            self._workspace.document,
            self._workspace.link.session,
        )
        if study.line_differences(document.settings):
            text = self.tr("Adaptive mode waits, because the settings are not for line {0}.")
            remedy = self.tr("Use the study's line…"), self._switch_mode
            self._banner.tell(text.format(study.view.line.name), "warning", remedy)
            return
        try:
            document.edit(study.adaptation(document.settings), self.tr("Adaptive mode"))
            if session is None or session.test_set is None:
                text = self.tr("The adapted zones are in the editor. Nothing has been sent.")
                self._offer_to_send(text, "warning")
                return
            # Whatever else is being edited stays in the editor.
            held = self._workspace.live_settings
            changes = study.changes() if study.line_differences(held) else study.adaptation(held)
            sending = session.send_settings(describe(held.edited(changes)))
            Task(self, sending, partial(self._sent, held), self._banner.error)
        except MhoscopeError as error:
            self._banner.error(str(error))

    def _sent(self, before: Settings, reported: RelaySettings) -> None:
        held = completed(reported.values)
        units = self._workspace.display.units(held)
        text = self.tr("Adaptive mode: the simulated relay's zone 2 is now {0}, and zone 3 {1}.")
        text = text.format(*(units.format(zone.reach_ohm, "Ω") for zone in held.zones[1:3]))
        if (before.line, before.zone1) != (held.line, held.zone1):
            text += " " + self.tr("It has the study's line and zone 1 too.")
        self._banner.tell(text, "ok")

    def _offer_to_send(self, text: str, kind: str) -> None:
        self._banner.tell(text, kind, (self.tr("Send…"), self._ask_to_send))
        held = self._workspace.link.own_settings == self._workspace.document.settings
        self._unsent = "" if held else text

    def _withdraw_offer(self) -> None:
        """The settings may have been sent by other means."""
        workspace = self._workspace
        if self._unsent and workspace.link.own_settings == workspace.document.settings:
            if self._banner.text == self._unsent:
                self._banner.clear()
            self._unsent = ""

    def _ask_to_send(self) -> None:
        self._banner.clear()
        self._workspace.send_wanted.emit()


def _still_there(fed: NetworkScenario, study: Study) -> bool:
    return any(line.name == fed.values.get("network.beyond") for line in study.view.remote_lines())
