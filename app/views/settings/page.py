"""The Settings page: forms beside the plots on which the same settings are dragged."""

from collections.abc import Sequence

from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QStackedWidget, QWidget

from app.protection.advice import advise
from app.protection.registry import FUNCTIONS, enabled_functions
from app.views.curves.editor import EditableCurvePlots
from app.views.settings.editor import SettingsEditor
from app.views.settings.plane import SettingsPlane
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
        self.plane = SettingsPlane(workspace.document, workspace.display)
        self.warnings = Banner(closable=False)
        hint = self.tr("Drag ● for a reach and ◆ for an angle. Dotted zones are the device's.")
        plane = holding(column(self.plane, ElidedLabel(hint, "muted")))
        panel = Panel(self.tr("R-X plane"), plane, tool_button(self.plane.fit_action))
        self.curves = Deferred(self._make_curves)
        self._plots = QStackedWidget()
        self._plots.addWidget(panel)
        self._plots.addWidget(Panel("", self.curves))
        right = holding(column(self._plots, self.warnings))
        self._name = ElidedLabel(kind="muted")
        self.setLayout(
            column(
                row(*(tool_button(tool) for tool in tools), None, self._name),
                splitter("settings", (self.editor, 5), (right, 7)),
            )
        )
        self.editor.section_changed.connect(self._show_section)
        self.plane.handles.section_touched.connect(self.editor.select)
        workspace.document.changed.connect(self._refresh)
        workspace.document.state_changed.connect(self._refresh_name)
        workspace.display.on_change(self, self._refresh)
        workspace.link.updated.connect(self._show_device)
        workspace.page_wanted.connect(self._answer_call)
        settings = self._document.settings
        if not settings.distance.enabled and (functions := enabled_functions(settings)):
            self.editor.select(functions[0].section)
        self._show_section(self.editor.section)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()
        self._refresh_name()
        self._show_device()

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
        advice = advise(self._document.settings)
        self.editor.show_warnings({item.key: item.text for item in advice})
        elsewhere = [item.text for item in advice if item.key not in self.editor.form.fields]
        self.warnings.tell("\n".join(elsewhere[:_MAX_WARNINGS]), "warning")
        self.plane.refresh()

    def _refresh_name(self) -> None:
        path = self._document.path
        name = self.tr("Not in a file") if path is None else str(path)
        self._name.show_text(name + self.tr(" · unsaved edits") * self._document.modified)

    def _show_device(self) -> None:
        if self.isVisible():
            self.plane.show_device(self._workspace.link.own_settings)

    def _show_section(self, section: str) -> None:
        # Sections that belong to neither plot go with the protection that is in use.
        general = section in ("system", "measurement", "recording", "metering")
        on_curves = any(each.section == section for each in FUNCTIONS.values()) or (
            general and not self._document.settings.distance.enabled
        )
        self._plots.setCurrentIndex(int(on_curves))
        self.curves.tell("section", lambda view: view.show_section(section))
        self.plane.show_section(section)
        self._refresh()
