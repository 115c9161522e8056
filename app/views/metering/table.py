"""The table of metered values. It has only the rows and columns that the device can fill."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont, QFontMetrics, QGuiApplication, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from app.device.quantities import FREQUENCY, MAGNITUDES
from app.protection.metering import quantities as names
from app.storage.table import safe_cell
from app.views import theme
from app.views.metering.metered import Metered
from app.views.units import UNKNOWN, Units, format_fixed, format_value
from app.views.widgets.cells import Cell

_COLUMNS = 4
_DIGITS = 5
_LARGEST = 1.3  # times the usual font
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_DECIMALS = {names.MEAN_FREQUENCY: 3, FREQUENCY: 2}


class _Section(NamedTuple):
    title: str
    headings: Sequence[str]
    rows: Sequence[tuple[str, Sequence[str]]]  # a label, and a quantity's name for each column


class MeteringTable(QTableWidget):
    """Only the cells that change are touched. That is far cheaper than a model in Python."""

    def __init__(self) -> None:
        super().__init__(0, 1 + _COLUMNS)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setAlternatingRowColors(True)
        self.setEditTriggers(self.EditTrigger.NoEditTriggers)
        self.setSelectionMode(self.SelectionMode.NoSelection)
        self._usual = self.font()
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * 70))
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(0)
        header = self.horizontalHeader()
        header.hide()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Fixed)
        header.setMaximumSectionSize(self.fontMetrics().horizontalAdvance("0" * 40))
        self._sections = (self._phases(), self._sequence(), self._totals())
        self._cells: list[list[Cell]] = []
        theme.on_change(self._restyle)

    def show_values(self, metered: Metered, units: Units, stale: bool) -> None:
        others = [(name, (name,)) for name in metered.others]
        sections = (*self._sections, _Section(self.tr("Other points"), ("",), others))
        role = "disabled" if stale else ""
        rows = [row for section in sections for row in self._rows(section, metered, units, role)]
        self._set_cells([[*row, *[Cell("")] * (1 + _COLUMNS - len(row))] for row in rows])

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._space_rows()

    def texts(self) -> list[list[str]]:
        return [[cell.text for cell in row] for row in self._cells]

    def copy(self) -> None:
        lines = ("\t".join(str(safe_cell(text)) for text in row) for row in self.texts())
        QGuiApplication.clipboard().setText("\n".join(lines))

    def _set_cells(self, cells: list[list[Cell]]) -> None:
        before, self._cells = self._cells, cells
        rebuilt = [row[0] for row in cells] != [row[0] for row in before]
        self.setRowCount(len(cells))
        for y, row in enumerate(cells):
            for x, cell in enumerate(row):
                if rebuilt or cell != before[y][x]:
                    item = QTableWidgetItem(cell.text)
                    item.setForeground(theme.colour(cell.role or "text"))
                    if x:
                        item.setTextAlignment(_RIGHT)
                    self.setItem(y, x, item)
        if rebuilt:
            self._space_rows()

    def _space_rows(self) -> None:
        """The rows share the height, within limits, and their text grows with a large window."""
        text, share = QFontMetrics(self._usual).height(), self.height() // (self.rowCount() or 1)
        growth = min(_LARGEST, share / (2 * text), self.width() / self.minimumWidth())
        font = QFont(self._usual)
        font.setPointSizeF(font.pointSizeF() * max(1, math.floor(10 * growth) / 10))
        self.setFont(font)
        self.resizeColumnToContents(0)
        self.verticalHeader().setDefaultSectionSize(min(max(share - 1, text + 6), 3 * text))

    def _restyle(self) -> None:
        cells, self._cells = self._cells, []
        self._set_cells(cells)

    def _rows(
        self, section: _Section, metered: Metered, units: Units, role: str
    ) -> Iterator[list[Cell]]:
        given = [
            (label, {at: name for at, name in enumerate(row) if name in metered.units})
            for label, row in section.rows
        ]
        columns = sorted({at for _, row in given for at in row})
        if columns:
            headings = (Cell(section.headings[at], role="muted") for at in columns)
            yield [Cell(section.title, role="accent"), *headings]
        for label, row in given:
            if row:
                texts = (self._text(row[at], metered, units) if at in row else "" for at in columns)
                yield [Cell(label), *(Cell(text, role=role) for text in texts)]

    def _text(self, name: str, metered: Metered, units: Units) -> str:
        value, unit = metered.values.get(name, math.nan), metered.units[name]
        if name in names.POWER_FACTORS:
            return self._power_factor(value, names.is_lagging(name, metered.values))
        if name in metered.others:
            return f"{value:.7g} {unit}".strip() if math.isfinite(value) else UNKNOWN
        if name in _DECIMALS or unit == "%":
            return format_fixed(value, unit, _DECIMALS.get(name, 2))
        shown = value * units.scale(unit)
        return format_value(shown, unit, _DIGITS if abs(shown) >= 10 else _DIGITS - 1)

    def _power_factor(self, value: float, lagging: bool | None) -> str:
        text = format_fixed(value, "", 3)
        if lagging is None or math.isnan(value):
            return text
        return (self.tr("{0} lag") if lagging else self.tr("{0} lead")).format(text)

    def _phases(self) -> _Section:
        rows = (
            (self.tr("Frequency"), (names.MEAN_FREQUENCY,)),
            (self.tr("Frequency"), (FREQUENCY,)),
            (self.tr("Voltage"), names.VOLTAGES),
            (self.tr("Voltage magnitude"), MAGNITUDES[:3]),
            (self.tr("Voltage AB, BC, CA"), names.LINE_VOLTAGES),
            (self.tr("Current"), names.CURRENTS[:3]),
            (self.tr("Residual current"), ("", "", "", names.CURRENTS[3])),
            (self.tr("Current magnitude"), MAGNITUDES[3:]),
            (self.tr("Active power P"), names.ACTIVE),
            (self.tr("Reactive power Q"), names.REACTIVE),
            (self.tr("Apparent power S"), names.APPARENT),
            (self.tr("Power factor"), names.POWER_FACTORS),
            (self.tr("Voltage THD"), names.VOLTAGE_THD),
            (self.tr("Current THD"), names.CURRENT_THD),
            (self.tr("Current demand"), names.DEMANDS[:3]),
            (self.tr("Peak current demand"), names.PEAK_DEMANDS[:3]),
        )
        return _Section(self.tr("Phases"), ("A", "B", "C", self.tr("Total")), rows)

    def _sequence(self) -> _Section:
        headings = (self.tr("Zero"), self.tr("Positive"), self.tr("Negative"), self.tr("Unbalance"))
        rows = (
            (self.tr("Voltage"), (*names.VOLTAGE_SEQUENCE, names.UNBALANCES[0])),
            (self.tr("Current"), (*names.CURRENT_SEQUENCE, names.UNBALANCES[1])),
        )
        return _Section(self.tr("Sequence"), headings, rows)

    def _totals(self) -> _Section:
        headings = (self.tr("Demand"), self.tr("Peak"), self.tr("Delivered"), self.tr("Received"))
        demands, peaks = names.DEMANDS, names.PEAK_DEMANDS
        rows = (
            (self.tr("Active"), (demands[3], peaks[3], *names.ACTIVE_ENERGIES)),
            (self.tr("Reactive"), (demands[4], peaks[4], *names.REACTIVE_ENERGIES)),
        )
        return _Section(self.tr("Demand and energy"), headings, rows)
