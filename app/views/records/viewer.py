"""One record: what happened, its traces and analysis, and what follows the cursor."""

from collections.abc import Callable

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QTabWidget, QWidget

from app.analysis.travelling.pair import WavePair
from app.views.records.account import groups
from app.views.records.account.bits import BitEditor
from app.views.records.account.figures import Group, answer, reason, when_and_where
from app.views.records.account.findings import Findings
from app.views.records.account.headline import Headline
from app.views.records.basis.bar import BasisBar
from app.views.records.channels import ChannelEditor
from app.views.records.commands import RecordCommands
from app.views.records.library.keeping import Keeping
from app.views.records.opened import OpenRecord
from app.views.records.prompts import Prompts
from app.views.records.report.command import Reporting
from app.views.records.result import Result
from app.views.records.side import Side
from app.views.records.traces.strip import TraceStrip
from app.views.swing.replay import ReplaySwing, has_swing_view
from app.views.travelling.view import WavesView
from app.views.widgets.basics import (
    Panel,
    column,
    holding,
    splitter,
    tool_button,
)
from app.views.widgets.feedback import Banner, TaskBar
from app.views.widgets.pages import Deferred, gather_updates, offer_tab
from app.views.workspace import Workspace


class Viewer(QWidget):
    def __init__(
        self, workspace: Workspace, keeping: Keeping, banner: Banner, bar: TaskBar
    ) -> None:
        super().__init__()
        self._display = workspace.display
        self.opened = OpenRecord(self, keeping, banner, bar)
        self.strip = TraceStrip(self.opened, workspace.display, banner)
        self.findings, self.channels = Deferred(Findings), Deferred(self._make_channels)
        self.bits = Deferred(lambda: self._make_bits(banner))
        self.swing = Deferred(lambda: ReplaySwing(workspace.display))
        self.waves = Deferred(self._make_waves)
        self.side = Side(self.opened, self.strip, workspace.display, banner)
        self.instruments = self.side.instruments
        self.commands = RecordCommands(
            self, workspace, self.opened, self.strip.overlay, banner, bar
        )
        self.reporting = Reporting(self.opened, self.strip, self.side, self.commands, banner)
        self.answer = Headline()
        self.basis = BasisBar(workspace, self.opened, keeping, banner)
        self.tabs = QTabWidget()
        self.prompts = Prompts(
            workspace, self.opened, self._show_channels, self.basis.edit_line.trigger
        )
        self.strip.traces.addAction(self.side.notes.mark)
        self._lay_out()
        self.opened.opened.connect(self._show_record)
        self.opened.analyzed.connect(self._show_analysis)
        self.strip.traces.cursor_moved.connect(self._follow_cursor)
        self._project = workspace.project
        self._plant = self._plant_now()
        if self._project is not None:
            self._project.changed.connect(self._follow_project)
        workspace.revised.connect(self.opened.look_again)
        self.tabs.currentChanged.connect(self._make_room)
        workspace.display.on_change(self, self._show_analysis)

    def menu_actions(self) -> list[QAction | None]:
        strip = self.strip
        return [
            self.reporting.save,
            self.side.notes.mark,
            *self.commands.all,
            None,
            *self.basis.all,
            None,
            strip.rms,
            strip.separate,
            *strip.zooms,
        ]

    def join_event(self, add_records: Callable[[], None], edit_line: Callable[[], None]) -> None:
        """In an event, the other end and the line's data are the event's own."""
        for item, slot in (
            (self.commands.other_end, add_records),
            (self.basis.edit_line, edit_line),
        ):
            item.triggered.disconnect()
            item.triggered.connect(slot)
        self._other_end.hide()

    def _lay_out(self) -> None:
        self.tabs.addTab(self.strip, self.tr("Traces"))
        self.tabs.addTab(self.findings, self.tr("Findings"))
        self.tabs.addTab(self.channels, self.tr("Channels"))
        self.tabs.addTab(self.bits, self.tr("Bits"))
        self.tabs.addTab(self.swing, self.tr("Power swing"))
        offer_tab(self.tabs, self.tabs.addTab(self.waves, self.tr("Travelling waves")), False)
        commands = self.commands
        named = (commands.other_end, self.reporting.save, commands.export)
        tools = [
            *map(tool_button, named),
            *(tool_button(x, False) for x in (commands.overlay, commands.play)),
        ]
        self._other_end = tools[0]
        words = column(self.answer, self.basis)
        words.setContentsMargins(4, 0, 0, 0)
        words.setSpacing(2)
        self._header = Panel(" ", holding(words), commands.saving_bar, *tools)
        body = splitter("viewer", (Panel("", self.tabs), 13), (self.side, 7))
        layout = column(self.prompts.banner, self._header, body)
        layout.setStretch(2, 1)
        self.setLayout(layout)

    def _plant_now(self) -> object:
        return self._project and (self._project.model.lines, self._project.model.relays)

    def _follow_project(self) -> None:
        """An event's notes are saved as they are typed, and need no new analysis."""
        before, self._plant = self._plant, self._plant_now()
        if before != self._plant:
            self.opened.look_again()

    def _make_channels(self) -> ChannelEditor:
        editor = ChannelEditor()
        editor.edited.connect(self.opened.assign)
        editor.code_page_chosen.connect(self._read_again)
        return editor

    def _make_bits(self, banner: Banner) -> BitEditor:
        editor = BitEditor(banner)
        editor.corrected.connect(self.opened.look_again)
        return editor

    def _show_channels(self) -> None:
        self.tabs.setCurrentWidget(self.channels)

    def _make_waves(self) -> WavesView:
        view = WavesView()
        view.timed.connect(self._follow_arrivals)
        return view

    def _read_again(self, encoding: str | None) -> None:
        if self.opened.source is not None and self.opened.source.path is not None:
            self.opened.read(self.opened.source.path, encoding)

    def _show_record(self) -> None:
        source = self.opened.source
        assert source is not None
        record, assignment = source.prepared.record, source.prepared.assignment
        waiting = self.tr("Analysing…")
        self.answer.show_groups([Group("", (reason(waiting),))], waiting)
        self.channels.tell(
            "channels", lambda view: view.show_assignment(record, assignment, source.circuits)
        )
        self.bits.tell("record", lambda view: view.show_record(record))
        self.channels.tell(
            "names",
            lambda view: view.show_code_page(source.encoding, changeable=source.path is not None),
        )
        self._show_analysis()

    def _show_analysis(self) -> None:
        source, result = self.opened.source, self.opened.result
        if source is None:
            return
        record, analysis = source.prepared.record, result.analysis if result else None
        names = [source.origin.relay, *when_and_where(record, analysis, source.origin.relay)]
        if source.kept is None or source.path not in (None, source.kept):
            names.append(source.title)  # a library's name for a file would only repeat the rest
        self._header.title.show_text(
            "  ·  ".join(dict.fromkeys(filter(None, names))) or source.title
        )
        self.findings.setEnabled(result is not None)
        self.side.show_result()
        if result is None or analysis is None:
            return
        offer_tab(self.tabs, self.tabs.indexOf(self.swing), has_swing_view(analysis))
        if has_swing_view(analysis):
            self.swing.tell("analysis", lambda view: view.show_analysis(record, analysis))
        self._show_findings(result)
        self._show_waves(result.both.waves if result.both else None)

    def _follow_arrivals(self, arrivals_s: tuple[float, float] | None) -> None:
        self.reporting.set_arrivals(arrivals_s)
        if self.opened.result is not None:
            self._show_findings(self.opened.result.timed_at(arrivals_s))

    def _show_findings(self, result: Result) -> None:
        secondary = self._display.secondary
        self.answer.show_groups(groups.headline(result, secondary), answer(result.analysis))
        count = len(groups.warnings(result).figures)
        self.tabs.setTabText(1, self.tr("Findings") + f" (⚠ {count})" * bool(count))
        self.findings.tell("result", lambda view: view.show_result(result, secondary))

    def _show_waves(self, pair: WavePair | None) -> None:
        """The tab comes to the front when it appears, as its fronts are what the place rests on."""
        tab = self.tabs.indexOf(self.waves)
        appears = pair is not None and not self.tabs.isTabVisible(tab)
        if pair is None and self.tabs.currentIndex() == tab:
            self.tabs.setCurrentIndex(0)
        offer_tab(self.tabs, tab, pair is not None)
        self.reporting.set_arrivals(None)
        if pair is not None:
            self.waves.tell("pair", lambda view: view.show_waves(pair))
        if appears:
            self.tabs.setCurrentIndex(tab)

    def _follow_cursor(self) -> None:
        self.swing.tell("time", lambda view: view.show_time(self.strip.traces.cursors[0]))

    def _make_room(self) -> None:
        """The views of swings and waves have diagrams of their own, and need the width."""
        self.side.setVisible(self.tabs.currentWidget() not in (self.swing, self.waves))
        gather_updates()
