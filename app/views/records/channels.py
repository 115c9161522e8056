"""Showing which channels were taken for VA to IC, and correcting the guess."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QScrollArea, QWidget

from app.analysis.channels.assignment import UNITS, Assignment, Circuit
from app.analysis.channels.guess import circuit_of
from app.declarations.schema import declarations
from app.model.record import Record
from app.protection.settings.group import Settings
from app.storage.text import CODE_PAGES
from app.views.widgets.basics import button, column, holding, label, row
from app.views.widgets.fields import NumberField


def _combo() -> QComboBox:
    result = QComboBox(minimumContentsLength=8)
    result.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    return result


class CircuitEditor(QWidget):
    """The three voltages, or the three currents."""

    edited = Signal(object)  # a Circuit, or None

    def __init__(self, letter: str, title: str) -> None:
        super().__init__()
        self._letter = letter
        self._record: Record | None = None
        self._circuit: Circuit | None = None
        self._found: Sequence[Circuit] = ()
        self._ratio = declarations(Settings)[
            "system.vt_ratio" if letter == "V" else "system.ct_ratio"
        ]
        self.circuit, self.unit, self.side = _combo(), _combo(), _combo()
        self.phases = [_combo() for _ in "ABC"]
        self.ratio = NumberField(self._ratio)
        self.inverted = QCheckBox(self.tr("Reverse the polarity"))
        self.unit.addItems(list(UNITS[letter]))
        self.side.addItems([self.tr("Primary"), self.tr("Secondary")])
        self._mistake = label(kind="error", wrap=True)
        form = QFormLayout(self)
        form.addRow(label(title, "heading"))
        form.addRow(self.tr("Circuit"), self.circuit)
        for phase, combo in zip("ABC", self.phases, strict=True):
            form.addRow(letter + phase, combo)
            combo.activated.connect(self._pick_channels)
        form.addRow(self.tr("Unit"), self.unit)
        form.addRow(self.tr("Values are"), self.side)
        form.addRow(self._ratio.label, self.ratio)
        form.addRow("", self.inverted)
        form.addRow(self._mistake)
        self.circuit.activated.connect(self._pick_circuit)
        self.ratio.edited.connect(self._set_ratio)
        for signal in (self.unit.activated, self.side.activated, self.inverted.clicked):
            signal.connect(self._describe)

    def show_circuit(
        self, record: Record, circuit: Circuit | None, found: Sequence[Circuit]
    ) -> None:
        self._record, self._circuit, self._found = record, circuit, found
        indexes = circuit.indexes if circuit else (None, None, None)
        self.circuit.clear()
        self.circuit.addItems([item.label for item in found])
        self.circuit.setPlaceholderText(self.tr("As chosen below") if circuit else self.tr("None"))
        self.circuit.setCurrentIndex(
            next((n for n, c in enumerate(found) if c.indexes == indexes), -1)
        )
        names = [f"{number}  {channel.name}" for number, channel in enumerate(record.analog, 1)]
        for combo, index in zip(self.phases, indexes, strict=True):
            combo.clear()
            combo.addItems([self.tr("None"), *names])
            combo.setCurrentIndex(0 if index is None else index + 1)
        for widget in (self.unit, self.side, self.ratio, self.inverted):
            widget.setEnabled(circuit is not None)
        self._mistake.clear()
        self.ratio.clear()
        if circuit is not None:
            self.unit.setCurrentText(circuit.unit)
            self.side.setCurrentIndex(int(circuit.is_secondary))
            self.inverted.setChecked(circuit.inverted)
            if circuit.ratio is not None:
                self.ratio.show_value(circuit.ratio)

    def _pick_circuit(self, index: int) -> None:
        self.edited.emit(self._found[index])

    def _pick_channels(self) -> None:
        assert self._record is not None
        a, b, c = (
            combo.currentIndex() - 1 if combo.currentIndex() else None for combo in self.phases
        )
        chosen = (a, b, c) != (None, None, None)
        self.edited.emit(circuit_of(self._record, self._letter, (a, b, c)) if chosen else None)

    def _describe(self) -> None:
        if self._circuit is not None:
            unit, secondary = self.unit.currentText(), self.side.currentIndex() == 1
            inverted = self.inverted.isChecked()
            self.edited.emit(
                replace(self._circuit, unit=unit, is_secondary=secondary, inverted=inverted)
            )

    def _set_ratio(self, typed: object) -> None:
        try:
            ratio = None if typed == "" else self._ratio.check(typed)
        except ValueError as error:
            self._mistake.setText(f"{self._ratio.label} {error}")
            return
        if self._circuit is not None and isinstance(ratio, float | None):
            self.edited.emit(replace(self._circuit, ratio=ratio))


class ChannelEditor(QScrollArea):
    edited = Signal(object)  # an Assignment, or None to guess again
    code_page_chosen = Signal(object)  # a codec's name, or None to guess

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self._assignment = Assignment(None, None)
        self.voltages = CircuitEditor("V", self.tr("Voltages"))
        self.currents = CircuitEditor("I", self.tr("Currents"))
        self.voltages.edited.connect(self._set_voltages)
        self.currents.edited.connect(self._set_currents)
        self.notes = label(kind="muted", wrap=True)
        self.forget = button(self.tr("Guess again"), lambda: self.edited.emit(None))
        self.code_page = _combo()
        self.code_page.setMinimumContentsLength(22)
        self.code_page.addItem(self.tr("Detect"))
        for codec, name in CODE_PAGES.items():
            self.code_page.addItem(name, codec)
        self.code_page.activated.connect(
            lambda: self.code_page_chosen.emit(self.code_page.currentData())
        )
        tools = row(label(self.tr("Names are in")), self.code_page, None, self.forget, margin=8)
        self.notes.setContentsMargins(8, 0, 8, 0)
        self.setWidget(holding(column(row(self.voltages, self.currents), self.notes, tools, None)))

    def show_assignment(
        self,
        record: Record,
        assignment: Assignment,
        found: tuple[Sequence[Circuit], Sequence[Circuit]],
    ) -> None:
        self._assignment = assignment
        self.voltages.show_circuit(record, assignment.voltages, found[0])
        self.currents.show_circuit(record, assignment.currents, found[1])
        self.forget.setEnabled(assignment.remembered)
        origin = (
            self.tr("This is your choice, remembered for this recorder.")
            if assignment.remembered
            else self.tr("This is a guess. A correction is remembered for this recorder.")
        )
        self.notes.setText("\n".join([origin, *assignment.doubts, *assignment.notes]))

    def show_code_page(self, codec: str | None, changeable: bool) -> None:
        self.code_page.setCurrentIndex(max(0, self.code_page.findData(codec)))
        self.code_page.setEnabled(changeable)

    def _set_voltages(self, circuit: Circuit | None) -> None:
        self.edited.emit(Assignment(circuit, self._assignment.currents, remembered=True))

    def _set_currents(self, circuit: Circuit | None) -> None:
        self.edited.emit(Assignment(self._assignment.voltages, circuit, remembered=True))
