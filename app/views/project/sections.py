"""The table of a line's sections, in which an empty cell stands for unknown."""

import math
from collections.abc import Sequence
from itertools import pairwise

from PySide6.QtWidgets import QComboBox, QGridLayout, QLineEdit, QWidget

from app.errors import MhoscopeError
from app.model.line import KM_PER_MILE, Section, degrees, polar
from app.views.widgets.basics import GAP, action, column, label, row, tool_button
from app.views.widgets.fields import format_entry, read_number


class OptionalNumber(QLineEdit):
    """A number above zero, or nothing. One that is not retyped keeps all its digits."""

    def __init__(self, name: str, unit: str, value: float | None, most: float = math.inf) -> None:
        super().__init__("" if value is None else format_entry(value))
        self._name, self._unit, self._most = name, unit, most
        self._given, self._size = (self.text(), value), 1.0
        self.setPlaceholderText(self.tr("unknown"))
        self.setAccessibleName(name)

    @property
    def retyped(self) -> bool:
        return self.text() != self._given[0]

    def show_in(self, unit: str, size: float) -> None:
        """`size` is in the value's own unit. A number that was typed is taken as in the new one."""
        self._unit, self._size, given = unit, size, self._given[1]
        if given is not None and not self.retyped:
            self.setText(format_entry(given / size))
            self._given = self.text(), given
        elif given is not None:
            self._given = "", None  # its old text would now be another length

    def value(self) -> float | None:
        if not self.retyped:
            return self._given[1]
        if not self.text().strip():
            return None
        number = read_number(self.text(), self._unit)
        if isinstance(number, float) and 0 < number <= self._most and math.isfinite(number):
            return number * self._size
        self.setFocus()
        text = (
            self.tr("{name} must be a number above 0, or left empty.")
            if math.isinf(self._most)
            else self.tr("{name} must be a number above 0 and at most {most:g}, or left empty.")
        )
        raise MhoscopeError(text.format(name=self._name, most=self._most))


class OptionalImpedance:
    def __init__(self, name: str, z: complex | None) -> None:
        self._name, self._given = name, z
        self.ohm = OptionalNumber(name, "Ω", None if z is None else abs(z))
        angle = self.ohm.tr("{name} angle").format(name=name)
        self.deg = OptionalNumber(angle, "°", None if z is None else degrees(z), most=90)

    def value(self) -> complex | None:
        if not (self.ohm.retyped or self.deg.retyped):
            return self._given
        ohm, deg = self.ohm.value(), self.deg.value()
        if (ohm is None) != (deg is None):
            text = self.ohm.tr("Enter both the ohms and the angle of {name}, or neither.")
            raise MhoscopeError(text.format(name=self._name))
        return None if ohm is None or deg is None else polar(ohm, deg)


class SectionRow:
    def __init__(self, section: Section) -> None:
        self.kind = kind = QComboBox()
        kind.addItems([kind.tr("Overhead"), kind.tr("Cable")])
        kind.setCurrentIndex(section.cable)
        kind.setAccessibleName(kind.tr("Construction"))
        self.length = OptionalNumber(kind.tr("Length"), "km", section.length_km)
        self.z1, self.z0 = OptionalImpedance("Z1", section.z1), OptionalImpedance("Z0", section.z0)
        self.c1 = OptionalNumber("C1", "nF/km", section.c1_nf_per_km)
        self.c0 = OptionalNumber("C0", "nF/km", section.c0_nf_per_km)
        self.velocity = OptionalNumber(kind.tr("Wave velocity"), "c", section.velocity_pu, 1)
        impedances = (self.z1.ohm, self.z1.deg, self.z0.ohm, self.z0.deg)
        self.widgets: list[QWidget] = [kind, self.length, *impedances]
        self.widgets += [self.c1, self.c0, self.velocity]

    def section(self) -> Section:
        return Section(
            self.length.value(),
            self.z1.value(),
            self.z0.value(),
            self.c1.value(),
            self.c0.value(),
            self.velocity.value(),
            cable=bool(self.kind.currentIndex()),
        )


class SectionTable(QWidget):
    def __init__(self, sections: Sequence[Section], in_miles: bool) -> None:
        super().__init__()
        self.rows: list[SectionRow] = []
        self._grid = QGridLayout()
        self._grid.setSpacing(GAP // 2)
        self.unit = QComboBox()
        self.unit.setToolTip(self.tr("Also for a fault's place, and for the towers"))
        self.unit.setAccessibleName(self.tr("Unit of length"))
        self.unit.addItems([self.tr("Length, km"), self.tr("Length, miles")])
        self.unit.setCurrentIndex(in_miles)
        self.unit.currentIndexChanged.connect(self._show_lengths)
        self._grid.addWidget(self.unit, 0, 1)
        headings = ("Z1, Ω", "Z1, °", "Z0, Ω", "Z0, °", "C1, nF/km", "C0, nF/km")
        for place, text in enumerate((*headings, self.tr("Waves, c")), 2):
            self._grid.addWidget(label(text, "muted"), 0, place)
        self.add = action(self, self.tr("Add a section"), self._add_empty, icon="plus")
        hint = self.tr("From the first end. Ohms are primary, for the section's whole length.")
        for section in sections or (Section(),):
            self._add(section)
        self.setLayout(column(self._grid, row(tool_button(self.add), None, label(hint, "muted"))))
        self.setTabOrder(self.rows[-1].widgets[-1], self.unit)

    @property
    def in_miles(self) -> bool:
        return bool(self.unit.currentIndex())

    def sections(self) -> tuple[Section, ...]:
        """Among others, an empty one is kept: it makes the line's totals unknown."""
        found = tuple(entry.section() for entry in self.rows)
        return () if found == (Section(),) else found

    def _add(self, section: Section) -> None:
        entry, line = SectionRow(section), self._grid.rowCount()
        text = self.tr("Remove this section")
        remove = action(self, text, lambda: self._remove(entry), icon="close")
        entry.widgets.append(tool_button(remove, with_text=False))
        for place, widget in enumerate(entry.widgets):
            self._grid.addWidget(widget, line, place)
        self.rows.append(entry)
        self._show_lengths()

    def _show_lengths(self) -> None:
        unit, size_km = ("mi", KM_PER_MILE) if self.in_miles else ("km", 1)
        for entry in self.rows:
            entry.length.show_in(unit, size_km)

    def _add_empty(self) -> None:
        """Tab comes to it from the row above."""
        above = self.rows[-1].widgets[-1:] if self.rows else []
        self._add(Section())
        for widget in self.rows[-1].widgets:
            widget.show()
        for first, second in pairwise((*above, *self.rows[-1].widgets)):
            self.setTabOrder(first, second)
        self.rows[-1].length.setFocus()

    def _remove(self, entry: SectionRow) -> None:
        self.rows.remove(entry)
        for widget in entry.widgets:
            widget.hide()
            widget.deleteLater()
