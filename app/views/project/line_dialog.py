"""The form for a line. Only its name is required."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QCheckBox, QLayout, QPlainTextEdit, QWidget

from app.errors import MhoscopeError
from app.formats.towers import parse_towers, tower_rows, towers_from, towers_text
from app.model.line import Line
from app.model.project import Project
from app.views.project.dialog import FormDialog, name_box
from app.views.project.sections import OptionalImpedance, OptionalNumber, SectionTable
from app.views.widgets.basics import holding, label, row
from app.views.widgets.form import fold_button

_TOWER_LINES = 5
_NUMBER_PX = 100
_TABLE_DIGITS = 112


class LineDialog(FormDialog[Line]):
    def __init__(
        self, parent: QWidget, project: Project, line: Line, save: Callable[[Line], object]
    ) -> None:
        super().__init__(parent, parent.tr("Line"), line.name, save)
        self._line = line
        self.ends = [name_box(project.substations, end, editable=True) for end in line.ends]
        self.voltage = OptionalNumber(self.tr("Voltage"), "kV", line.nominal_kv)
        self.frequency = OptionalNumber(self.tr("Frequency"), "Hz", line.frequency_hz)
        self.sections = SectionTable(line.sections, line.in_miles)
        self.far_source = OptionalImpedance(self.tr("Far source"), line.far_source)
        self.series_capacitor = QCheckBox(self.tr("A series capacitor"))
        self.series_capacitor.setChecked(line.series_capacitor)
        self.parallel_circuit = QCheckBox(self.tr("A parallel circuit"))
        self.parallel_circuit.setChecked(line.parallel_circuit)
        self.mutual = OptionalImpedance(self.tr("Mutual Z0"), line.mutual_z0)
        self.towers = QPlainTextEdit(towers_text(line.towers, line.in_miles), tabChangesFocus=True)
        self.towers.setPlaceholderText(
            self.tr("Paste a row for each: its name, and its distance from the first end.")
            + "\n"
            + self.tr("The unit is that of the lengths above.")
        )
        self._towers_given = self.towers.toPlainText()
        self.more = fold_button(self.tr("Far source, parallel circuit and towers"))
        self._lay_out()
        rare = line.far_source, line.series_capacitor, line.parallel_circuit
        self.more.setChecked(any(rare) or bool(line.towers))

    def entered(self) -> Line:
        first, second = (end.currentText().strip() for end in self.ends)
        if first and first == second:
            raise MhoscopeError(self.tr("The two ends must be at different substations."))
        line = replace(
            self._line,
            name=self.entered_name(),
            nominal_kv=self.voltage.value(),
            frequency_hz=self._frequency_hz(),
            ends=(first, second),
            sections=self.sections.sections(),
            series_capacitor=self.series_capacitor.isChecked(),
            parallel_circuit=self.parallel_circuit.isChecked(),
            far_source=self.far_source.value(),
            mutual_z0=self.mutual.value(),
            in_miles=self.sections.in_miles,
        )
        typed, towers = self.towers.toPlainText(), line.towers
        if typed != self._towers_given:  # a list that is not retyped keeps its places and digits
            towers = parse_towers(typed, line.in_miles)
        return replace(
            line,
            parallel_circuit=line.parallel_circuit or line.mutual_z0 is not None,
            towers=towers_from(tower_rows(towers), line.length_km),
        )

    def _frequency_hz(self) -> int | None:
        hertz = self.frequency.value()
        if hertz not in (None, 50, 60, self._line.frequency_hz):
            self.frequency.setFocus()
            raise MhoscopeError(self.tr("Frequency must be 50 or 60 Hz, or left empty."))
        return None if hertz is None else round(hertz)

    def _lay_out(self) -> None:
        form, (first, second) = self.form, self.ends
        for end, name in ((first, self.tr("First end")), (second, self.tr("Second end"))):
            end.setAccessibleName(name)
        for field in (self.voltage, self.frequency):
            field.setMaximumWidth(_NUMBER_PX)
        substations = label(self.tr("The substations' names"), "muted")
        form.addRow(self.tr("Ends"), row(first, label("–"), second, substations, None))
        form.addRow(self.tr("Voltage"), row(self.voltage, label("kV"), None))
        form.addRow(self.tr("Frequency"), row(self.frequency, label("Hz"), None))
        form.addRow(self.tr("Sections"), self.sections)
        self.sections.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * _TABLE_DIGITS))
        form.addRow("", self.more)
        self._add_rare_rows()
        if layout := self.layout():
            layout.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)

    def _add_rare_rows(self) -> None:
        beyond = self.tr("Positive sequence, beyond the second end")
        whole = self.tr("To the parallel circuit, over the whole line")
        self.towers.setFixedHeight(_TOWER_LINES * self.fontMetrics().height())
        for caption, field in (
            (self.tr("Far source"), _impedance_row(self.far_source, beyond)),
            (self.tr("It has"), holding(row(self.series_capacitor, self.parallel_circuit, None))),
            (self.tr("Mutual Z0"), _impedance_row(self.mutual, whole)),
            (self.tr("Towers"), self.towers),
        ):
            self.form.addRow(caption, field)
            self.form.setRowVisible(field, False)
            self.more.toggled.connect(partial(self.form.setRowVisible, field))
        self.sections.unit.currentIndexChanged.connect(self._show_towers)

    def _show_towers(self) -> None:
        """Those that the line had are converted. Those that were typed are in the new unit."""
        if self.towers.toPlainText() == self._towers_given:
            self.towers.setPlainText(towers_text(self._line.towers, self.sections.in_miles))
            self._towers_given = self.towers.toPlainText()


def _impedance_row(z: OptionalImpedance, hint: str) -> QWidget:
    for field in (z.ohm, z.deg):
        field.setMaximumWidth(_NUMBER_PX)
    return holding(row(z.ohm, label("Ω"), z.deg, label("°"), label(hint, "muted"), None))
