"""The Settings page of another maker's relay, whose settings come from a file or are typed in."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QWidget

from app.errors import FileError
from app.formats import entered
from app.formats.scl import zones as scl
from app.formats.sel import zones as sel
from app.model.settings import OURS, RelaySettings
from app.protection.advice import advise, by_key
from app.views.makers.change_list import ChangeList
from app.views.makers.choose import ask_settings
from app.views.settings.details import GENERAL, VALUES, ZONE, Details
from app.views.settings.history import history_actions
from app.views.settings.line_notice import LineNotice
from app.views.settings.plane import SettingsPlane
from app.views.settings.zones import ZonesPanel
from app.views.widgets.basics import (
    ElidedLabel,
    Panel,
    action,
    column,
    holding,
    row,
    splitter,
    tool_button,
)
from app.views.widgets.feedback import Banner
from app.views.widgets.pages import offer_tab
from app.views.workspace import Workspace

_MAX_WARNINGS = 4


class ForeignSettingsPage(QWidget):
    def __init__(self, workspace: Workspace, tools: Sequence[QAction] = ()) -> None:
        super().__init__()
        self._workspace, self._document = workspace, workspace.any_document
        self._family, self._change_count = "", 0
        self._held: RelaySettings | None = None  # by the device
        self.banner, self.warnings = Banner(), Banner(closable=False)
        self.add_zone = action(self, self.tr("Add zone"), self._add_zone, icon="plus")
        self.remove_zone = action(self, self.tr("Remove zone"), self._remove_zone, icon="minus")
        self._buttons = tool_button(self.add_zone), tool_button(self.remove_zone)
        self.zones = ZonesPanel(self._document, workspace.display, *self._buttons)
        self.details = Details(self._document, workspace.display)
        self.changes = ChangeList(workspace, self.banner)
        self._changes_tab = self.details.addTab(self.changes, "")
        self.plane = SettingsPlane(self._document, workspace.display)
        self.line_notice, self._state = LineNotice(workspace), ElidedLabel(kind="muted")
        self.history_actions = history_actions(self, workspace, self.banner)
        self._lay_out([*tools, *self.history_actions])
        self.plane.handles.offer("")
        self.zones.table.zone_chosen.connect(self.details.show_zone)
        self._document.state_changed.connect(self._refresh)
        workspace.display.on_change(self, self._refresh)
        workspace.link.updated.connect(self._show_device)
        self.changes.start_chosen.connect(self._refresh)
        self.plane.handles.released.connect(self._refresh)
        workspace.revised.connect(self._refresh)
        workspace.changes_wanted.connect(self._show_changes)

    def open_file(self, path: Path) -> None:
        """Take this file's settings as the relay's. It can be undone."""
        self.banner.clear()
        with self.banner.errors():
            if (settings := ask_settings(self, path)) is None:
                return
            if settings.family == OURS:
                raise FileError(path, self.tr("is for a Mhoscope relay, and this is not one."))
            if settings.family == scl.FAMILY and not scl.has_reaches(settings.values):
                raise FileError(path, settings.warnings[0])  # and the relay keeps what it has
            self._document.replace(settings, self.tr("Open {0}").format(path.name))
            if self._workspace.history is not None:
                self._workspace.save_revision(self.tr("From {0}").format(path.name))

    def showEvent(self, event: QShowEvent) -> None:
        self._held = self._workspace.link.state.settings
        self._refresh()

    def _lay_out(self, tools: Sequence[QAction]) -> None:
        hint = self.tr("Drag ● to move a zone. Dashed: ground. Dotted: before the changes.")
        self._legend = ElidedLabel(hint, "muted")
        plane = holding(column(self.plane, self._legend))
        panel = Panel(self.tr("R-X plane"), plane, tool_button(self.plane.fit_action))
        left = holding(column(self.zones, Panel("", self.details)))
        both = splitter("foreign", (left, 8), (holding(column(panel, self.warnings)), 7))
        bar = row(*(tool_button(tool) for tool in tools), None, self._state)
        self.setLayout(layout := column(bar, self.banner, self.line_notice))
        layout.addWidget(both, 1)

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        settings = self._document.neutral
        typed = settings.family == entered.FAMILY
        advice = advise(settings, self._workspace.line)
        self.zones.table.show_warnings(by_key(advice))
        self.zones.table.setVisible(bool(self.zones.table.rows))
        self._legend.setVisible(bool(settings.zones))
        self.zones.hint.show_text(self._hint(typed))
        self.details.show_advice(by_key(advice))
        if settings.family != self._family:
            self._family = settings.family
            self.details.setCurrentIndex(GENERAL if typed or settings.needs else VALUES)
        for each in self._buttons:
            each.setVisible(typed)
        self.remove_zone.setEnabled(self.details.isTabVisible(ZONE))
        reasons = settings.warnings if typed or not self.zones.table.rows else ()
        texts = [*reasons, *(item.text for item in advice)]
        if not self.plane.handles.dragging:
            self.warnings.tell("\n".join(texts[:_MAX_WARNINGS]), "warning")
        self._state.show_text(self.tr("Unsaved edits") if self._document.modified else "")
        self.line_notice.refresh()
        self._list_changes()
        self.plane.show_device(self.changes.before or self._held)
        self.plane.refresh()

    def _list_changes(self) -> None:
        """The first edit brings the list to the front."""
        count = self.changes.refresh()
        self.details.setTabText(self._changes_tab, self.tr("Changes ({0})").format(count))
        can_change = self._family == sel.FAMILY and bool(self.zones.table.rows)
        offer_tab(self.details, self._changes_tab, can_change or count > 0)
        if count and not self._change_count and self._document.modified:
            self._show_changes()
        self._change_count = count

    def _show_changes(self) -> None:
        self.details.setCurrentWidget(self.changes)

    def _hint(self, typed: bool) -> str:
        if self.zones.table.rows:
            return ""
        if typed:
            return self.tr("Open a settings file, or add zones.")
        if self._document.neutral.needs:
            return self.tr("Enter what the file leaves out, under Line and ratios.")
        return self.tr("No zone is known to be on.")

    def _show_device(self) -> None:
        held = self._workspace.link.state.settings
        if self.isVisible() and held is not self._held:
            self._held = held
            self._refresh()

    def _add_zone(self) -> None:
        taken = entered.zone_numbers(self._document.neutral.values)
        section = f"zone{min(set(range(1, len(taken) + 2)) - set(taken))}"
        with self.banner.errors():
            start = {f"{section}.shape": "mho", f"{section}.direction": "forward"}
            self._document.edit(start, self.add_zone.text())
            self.details.show_zone(section)
            self.details.setCurrentIndex(ZONE)
            self._refresh()
            if self.details.zone is not None:
                self.details.zone.fields[f"{section}.reach_ohm"].setFocus()

    def _remove_zone(self) -> None:
        values, prefix = self._document.neutral.values, f"{self.details.section}."
        if keys := [key for key in values if key.startswith(prefix)]:
            self._document.edit(dict.fromkeys(keys), self.remove_zone.text())
