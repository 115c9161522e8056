"""Forms made from declarations."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Generic, TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFormLayout, QLabel, QToolButton, QWidget

from app.declarations import schema
from app.declarations.declaration import Declaration, Kind, Value
from app.declarations.text import format_setting, quantity
from app.views.widgets.basics import label, plain_tip, set_kind
from app.views.widgets.fields import Field, declared_text, make_field

T = TypeVar("T")

_NO_BREAK = "\N{NO-BREAK SPACE}"


def help_text(declaration: Declaration) -> str:
    text = declared_text(declaration.help)
    if declaration.kind is Kind.NUMBER:
        unit, limits = declaration.unit, (declaration.low, declaration.high)
        span = quantity(" … ".join(format_setting(limit, unit) for limit in limits), unit)
        return f"{text} ({span.replace(' ', _NO_BREAK)})"
    return text


def fold_button(text: str = "") -> QToolButton:
    """It is down while the rare fields under it are shown."""
    result = QToolButton()
    result.setText(text)
    result.setCheckable(True)
    result.setProperty("kind", "fold")
    return result


class DeclaredForm(QWidget):
    """Fields for some keys of a declared class, or for declarations by their keys.

    Its owner judges each edit.
    """

    edited = Signal(str, object)

    def __init__(
        self, cls: type | Mapping[str, Declaration], keys: Iterable[str] | None = None
    ) -> None:
        super().__init__()
        declared = schema.declarations(cls) if isinstance(cls, type) else cls
        self.declarations = {key: declared[key] for key in (declared if keys is None else keys)}
        self.fields: dict[str, Field] = {}
        self._notes: dict[str, QLabel] = {}
        self._values: Mapping[str, Value] = {}
        self._layout = QFormLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setVerticalSpacing(4)
        self._layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._more = fold_button()
        self._more.toggled.connect(self._show_rows)
        rare = [key for key, item in self.declarations.items() if item.advanced]
        for key in self.declarations:
            if key not in rare:
                self._add(key)
        if rare:
            self._layout.addRow(self._more)
        for key in rare:
            self._add(key)

    def show_values(self, values: Mapping[str, Value], keep: Iterable[str] = ()) -> None:
        """Show flat values, but leave alone the fields in `keep`, where a mistake is on show."""
        self._values = values
        for key in self.fields.keys() - set(keep):
            self.fields[key].show_value(values.get(key))
        self._show_rows()

    def show_notes(self, notes: Mapping[str, tuple[str, str]]) -> None:
        """Show a (kind, text) under each field named, and none under the others."""
        for key, note in self._notes.items():
            kind, text = notes.get(key, ("", ""))
            note.setText(text[:1].upper() + text[1:])
            set_kind(note, kind)
        self._show_rows()

    def note(self, key: str) -> str:
        return self._notes[key].text()

    def _add(self, key: str) -> None:
        declaration = self.declarations[key]
        field = self.fields[key] = make_field(declaration)
        field.setObjectName(key)
        field.edited.connect(partial(self.edited.emit, key))
        caption = label(declared_text(declaration.label), wrap=True)
        caption.setAlignment(Qt.AlignmentFlag.AlignVCenter)
        for widget in (caption, field):
            widget.setToolTip(plain_tip(help_text(declaration)))
        self._notes[key] = label(wrap=True)
        self._layout.addRow(caption, field)
        self._layout.addRow(self._notes[key])
        self._layout.setRowVisible(self._notes[key], False)

    def _show_rows(self) -> None:
        unfolded = self._more.isChecked()
        self._more.setText(self.tr("Fewer settings") if unfolded else self.tr("More settings"))
        for key, declaration in self.declarations.items():
            noted = bool(self._notes[key].text())
            shown = noted or (self._applies(key) and (unfolded or not declaration.advanced))
            self._layout.setRowVisible(self.fields[key], shown)
            self._layout.setRowVisible(self._notes[key], noted)

    def _applies(self, key: str) -> bool:
        applies = self.declarations[key].applies
        if applies is None or not self._values:
            return True
        return applies(schema.lookup_from(key, self._values.__getitem__))


class ValueForm(DeclaredForm, Generic[T]):
    """A form that keeps a valid instance of its class, and shows a mistake at its field."""

    changed = Signal(object)

    def __init__(self, value: T) -> None:
        super().__init__(type(value))
        self.edited.connect(self._edit)
        self.set_value(value)

    def set_value(self, value: T) -> None:
        self.value = value
        self.show_values(schema.flatten(value))
        self.show_notes({})

    def _edit(self, key: str, typed: object) -> None:
        try:
            self.set_value(schema.edit(self.value, {key: typed}))
        except schema.SettingError as error:
            self.show_notes({key: ("error", error.reason if error.key == key else str(error))})
        else:
            self.changed.emit(self.value)
