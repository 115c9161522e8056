"""The strip at the foot of the Live page, which drives the simulated power system."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtGui import QAction, QHideEvent, QShowEvent
from PySide6.QtWidgets import QFrame, QMenu, QSizePolicy, QToolButton

from app.declarations import schema
from app.declarations.declaration import Value
from app.declarations.schema import SettingError
from app.dsp.signals import Floats
from app.errors import MhoscopeError
from app.grid.scenario import Scenario
from app.grid.system import FAR
from app.simulator.controls import TestSetControls
from app.views.testset.chooser import ScenarioChooser
from app.views.testset.commands import Commands
from app.views.testset.controls import Controls
from app.views.testset.editor import ScenarioEditor
from app.views.testset.ends import Outcomes
from app.views.testset.files import ScenarioFiles
from app.views.testset.offer import SettingsOffer
from app.views.widgets.basics import ElidedLabel, action, column, holding, label, row, tool_button
from app.views.widgets.feedback import Banner
from app.views.widgets.fields import NumberField, declared_text
from app.views.workspace import Workspace

_REFRESH_MS = 100

Order = Callable[[TestSetControls], object]


class TestSetPanel(QFrame):
    __test__ = False  # whatever pytest makes of its name

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.setProperty("kind", "panel")
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self._workspace = workspace
        session = workspace.link.session
        self._test_set = None if session is None else session.test_set
        self._carried: Scenario | None = None  # what the last test set ran
        self._shown: object = None  # the setup on show
        self.controls: Controls | None = None
        self.editor: ScenarioEditor | None = None
        self.banner, self.chooser, self.commands = Banner(), ScenarioChooser(), Commands()
        self.watch, self.outcomes = ElidedLabel(kind="muted"), Outcomes()
        self.files = ScenarioFiles(self, self.chooser)
        self._offer = SettingsOffer(workspace, self.banner)
        self.apply_action, self.apply_button = self.commands.apply, self.commands.apply_button
        self.edit_action = action(self, self.tr("Edit scenario…"), self._show_editor, icon="tune")
        self._timer = QTimer(self, interval=_REFRESH_MS)
        self._lay_out()
        self._connect()
        self._follow_session()

    def menu_actions(self) -> list[QAction]:
        scenario = self.chooser.menu.menuAction(), self.commands.restart, self.edit_action
        return [*self.commands.of_fault, *scenario, *self.files.commands]

    def may_close(self) -> bool:
        return self.files.may_close()

    def attach(self, test_set: TestSetControls | None) -> None:
        """Drive this test set. The scenario carries over from the one before."""
        if self._test_set is not None:
            self._carried = self._test_set.scenario
        self._test_set = self.files.test_set = test_set
        self._body.setVisible(test_set is not None)
        self._absent.setVisible(test_set is None)
        for item in self.menu_actions():
            item.setEnabled(test_set is not None)
        self._attempt(lambda each: each.adjust(self._carried or self.chooser.chosen()))
        if test_set is None and self.editor is not None:
            self.editor.close()

    def refresh(self) -> None:
        if self._test_set is None:
            return
        session = self._workspace.link.session
        if session is not None and (problem := session.take_problem()):
            self.banner.error(problem)
        self._offer.follow(self._test_set)
        setup, state = self._test_set.setup, self._test_set.state
        if setup is not self._shown:
            self._show_scenario(self._test_set)
        line = self._workspace.line
        substations = line.ends if line else ("", "")
        self.outcomes.show_state(state, setup, substations)
        self.commands.show_state(state)
        if self.controls is not None:
            other = self.outcomes.names(state, substations)[1]
            self.controls.measure_from(other if state.end == FAR else "")
        if self.editor is not None:
            self.editor.outcome.setText(self.outcomes.own.text())

    def showEvent(self, event: QShowEvent) -> None:
        self._timer.start()
        self.refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        if self.editor is None or not self.editor.isVisible():
            self._timer.stop()

    def _lay_out(self) -> None:
        more = tool_button(action(self, self.tr("More"), icon="dots-vertical"), with_text=False)
        more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        more.setMenu(menu := QMenu(more))
        menu.addActions(self.files.commands)
        restart = tool_button(self.commands.restart, with_text=False)
        heading, edit = label(self.tr("Test set"), "heading"), tool_button(self.edit_action)
        top = row(heading, self.chooser, restart, self.outcomes, edit, more)
        top.setStretchFactor(self.outcomes, 1)
        self._bottom = row(self.commands)
        self._body = holding(body := column(top, self.watch, self._bottom))
        body.setSpacing(3)
        absent = self.tr("Test set: connect to a simulated device to use it.")
        self._absent = ElidedLabel(absent, "muted")
        self.setLayout(column(self.banner, self.files.bar, self._body, self._absent, margin=6))

    def _connect(self) -> None:
        self.commands.ordered.connect(self._attempt)
        self.chooser.activated.connect(self._choose)
        self.files.opened.connect(self._choose)
        self.files.record_read.connect(self._play)
        self.files.failed.connect(self.banner.error)
        self.outcomes.channel.toggled.connect(partial(self._edit_control, "ends.channel"))
        self._timer.timeout.connect(self.refresh)
        self._workspace.link.session_changed.connect(self._follow_session)
        self._workspace.display.on_change(self, self._redraw)

    def _redraw(self) -> None:
        self._shown = None
        self.refresh()

    def _follow_session(self) -> None:
        session = self._workspace.link.session
        self.attach(None if session is None else session.test_set)

    def _show_scenario(self, test_set: TestSetControls) -> None:
        scenario, setup = test_set.scenario, test_set.setup
        self._shown = setup
        if self.controls is None or not self.controls.suits(setup):
            if self.controls is not None:
                self._bottom.removeWidget(self.controls)
                self.controls.hide()
                self.controls.deleteLater()
            self.controls = Controls(setup)
            self.controls.edited.connect(self._edit_control)
            self._bottom.insertWidget(0, self.controls, 1)
        self.controls.show_setup(setup)
        self.commands.show_setup(setup)
        self.chooser.follow(scenario)
        self.watch.show_text(scenario.watch)
        if self.editor is not None and self.editor.kind is not type(setup):
            self.editor.close()
            self.editor.deleteLater()
            self.editor = None
        if self.editor is not None:
            units = self._workspace.display.units(test_set.settings)
            self.editor.show_scenario(scenario, setup, units)

    def _attempt(self, order: Order, banner: Banner | None = None) -> bool:
        """Do something to the test set, and show either its result or why it was refused."""
        if self._test_set is None:
            return False
        banner = banner or self.banner
        try:
            order(self._test_set)
        except MhoscopeError as error:
            banner.error(self._explained(error))
            self._shown = None
            return False
        else:
            banner.clear()
            return True
        finally:
            self.refresh()

    def _explained(self, error: MhoscopeError) -> str:
        """A refused value goes by its label, not its key."""
        if isinstance(error, SettingError) and self._test_set is not None:
            declared = schema.declarations(type(self._test_set.setup))
            field = self.controls.fields.get(error.key) if self.controls else None
            shown = field.why_refused() if isinstance(field, NumberField) else ""
            if error.key in declared:
                return f"{declared_text(declared[error.key].label)} {shown or error.reason}"
        return str(error)

    def _choose(self) -> None:
        loaded = self._attempt(lambda each: each.load(self.chooser.as_meant(each.state)))
        if loaded and self._test_set is not None:
            self._offer.make(self._test_set)

    def _play(self, samples: Floats) -> None:
        self._attempt(lambda each: each.play(samples))

    def _edit_control(self, key: str, value: Value) -> None:
        self._attempt(lambda each: each.adjust(each.scenario.edited({key: value})))

    def _edit(self, scenario: Scenario) -> None:
        if self._test_set is not None and self.editor is not None:
            resequenced = scenario.rows != self._test_set.scenario.rows
            if self._attempt(lambda each: each.adjust(scenario), self.editor.banner):
                self.files.note_edit(scenario, resequenced)

    def _show_editor(self) -> None:
        if self._test_set is None:
            return
        if self.editor is None:
            self.editor = ScenarioEditor(self, type(self._test_set.setup), self.apply_action)
            self.editor.edited.connect(self._edit)
        self._timer.start()
        self._redraw()
        self.editor.show()
        self.editor.raise_()
