"""The setting study: a network on the left, and what it means for the relay on the right."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QScrollArea, QSpinBox, QStackedWidget, QWidget

from app.declarations.schema import declarations
from app.grid.network.files import KINDS
from app.grid.network.model import Terminal
from app.progress import Progress
from app.protection.settings.system import System
from app.studies.zones.outages import OutageTable, single_outages, zones_in_force
from app.studies.zones.study import DEFAULT_ZONE1, ZONE1_RANGE, Study, study
from app.views.studies.adapter import Adapter
from app.views.studies.diagram import Diagram
from app.views.studies.layout import MOST_BUSES
from app.views.studies.memory import StudyState, keep, recall
from app.views.studies.network import NetworkDocument, NetworkFiles, sentence
from app.views.studies.results import CoverageBars, FaultProbe, Outages, Reaches
from app.views.studies.study_report import draw_study_report
from app.views.studies.tables import ElementTable
from app.views.tasks import Task, run_task, save_report
from app.views.widgets.basics import (
    ElidedLabel,
    Panel,
    Switch,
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
from app.views.widgets.pages import Deferred
from app.views.workspace import Workspace

_Answer = tuple[Study, OutageTable]


class SettingStudy(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._task: Task[_Answer] | None = None
        self._network_changed = self._outdated = True
        self.answer: _Answer | None = None
        self.banner, self.problems = Banner(), Banner(closable=False)
        self.document = NetworkDocument(self)
        self.files = NetworkFiles(self, self.document, self.banner)
        self.adapter = Adapter(self, workspace, self.banner)
        self.apply_action = action(
            self, self.tr("Put in the settings"), self._apply, "Ctrl+Shift+Return"
        )
        self.report_action = action(
            self, self.tr("Save the study as a PDF…"), self._report, icon="file-pdf-box"
        )
        self.report_action.setIconText(self.tr("Report"))
        self.saving_bar = TaskBar()
        self.row_actions = [
            action(self, text, partial(self._on_table, method), icon=icon)
            for text, method, icon in (
                (self.tr("Add a row"), ElementTable.add_row, "plus"),
                (self.tr("Remove the selected rows"), ElementTable.remove_rows, "minus"),
            )
        ]
        self.reaches, self.coverage = Reaches(), CoverageBars()
        self.outages, self.probe = Outages(), FaultProbe()
        left = splitter(
            "study-left", (self._network_panel(), 6), (self._outage_panel(), 5), vertical=True
        )
        body = splitter("study", (left, 13), (self._result_column(), 7))
        # Messages go below, so that the diagram stays under the pointer.
        layout = column(self._controls(), body, self.problems, self.banner)
        layout.setStretchFactor(body, 1)
        self.setLayout(layout)
        self._connect()

    def _connect(self) -> None:
        workspace, adaptive = self._workspace, self.adapter.adaptive_action
        if (state := recall(workspace)) and self.files.restore(state):
            with QSignalBlocker(self.zone1):
                self.zone1.setValue(state.zone1_pct)
            adaptive.setChecked(state.adaptive)
        for signal in (self.document.changed, self.files.source_changed):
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
            *self.row_actions,
            self.apply_action,
            self.report_action,
            adapter.fault_action,
            adapter.adaptive_action,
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
        adaptive = self.adapter.adaptive_action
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

    def _network_panel(self) -> Panel:
        self.diagram = Diagram(self.document)
        self.tables = [Deferred(partial(ElementTable, self.document, kind)) for kind in KINDS]
        self.stack = QStackedWidget()
        for widget in (_scrolling(self.diagram), *self.tables):
            self.stack.addWidget(widget)
        names = self.tr("Sources"), self.tr("Lines"), self.tr("Transformers"), self.tr("Loads")
        self.switch = Switch(self.tr("Diagram"), *names)
        self.switch.changed.connect(self._show_view)
        self.hint = ElidedLabel(kind="muted")
        for item, text in zip(self.row_actions, (self.tr("Add"), self.tr("Remove")), strict=True):
            item.setIconText(text)
        self.add, self.remove = map(tool_button, self.row_actions)
        panel = Panel("", self.stack, self.hint, self.add, self.remove)
        panel.header.insertWidget(0, self.switch)
        self._show_view(0)
        return panel

    def _outage_panel(self) -> Panel:
        return Panel(self.tr("Single outages"), self.outages)

    def _result_column(self) -> QWidget:
        self.method = QComboBox()
        self.method.setAccessibleName(self.tr("Zone 2 to use"))
        self.method.addItems([self.tr("Every-outage Z2"), self.tr("Conventional Z2")])
        self.method.addItems([self.tr("Least-infeed Z2"), self.tr("Adaptive Z2")])
        self.apply_button = button(self.apply_action.text(), self.apply_action.trigger, True)
        coverage = Panel(self.tr("Zone 2 on the remote lines"), _scrolling(self.coverage))
        coverage.header.addWidget(label(self.tr("mark: end of their zone 1"), "muted"))
        coverage.setFixedHeight(128)
        layout = column(coverage, Panel(self.tr("Any fault"), self.probe))
        layout.insertWidget(
            0, Panel(self.tr("Reaches"), self.reaches, self.method, self.apply_button), 1
        )
        return holding(layout)

    def _show_view(self, index: int) -> None:
        self.stack.setCurrentIndex(index)
        self.hint.setVisible(index == 0)
        for tool in (self.add, self.remove):
            tool.setVisible(index > 0)
            tool.defaultAction().setEnabled(index > 0)

    def _on_table(self, method: Callable[[ElementTable], None]) -> None:
        method(self.tables[self.switch.index - 1].content())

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
        hint = self.tr("Click an element to take it out of service. ")
        if len(document.network.by_bus) > MOST_BUSES:
            hint += self.tr("The nearest {0} buses are shown. ").format(MOST_BUSES)
        self.hint.show_text(hint)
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
        zones = zones_in_force(self._workspace.document.settings)

        def work(progress: Progress) -> _Answer:
            result = study(network, relay, fraction)
            return result, single_outages(result, zones, progress)

        self._set_ready(False)
        self._task = run_task(self, work, self._done, self._fail)

    def _done(self, answer: _Answer) -> None:
        self.answer = answer
        self.problems.tell("\n".join(answer[0].warnings), "warning")
        self._set_valid(True)
        self._show()
        if self._network_changed:
            self._network_changed = False
            self.adapter.follow(*answer)

    def _fail(self, message: str) -> None:
        self.problems.error(sentence(message))
        self._set_valid(False)
        self.adapter.follow(None)

    def _set_valid(self, valid: bool) -> None:
        self._set_ready(valid)
        for part in (self.reaches, self.coverage, self.outages, self.probe):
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
        self.coverage.show_study(result)
        self.outages.show_table(table, units)
        self.probe.show_study(result, units)

    def _apply(self) -> None:
        if self.answer:
            result, table = self.answer
            zone2 = (table.fixed, result.conventional, result.least_infeed, result.adaptive)
            self.adapter.put_in_editor(result, table, zone2[self.method.currentIndex()])

    def _report(self) -> None:
        title = self.tr("Setting study")
        if self.answer and (path := ask_save(self, title, self.tr("PDF (*.pdf)"), f"{title}.pdf")):
            checked = self.tr("the settings of {0}")
            checked = checked.format(self._workspace.document.settings.system.name)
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
            self.adapter.adaptive_action.isChecked(),
        )
        keep(self._workspace, state)


def _scrolling(widget: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setWidget(widget)
    return area
