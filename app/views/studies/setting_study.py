"""The setting study: a network, the reaches that follow from it, and what each outage does."""

from functools import partial

from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QSpinBox, QWidget

from app.declarations.schema import declarations
from app.declarations.system import System
from app.grid.network.model import Terminal
from app.progress import Progress
from app.studies.zones.outages import OutageTable, single_outages, zones_in_force
from app.studies.zones.study import DEFAULT_ZONE1, ZONE1_RANGE, Study, study
from app.views.studies.adapter import Adapter
from app.views.studies.adaptive import AdaptiveMode
from app.views.studies.memory import StudyState, keep, recall
from app.views.studies.network import NetworkDocument, NetworkFiles, sentence
from app.views.studies.network_panel import NetworkPanel
from app.views.studies.results import Outages, Reaches
from app.views.studies.study_report import draw_study_report
from app.views.tasks import Task, run_task, save_report
from app.views.widgets.basics import (
    Panel,
    action,
    button,
    column,
    holding,
    label,
    row,
    splitter,
    tool_button,
)
from app.views.widgets.feedback import Banner, TaskBar, fade
from app.views.widgets.fields import make_field
from app.views.widgets.files import ask_save
from app.views.workspace import Workspace

_Answer = tuple[Study, OutageTable]


class SettingStudy(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._task: Task[_Answer] | None = None
        self._network_changed = self._outdated = True
        self._is_set_for_it = False  # the settings are for the line that was studied
        self.answer: _Answer | None = None
        self.banner, self.problems = Banner(), Banner(closable=False)
        self.document = NetworkDocument(self)
        self.files = NetworkFiles(self, self.document, self.banner)
        self.adapter = Adapter(self, workspace, self.banner)
        self.mode = AdaptiveMode(self, workspace, self.adapter)
        self.apply_action = action(
            self, self.tr("Put in the settings"), self._apply, "Ctrl+Shift+Return"
        )
        self.report_action = action(
            self, self.tr("Save the study as a PDF…"), self._report, icon="file-pdf-box"
        )
        self.report_action.setIconText(self.tr("Report"))
        self.saving_bar = TaskBar()
        self.network = NetworkPanel(self.document)
        self.reaches, self.outages = Reaches(), Outages()
        self.apply_button = button(self.apply_action.text(), self.apply_action.trigger, True)
        reaches = Panel(self.tr("Reaches"), self.reaches, self.reaches.method, self.apply_button)
        upper = splitter("study-upper", (self.network, 4), (reaches, 3))
        outages = Panel(self.tr("Single outages"), self.outages)
        body = splitter("study-outages", (upper, 2), (outages, 1), vertical=True)
        # Messages go below, so that the diagram stays under the pointer.
        layout = column(self._controls(), body, self.problems, self.banner)
        layout.setStretchFactor(body, 1)
        self.setLayout(layout)
        self._connect()

    def _connect(self) -> None:
        workspace, adaptive = self._workspace, self.mode.switch
        if (state := recall(workspace)) and self.files.restore(state):
            with QSignalBlocker(self.zone1):
                self.zone1.setValue(state.zone1_pct)
            adaptive.setChecked(state.adaptive)
        elif state and state.adaptive:
            text = self.tr("Adaptive mode is off, because its network cannot be opened. {0}")
            self.adapter.tell(text.format(self.banner.text), "warning")
        for signal in (self.document.changed, self.files.source_changed, workspace.relay_changed):
            signal.connect(self._remember)
        self.zone1.valueChanged.connect(self._remember)
        adaptive.toggled.connect(self._remember)
        self.document.changed.connect(self._restudy)
        workspace.document.changed.connect(self._recheck)
        workspace.display.on_change(self, self._show)
        self._restudy()

    def menu_actions(self) -> list[QAction]:
        files, adapter = self.files, self.adapter
        return [
            files.open_action,
            files.save_action,
            *self.network.row_actions,
            self.apply_action,
            self.report_action,
            adapter.fault_action,
            self.mode.switch,
        ]

    def showEvent(self, event: QShowEvent) -> None:
        if self._outdated:
            self._recheck()

    def _controls(self) -> QWidget:
        self.relay = QComboBox()
        self.relay.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.relay.setMinimumContentsLength(10)
        self.relay.activated.connect(lambda n: self.document.place_relay(self._terminals[n]))
        self._terminals: list[Terminal] = []
        self.voltage = make_field(declarations(System)["nominal_kv"])
        self.voltage.setToolTip(self.tr("Every impedance is in ohms at this voltage"))
        self.voltage.edited.connect(self._set_voltage)
        self.zone1 = QSpinBox(suffix=" %")
        self.zone1.setKeyboardTracking(False)
        self.zone1.setRange(*(round(100 * limit) for limit in ZONE1_RANGE))
        self.zone1.setValue(round(100 * DEFAULT_ZONE1))
        self.zone1.valueChanged.connect(self._restudy)
        adaptive = self.mode.switch
        self.adaptive = QCheckBox(adaptive.text())
        self.adaptive.setToolTip(adaptive.toolTip())
        self.adaptive.clicked.connect(adaptive.trigger)
        adaptive.toggled.connect(self.adaptive.setChecked)
        files = [
            tool_button(item, False) for item in (self.files.open_action, self.files.save_action)
        ]
        return holding(
            row(
                *(label(self.tr("Network")), self.files, *files, self.voltage),
                *(label(self.tr("Relay")), self.relay, label(self.tr("Zone 1")), self.zone1),
                *(None, self.saving_bar, self.adaptive, tool_button(self.adapter.fault_action)),
                tool_button(self.report_action),
            )
        )

    def _set_voltage(self, typed: object) -> None:
        self.document.tables["nominal_kv"] = typed
        self.document.reread()

    def _restudy(self) -> None:
        document = self.document
        if (terminals := document.terminals()) != self._terminals:
            self._terminals = terminals
            self.relay.clear()
            self.relay.addItems([self.tr("{0} at {1}").format(t.line, t.bus) for t in terminals])
        if document.relay:
            self.relay.setCurrentIndex(terminals.index(document.relay))
        if not document.problem:
            self.voltage.show_value(document.network.nominal_kv)
        self._network_changed = True
        self._recheck()

    def _recheck(self) -> None:
        """The outage table depends on the editor's settings too, but can wait to be seen."""
        self._outdated = not (self._network_changed or self.isVisible())
        if self._outdated:
            return
        if self._task:
            self._task.cancel()
        network, relay = self.document.network, self.document.relay
        if self.document.problem or relay is None:
            self._fail(self.document.problem or self.tr("The network has no line. Add one."))
            return
        fraction = self.zone1.value() / 100
        settings = self._workspace.document.settings

        def work(progress: Progress) -> _Answer:
            result = study(network, relay, fraction)
            zones = result.zones if result.line_differences(settings) else zones_in_force(settings)
            return result, single_outages(result, zones, progress)

        self._set_ready(False)
        self._task = run_task(self, work, self._done, self._fail)

    def _done(self, answer: _Answer) -> None:
        self.answer = answer
        result, warnings = answer[0], list(answer[0].warnings)
        self._is_set_for_it = not result.line_differences(self._workspace.document.settings)
        if not self._is_set_for_it:
            text = self.tr("The settings are for another line than {0}, so they are not checked.")
            warnings.append(text.format(result.view.line.name))
        self.problems.tell("\n".join(warnings), "warning")
        self._set_valid(True)
        self._show()
        if self._network_changed:
            self._network_changed = False
            self.adapter.follow(*answer)
            self.mode.adapt()

    def _fail(self, message: str) -> None:
        self.problems.error(sentence(message))
        self._set_valid(False)
        self.adapter.follow(None)
        self.mode.adapt()

    def _set_valid(self, valid: bool) -> None:
        self._set_ready(valid)
        for part in (self.reaches, self.outages):
            fade(part, not valid)

    def _set_ready(self, ready: bool) -> None:
        self.apply_action.setEnabled(ready)
        self.report_action.setEnabled(ready)
        self.apply_button.setEnabled(ready)

    def _show(self) -> None:
        if self.answer is None:
            return
        result, table = self.answer
        units = self._workspace.display.units(self._workspace.document.settings)
        self.reaches.show_study(result, table, units)
        self.outages.show_table(table, units, self._is_set_for_it)

    def _apply(self) -> None:
        if self.answer:
            result, table = self.answer
            zone2 = (table.fixed, result.conventional, result.least_infeed, result.adaptive)
            self.adapter.put_in_editor(result, table, zone2[self.reaches.method.currentIndex()])

    def _report(self) -> None:
        title = self.tr("Setting study")
        if self.answer and (path := ask_save(self, title, self.tr("PDF (*.pdf)"), f"{title}.pdf")):
            checked = self.tr("the settings of {0}")
            checked = checked.format(self._workspace.document.settings.system.name)
            checked = checked if self._is_set_for_it else self.tr("the adaptive zone 2")
            draw = partial(draw_study_report, *self.answer, checked)
            saved = partial(self.banner.tell, self.tr("Saved {0}.").format(path.name), "ok")
            task = save_report(self, draw, path, lambda _: saved(), self.banner.error)
            self.saving_bar.follow(task, self.tr("Saving"))

    def _remember(self) -> None:
        document, relay = self.document, self.document.relay
        state = StudyState(
            self.files.source,
            tuple(sorted(document.network.out_of_service)),
            (relay.line, relay.bus) if relay else (),
            self.zone1.value(),
            self.mode.switch.isChecked(),
        )
        keep(self._workspace, state)
