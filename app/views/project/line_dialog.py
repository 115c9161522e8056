"""The form for a line. Only its name is required."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QComboBox, QPlainTextEdit, QWidget

from app.errors import MhoscopeError
from app.formats.towers import parse_towers, tower_rows, towers_from, towers_text
from app.model.line import Line
from app.model.project import Project
from app.views.project.dialog import FormDialog, name_box
from app.views.project.sections import OptionalImpedance, OptionalNumber, SectionTable
from app.views.widgets.basics import label, row

_FREQUENCIES = (None, 50, 60)
_TOWER_LINES = 5


class LineDialog(FormDialog[Line]):
    def __init__(
        self, parent: QWidget, project: Project, line: Line, save: Callable[[Line], object]
    ) -> None:
        super().__init__(parent, parent.tr("Line"), line.name, save)
        self._line = line
        self.ends = [name_box(project.substations, end, editable=True) for end in line.ends]
        self.voltage = OptionalNumber(self.tr("The voltage"), "kV", line.nominal_kv)
        self.frequency = QComboBox()
        for hertz in dict.fromkeys((*_FREQUENCIES, line.frequency_hz)):
            self.frequency.addItem(f"{hertz} Hz" if hertz else self.tr("Unknown"), hertz)
            if hertz == line.frequency_hz:
                self.frequency.setCurrentIndex(self.frequency.count() - 1)
        self.sections = SectionTable(line.sections)
        self.far_source = OptionalImpedance(self.tr("The far source"), line.far_source)
        self.series_capacitor = QCheckBox(self.tr("A series capacitor"))
        self.series_capacitor.setChecked(line.series_capacitor)
        self.parallel_circuit = QCheckBox(self.tr("A parallel circuit"))
        self.parallel_circuit.setChecked(line.parallel_circuit)
        self.mutual = OptionalImpedance(self.tr("The mutual Z0"), line.mutual_z0)
        self.unit = QComboBox()
        self.unit.addItems([self.tr("km"), self.tr("miles")])
        self.unit.setCurrentIndex(line.in_miles)
        self.towers = QPlainTextEdit(towers_text(line.towers, line.in_miles), tabChangesFocus=True)
        self.towers.setPlaceholderText(
            self.tr("Paste a row for each: its name, and its distance from the first end.")
        )
        self._towers_given = self.towers.toPlainText()
        self._lay_out()

    def entered(self) -> Line:
        first, second = (end.currentText().strip() for end in self.ends)
        if first and first == second:
            raise MhoscopeError(self.tr("The two ends must be at different substations."))
        line = replace(
            self._line,
            name=self.entered_name(),
            nominal_kv=self.voltage.value(),
            frequency_hz=self.frequency.currentData(),
            ends=(first, second),
            sections=self.sections.sections(),
            series_capacitor=self.series_capacitor.isChecked(),
            parallel_circuit=self.parallel_circuit.isChecked(),
            far_source=self.far_source.value(),
            mutual_z0=self.mutual.value(),
            in_miles=bool(self.unit.currentIndex()),
        )
        typed, towers = self.towers.toPlainText(), line.towers
        if typed != self._towers_given:  # a list that is not retyped keeps its places and digits
            towers = parse_towers(typed, line.in_miles)
        return replace(
            line,
            parallel_circuit=line.parallel_circuit or line.mutual_z0 is not None,
            towers=towers_from(tower_rows(towers), line.length_km),
        )

    def _lay_out(self) -> None:
        source, form = self.far_source, self.form
        for field in (self.voltage, source.ohm, source.deg, self.mutual.ohm, self.mutual.deg):
            field.setMaximumWidth(100)
        beyond = label(self.tr("Positive sequence, beyond the second end"), "muted")
        form.addRow(self.tr("Ends"), row(self.ends[0], label("–"), self.ends[1], None))
        form.addRow(self.tr("Voltage"), row(self.voltage, label("kV"), None))
        form.addRow(self.tr("Frequency"), row(self.frequency, None))
        form.addRow(self.tr("Sections"), self.sections)
        form.addRow(
            self.tr("Far source"), row(source.ohm, label("Ω"), source.deg, label("°"), beyond, None)
        )
        form.addRow(self.tr("It has"), row(self.series_capacitor, self.parallel_circuit, None))
        mutual = (self.mutual.ohm, label("Ω"), self.mutual.deg, label("°"))
        whole = label(self.tr("To the parallel circuit, over the whole line"), "muted")
        form.addRow(self.tr("Mutual Z0"), row(*mutual, whole, None))
        used = label(self.tr("For a fault's place, and for the towers below"), "muted")
        form.addRow(self.tr("Distances in"), row(self.unit, used, None))
        self.towers.setFixedHeight(_TOWER_LINES * self.fontMetrics().height())
        form.addRow(self.tr("Towers"), self.towers)
        self.unit.activated.connect(self._show_towers)
        self.setMinimumWidth(860)

    def _show_towers(self) -> None:
        """Those that the line had are converted. Those that were typed are in the new unit."""
        if self.towers.toPlainText() == self._towers_given:
            self.towers.setPlainText(towers_text(self._line.towers, bool(self.unit.currentIndex())))
            self._towers_given = self.towers.toPlainText()
