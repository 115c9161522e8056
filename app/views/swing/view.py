"""One swing: its locus, its course in time, the phase plane, and what each method made of it."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from app.protection.settings.group import Settings
from app.protection.status import STATUS
from app.views.display import Display
from app.views.swing.event import SwingEvent
from app.views.swing.paths import LocusPlane, PhasePlanePlot, Span
from app.views.swing.timeline import METHOD_ROLES, Timeline
from app.views.units import format_fixed
from app.views.widgets.basics import (
    ElidedLabel,
    Panel,
    action,
    column,
    holding,
    plain_tip,
    row,
    splitter,
    tool_button,
)
from app.views.widgets.cells import Cell
from app.views.widgets.pages import Deferred
from app.views.widgets.table import Row, Table

# The bits of each method that show a swing, and those that show loss of step.
_DETECTIONS = {
    "blinders": [("BSD", "BOST")],
    "swing_centre": [("SLD", "")],
    "phase_plane": [("PSD", "OOST"), ("", "OOSD")],
    "relay": [("PSB", "OST")],
}

_Message = Callable[[LocusPlane | PhasePlanePlot], object]


class WholeTable(Table):
    """As tall as its rows, so that it never scrolls."""

    def set_rows(self, rows: Sequence[Row]) -> None:
        super().set_rows(rows)
        self._fit()

    def showEvent(self, event: QShowEvent) -> None:
        self._fit()

    def _fit(self) -> None:
        if rows_height := self.verticalHeader().length():
            self.setMinimumWidth(sum(map(self.sizeHintForColumn, range(len(self.texts()[0])))))
            self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
            self.setFixedHeight(rows_height + self.horizontalHeader().sizeHint().height() + 4)


class DetectionTimes(WholeTable):
    def __init__(self) -> None:
        super().__init__([self.tr("Method"), self.tr("Swing"), self.tr("Out of step")])
        bits = [bit for rows in _DETECTIONS.values() for pair in rows for bit in pair if bit]
        self.setToolTip(plain_tip("\n".join(f"{b}: {STATUS[b].description}" for b in bits)))

    def show_event(self, event: SwingEvent, settings: Settings) -> None:
        names = {
            "blinders": self.tr("Blinders"),
            "swing_centre": self.tr("SCV"),
            "phase_plane": self.tr("Phase plane"),
            "relay": self.tr("Relay"),
        }
        rows: list[Row] = []
        for method, pairs in _DETECTIONS.items():
            on = method == "relay" or getattr(settings, method).enabled
            for number, bits in enumerate(pairs):
                name = Cell("" if number else names[method], role=METHOD_ROLES.get(method, ""))
                rows.append([name, *(self._cell(event, bit, on) for bit in bits)])
        self.set_rows(rows)

    def _cell(self, event: SwingEvent, bit: str, on: bool) -> Cell:
        if not bit or not on:
            return Cell(self.tr("off") if bit else "", role="muted")
        raised_s = event.raised_s(bit)
        time = format_fixed(None if raised_s is None else 1000 * raised_s, "ms", 0)
        return Cell(f"{bit} {time}", role="muted" if raised_s is None else "")


class SwingView(QWidget):
    """The verdict, above the locus and the timeline. The methods' working is there on request."""

    def __init__(self, display: Display) -> None:
        super().__init__()
        self.locus = Deferred(lambda: LocusPlane(display))
        self.phase_plane = Deferred(PhasePlanePlot)
        self._for_planes: dict[str, _Message] = {}
        self.timeline, self.times = Timeline(), DetectionTimes()
        self.verdict, self.caption = ElidedLabel(kind="heading"), ElidedLabel(kind="muted")
        self.methods = action(self, self.tr("Show the three methods"), self._show_methods)
        self.methods.setCheckable(True)
        self._working = holding(
            side := column(
                Panel(self.tr("Phase plane"), self.phase_plane),
                Panel(self.tr("Detection times"), self.times),
            )
        )
        side.setStretch(0, 1)
        fit = tool_button(self._fit_action(), with_text=False)
        parts = (
            (Panel(self.tr("Swing locus, positive sequence"), self.locus, fit), 8),
            (Panel("", self.timeline), 10),
            (self._working, 8),
        )
        self.verdict.setContentsMargins(8, 0, 8, 0)
        self.caption.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        layout = column(top := row(self.verdict, self.caption, tool_button(self.methods)))
        top.setStretchFactor(self.caption, 1)
        layout.addWidget(splitter("swing-verdict", *parts), 1)
        self.setLayout(layout)
        self._working.hide()
        self.timeline.pointed.connect(self.mark)

    def show_event(self, event: SwingEvent, settings: Settings, span: Span) -> None:
        """`span` is the stretch of time to show."""
        self._tell_planes("event", lambda plot: plot.show_event(event, settings, span))
        self.timeline.show_event(event, span)
        self.times.show_event(event, settings)

    def _show_methods(self) -> None:
        self._working.setVisible(self.methods.isChecked())
        self.timeline.show_methods(self.methods.isChecked())

    def mark(self, at_s: float) -> None:
        """Point out one instant on every plot."""
        self.timeline.mark(at_s)
        self._tell_planes("mark", lambda plot: plot.path.mark(at_s))

    def _tell_planes(self, topic: str, message: _Message) -> None:
        """They are drawn just after the timeline, as all six plots at once would take too long."""
        if not self._for_planes:
            QTimer.singleShot(0, self, self._update_planes)
        self._for_planes[topic] = message

    def _update_planes(self) -> None:
        messages, self._for_planes = self._for_planes, {}
        for topic, message in messages.items():
            self.locus.tell(topic, message)
            self.phase_plane.tell(topic, message)

    def _fit_action(self) -> QAction:
        def fit() -> None:
            self.locus.content().fit()

        return action(self, self.tr("Fit zones"), fit, icon="fit-to-screen-outline")
