"""Choosing, opening, editing and saving test plans."""

from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QWidget

from app.storage.folders import shipped
from app.studies.bench.expectation import Expectation, expect_of
from app.studies.bench.files import load_plan, save_plan
from app.studies.bench.plan import Plan, for_every_zone, generate_plan
from app.views.studies.plan_editor import PlanEditor
from app.views.widgets.basics import action
from app.views.widgets.feedback import Banner
from app.views.widgets.files import ask_open, ask_save
from app.views.workspace import Workspace

_LONGEST_LABEL = 40


class PlanChoice(QComboBox):
    """The generated plan and the shipped ones follow the editor's settings. A file has its own."""

    chosen = Signal()

    def __init__(self, owner: QWidget, workspace: Workspace, banner: Banner) -> None:
        super().__init__()
        self._owner, self._workspace, self._banner = owner, workspace, banner
        self.setAccessibleName(self.tr("Plan"))
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.addItem(self.tr("Commissioning, from these settings"), "")
        self.addItem(self.tr("Zone boundaries"), "boundaries")
        if workspace.ours:
            self.addItem(self.tr("SIR diagram"), "sir")
            self.addItem(self.tr("Intertie timing"), "intertie")
        self.activated.connect(self.chosen)
        self.open_action = action(
            owner, self.tr("Open a plan…"), self._ask, icon="folder-open-outline"
        )
        self.edit_action = action(
            owner, self.tr("Edit the plan…"), self.edit, icon="pencil-outline"
        )
        self.save_action = action(
            owner, self.tr("Save the plan…"), self._save_chosen, icon="content-save-outline"
        )
        self.commands = self.open_action, self.save_action, self.edit_action

    def expectation(self) -> Expectation:
        """Of the settings in the editor. Raises `MhoscopeError` if they say too little."""
        document = self._workspace.any_document
        if document.other is None:
            return Expectation(document.settings)
        return expect_of(document.other, self._workspace.line)

    def plan(self) -> Plan:
        if not (name := self.currentData()):
            return generate_plan(self.expectation())
        if path := shipped("plans").get(name):
            return for_every_zone(load_plan(path).expecting(self.expectation()))
        return load_plan(Path(name))

    def edit(self) -> None:
        with self._banner.errors():
            self._workspace.any_document.finished()
            editor = PlanEditor(self._owner, self.plan(), self._save)
            editor.finished.connect(editor.deleteLater)
            editor.open()

    def _ask(self) -> None:
        if path := ask_open(self, self.tr("Open a plan"), self.tr("Plans (*.toml)")):
            with self._banner.errors():
                self._note(path, load_plan(path).title)

    def _save_chosen(self) -> None:
        with self._banner.errors():
            self._workspace.any_document.finished()
            self._save(self.plan(), self)

    def _save(self, plan: Plan, parent: QWidget) -> bool:
        filters = self.tr("Plans (*.toml)")
        path = ask_save(parent, self.tr("Save the plan"), filters, f"{plan.title}.toml")
        if path:
            save_plan(plan, path)
            self._note(path, plan.title)
            self._banner.tell(self.tr("Saved {0}.").format(path.name), "ok")
        return path is not None

    def _note(self, path: Path, title: str) -> None:
        if self.findData(str(path)) < 0:
            self.addItem("", str(path))
        self.setCurrentIndex(self.findData(str(path)))
        self.setItemText(self.currentIndex(), title[:_LONGEST_LABEL])
        self.setItemData(self.currentIndex(), str(path), Qt.ItemDataRole.ToolTipRole)
        self.chosen.emit()
