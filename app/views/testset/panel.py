"""The strip at the foot of the Live page, which drives the simulated power system."""

from collections.abc import Callable
from functools import partial
from operator import methodcaller

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction, QHideEvent, QShowEvent
from PySide6.QtWidgets import QFrame, QMenu, QSizePolicy, QToolButton

from app.declarations import schema
from app.declarations.declaration import Value
from app.declarations.schema import SettingError
from app.declarations.system import DEFAULT_PRESET
from app.errors import MhoscopeError
from app.grid.scenario import Scenario
from app.grid.system import FAR
from app.protection.settings.files import load_settings
from app.protection.settings.group import Settings
from app.simulator.controls import TestSetControls
from app.views.tasks import run_task
from app.views.testset.chooser import ScenarioChooser
from app.views.testset.controls import Controls
from app.views.testset.editor import ScenarioEditor
from app.views.testset.ends import Outcomes
from app.views.testset.files import ScenarioFiles
from app.views.widgets.basics import (
    ElidedLabel,
    action,
    button,
    column,
    holding,
    label,
    plain_tip,
    row,
    tool_button,
)
from app.views.widgets.feedback import Banner, TaskBar
from app.views.widgets.fields import NumberField, declared_text
from app.views.widgets.files import ask_open
from app.views.workspace import Workspace

_REFRESH_MS = 100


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
        self._unsaved: dict[int, Scenario] = {}  # edited sequences, by their place in the list
        self._awaited: Settings | None = None  # the scenario restarts once the relay has these
        self.controls: Controls | None = None
        self.editor: ScenarioEditor | None = None
        self._make_actions()
        self._make_widgets()
        self._lay_out()
        self._timer = QTimer(self, interval=_REFRESH_MS)
        self._timer.timeout.connect(self.refresh)
        workspace.link.session_changed.connect(self._follow_session)
        workspace.display.on_change(self, self._redraw)
        self._follow_session()

    def menu_actions(self) -> list[QAction]:
        scenario = self.chooser.menu.menuAction(), self.restart_action, self.edit_action
        return [*self._fault_actions, *scenario, *self._file_actions]

    def may_close(self) -> bool:
        """Offer to save each sequence that was edited."""
        return all(map(self.files.may_discard, self._unsaved.values()))

    def attach(self, test_set: TestSetControls | None) -> None:
        """Drive this test set. The scenario carries over from the one before."""
        if self._test_set is not None:
            self._carried = self._test_set.scenario
        self._test_set = test_set
        self._body.setVisible(test_set is not None)
        self._absent.setVisible(test_set is None)
        for item in self.menu_actions():
            item.setEnabled(test_set is not None)
        if test_set is not None:
            self._attempt(lambda: test_set.adjust(self._carried or self.chooser.chosen()))
        elif self.editor is not None:
            self.editor.close()

    def refresh(self) -> None:
        if self._test_set is None:
            return
        session = self._workspace.link.session
        if session is not None and (problem := session.take_problem()):
            self.banner.error(problem)
        if self._awaited is not None and self._awaited == self._test_set.settings:
            self._awaited = None
            self._test_set.restart()
        setup, state = self._test_set.setup, self._test_set.state
        if setup is not self._shown:
            self._show_scenario(self._test_set)
        line = self._workspace.line
        substations = line.ends if line else ("", "")
        self.outcomes.show_state(state, setup, substations)
        if self.controls is not None:
            other = self.outcomes.names(state, substations)[1]
            self.controls.measure_from(other if state.end == FAR else "")
        if self.editor is not None:
            self.editor.outcome.setText(self.outcome.text())
        self.clear_button.setEnabled(state.faulted or state.fault_pending)
        self.breaker_button.setText(self._breaker_action().text())

    def showEvent(self, event: QShowEvent) -> None:
        self._timer.start()
        self.refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        if self.editor is None or not self.editor.isVisible():
            self._timer.stop()

    def _make_actions(self) -> None:
        def order(
            text: str, method: Callable[[TestSetControls], None], key: str, icon: str = ""
        ) -> QAction:
            return action(self, text, lambda: self._order(method), key, icon)

        self.apply_action = order(
            self.tr("Apply fault"), methodcaller("apply_fault"), "F5", "flash"
        )
        self.clear_action = order(self.tr("Clear fault"), methodcaller("clear_fault"), "F6")
        self.close_action = order(self.tr("Close breaker"), methodcaller("close_breaker"), "F7")
        self.open_action = order(self.tr("Open breaker"), methodcaller("open_breaker"), "F8")
        self.restart_action = order(
            self.tr("Restart scenario"), methodcaller("restart"), "Shift+F5", "replay"
        )
        self.edit_action = action(self, self.tr("Edit scenario…"), self._show_editor, icon="tune")
        self._fault_actions = [
            self.apply_action,
            self.clear_action,
            self.close_action,
            self.open_action,
        ]
        self.files = ScenarioFiles(self)
        self.files.opened.connect(self._opened)
        self.files.saved.connect(self._saved)
        self.play_action = action(self, self.tr("Play a record into the relay…"), self._ask_record)
        self._file_actions = [self.files.open_action, self.files.save_action, self.play_action]

    def _make_widgets(self) -> None:
        self.banner, self._task_bar = Banner(), TaskBar()
        self.files.failed.connect(self.banner.error)
        self.chooser = ScenarioChooser()
        self.chooser.activated.connect(self._choose)
        self.watch, self.outcomes = label(kind="muted", wrap=True), Outcomes()
        self.outcome = self.outcomes.own
        self.outcomes.channel.toggled.connect(partial(self._edit_control, "ends.channel"))
        self.watch.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.watch.setAlignment(Qt.AlignmentFlag.AlignTop)  # what does not fit is in its tooltip
        self.watch.setFixedHeight(2 * self.fontMetrics().lineSpacing())
        self.apply_button = button("", self.apply_action.trigger, primary=True)
        self.apply_button.setToolTip(
            plain_tip(
                self.tr("After a trip, this first closes the breaker and resets the relay. (F5)")
            )
        )
        self.clear_button = button(self.tr("Clear"), self.clear_action.trigger)
        self.breaker_button = button(self.close_action.text(), self._operate_breaker)
        self.breaker_button.setMinimumWidth(self.breaker_button.sizeHint().width())

    def _lay_out(self) -> None:
        more = tool_button(action(self, self.tr("More"), icon="dots-vertical"), with_text=False)
        more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        more.setMenu(menu := QMenu(more))
        menu.addActions(self._file_actions)
        top = row(
            label(self.tr("Test set"), "heading"),
            self.chooser,
            tool_button(self.restart_action, with_text=False),
            self.watch,
            self.outcomes,
            tool_button(self.edit_action),
            more,
        )
        top.setStretchFactor(self.watch, 1)
        self._bottom = row(self.apply_button, self.clear_button, self.breaker_button)
        self._body = holding(column(top, self._bottom))
        self._absent = ElidedLabel(
            self.tr("Test set: connect to a simulated device to use it."), "muted"
        )
        self.setLayout(column(self.banner, self._task_bar, self._body, self._absent, margin=6))

    def _redraw(self) -> None:
        self._shown = None
        self.refresh()

    def _follow_session(self) -> None:
        session = self._workspace.link.session
        self.attach(None if session is None else session.test_set)

    def _show_scenario(self, test_set: TestSetControls) -> None:
        scenario, setup = test_set.scenario, test_set.setup
        self._shown, self.files.scenario = setup, scenario
        if self.controls is None or not self.controls.suits(setup):
            if self.controls is not None:
                self._bottom.removeWidget(self.controls)
                self.controls.hide()
                self.controls.deleteLater()
            self.controls = Controls(setup)
            self.controls.edited.connect(self._edit_control)
            self._bottom.insertWidget(0, self.controls, 1)
        self.controls.show_setup(setup)
        self.chooser.follow(scenario)
        self.watch.setText(scenario.watch)
        self.watch.setToolTip(plain_tip(scenario.watch))
        self.apply_action.setText(declared_text(setup.ACTION))
        self.apply_button.setText(self.apply_action.text())
        self.apply_action.setEnabled(bool(setup.FAULT_CONTROLS))
        self.apply_button.setEnabled(bool(setup.FAULT_CONTROLS))
        if self.editor is not None and self.editor.kind is not type(setup):
            self.editor.close()
            self.editor.deleteLater()
            self.editor = None
        if self.editor is not None:
            units = self._workspace.display.units(test_set.settings)
            self.editor.show_scenario(scenario, setup, units)

    def _attempt(self, work: Callable[[], object], banner: Banner | None = None) -> bool:
        """Do something to the test set, and show either its result or why it was refused."""
        banner = banner or self.banner
        try:
            work()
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

    def _order(self, method: Callable[[TestSetControls], None]) -> None:
        if (test_set := self._test_set) is not None:
            self._attempt(lambda: method(test_set))

    def _breaker_action(self) -> QAction:
        closed = self._test_set is None or self._test_set.state.breaker_closed
        return self.open_action if closed else self.close_action

    def _operate_breaker(self) -> None:
        self._breaker_action().trigger()

    def _choose(self) -> None:
        test_set = self._test_set
        if test_set and self._attempt(lambda: test_set.load(self._as_meant(test_set))):
            self._offer_preset()

    def _as_meant(self, test_set: TestSetControls) -> Scenario:
        """A shipped fault that is meant to show a zone's delay would be cut short by a pilot."""
        scenario, state = self.chooser.chosen(), test_set.state
        is_for_zones = (scenario.kind, scenario.preset) == ("line", DEFAULT_PRESET)
        is_shipped_fault = self.chooser.shipped_chosen and "fault.at_s" in scenario.values
        if is_for_zones and is_shipped_fault and (state.other or state.apart):
            return scenario.edited({"ends.channel": False})
        return scenario

    def _offer_preset(self) -> None:
        """A scenario shows little to a relay that is set for another voltage or purpose."""
        if self._test_set is None:
            return
        name, held = self._test_set.scenario.preset, self._test_set.settings
        preset = load_settings(name)
        self._awaited = None
        if name == DEFAULT_PRESET:
            suits = held.distance.enabled
        elif preset.pilot.enabled:
            suits = held.pilot.enabled
        else:
            suits = (held.system, held.line) == (preset.system, preset.line)
        if suits or not self._workspace.ours:
            return

        def send() -> None:
            self.banner.clear()
            self._awaited = preset
            self._workspace.document.replace(preset, self.tr("Load {0}").format(name))
            self._workspace.send_wanted.emit()

        text = self.tr("This scenario is meant for the settings {0}.").format(name)
        self.banner.tell(text, remedy=(self.tr("Load and send them"), send))

    def _edit_control(self, key: str, value: Value) -> None:
        if (test_set := self._test_set) is not None:
            self._attempt(lambda: test_set.adjust(test_set.scenario.edited({key: value})))

    def _edit(self, scenario: Scenario) -> None:
        if (test_set := self._test_set) is None or self.editor is None:
            return
        resequenced = scenario.rows != test_set.scenario.rows
        if self._attempt(lambda: test_set.adjust(scenario), self.editor.banner):
            self.chooser.keep(scenario)
            if resequenced or self.chooser.currentIndex() in self._unsaved:
                self._unsaved[self.chooser.currentIndex()] = scenario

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

    def _opened(self, scenario: Scenario, name: str) -> None:
        self.chooser.add_own(scenario, name)
        self._choose()

    def _saved(self, scenario: Scenario, name: str) -> None:
        self._unsaved.pop(self.chooser.currentIndex(), None)
        self.chooser.keep(scenario)
        self.chooser.setItemText(self.chooser.currentIndex(), name)

    def _ask_record(self) -> None:
        # The readers are imported only now, to keep them off the start-up path.
        from app.formats.finding import RECORD_SUFFIXES
        from app.views.testset.playing import playable

        filters = self.tr("Records ({0});;All files (*)").format(
            " ".join(f"*{end} *{end.upper()}" for end in RECORD_SUFFIXES)
        )
        path = ask_open(self, self.tr("Play a record"), filters)
        if path is None or (test_set := self._test_set) is None:
            return
        task = run_task(
            self,
            partial(playable, path, test_set.settings),
            lambda samples: self._attempt(lambda: test_set.play(samples)),
            self.banner.error,
        )
        self._task_bar.follow(task, self.tr("Reading {0}").format(path.name))
