"""The swing view of a replayed record."""

from PySide6.QtGui import QShowEvent

from app.analysis.analyze import Analysis
from app.model.record import Record
from app.views.display import Display
from app.views.swing.event import replayed_event, start_of
from app.views.swing.view import SwingView

_AROUND_S = 0.3  # shown before the event and after it


def has_swing_view(analysis: Analysis | None) -> bool:
    """Whether the record was replayed with a swing method on."""
    replay = analysis.replay if analysis else None
    return replay is not None and "PSB" in replay.output.status and replay.output.count > 1


class ReplaySwing(SwingView):
    """It draws when it is first seen."""

    def __init__(self, display: Display) -> None:
        super().__init__(display)
        self._waiting: tuple[Record, Analysis] | None = None
        self._origin_s = self._cursor_s = 0.0

    def show_analysis(self, record: Record, analysis: Analysis) -> None:
        self._waiting = record, analysis
        self._refresh()

    def show_time(self, time_s: float) -> None:
        """Follow a cursor on the record's clock."""
        self._cursor_s = time_s
        self._refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        if self._waiting:
            self._draw(*self._waiting)
            self._waiting = None
        self.mark(self._cursor_s - self._origin_s)

    def _draw(self, record: Record, analysis: Analysis) -> None:
        replay, settings = analysis.replay, analysis.settings
        if replay is None or settings is None:
            return
        start_s = start_of((event.time_s, event.name, event.state) for event in replay.events)
        inception_s = analysis.fault.inception_s if analysis.fault else None
        if inception_s is not None and (start_s is None or inception_s <= start_s):
            self._origin_s, caption = inception_s, self.tr("Our model, timed from the fault.")
        elif start_s is not None:
            self._origin_s, caption = start_s, self.tr("Our model, timed from its first pickup.")
        else:
            self._origin_s, caption = 0.0, self.tr("Our model.")
        event = replayed_event(replay, settings, record, self._origin_s)
        first_s, last_s = event.time_s[0], event.time_s[-1]
        if event.edges:
            first_s = max(first_s, -_AROUND_S)
            last_s = min(last_s, event.edges[-1][0] + _AROUND_S)
        self.show_event(event, settings, (first_s, last_s))
        self.verdict.show_text(replay.swing or self.tr("No swing"))
        self.caption.show_text(caption)
