"""Saving the report of what the viewer shows."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QUrl
from PySide6.QtGui import QDesktopServices

from app.views.records.commands import RecordCommands
from app.views.records.opened import OpenRecord
from app.views.records.report.document import draw_fault_report
from app.views.records.report.subject import Part, Subject
from app.views.records.side import Side
from app.views.records.traces.strip import TraceStrip
from app.views.tasks import save_report
from app.views.widgets.basics import action
from app.views.widgets.feedback import Banner
from app.views.widgets.files import ask_save


class Reporting(QObject):
    def __init__(
        self,
        opened: OpenRecord,
        strip: TraceStrip,
        side: Side,
        commands: RecordCommands,
        banner: Banner,
    ) -> None:
        super().__init__(strip)
        self._opened, self._strip, self._side = opened, strip, side
        self._commands, self._banner = commands, banner
        self.event_notes = ""  # as they are typed, where the record is part of an event
        self._arrivals_s: tuple[float, float] | None = None
        self.save = action(
            side, self.tr("Save a fault report…"), self._save, "Ctrl+Shift+P", "file-pdf-box"
        )
        self.save.setIconText(self.tr("Report"))
        for signal in (opened.opened, opened.analyzed):
            signal.connect(self._offer)
        self._offer()

    def set_arrivals(self, arrivals_s: tuple[float, float] | None) -> None:
        self._arrivals_s = arrivals_s

    def _offer(self) -> None:
        self.save.setEnabled(self._opened.result is not None)

    def _subject(self) -> Subject | None:
        if (result := self._opened.result) is None:
            return None
        notes = (self._side.notes.notes, self._side.far_notes)
        parts = (
            Part(end.end, own, self._strip.arrangement_of(end.prepared.record))
            for end, own in zip(result.ends, notes, strict=False)
        )
        event = self._opened.occasion.name
        return Subject(
            tuple(parts), event, self.event_notes, self._strip.traces.span, self._arrivals_s
        )

    def _tell_saved(self, path: Path) -> None:
        show = partial(QDesktopServices.openUrl, QUrl.fromLocalFile(path))
        self._banner.tell(self.tr("Saved {0}").format(path), "ok", (self.tr("Open it"), show))

    def _save(self) -> None:
        commands, event = self._commands, self._opened.occasion.name
        name = f"{event}.pdf" if event else commands.file_name(".pdf")
        path = ask_save(self._side, self.tr("Save a fault report"), "PDF (*.pdf)", name)
        if path and (subject := self._subject()):
            draw = partial(draw_fault_report, [subject])
            task = save_report(self, draw, path, self._tell_saved, self._banner.error)
            commands.saving_bar.follow(task, self.tr("Saving"))
