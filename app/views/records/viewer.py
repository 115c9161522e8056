"""One record: what happened, its traces and analysis, and what follows the cursor."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QTabWidget, QWidget

from app.views.records.channels import ChannelEditor
from app.views.records.commands import RecordCommands
from app.views.records.findings import Findings, answer
from app.views.records.instruments import Instruments
from app.views.records.line_dialog import LineDialog
from app.views.records.opened import OpenRecord
from app.views.records.strip import TraceStrip
from app.views.swing.replay import ReplaySwing, has_swing_view
from app.views.widgets.basics import (
    ElidedLabel,
    Panel,
    action,
    column,
    holding,
    label,
    row,
    splitter,
    tool_button,
)
from app.views.widgets.feedback import Banner, TaskBar
from app.views.widgets.pages import Deferred, gather_updates
from app.views.workspace import Workspace


class Viewer(QWidget):
    def __init__(self, workspace: Workspace, banner: Banner, bar: TaskBar) -> None:
        super().__init__()
        self._workspace, self._display = workspace, workspace.display
        self.line_dialog: LineDialog | None = None
        self.opened = OpenRecord(self, workspace.document, banner, bar)
        self.strip = TraceStrip(self.opened, workspace.display, banner)
        self.findings, self.channels = Deferred(Findings), Deferred(self._make_channels)
        self.swing = Deferred(lambda: ReplaySwing(workspace.display))
        self.commands = RecordCommands(
            self, workspace, self.opened, self.strip.overlay, banner, bar
        )
        self.answer = label(wrap=True)
        self.answer.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.misfit = label(kind="warning", wrap=True)
        self.guess = ElidedLabel(kind="muted")
        self.settings = QComboBox()
        self.settings.addItems([self.tr("The record's settings"), self.tr("The editor's settings")])
        self.settings.setToolTip(self.tr("The line data and zones to locate and replay with"))
        self.edit_line = action(
            self, self.tr("Enter the line's data…"), self._edit_line, icon="pencil-outline"
        )
        self.edit_line.setIconText(self.tr("Line data"))
        self.tabs = QTabWidget()
        self.instruments = Instruments(self.strip.traces, workspace.document, workspace.display)
        self._lay_out()
        self.settings.activated.connect(lambda index: self.opened.choose_settings(index == 1))
        self.opened.opened.connect(self._show_record)
        self.opened.analyzed.connect(self._show_analysis)
        self.strip.traces.cursor_moved.connect(self._follow_cursor)
        self.tabs.currentChanged.connect(self._make_room)
        workspace.display.on_change(self, self._show_analysis)

    def menu_actions(self) -> list[QAction | None]:
        strip = self.strip
        return [*self.commands.all, self.edit_line, None, strip.rms, strip.separate, *strip.zooms]

    def _lay_out(self) -> None:
        self.tabs.addTab(self.strip, self.tr("Traces"))
        self.tabs.addTab(self.findings, self.tr("Analysis"))
        self.tabs.addTab(self.channels, self.tr("Channels"))
        self.tabs.addTab(self.swing, self.tr("Power swing"))
        commands = self.commands
        tools = [
            tool_button(item)
            for item in (commands.report, commands.export, commands.overlay, commands.play)
        ]
        basis = (self.settings, tool_button(self.edit_line), tool_button(commands.adopt, False))
        words = column(self.answer, self.misfit, row(self.guess, None, *basis))
        words.setContentsMargins(4, 0, 0, 0)
        words.setSpacing(2)
        self._header = Panel(" ", holding(words), commands.saving_bar, *tools)
        layout = column(
            self._header, splitter("viewer", (Panel("", self.tabs), 13), (self.instruments, 7))
        )
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def _make_channels(self) -> ChannelEditor:
        editor = ChannelEditor()
        editor.edited.connect(self.opened.assign)
        editor.code_page_chosen.connect(self._read_again)
        return editor

    def _edit_line(self) -> None:
        self.line_dialog = self.line_dialog or LineDialog(self, self._workspace)
        self.line_dialog.show()
        self.line_dialog.raise_()

    def _read_again(self, encoding: str | None) -> None:
        if self.opened.source is not None and self.opened.source.path is not None:
            self.opened.read(self.opened.source.path, encoding)

    def _show_record(self) -> None:
        source = self.opened.source
        assert source is not None
        record, assignment = source.prepared.record, source.prepared.assignment
        self._header.title.show_text(source.title)
        self.answer.setText(self.tr("Analysing…"))
        self.guess.show_text(assignment.describe(record))
        self.channels.tell(
            "channels", lambda view: view.show_assignment(record, assignment, source.circuits)
        )
        self.channels.tell(
            "names",
            lambda view: view.show_code_page(source.encoding, changeable=source.path is not None),
        )
        self.settings.setItemText(0, self.tr("The record's settings"))
        self._show_analysis()

    def _show_analysis(self) -> None:
        prepared, result = self.opened.prepared, self.opened.result
        if prepared is None:
            return
        units = prepared.units(self._display.secondary)
        used_editor = result.analysis.source == "given" if result else self.opened.use_editor
        self.settings.setCurrentIndex(int(used_editor))
        self.findings.setEnabled(result is not None)
        self.misfit.setText(result.analysis.misfit if result else "")
        self.misfit.setVisible(bool(self.misfit.text()))
        if result is None:
            self.instruments.show_record(prepared.probe, units, None, None)
            return
        record, analysis = prepared.record, result.analysis
        self.tabs.setTabEnabled(self.tabs.indexOf(self.swing), has_swing_view(analysis))
        if has_swing_view(analysis):
            self.swing.tell("analysis", lambda view: view.show_analysis(record, analysis))
        self.answer.setText(answer(analysis))
        if analysis.settings is None:
            self.settings.setItemText(0, self.tr("No line data"))
        count = len(analysis.warnings)
        self.tabs.setTabText(1, self.tr("Analysis") + f" (⚠ {count})" * bool(count))
        self.findings.tell("analysis", lambda view: view.show_analysis(record, analysis, units))
        self.instruments.show_record(prepared.probe, units, analysis, result.locus)

    def _follow_cursor(self) -> None:
        self.swing.tell("time", lambda view: view.show_time(self.strip.traces.cursors[0]))

    def _make_room(self) -> None:
        """The swing view has an R-X plane of its own, and needs the width."""
        self.instruments.setVisible(self.tabs.currentWidget() is not self.swing)
        gather_updates()
