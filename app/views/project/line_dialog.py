"""The form for a line. Only its name is required."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QComboBox, QWidget

from app.errors import MhoscopeError
from app.model.line import Line
from app.model.project import Project
from app.views.project.dialog import FormDialog, name_box
from app.views.project.sections import OptionalImpedance, OptionalNumber, SectionTable
from app.views.widgets.basics import label, row

_FREQUENCIES = (None, 50, 60)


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
        self._lay_out()

    def entered(self) -> Line:
        first, second = (end.currentText().strip() for end in self.ends)
        if first and first == second:
            raise MhoscopeError(self.tr("The two ends must be at different substations."))
        return replace(
            self._line,
            name=self.entered_name(),
            nominal_kv=self.voltage.value(),
            frequency_hz=self.frequency.currentData(),
            ends=(first, second),
            sections=self.sections.sections(),
            series_capacitor=self.series_capacitor.isChecked(),
            parallel_circuit=self.parallel_circuit.isChecked(),
            far_source=self.far_source.value(),
        )

    def _lay_out(self) -> None:
        source, form = self.far_source, self.form
        for field in (self.voltage, source.ohm, source.deg):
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
        self.setMinimumWidth(860)
