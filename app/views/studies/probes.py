"""Looking beyond the remote bus: how far zone 2 covers each line, and any one fault."""

import cmath
from typing import Any

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QComboBox, QWidget

from app.declarations.declaration import Declaration, Kind
from app.declarations.schema import declarations
from app.grid.network.model import Line, Terminal
from app.grid.network.solver import LineFault
from app.grid.system import Fault
from app.studies.zones.study import Coverage, Study
from app.views import theme
from app.views.settings.notation import marked
from app.views.units import Units, format_fixed
from app.views.widgets.basics import ElidedLabel, column, label, row
from app.views.widgets.fields import ChoiceField, NumberField


class CoverageBars(QWidget):
    """For each remote line, the conventional zone 2 above the adaptive, against its own zone 1."""

    _ROW, _BAR = 30, 12

    def __init__(self) -> None:
        super().__init__()
        self.rows: tuple[Coverage, ...] = ()
        self._zone1 = 0.8
        theme.on_change(self.update)

    def show_study(self, study: Study) -> None:
        self.rows, self._zone1 = study.coverage, study.zone1_fraction
        self.setMinimumHeight(self._ROW * (len(self.rows) + 1))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        left, width = 64, self.width() - 72
        middle = Qt.AlignmentFlag.AlignVCenter
        with QPainter(self) as painter:
            painter.setPen(theme.colour("muted"))
            if not self.rows:
                text = self.tr("No other line leaves the remote bus.")
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, text)
            else:
                text = self.tr("Zone 2's cover. The mark is the end of the line's zone 1.")
                painter.drawText(QRectF(4, len(self.rows) * self._ROW, self.width(), 16), text)
            small = self.font()
            small.setPixelSize(self._BAR - 1)
            for number, line in enumerate(self.rows):
                top = number * self._ROW
                name = self.fontMetrics().elidedText(line.line, Qt.TextElideMode.ElideMiddle, 56)
                painter.setFont(self.font())
                painter.setPen(theme.colour("text"))
                painter.drawText(QRectF(4, top, left, 2 * self._BAR), middle, name)
                painter.fillRect(
                    QRectF(left, top, width, 2 * self._BAR + 1), theme.colour("stripe")
                )
                painter.setFont(small)
                for y, share, role, text in (
                    (top, line.conventional, "blinder", self.tr("{0} conventional")),
                    (top + self._BAR + 1, line.adaptive, "Z2", self.tr("{0} adaptive")),
                ):
                    bar = QRectF(left, y, width * share, self._BAR)
                    painter.fillRect(bar, theme.colour(role, 90))
                    words = QRectF(left + 3 if share > 0.4 else bar.right() + 4, y, 200, self._BAR)
                    painter.drawText(words, middle, text.format(format_fixed(100 * share, "%", 0)))
                limit = round(left + width * self._zone1)
                painter.setPen(theme.pen("Z1", 1.5))
                painter.drawLine(limit, top, limit, top + 2 * self._BAR)


class FaultProbe(QWidget):
    """What the relay sees of any one fault on a line near it."""

    def __init__(self) -> None:
        super().__init__()
        self._study: Study | None = None
        self._units = Units()
        self._ends: list[Terminal] = []
        along = Declaration(Kind.NUMBER, 50, "Position", "", "%", 0, 100, 5)
        self._declared = {**declarations(Fault), "position": along}
        self._values: dict[str, Any] = {"type": "AG", "position": 50.0, "resistance_ohm": 0.0}
        self.fields = {
            key: (ChoiceField if key == "type" else NumberField)(self._declared[key])
            for key in self._values
        }
        for key, field in self.fields.items():
            field.setAccessibleName(self._declared[key].label)
            field.edited.connect(lambda value, key=key: self._edit(key, value))
            field.show_value(self._values[key])
        self.line = QComboBox()
        self.line.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.line.setMinimumContentsLength(8)
        self.line.setAccessibleName(self.tr("Faulted line"))
        self.line.activated.connect(self._solve)
        self.answer = ElidedLabel()
        kind, position, resistance = self.fields.values()
        controls = row(kind, self.line, label(self.tr("at")), position, label("Rf"), resistance)
        self.setLayout(column(controls, self.answer, None, margin=4))

    def show_study(self, study: Study, units: Units) -> None:
        self._study, self._units = study, units
        view, chosen = study.view, self.line.currentText()
        steps = view.network.distances(view.relay.bus)
        self._ends = [
            Terminal(element.name, min(element.buses, key=steps.__getitem__))
            for element in view.near.values()
            if isinstance(element, Line) and element.in_service
        ]
        self.line.clear()
        self.line.addItems([self.tr("{0} from {1}").format(e.line, e.bus) for e in self._ends])
        self.line.setCurrentText(chosen)
        self._solve()

    def _edit(self, key: str, typed: object) -> None:
        try:
            self._values[key] = self._declared[key].check(typed)
        except ValueError as error:
            self.answer.show_text(f"{self._declared[key].label} {error}")
        else:
            self._solve()

    def _solve(self) -> None:
        if self._study is None:
            return
        view, units = self._study.view, self._units
        kind, percent, ohms = self._values.values()
        end = self._ends[self.line.currentIndex()]
        fault = LineFault(end, percent / 100, kind, ohms)
        z = complex(view.apparent(fault)[0])
        amperes = np.abs(view.topology().solve(view.relay, fault).fault_a).max()
        seen = units.format_phasor(z, "Ω") if cmath.isfinite(z) else self.tr("no current")
        text = self.tr("The relay sees {0}. The fault draws {1}.")
        self.answer.show_text(marked(text.format(seen, units.format(float(amperes), "A")), units))
