"""Adaptive mode: zones 2 and 3 follow the study. Only a simulated relay is sent them unasked."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from app.errors import MhoscopeError
from app.grid.network.model import listed
from app.model.settings import RelaySettings
from app.protection.settings.group import Settings
from app.protection.settings.neutral import completed, describe
from app.studies.zones.study import Study
from app.views.settings.notation import marked
from app.views.studies.adapter import Adapter
from app.views.tasks import Task
from app.views.widgets.basics import action
from app.views.widgets.feedback import confirm
from app.views.workspace import Workspace


class AdaptiveMode(QObject):
    def __init__(self, owner: QWidget, workspace: Workspace, adapter: Adapter) -> None:
        super().__init__(owner)
        self._owner, self._workspace, self._adapter = owner, workspace, adapter
        self._awaits_device = True  # which has yet to say what it holds
        self.switch = action(owner, self.tr("Adaptive mode"), self._switch)
        self.switch.setCheckable(True)
        self.switch.setToolTip(
            self.tr(
                "Work zones 2 and 3 out again whenever the network changes, and send them to the "
                "simulated relay. Real equipment is written to only when you confirm."
            )
        )
        self.switch.toggled.connect(partial(setattr, workspace, "adaptive"))
        workspace.link.session_changed.connect(self._await_device)
        workspace.link.updated.connect(self._meet_device)

    def adapt(self) -> None:
        """To the adapter's study. The message says where the zones went."""
        study, workspace, tell = self._adapter.study, self._workspace, self._adapter.tell
        if not self.switch.isChecked():
            return
        if study is None:
            tell(
                self.tr("Adaptive mode waits, because its study has a problem."),
                "warning",
                self._to_study,
            )
        elif study.line_differences(workspace.document.settings):
            text = self.tr("Adaptive mode waits, because the settings are not for line {0}.")
            remedy = self.tr("Use the study's line…"), self._switch
            tell(text.format(study.view.line.name), "warning", remedy)
        else:
            try:
                document = workspace.document
                document.edit(study.adaptation(document.settings), self.tr("Adaptive mode"))
                self._pass_on(study)
            except MhoscopeError as error:
                tell(str(error), "error")

    @property
    def _to_study(self) -> tuple[str, Callable[[], object]] | None:
        return None if self._owner.isVisible() else (self.tr("Show the study"), self._show_study)

    def _show_study(self) -> None:
        self._adapter.tell("")
        self._workspace.page_wanted.emit("studies")

    def _pass_on(self, study: Study) -> None:
        """Whatever else is being edited stays in the editor."""
        link, edited = self._workspace.link, self._workspace.document.settings
        session, held = link.session, link.own_settings
        self._awaits_device = held is None
        wanted = held and held.edited(
            study.changes() if study.line_differences(held) else study.adaptation(held)
        )
        zones, tell = self._zones(study, edited), self._adapter.tell
        if held is not None and wanted == held:
            tell(f"{zones} {self.tr('The relay has them already.')}", "ok", self._to_study)
        elif session is not None and session.test_set is None:
            text = self.tr("They are in the editor. Nothing has been sent.")
            self._adapter.offer_to_send(f"{zones} {text}", "warning")
        elif session is None or held is None or wanted is None:
            text = self.tr("They are in the editor. The relay is not connected.")
            tell(f"{zones} {text}", "warning", self._to_study)
        else:
            sending = session.send_settings(describe(wanted))
            failed = partial(tell, kind="error")
            Task(self, sending, partial(self._sent, study, held), failed)

    def _sent(self, study: Study, before: Settings, reported: RelaySettings) -> None:
        held = completed(reported.values)
        text = self.tr("The simulated relay now has them.")
        if (before.line, before.zone1) != (held.line, held.zone1):
            text = self.tr("The simulated relay now has them, with the study's line and zone 1.")
        self._adapter.tell(f"{self._zones(study, held)} {text}", "ok", self._to_study)

    def _zones(self, study: Study, settings: Settings) -> str:
        units, out = self._workspace.display.units(settings), study.view.network.out_of_service
        text = (
            self.tr("Adaptive mode, with {out} out of service: zone 2 is {0}, and zone 3 {1}.")
            if out
            else self.tr("Adaptive mode, with no outage: zone 2 is {0}, and zone 3 {1}.")
        )
        reaches = (marked(units.format(zone.reach_ohm, "Ω"), units) for zone in settings.zones[1:3])
        return text.format(*reaches, out=listed(sorted(out)) if out else "")

    def _switch(self) -> None:
        """Adapted zones mean something only on the study's own line."""
        study, title = self._adapter.study, self.tr("Adaptive mode")
        if not self.switch.isChecked():
            self._adapter.tell("")
        elif study and (question := self._adapter.line_question(study)):
            if not confirm(self._owner, title, question, self.tr("Use the study's line")):
                self.switch.setChecked(False)
                return
            try:
                self._workspace.document.edit(study.changes(), title)
            except MhoscopeError as error:
                self._adapter.tell(str(error), "error")
                return
        self.adapt()

    def _await_device(self) -> None:
        self._awaits_device = True

    def _meet_device(self) -> None:
        if self._awaits_device and self._adapter.study and self._workspace.link.own_settings:
            self._awaits_device = False
            self.adapt()
