"""The fault's controls, and any others that a kind of system puts on the strip."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QLabel, QSlider, QWidget

from app.declarations import schema
from app.declarations.declaration import Declaration, Kind
from app.grid.setup import Setup
from app.views.widgets.basics import label, plain_tip, row
from app.views.widgets.fields import ChoiceField, Field, NumberField, declared_text, make_field
from app.views.widgets.form import help_text

_POSITION = "fault.position_pu"
_CAPTION_DIGITS = 9  # a wider one would not let the strip fit a small screen
_ROOM = 5  # fields; the last of the fault's give way, and are still in the editor


class Controls(QWidget):
    """Made for one kind of system with one set of fault positions."""

    edited = Signal(str, object)

    def __init__(self, setup: Setup) -> None:
        super().__init__()
        self._kind, self._positions = type(setup), setup.positions()
        self.fields: dict[str, Field] = {}
        self.slider: QSlider | None = None
        self._captions: dict[str, QLabel] = {}
        self._row = row()
        self.setLayout(self._row)
        declared = schema.declarations(self._kind)
        fault = setup.FAULT_CONTROLS[: _ROOM - len(setup.CONTROLS)]
        for key in (*(f"fault.{name}" for name in fault), *setup.CONTROLS):
            self._add(key, declared[key])
        if self.slider is None:
            self._row.addStretch(1)

    def suits(self, setup: Setup) -> bool:
        return (type(setup), setup.positions()) == (self._kind, self._positions)

    def show_setup(self, setup: Setup) -> None:
        values = schema.flatten(setup)
        if isinstance(self._positions, Mapping) and self._positions:
            given = setup.fault.position_pu
            values[_POSITION] = min(self._positions, key=lambda place: abs(place - given))
        for key, field in self.fields.items():
            field.show_value(values[key])
        if self.slider is not None:
            with QSignalBlocker(self.slider):
                self.slider.setValue(round(100 * setup.fault.position_pu))

    def measure_from(self, end: str) -> None:
        """Name the end that positions are measured from, if it is not this relay's."""
        if _POSITION in self._captions and isinstance(self._positions, tuple):
            text = self.tr("From {0}").format(end) if end else self.tr("Position")
            metrics = self.fontMetrics()
            room = metrics.horizontalAdvance("0" * _CAPTION_DIGITS)
            self._captions[_POSITION].setText(
                metrics.elidedText(text, Qt.TextElideMode.ElideRight, room)
            )

    def _add(self, key: str, declaration: Declaration) -> None:
        caption = self._captions[key] = label(declared_text(declaration.label), "muted")
        caption.setIndent(6 if self.fields else 0)
        self._row.addWidget(caption)
        field = self._position_field(declaration) if key == _POSITION else make_field(declaration)
        field.setObjectName(key)
        field.edited.connect(partial(self.edited.emit, key))
        if isinstance(field, NumberField):
            field.setFixedWidth(field.minimumSizeHint().width())
            declaration = field.as_shown
        elif isinstance(field, ChoiceField):
            field.setSizeAdjustPolicy(field.SizeAdjustPolicy.AdjustToContents)
        for widget in (caption, field):
            widget.setToolTip(plain_tip(help_text(declaration)))
        self.fields[key] = field
        self._row.addWidget(field)

    def _position_field(self, declaration: Declaration) -> Field:
        if isinstance(self._positions, Mapping):
            return make_field(replace(declaration, kind=Kind.CHOICE, options=self._positions))
        slider = self.slider = QSlider(Qt.Orientation.Horizontal)
        slider.setAccessibleName(declared_text(declaration.label))
        slider.setToolTip(plain_tip(declared_text(declaration.help)))
        slider.setRange(*(round(100 * end) for end in self._positions))
        slider.setTickPosition(QSlider.TickPosition.TicksBelow)
        slider.setTickInterval(50)
        slider.setMinimumWidth(60)
        slider.valueChanged.connect(self._slid)
        self._row.addWidget(slider, 1)
        field = make_field(declaration)
        assert isinstance(field, NumberField)
        field.show_as(100, "%")
        return field

    def _slid(self, percent: int) -> None:
        self.edited.emit(_POSITION, percent / 100)
