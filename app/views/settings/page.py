"""The Settings page: forms beside the plots on which the same settings are dragged."""

from collections.abc import Sequence

from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QStackedWidget, QWidget

from app.protection.advice import advise, by_key
from app.protection.registry import FUNCTIONS, enabled_functions
from app.views.curves.editor import EditableCurvePlots
from app.views.settings.editor import SettingsEditor
from app.views.settings.equation_form import EquationForm
from app.views.settings.equation_panel import EquationPanel
from app.views.settings.history import history_actions
from app.views.settings.line_notice import LineNotice
from app.views.settings.plane import SettingsPlane
from app.views.settings.zones import ZonesPanel
from app.views.widgets.basics import (
    ElidedLabel,
    Panel,
    column,
    holding,
    row,
    splitter,
    tool_button,
)
from app.views.widgets.feedback import Banner
from app.views.widgets.pages import Deferred
from app.views.workspace import Workspace

_MAX_WARNINGS = 3


class SettingsPage(QWidget):
    def __init__(self, workspace: Workspace, tools: Sequence[QAction] = ()) -> None:
        super().__init__()
        self._workspace, self._document = workspace, workspace.document
        self.editor = SettingsEditor(workspace.document, workspace.display)
        self._plane = Deferred(self._make_plane)
        self.zones = ZonesPanel(workspace.document, workspace.display)
        self.zones.hint.show_text(self.tr("Values in italics follow others."))
        self.banner, self.warnings = Banner(), Banner(closable=False)
        self.line_notice = LineNotice(workspace)
        self.history_actions = history_actions(self, workspace, self.banner)
        self.equations: EquationPanel | None = None
        self._lay_out([*tools, *self.history_actions])
        self._connect()
        settings = self._document.settings
        if not settings.distance.enabled and (functions := enabled_functions(settings)):
            self.editor.select(functions[0].section)
        elif self.line_notice.is_new:
            self.editor.select("system")
        self._show_section(self.editor.section)

    @property
    def plane(self) -> SettingsPlane:
        return self._plane.content()

    def _lay_out(self, tools: Sequence[QAction]) -> None:
        hint = self.tr("Drag ● for a reach and ◆ for an angle. Dotted zones are the device's.")
        plane = holding(column(self._plane, ElidedLabel(hint, "muted")))
        self._plane_panel = Panel(self.tr("R-X plane"), plane)
        self.curves = Deferred(self._make_curves)
        self._plots = QStackedWidget()
        self._plots.addWidget(self._plane_panel)
        self._plots.addWidget(Panel("", self.curves))
        right = holding(column(self._plots, self.warnings))
        self._name = ElidedLabel(kind="muted")
        left = holding(column(self.zones, self.editor))
        bar = row(*(tool_button(tool) for tool in tools), None, self._name)
        self.setLayout(layout := column(bar, self.banner, self.line_notice))
        layout.addWidget(splitter("settings-zones", (left, 8), (right, 7)), 1)

    def _connect(self) -> None:
        workspace = self._workspace
        self.zones.table.zone_chosen.connect(self.editor.select)
        self.editor.section_changed.connect(self._show_section)
        workspace.document.changed.connect(self._refresh)
        workspace.document.state_changed.connect(self._refresh_name)
        workspace.display.on_change(self, self._refresh)
        workspace.link.updated.connect(self._show_device)
        workspace.page_wanted.connect(self._answer_call)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()
        self._refresh_name()
        self._show_device()

    def _make_plane(self) -> SettingsPlane:
        plane = SettingsPlane(self._document, self._workspace.display)
        plane.handles.section_touched.connect(self.editor.select)
        plane.handles.released.connect(self._refresh)
        self._plane_panel.header.addWidget(tool_button(plane.fit_action))
        return plane

    def _make_curves(self) -> EditableCurvePlots:
        curves = EditableCurvePlots(self._document, self._workspace.display)
        curves.section_touched.connect(self.editor.select)
        return curves

    def _answer_call(self, page: str) -> None:
        if page == "settings":
            self.editor.show_mistake()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        line = self._workspace.line
        self.editor.in_miles = line is not None and line.in_miles
        advice = advise(self._document.settings, line)
        self.editor.show_warnings(by_key(advice))
        if self.equations is not None:
            self.equations.refresh()
        self.zones.table.show_warnings(by_key(advice))
        self.zones.setVisible(self._document.settings.distance.enabled)
        elsewhere = [item.text for item in advice if item.key not in self.editor.form.fields]
        if not (self._plane.is_built and self.plane.handles.dragging):
            self.warnings.tell("\n".join(elsewhere[:_MAX_WARNINGS]), "warning")
        self.line_notice.refresh()
        self._plane.tell("refresh", SettingsPlane.refresh)

    def _refresh_name(self) -> None:
        path = self._document.path
        unfiled = "" if self._workspace.history else self.tr("Not in a file")
        edits = self.tr("unsaved edits") * self._document.modified
        self._name.show_text(" · ".join(filter(None, (str(path or unfiled), edits))))

    def _show_device(self) -> None:
        if self.isVisible():
            held = self._workspace.link.state.settings
            self._plane.tell("device", lambda plane: plane.show_device(held))

    def _show_section(self, section: str) -> None:
        # Sections that belong to neither plot go with the protection that is in use.
        general = section in ("system", "measurement", "recording", "metering")
        on_curves = any(each.section == section for each in FUNCTIONS.values()) or (
            general and not self._document.settings.distance.enabled
        )
        form = self.editor.form
        if isinstance(form, EquationForm) and self.equations is None:
            self.equations = EquationPanel(self._workspace, form)
            self._plots.addWidget(Panel(self.tr("Live values"), self.equations))
        self._plots.setCurrentIndex(2 if isinstance(form, EquationForm) else int(on_curves))
        self.curves.tell("section", lambda view: view.show_section(section))
        self._plane.tell("section", lambda plane: plane.show_section(section))
        self._refresh()
