"""What can be done with the open record: add its other end, export, overlay, and play."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QCoreApplication, QObject
from PySide6.QtWidgets import QWidget

from app.analysis.replay import analog_input
from app.device.state import SIMULATED_PORT
from app.dsp.signals import Floats
from app.formats.comtrade.layout import Form
from app.formats.files import destination, write_record
from app.formats.finding import RECORD_SUFFIXES
from app.model.project import Relay
from app.views.records.opened import OpenRecord
from app.views.records.traces.overlay import OverlayBar
from app.views.tasks import run_task
from app.views.widgets.basics import action, plain_tip
from app.views.widgets.feedback import Banner, TaskBar
from app.views.widgets.files import ask_open, ask_save_as, may_replace
from app.views.workspace import Workspace


def record_filters(settings: Sequence[str] = ()) -> str:
    """The suffixes of `settings` are listed with the records, so that both can be chosen."""
    suffixes = dict.fromkeys((*RECORD_SUFFIXES, *settings))
    patterns = " ".join(f"*{case(each)}" for each in suffixes for case in (str.lower, str.upper))
    text = QCoreApplication.translate("Records", "Records ({0});;All files (*)")
    if settings:
        text = QCoreApplication.translate("Records", "Records and settings ({0});;All files (*)")
    return text.format(patterns)


class RecordCommands(QObject):
    def __init__(
        self,
        view: QWidget,
        workspace: Workspace,
        opened: OpenRecord,
        overlay: OverlayBar,
        banner: Banner,
        bar: TaskBar,
    ) -> None:
        super().__init__(view)
        self._view, self._workspace, self._opened = view, workspace, opened
        self._overlay, self._banner, self._bar = overlay, banner, bar
        self.saving_bar = TaskBar()  # so that opening another record cancels no save
        self.other_end = action(
            view, self.tr("Add the other end…"), self._ask_other_end, icon="arrow-left-right"
        )
        self.export = action(
            view, self.tr("Export the record…"), self._export, "Ctrl+E", "export-variant"
        )
        self.overlay = action(
            view, self.tr("Overlay a second record…"), self._ask_overlay, icon="layers-outline"
        )
        self.play = action(
            view, self.tr("Play into the simulated relay"), self._play, icon="play-outline"
        )
        self.all = [self.other_end, self.export, self.overlay, self.play]
        short = (self.tr("Other end"), self.tr("Export"), self.tr("Overlay"), self.tr("Play"))
        for item, text in zip(self.all, short, strict=True):
            item.setIconText(text)
        for signal in (opened.opened, opened.analyzed, workspace.link.session_changed):
            signal.connect(self._offer)
        self._offer()

    def _offer(self) -> None:
        result, session = self._opened.result, self._workspace.link.session
        simulated = bool(self._simulated_relay() or (session and session.test_set is not None))
        self.export.setEnabled(self._opened.source is not None)
        source, has_project = self._opened.source, self._workspace.project is not None
        self.other_end.setEnabled(bool(result and source and source.home and has_project))
        self.overlay.setEnabled(result is not None)
        self.play.setEnabled(result is not None and bool(result.prepared.phases) and simulated)
        self.play.setToolTip(
            "" if simulated else plain_tip(self.tr("Connect to a simulated device first."))
        )

    def _simulated_relay(self) -> Relay | None:
        """The project's first, for a record that is not shown under a simulated relay."""
        own = self._workspace
        if own.project is None or own.relay.port == SIMULATED_PORT:
            return None
        return next((r for r in own.project.model.relays if r.port == SIMULATED_PORT), None)

    def file_name(self, suffix: str) -> str:
        source = self._opened.source
        return (
            source.path.stem if source and source.path else source.title if source else ""
        ) + suffix

    def _tell_saved(self, path: Path) -> None:
        self._banner.tell(self.tr("Saved {0}").format(path), "ok")

    def _ask_other_end(self) -> None:
        path = ask_open(self._view, self.tr("The record of the line's other end"), record_filters())
        if path and (source := self._opened.source) and source.home:
            self._workspace.event_wanted.emit([source.home, path])

    def _export(self) -> None:
        forms = {
            self.tr("COMTRADE, exact (*.cfg)"): Form.EXACT,
            self.tr("COMTRADE 1999, 16-bit, for test sets (*.cfg)"): Form.BINARY_1999,
            self.tr("COMTRADE 1999, ASCII (*.cfg)"): Form.ASCII_1999,
            self.tr("COMTRADE in one file (*.cff)"): Form.EXACT,
            self.tr("CSV (*.csv)"): Form.EXACT,
        }
        title = self.tr("Export the record")
        named, chosen = ask_save_as(self._view, title, ";;".join(forms), self.file_name(""))
        if named is None or (prepared := self._opened.prepared) is None:
            return
        with self._banner.errors():
            path, form = destination(named), list(forms.values())[chosen]
            if path != named and not may_replace(self._view, title, [path]):
                return
            task = run_task(
                self,
                lambda _: write_record(prepared.record, path, form),
                self._tell_saved,
                self._banner.error,
            )
            self.saving_bar.follow(task, self.tr("Saving"))

    def _ask_overlay(self) -> None:
        path = ask_open(self._view, self.tr("Overlay a second record"), record_filters())
        if path and (result := self._opened.result):
            self._bar.follow(
                self._overlay.load(path, result.prepared.record, result.analysis), path.name
            )

    def _play(self) -> None:
        relay, own = self._simulated_relay(), self._workspace
        target = (own.sibling(relay) if relay else None) or own
        result, session = self._opened.result, target.link.session
        if result is None or session is None or (test_set := session.test_set) is None:
            self._banner.error(self.tr("Connect to a simulated device first."))
            return
        record, settings = result.prepared.record, test_set.settings
        if result.analysis.frequency_hz not in (None, settings.system.frequency_hz):
            text = self.tr(
                "This record is at {0:g} Hz, and the simulated relay is set to {1} Hz. "
                "Send it settings for this line first."
            )
            self._banner.error(
                text.format(result.analysis.frequency_hz, settings.system.frequency_hz)
            )
            return

        def play(samples: Floats) -> None:
            with self._banner.errors():
                test_set.play(samples)
                target.show_wanted.emit()
                target.page_wanted.emit("live")

        task = run_task(
            self,
            lambda _: analog_input(record, settings, result.analysis.assignment),
            play,
            self._banner.error,
        )
        self._bar.follow(task, self.tr("Preparing"))
