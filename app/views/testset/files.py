"""The test set's files: scenarios to open and save, and records to play."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from app.errors import MhoscopeError
from app.grid.scenario import Scenario, load_scenario, save_scenario
from app.simulator.controls import TestSetControls
from app.views.tasks import run_task
from app.views.testset.chooser import ScenarioChooser
from app.views.widgets.basics import action
from app.views.widgets.feedback import TaskBar, choose
from app.views.widgets.files import ask_open, ask_save


class ScenarioFiles(QObject):
    opened = Signal()  # and chosen in the list
    record_read = Signal(object)  # its samples
    failed = Signal(str)

    def __init__(self, parent: QWidget, chooser: ScenarioChooser) -> None:
        super().__init__(parent)
        self.test_set: TestSetControls | None = None
        self.bar = TaskBar()
        self._window, self._chooser = parent, chooser
        self._unsaved: dict[int, Scenario] = {}  # by their places in the list
        self.open_action = action(parent, self.tr("Open scenario…"), self._ask_open)
        self.save_action = action(parent, self.tr("Save scenario as…"), self._save_running)
        self.play_action = action(parent, self.tr("Play a record into the relay…"), self._ask_play)
        self.commands = [self.open_action, self.save_action, self.play_action]

    def note_edit(self, scenario: Scenario, resequenced: bool) -> None:
        """Only a sequence is work enough to ask about before it is lost."""
        self._chooser.keep(scenario)
        if resequenced or self._chooser.currentIndex() in self._unsaved:
            self._unsaved[self._chooser.currentIndex()] = scenario

    def may_close(self) -> bool:
        return all(map(self._may_discard, self._unsaved.values()))

    def _may_discard(self, scenario: Scenario) -> bool:
        question = self.tr("The scenario “{0}” has unsaved edits.").format(scenario.title)
        answers = self.tr("Save…"), self.tr("Discard")
        answer = choose(self._window, self.tr("Test set"), question, *answers)
        return answer == 1 or (answer == 0 and self._save(scenario) is not None)

    def _ask_open(self) -> None:
        if path := ask_open(self._window, self.tr("Open scenario"), self.tr("Scenarios (*.toml)")):
            try:
                self._chooser.add_own(load_scenario(path), path.stem)
            except MhoscopeError as error:
                self.failed.emit(str(error))
            else:
                self.opened.emit()

    def _save_running(self) -> None:
        if self.test_set is not None and (path := self._save(scenario := self.test_set.scenario)):
            self._unsaved.pop(self._chooser.currentIndex(), None)
            self._chooser.keep(scenario)
            self._chooser.setItemText(self._chooser.currentIndex(), path.stem)

    def _save(self, scenario: Scenario) -> Path | None:
        title, filters = self.tr("Save scenario"), self.tr("Scenarios (*.toml)")
        if path := ask_save(self._window, title, filters, f"{scenario.title}.toml"):
            try:
                save_scenario(scenario, path)
            except MhoscopeError as error:
                self.failed.emit(str(error))
                return None
        return path

    def _ask_play(self) -> None:
        # The readers are imported only now, to keep them off the start-up path.
        from app.formats.finding import RECORD_SUFFIXES
        from app.views.testset.playing import playable

        filters = self.tr("Records ({0});;All files (*)").format(
            " ".join(f"*{end} *{end.upper()}" for end in RECORD_SUFFIXES)
        )
        path = ask_open(self._window, self.tr("Play a record"), filters)
        if path is not None and self.test_set is not None:
            work = partial(playable, path, self.test_set.settings)
            task = run_task(self, work, self.record_read.emit, self.failed.emit)
            self.bar.follow(task, self.tr("Reading {0}").format(path.name))
