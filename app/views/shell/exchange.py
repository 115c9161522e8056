"""Settings to and from other programs and paper: RIO zones and the settings sheet."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from app.errors import FileError
from app.model.settings import RelaySettings
from app.views.makers.actions import MakerActions
from app.views.shell.menus import Entry
from app.views.tasks import save_report
from app.views.widgets.basics import action
from app.views.widgets.feedback import Banner, TaskBar
from app.views.widgets.files import ask_open, ask_save
from app.views.workspace import Workspace


class Exchange(QObject):
    succeeded = Signal(str)

    def __init__(self, window: QWidget, workspace: Workspace, banner: Banner) -> None:
        super().__init__(window)
        self._window, self._workspace, self._banner = window, workspace, banner
        self._document, self._display = workspace.any_document, workspace.display
        self.bar, self.makers = TaskBar(), MakerActions(window, workspace, banner)
        self.import_rio = action(window, self.tr("O&verlay RIO zones…"), self._import)
        self.clear_rio = action(window, self.tr("Remove the overlaid &zones"), self._clear)
        self.export_rio = action(window, self.tr("&Export zones as RIO…"), self._export)
        self.sheet = action(window, self.tr("Save a settings s&heet…"), self._print, "Ctrl+P")
        self._display.changed.connect(self._offer)
        workspace.settings_changed.connect(self._offer)
        self._offer()

    def entries(self) -> list[Entry]:
        return [*self.makers.all, self.sheet, self.export_rio, self.import_rio, self.clear_rio]

    def overlay(self, path: Path) -> None:
        from app.formats.families import supply
        from app.formats.rio.read import read_rio

        with self._banner.errors():
            own = self._document.neutral
            read = supply(read_rio(path), ct_ratio=own.ct_ratio, vt_ratio=own.vt_ratio)
            if read.needs and not read.zones:
                cause = self.tr("is in secondary ohms, and this relay's ratios are not known.")
                raise FileError(path, cause)
            self._display.set_overlay((*read.zones, *read.areas))
            self.succeeded.emit(
                self.tr("The zones of {0} are on every R-X plane.").format(path.name)
            )

    def _import(self) -> None:
        filters = self.tr("RIO (*.rio *.RIO);;All files (*)")
        if path := ask_open(self._window, self.tr("Overlay RIO zones"), filters):
            self.overlay(path)

    def _clear(self) -> None:
        self._display.set_overlay(())

    def _offer(self) -> None:
        settings = self._document.neutral
        self.clear_rio.setEnabled(bool(self._display.overlay))
        self.export_rio.setEnabled(bool(settings.zones))
        self.sheet.setEnabled(bool(settings.values))

    def _finished(self) -> RelaySettings:
        self._document.finished()
        return self._workspace.of_use(self._document.neutral)

    def _export(self) -> None:
        from app.formats.rio.write import write_rio

        with self._banner.errors():
            settings = self._finished()
            if path := self._ask_where(self.tr("Export zones"), "rio"):
                write_rio(settings, path)
                self._saved(path)

    def _print(self) -> None:
        from app.views.dsp56807.sheet import draw_mho_sheet
        from app.views.studies.sheet import draw_settings_sheet

        with self._banner.errors():
            draw = partial(draw_settings_sheet, self._finished())
            if self._workspace.has_one_zone:
                draw = partial(draw_mho_sheet, self._finished(), self._workspace.relay.name)
            if path := self._ask_where(self.tr("Save a settings sheet"), "pdf"):
                task = save_report(self, draw, path, self._saved, self._banner.error)
                self.bar.follow(task, self.tr("Saving"))

    def _ask_where(self, title: str, suffix: str) -> Path | None:
        name = f"{self._document.neutral.name or self.tr('settings')}.{suffix}"
        return ask_save(self._window, title, f"{suffix.upper()} (*.{suffix})", name)

    def _saved(self, path: Path) -> None:
        self.succeeded.emit(self.tr("Saved {0}.").format(path.name))
