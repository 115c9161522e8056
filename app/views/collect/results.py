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


class RelayTable(Table):
    def __init__(self) -> None:
        headers = [self.tr("Relay"), self.tr("New"), self.tr("State")]
        super().__init__(headers, self.tr("Nothing is connected until you press Collect."), True)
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


class RecordTable(Table):
    """The latest to arrive come first. Rows stay from one round to the next."""

    chosen = Signal(Path)

    def __init__(self) -> None:
        headers = [self.tr("Relay"), self.tr("Start"), self.tr("Fault"), self.tr("Current")]
        headers += [self.tr("Location"), self.tr("What happened")]
        super().__init__(headers, self.tr("New records are listed here."), sortable=True)
        self.setAccessibleName(self.tr("New records"))
        self._rows: dict[Path, Row] = {}
        self._paths: list[Path] = []
        self.activated.connect(self._choose)

    def take(self, outcomes: Sequence[Outcome], finished: bool) -> None:
        """Once the round has `finished`, records that were left unanalysed are listed too."""
        for outcome in outcomes:
            summaries = {summary.path: summary for summary in outcome.summaries}
            for path in outcome.records:
                if path not in self._rows and (finished or path in summaries):
                    summary = summaries.get(path) or Summary(path, what=self.tr("Not analysed."))
                    self._rows[path] = self._row(outcome.name, summary)
        if len(self._rows) != len(self._paths):
            self._paths = list(reversed(self._rows))
            self.set_rows([self._rows[path] for path in self._paths])

    def _row(self, relay: str, item: Summary) -> Row:
        share = None if item.location_pu is None else 100 * item.location_pu
        place = format_fixed(share, "%", 1)
        if item.location_km is not None:
            place += f" ({format_fixed(item.location_km, 'km', 1)})"
        told = item.verdict if share is not None else item.where if item.fault_type else item.what
        return (
            relay,
            labelled(zoned(item.start, item.utc_offset), "seconds") if item.start else "",
            item.fault_type or "",
            _number(format_value(item.current_a, "A"), item.current_a),
            _number(place, share),
            Cell(item.error, role="trip")
            if item.error
            else Cell(" ".join((told, *item.warnings)), role="warning" if item.warnings else ""),
        )

    def _choose(self) -> None:
        for position in self.selected_rows()[:1]:
            self.chosen.emit(self._paths[position])
