"""The two tables of a collection: how far each relay is, and what each new record shows."""

import math
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Signal

from app.analysis.summary import Summary
from app.device.timekeeping import labelled, zoned
from app.project.collect.collection import Outcome, Stage
from app.views.units import format_fixed, format_value
from app.views.widgets.cells import Cell
from app.views.widgets.table import Row, Table


def _number(text: str, value: float | None) -> Cell:
    return Cell(text, -math.inf if value is None else value)


class _ShortTable(Table):
    """It is no taller than its rows, so that what follows it stays near them."""

    def set_rows(self, rows: Sequence[Row]) -> None:
        super().set_rows(rows)
        lines = max(len(rows), 1) + 1  # the spare one is for a scroll bar
        header = self.horizontalHeader().sizeHint().height()
        self.setMaximumHeight(header + lines * self.verticalHeader().defaultSectionSize())


class RelayTable(_ShortTable):
    def __init__(self) -> None:
        headers = [self.tr("Relay"), self.tr("New records"), self.tr("State")]
        super().__init__(headers, self.tr("The project has no relays."), sortable=True)
        self.setAccessibleName(self.tr("Relays"))

    def show_outcomes(self, outcomes: Sequence[Outcome]) -> None:
        rows = [
            (each.name, Cell(str(len(each.records)), len(each.records)), self._state(each))
            for each in outcomes
        ]
        self.set_rows(rows)

    def _state(self, outcome: Outcome) -> Cell:
        if outcome.stage is Stage.FETCHING and outcome.done < outcome.total:
            text = self.tr("Fetching record {n} of {total}…")
            return Cell(text.format(n=outcome.done + 1, total=outcome.total), role="accent")
        if outcome.stage is Stage.LOCKED_OUT:
            return Cell(self.tr("Failed: it needs a password."), role="trip")
        if outcome.error:
            return Cell(self.tr("Failed: {error}").format(error=outcome.error), role="trip")
        if outcome.stage in (Stage.FETCHING, Stage.DONE):
            return Cell(self.tr("Up to date"), role="ok")
        return {
            Stage.WAITING: Cell(self.tr("Waiting for its turn"), role="muted"),
            Stage.CONNECTING: Cell(self.tr("Connecting…"), role="accent"),
            Stage.SKIPPED: Cell(outcome.remark, role="muted"),
            Stage.CANCELLED: Cell(self.tr("Cancelled"), role="warning"),
        }[outcome.stage]


class RecordTable(_ShortTable):
    """The latest to arrive come first. Rows stay from one round to the next."""

    chosen = Signal(Path)

    def __init__(self) -> None:
        headers = [self.tr("Relay"), self.tr("Start"), self.tr("Fault"), self.tr("Current")]
        headers += [self.tr("Location"), self.tr("Range"), self.tr("Relay tripped in")]
        headers += [self.tr("Remarks")]
        super().__init__(headers, self.tr("No new records."), sortable=True)
        self.setAccessibleName(self.tr("New records"))
        self._found: dict[Path, tuple[Summary, Row]] = {}
        self._listed: list[Summary] = []
        self.activated.connect(self._choose)
        self.resizeColumnsToContents()

    @property
    def selected(self) -> Summary | None:
        return next((self._listed[position] for position in self.selected_rows()), None)

    def take(self, outcomes: Sequence[Outcome], finished: bool) -> None:
        """Once the round has `finished`, records that were left unanalysed are listed too."""
        for outcome in outcomes:
            summaries = {summary.path: summary for summary in outcome.summaries}
            for path in outcome.records:
                if path not in self._found and (finished or path in summaries):
                    summary = summaries.get(path) or Summary(path, what=self.tr("Not analysed."))
                    self._found[path] = summary, self._row(outcome.name, summary)
        if len(self._found) != len(self._listed):
            self._listed = [summary for summary, _ in reversed(self._found.values())]
            self.set_rows([row for _, row in reversed(self._found.values())])
            self.select_row(0)

    def _row(self, relay: str, item: Summary) -> Row:
        share = None if item.location_pu is None else 100 * item.location_pu
        place = format_fixed(share, "%", 1)
        if item.location_km is not None:
            place += f" ({format_fixed(item.location_km, 'km', 1)})"
        return (
            relay,
            labelled(zoned(item.start, item.utc_offset), "seconds") if item.start else "",
            item.fault_type or "",
            _number(format_value(item.current_a, "A"), item.current_a),
            _number(place, share),
            self._range(item),
            self._trip_time(item),
            _remarks(item),
        )

    def _range(self, item: Summary) -> Cell:
        if item.location_range_pu is None:
            return _number("", None)
        low, high = (100 * end for end in item.location_range_pu)
        return _number(self.tr("{:.1f} to {:.1f} %").format(low, high), high - low)

    def _trip_time(self, item: Summary) -> Cell:
        """By the relay's own trip bit, and not by our model."""
        trip_s, inception_s = item.recorded.trip_s, item.inception_s
        if trip_s is None and item.recorded.has_trip_bit:
            return _number(self.tr("No trip"), None)
        if trip_s is None or inception_s is None or trip_s < inception_s:
            return _number(format_fixed(None, "ms", 1), None)
        return _number(format_fixed(1000 * (trip_s - inception_s), "ms", 1), trip_s - inception_s)

    def _choose(self) -> None:
        if summary := self.selected:
            self.chosen.emit(summary.path)


def _remarks(item: Summary) -> Cell:
    """Why a column is empty, and then what is in doubt."""
    if item.error:
        return Cell(item.error, role="trip")
    lack = item.what if not item.fault_type else item.where if item.location_pu is None else ""
    text = " ".join(filter(None, (lack, *item.disagreements, *item.warnings)))
    return Cell(text, role="warning" if item.disagreements else "" if lack else "muted")
