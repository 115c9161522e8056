"""A setting study's results: the reaches with their working, and the outages."""

import re

from PySide6.QtWidgets import (
    QComboBox,
    QFrame,
    QPlainTextEdit,
    QScrollArea,
    QStackedWidget,
    QWidget,
)

from app.studies.zones.outages import OutageTable, all_reaches
from app.studies.zones.study import Study
from app.views.settings.notation import marked
from app.views.studies.probes import CoverageBars, FaultProbe
from app.views.units import UNKNOWN, Units, format_fixed
from app.views.widgets.basics import Switch, column, label, set_kind
from app.views.widgets.cells import Cell
from app.views.widgets.table import Table


def _percent(share: float | None) -> Cell:
    return Cell(format_fixed(None if share is None else 100 * share, "%", 0), share or 0)


def _unbroken(text: str) -> str:
    """A number stays on one line with its unit and its angle."""
    return re.sub(" (?=[Ω∠%])", "\N{NO-BREAK SPACE}", text)


def scrolling(widget: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setWidget(widget)
    return area


class Reaches(QWidget):
    """`method` chooses the zone 2 to use. Its owner gives it a place."""

    def __init__(self) -> None:
        super().__init__()
        self.table = Table([self.tr("Zone"), self.tr("Reach"), self.tr("Of the line")])
        self.table.stretch_column(0)
        self.table.setSelectionMode(Table.SelectionMode.SingleSelection)
        self.table.selectionModel().selectionChanged.connect(self._show_working)
        self.working = QPlainTextEdit(readOnly=True)
        self.working.setFrameShape(QFrame.Shape.NoFrame)
        self.working.viewport().setAutoFillBackground(False)  # or, faded, it shows old pixels
        self.working.setAccessibleName(self.tr("Working"))
        self._steps: list[tuple[str, ...]] = []
        self._row = 1
        self.method = QComboBox()
        self.method.setAccessibleName(self.tr("Zone 2 to use"))
        self.method.addItems([self.tr("Every-outage Z2"), self.tr("Conventional Z2")])
        self.method.addItems([self.tr("Least-infeed Z2"), self.tr("Adaptive Z2")])
        self.method.activated.connect(lambda index: self.table.selectRow(index + 1))
        self.coverage, self.probe = CoverageBars(), FaultProbe()
        self.switch = Switch(self.tr("Working"), self.tr("Remote lines"), self.tr("Any fault"))
        details = QStackedWidget()
        for widget in (self.working, scrolling(self.coverage), self.probe):
            details.addWidget(widget)
        self.switch.changed.connect(details.setCurrentIndex)
        self.setLayout(column(self.table, self.switch, details))

    def show_study(self, study: Study, table: OutageTable, units: Units) -> None:
        line_ohm, reaches = abs(study.view.line.z1_ohm), all_reaches(study, table)
        self._steps = [reach.working for reach in reaches.values()]
        self.table.set_rows(
            [
                (
                    name,
                    Cell(marked(units.format(r.ohm, "Ω"), units), r.ohm),
                    _percent(r.ohm / line_ohm),
                )
                for name, r in reaches.items()
            ]
        )
        rows = self.table.verticalHeader().length()
        self.table.setFixedHeight(rows + self.table.horizontalHeader().sizeHint().height() + 4)
        self.table.select_row(self._row)
        self._show_working()
        self.coverage.show_study(study)
        self.probe.show_study(study, units)

    def _show_working(self) -> None:
        self._row = next(iter(self.table.selected_rows()), self._row)
        steps = self._steps[self._row]
        self.working.setPlainText(_unbroken("\n".join([self.tr("In primary ohms:"), *steps])))


class Outages(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.verdict = label(wrap=True)
        self.verdict.setContentsMargins(4, 0, 4, 0)
        headers = [self.tr("Outage"), self.tr("Nearest Z1 end"), self.tr("Adaptive Z2")]
        headers += [self.tr("Z2 covers"), self.tr("As set")]
        self.table = Table(headers, sortable=True)
        self.setLayout(column(self.verdict, self.table))

    def show_table(self, table: OutageTable, units: Units, as_set: bool) -> None:
        """Unless the table was made with the zones `as_set`, its findings are left out."""
        primary = self.tr("Ω primary") if units.secondary else "Ω"
        self.verdict.setText(_unbroken(table.verdict.replace("Ω", primary)))
        set_kind(self.verdict, "warning" if table.needs_adaptive or not table.rows[0].fed else "ok")
        rows = []
        for outage in table.rows:
            limit = outage.limit_ohm
            role = "trip" if outage.overreach else "warning" if outage.underreach else ""
            rows.append(
                (
                    outage.element or self.tr("None"),
                    Cell(
                        marked(units.format_phasor(limit, "Ω"), units) if limit else UNKNOWN,
                        abs(limit or 0),
                    ),
                    Cell(
                        marked(units.format(outage.adaptive_ohm, "Ω"), units), outage.adaptive_ohm
                    ),
                    _percent(outage.least_coverage if as_set else None),
                    Cell(outage.finding, role=role) if as_set or not outage.fed else UNKNOWN,
                )
            )
        self.table.set_rows(rows)
