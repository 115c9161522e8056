"""An editor for each kind of declared value. None clamps: what is typed goes on to be judged."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

from PySide6.QtCore import QCoreApplication, QSize, Qt, Signal
from PySide6.QtGui import QAction, QFocusEvent, QValidator, QWheelEvent
from PySide6.QtWidgets import QAbstractSpinBox, QCheckBox, QComboBox, QLineEdit

from app.declarations.declaration import MAX_TEXT, Declaration, Kind, Value
from app.declarations.text import format_setting, quantity
from app.views.icons import icon
from app.views.units import format_ratio
from app.views.widgets.basics import plain_tip

_NUMBER = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?"
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_LIMIT_DIGITS = 3
_SPELLINGS = {"Ω": ("ohm", "ohms"), "°": ("deg",)}
_MULTIPLES = {  # for a field's unit, others that may be typed, and what one of each is worth
    "s": {"ms": 1e-3},
    "ms": {"s": 1e3},
    "A": {"kA": 1e3},
    "V": {"kV": 1e3},
    "kV": {"V": 1e-3},
    "km": {"mi": 1.609344},
}


def declared_text(text: str) -> str:
    """Translate a declaration's label or help."""
    return QCoreApplication.translate("declarations", text)


def read_number(text: str, unit: str) -> float | str:
    """The number typed, with a decimal point or comma and perhaps its unit; or else the text."""
    digits = text.strip().removesuffix(unit).strip().replace("−", "-")
    # 1,200 is a thousand times larger to one engineer than to another.
    if re.fullmatch(_NUMBER, digits) and not _THOUSANDS.fullmatch(digits):
        return float(digits.replace(",", "."))
    return text.strip()


def format_entry(value: float) -> str:
    """A number from a data sheet keeps its five digits. One that was worked out shows four."""
    return format_setting(value, "Ω", 5 if math.isclose(value, float(f"{value:.5g}")) else 4)


class Ratio(float):
    """A transformer's ratio that was typed with its rated secondary."""

    secondary: float


def read_ratio(text: str) -> Ratio | None:
    """Such as 1200:5, 1200/5 A or 138 kV:115 V."""
    sides = []
    for side in re.split("[:/]", text):
        digits = side.strip().rstrip("AV ")
        number = read_number(digits.removesuffix("k"), "")
        if not isinstance(number, float) or number <= 0:
            return None
        sides.append(1000 * number if digits.endswith("k") else number)
    if len(sides) != 2:
        return None
    ratio = Ratio(f"{sides[0] / sides[1]:.10g}")
    ratio.secondary = sides[1]
    return ratio


class NumberField(QAbstractSpinBox):
    edited = Signal(object)

    def __init__(self, declaration: Declaration) -> None:
        super().__init__()
        self.declaration = declaration
        self._value, self._scale, self._unit = 0.0, 1.0, declaration.unit
        self._zero = declared_text(declaration.zero)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._typed, self._known, self._is_ratio = False, True, False
        self._secondary: float | None = None  # of a ratio
        self.follow: QAction | None = None
        self.other_units: Mapping[str, float] = {}  # that may be typed, each in the declared unit
        self.lineEdit().textEdited.connect(self._note_typing)
        self.editingFinished.connect(self._finish)

    def show_value(self, value: Value | None) -> None:
        """None is a value that is not known."""
        assert isinstance(value, int | float | None)
        self._value, self._known, self._typed = value or 0.0, value is not None, False
        if value is None:
            text = ""
        elif self._is_ratio:
            text = format_ratio(value, self._secondary)
        else:
            text = quantity(format_setting(value * self._scale, self._unit), self._unit)
        self.lineEdit().setPlaceholderText("" if self._known else self.tr("Unknown"))
        self.lineEdit().setText(self._zero if value == 0 and self._zero else text)

    def show_as_ratio(self, secondary: float | None) -> None:
        """With no `secondary`, the one that was last typed stays."""
        self._is_ratio, self._secondary = True, secondary or self._secondary

    def show_following(self, leaders: str, follows: bool) -> None:
        """Mark a value that follows others, or offer to make it follow them again."""
        if not leaders:
            return
        if self.follow is None:
            self.follow = QAction(self)
            self.follow.triggered.connect(self._follow_again)
            self.lineEdit().addAction(self.follow, QLineEdit.ActionPosition.TrailingPosition)
        mark = ("link-variant", "accent") if follows else ("link-variant-off", "muted")
        tip = self.tr("Follows {0}.") if follows else self.tr("Click to follow {0} again.")
        self.follow.setIcon(icon(*mark))
        self.follow.setToolTip(plain_tip(tip.format(leaders)))
        font = self.lineEdit().font()
        font.setItalic(follows)
        self.lineEdit().setFont(font)

    def show_as(self, scale: float, unit: str) -> None:
        """Show the value multiplied by `scale`, as secondary ohms or per cent of the line."""
        if (scale, unit) != (self._scale, self._unit):
            self._scale, self._unit = scale, unit
            self.show_value(self._value if self._known else None)

    @property
    def as_shown(self) -> Declaration:
        """Its declaration, with the limits in the unit on show. Those are rounded inwards."""
        declared, scale = self.declaration, self._scale
        if scale == 1:
            return replace(declared, unit=self._unit)
        low, high = (
            float(Context(_LIMIT_DIGITS, inwards).create_decimal(f"{limit * scale:.10g}"))
            for limit, inwards in ((declared.low, ROUND_CEILING), (declared.high, ROUND_FLOOR))
        )
        return replace(declared, unit=self._unit, low=low, high=high)

    def why_refused(self) -> str:
        """If the value is out of range, the reason in the unit on show."""
        try:
            if not self.declaration.low <= self._value <= self.declaration.high:
                self.as_shown.check(float(f"{self._value * self._scale:.10g}"))
        except ValueError as error:
            return str(error)
        return ""

    def sizeHint(self) -> QSize:
        return QSize(self.fontMetrics().horizontalAdvance("0" * 14), super().sizeHint().height())

    def minimumSizeHint(self) -> QSize:
        return QSize(self.fontMetrics().horizontalAdvance("0" * 10), self.sizeHint().height())

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        return QValidator.State.Acceptable, text, position

    def stepEnabled(self) -> QAbstractSpinBox.StepEnabledFlag:  # noqa: N802
        if self.isReadOnly() or not self._known:
            return self.StepEnabledFlag.StepNone
        return self.StepEnabledFlag.StepUpEnabled | self.StepEnabledFlag.StepDownEnabled

    def stepBy(self, steps: int) -> None:  # noqa: N802
        self._finish()
        declared = self.declaration
        step = declared.step if self._unit == declared.unit else 1 / self._scale
        stepped = float(f"{self._value + steps * step:.10g}")
        if declared.low <= stepped <= declared.high:
            self.show_value(stepped)
            self.edited.emit(stepped)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling past a field must not change it."""
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        self.selectAll()

    def _follow_again(self) -> None:
        self.edited.emit(None)

    def _note_typing(self) -> None:
        self._typed = True

    def _finish(self) -> None:
        if not self._typed:
            return
        self._typed = False
        typed = self._read()
        if isinstance(typed, Ratio):
            self._secondary = typed.secondary
        if isinstance(typed, float):
            self.show_value(typed)
        self.edited.emit(typed)

    def _read(self) -> float | str:
        """What is typed, in the declared unit. A bare number is in the unit on show."""
        if self._zero and self.text().strip().casefold() == self._zero.casefold():
            return 0.0
        if self._is_ratio and (ratio := read_ratio(self.text())):
            return ratio
        shown = dict.fromkeys((self._unit, *_SPELLINGS.get(self._unit, ())), 1.0)
        shown |= _MULTIPLES.get(self._unit, {})
        units = {unit: worth / self._scale for unit, worth in shown.items()}
        for unit, worth in (*units.items(), *self.other_units.items()):
            if isinstance(number := read_number(self.text(), unit), float):
                return float(f"{number * worth:.10g}")
        return self.text().strip()


class FlagField(QCheckBox):
    edited = Signal(object)

    def __init__(self, declaration: Declaration) -> None:
        super().__init__()
        self.clicked.connect(self._clicked)

    def show_value(self, value: Value | None) -> None:
        self.setChecked(bool(value))

    def _clicked(self) -> None:
        self.edited.emit(self.isChecked())


class ChoiceField(QComboBox):
    edited = Signal(object)

    def __init__(self, declaration: Declaration) -> None:
        super().__init__()
        self._options = list(declaration.options)
        self.addItems([declared_text(text) for text in declaration.options.values()])
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(self.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(min(12, max(map(len, declaration.options.values()))))
        self.activated.connect(self._chosen)

    def show_value(self, value: Value | None) -> None:
        if value is None:
            self.setPlaceholderText(self.tr("Unknown"))
        self.setCurrentIndex(-1 if value is None else self._options.index(value))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def _chosen(self, index: int) -> None:
        self.edited.emit(self._options[index])


class TextField(QLineEdit):
    edited = Signal(object)

    def __init__(self, declaration: Declaration) -> None:
        super().__init__()
        self.editingFinished.connect(self._finish)

    def show_value(self, value: Value | None) -> None:
        self.setText("" if value is None else str(value))
        self.setCursorPosition(0 if len(self.text()) > MAX_TEXT // 4 else len(self.text()))

    def typed(self) -> object:
        return self.text()

    def _finish(self) -> None:
        if self.isModified():
            self.setModified(False)
            self.edited.emit(self.typed())


class CurveField(TextField):
    """Points typed as "0 0; 0.15 0; 1 0.8"."""

    def show_value(self, value: Value | None) -> None:
        assert isinstance(value, tuple)
        super().show_value("; ".join(f"{seconds:g} {level:g}" for seconds, level in value))

    def typed(self) -> object:
        points = [point.split() for point in self.text().split(";") if point.strip()]
        return [[read_number(word.rstrip(","), "") for word in point] for point in points]


Field = NumberField | FlagField | ChoiceField | TextField

_FIELDS: dict[Kind, type[Field]] = {
    Kind.NUMBER: NumberField,
    Kind.FLAG: FlagField,
    Kind.CHOICE: ChoiceField,
    Kind.TEXT: TextField,
    Kind.CURVE: CurveField,
}


def make_field(declaration: Declaration) -> Field:
    field = _FIELDS[declaration.kind](declaration)
    field.setAccessibleName(declared_text(declaration.label))
    return field
