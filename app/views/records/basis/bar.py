"""Whose line and settings the open record is judged by, and trying others on it."""

from PySide6.QtWidgets import QInputDialog, QMenu, QToolButton, QWidget

from app.analysis import wording
from app.analysis.analyze import Analysis
from app.formats.line_file import line_values
from app.model.line import Line
from app.model.settings import OURS, RelaySettings
from app.views.records.basis.line_dialog import LineDialog
from app.views.records.basis.settings_dialog import SettingsDialog
from app.views.records.basis.what_if import for_our_relay
from app.views.records.library.keeping import MOVE_ICON, Keeping
from app.views.records.opened import OpenRecord
from app.views.widgets.basics import ElidedLabel, action, column, label, row, tool_button
from app.views.widgets.feedback import Banner, confirm
from app.views.workspace import Workspace


class BasisBar(QWidget):
    def __init__(
        self, workspace: Workspace, opened: OpenRecord, keeping: Keeping, banner: Banner
    ) -> None:
        super().__init__()
        self._workspace, self._opened, self._banner = workspace, opened, banner
        self._what_if, self._keeping = opened.what_if, keeping
        self.line_dialog: LineDialog | None = None
        self.settings_dialog: SettingsDialog | None = None
        self.whose, self.misfit = ElidedLabel(kind="muted"), label(kind="warning", wrap=True)
        # In the row, since a line of its own would move the plane from under a drag.
        self.mark = label(self.tr("⚠ What-if: no relay is changed."), "warning")
        self._make_actions()
        others = tool_button(action(self, self.tr("What if"), icon="flask-outline"))
        others.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        others.setMenu(menu := QMenu(others))
        menu.addActions([self.edit_settings, self.usual_zones, self.try_relays])
        self._apply_button, self._drop_button = tool_button(self.apply), tool_button(self.drop)
        tools = (tool_button(self.assign), tool_button(self.edit_line), others, self._apply_button)
        layout = column(self.misfit, row(self.mark, self._drop_button, self.whose, None, *tools))
        layout.setSpacing(2)
        self.setLayout(layout)
        opened.opened.connect(self._show_record)
        opened.analyzed.connect(self._refresh)
        self._what_if.changed.connect(self._refresh)
        workspace.relay_changed.connect(self._refresh)
        self._refresh()

    def _make_actions(self) -> None:
        self.edit_line = action(
            self, self.tr("Enter the line's data…"), self._edit_line, icon="pencil-outline"
        )
        self.edit_line.setIconText(self.tr("Line data"))
        self.edit_settings = action(self, self.tr("Try other settings…"), self._edit_settings)
        self.usual_zones = action(self, self.tr("Try zones of 80 % and 120 %"), self._try_usual)
        self.try_relays = action(self, self.tr("Try the settings in the editor"), self._try_relays)
        self.apply = action(
            self, self.tr("Apply these settings to a relay's editor…"), self._apply, icon="import"
        )
        self.apply.setIconText(self.tr("Apply…"))
        self.assign = action(
            self, self.tr("Move this record to a relay…"), self._assign, icon=MOVE_ICON
        )
        self.assign.setIconText(self.tr("Relay…"))
        self.drop = action(self, self.tr("Drop the what-if"), self._drop, icon="close")
        self.drop.setIconText(self.tr("Drop"))
        self.all = [self.edit_line, self.edit_settings, self.usual_zones, self.try_relays]
        self.all += [self.apply, self.drop, self.assign]

    def _show_record(self, new: bool) -> None:
        if new:
            self._close_dialogs()
        self._refresh()

    def _close_dialogs(self) -> None:
        for dialog in filter(None, (self.line_dialog, self.settings_dialog)):
            dialog.close()

    def _refresh(self) -> None:
        result, what_if = self._opened.result, self._what_if
        basis = result.analysis.basis if result else None
        self.whose.show_text(wording.whose(basis) if basis else "")
        self.misfit.setText(basis.misfit if basis else "")
        self.misfit.setVisible(bool(self.misfit.text()))
        self.mark.setVisible(what_if.active)
        self._drop_button.setVisible(what_if.active)
        source = self._opened.source
        self.assign.setEnabled(bool(basis and source and source.home and self._keeping.relays))
        self.drop.setEnabled(what_if.active)
        self.edit_line.setEnabled(basis is not None)
        self.edit_settings.setEnabled(basis is not None and what_if.document.ours)
        self.usual_zones.setEnabled(basis is not None and basis.line is not None)
        self.try_relays.setEnabled(basis is not None and self._workspace.settings is not None)
        has_target = self._workspace.ours or bool(self._keeping.relays)
        self.apply.setEnabled(bool(basis and basis.settings) and has_target)
        self._apply_button.setVisible(self.apply.isEnabled())
        if self.settings_dialog and not what_if.document.ours:
            self.settings_dialog.close()

    def _edit_line(self) -> None:
        if self.line_dialog is None:
            self.line_dialog = LineDialog(self)
            self.line_dialog.entered.connect(self._what_if.try_line)
            self.line_dialog.keep_wanted.connect(self._keep_line)
        source, result = self._opened.source, self._opened.result
        if source and result:
            basis = result.analysis.basis
            data = self._what_if.line or (None if basis.line else source.origin.beside)
            line, ratios = (data.line, data) if data else (basis.line or Line(), basis.ratings)
            self.line_dialog.show_values(line_values(line, ratios.ct_ratio, ratios.vt_ratio))
            # A relay's line would outrank it, and is edited in the project.
            relays = source.origin.line
            self.line_dialog.keep.setEnabled(relays is None or relays.z1 is None)
        self.line_dialog.show()
        self.line_dialog.raise_()

    def _keep_line(self) -> None:
        self._opened.keep_line()
        self._close_dialogs()

    def _edit_settings(self) -> None:
        if self.settings_dialog is None:
            display = self._workspace.display
            self.settings_dialog = SettingsDialog(self, self._what_if.document, display)
        self.settings_dialog.show()
        self.settings_dialog.raise_()

    def _try_usual(self) -> None:
        if result := self._opened.result:
            with self._banner.errors():
                self._what_if.try_usual_zones(result.analysis.basis)

    def _try_relays(self) -> None:
        if settings := self._workspace.settings:
            self._what_if.try_settings(settings)

    def _assign(self) -> None:
        if (source := self._opened.source) and source.home:
            self._keeping.ask_for_relay([source.home], source.encoding)

    def _drop(self) -> None:
        self._close_dialogs()
        self._what_if.drop()

    def _target(self) -> Workspace | None:
        """The relay on show, or else one that the engineer chooses."""
        own = self._workspace
        if own.relay.name or own.ours or own.project is None:
            return own
        title, question = self.tr("Apply settings"), self.tr("To the editor of:")
        name, agreed = QInputDialog.getItem(self, title, question, self._keeping.relays, 0, False)
        relay = own.project.model.relay(name) if agreed else None
        return own.sibling(relay) if relay else None

    def _apply(self) -> None:
        result = self._opened.result
        if result is None or (target := self._target()) is None:
            return
        name = target.relay.name or self.tr("this relay")
        if (settings := _in_terms_of(target, result.analysis)) is None:
            text = self.tr("These settings cannot be put in the terms of {relay}.")
            self._banner.error(text.format(relay=name))
            return
        question = self.tr(
            "Put the settings that this record is replayed with in the editor of {relay}?\n\n"
            "Nothing is saved or sent, and Undo reverses it."
        ).format(relay=name)
        if confirm(self, self.tr("Apply settings"), question, self.tr("Apply")):
            target.any_document.replace(settings, self.tr("Apply a record's settings"))
            target.show_wanted.emit()
            target.page_wanted.emit("settings")


def _in_terms_of(target: Workspace, analysis: Analysis) -> RelaySettings | None:
    if target.ours:
        return for_our_relay(analysis, target.document.settings)
    used = analysis.basis.settings
    return used if used and used.family == (target.settings or used).family != OURS else None
