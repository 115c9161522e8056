"""A second record, drawn over the first and aligned with it in time."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QWidget

from app.analysis.analyze import Analysis, analyze
from app.analysis.opening import open_record
from app.declarations.declaration import Declaration, Kind
from app.model.record import Record
from app.progress import Progress
from app.project.origin import origin_of
from app.views.records.prepared import Prepared, prepare
from app.views.records.traces.lanes import Trace
from app.views.tasks import Task, run_task
from app.views.widgets.basics import ElidedLabel, action, label, row, tool_button
from app.views.widgets.feedback import Banner
from app.views.widgets.fields import NumberField

_EPOCH = datetime(2000, 1, 1)
_NUDGE = Declaration(Kind.NUMBER, 0.0, "Shift", "", "ms", -600_000, 600_000, 0.5)


def _marks(record: Record, analysis: Analysis | None) -> list[float | None]:
    """A record's inception, its trigger, zero on the clock, and its start, in its own time."""
    inception_s = analysis.fault.inception_s if analysis and analysis.fault else None
    clock_s = (
        None
        if record.start is None
        else -(record.start.replace(tzinfo=None) - _EPOCH).total_seconds()
    )
    return [inception_s, record.trigger_s, clock_s, 0.0]


class OverlayBar(QWidget):
    """Hidden while there is no second record."""

    changed = Signal()

    def __init__(self, banner: Banner) -> None:
        super().__init__()
        self._banner = banner
        self._second: tuple[Prepared, Analysis] | None = None
        self._first_marks: list[float | None] = [None, None, None, 0.0]
        self._nudge_s = 0.0
        self._name = ElidedLabel()
        self.alignment, self.nudge = QComboBox(), NumberField(_NUDGE)
        self.alignment.addItems(
            [self.tr("inception"), self.tr("trigger"), self.tr("clock time"), self.tr("start")]
        )
        self.alignment.activated.connect(self._align)
        self.nudge.edited.connect(self._set_nudge)
        remove = tool_button(
            action(self, self.tr("Remove the overlay"), self.clear, icon="close"), False
        )
        self.setLayout(
            row(
                self._name,
                None,
                label(self.tr("Align by")),
                self.alignment,
                label("+"),
                self.nudge,
                remove,
            )
        )
        self.hide()

    def load(
        self, path: Path, first: Record, analysis: Analysis | None
    ) -> Task[tuple[Prepared, Analysis]]:
        def work(progress: Progress) -> tuple[Prepared, Analysis]:
            record = open_record(path, progress=progress)
            found = analyze(record, origin=origin_of(path, record))
            second = prepare(
                record,
                found.assignment,
                found.basis.ratings,
            )
            second.rms  # noqa: B018 (computed here, off the window's thread)
            return second, found

        def done(second: tuple[Prepared, Analysis]) -> None:
            if not second[0].phases:
                self._banner.error(
                    self.tr("{0} has no phase voltages or currents to overlay.").format(path.name)
                )
                return
            self._second, self._first_marks = second, _marks(first, analysis)
            self._name.show_text(self.tr("Dashed: {0}").format(path.name))
            shifts = self._shifts()
            self.alignment.setCurrentIndex(next(n for n, s in enumerate(shifts) if s is not None))
            self._align()
            self.show()

        return run_task(self, work, done, self._banner.error)

    def clear(self) -> None:
        self._second = None
        self.hide()
        self.changed.emit()

    def traces(self, rms: bool) -> list[Trace]:
        if self._second is None:
            return []
        prepared = self._second[0].rms if rms else self._second[0]
        shift_s = (self._shifts()[self.alignment.currentIndex()] or 0.0) + self._nudge_s
        return [
            replace(trace, shift_s=shift_s, overlaid=True) for trace in prepared.phases.values()
        ]

    def _shifts(self) -> list[float | None]:
        assert self._second is not None
        pairs = zip(self._first_marks, _marks(self._second[0].record, self._second[1]), strict=True)
        return [None if ours is None or theirs is None else ours - theirs for ours, theirs in pairs]

    def _align(self) -> None:
        if self._shifts()[self.alignment.currentIndex()] is None:
            text = self.tr("One of the records has no {0}, so their starts are aligned.")
            self._banner.tell(text.format(self.alignment.currentText()), "warning")
        self._set_nudge(0.0)

    def _set_nudge(self, typed: object) -> None:
        if isinstance(typed, float) and _NUDGE.low <= typed <= _NUDGE.high:
            self._nudge_s = typed / 1000
        self.nudge.show_value(1000 * self._nudge_s)
        self.changed.emit()
