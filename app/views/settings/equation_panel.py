"""The logic equations with the device's present values, and the bits to choose from."""

import re
from collections.abc import Mapping
from html import escape

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLabel, QLineEdit, QTreeWidget, QTreeWidgetItem, QWidget

from app.protection.elements.equations.settings import OUTPUTS, VARIABLES, known_names
from app.protection.logic.parser import EquationError, parse
from app.protection.logic.reading import value_of
from app.protection.logic.terms import TRIP_CONDITION
from app.protection.status import READABLE, present_values
from app.views import theme
from app.views.settings.equation_form import EquationForm
from app.views.widgets.basics import column, label
from app.views.widgets.fields import declared_text
from app.views.workspace import Workspace

Values = Mapping[str, bool | None]

_WORDS = re.compile(r"([A-Za-z0-9_.]+)")
_MARKS = {True: "1", False: "0", None: "?"}
_ORDER = ("trip", "close", "send", *(name.lower() for name in VARIABLES))
_NAME, _VALUE, _MEANING = range(3)


def _chip(text: str, value: bool | None) -> str:
    ink, paper = ("on-accent", "accent") if value else ("text", "stripe")
    style = f"color:{theme.colour(ink).name()};background:{theme.colour(paper).name()}"
    return f'<span style="{style}">&nbsp;{escape(text)}=<b>{_MARKS[value]}</b>&nbsp;</span>'


def _with_values(text: str, values: Values) -> str:
    words = _WORDS.split(text.upper())
    return "".join(_chip(w, values.get(w)) if w in READABLE else escape(w) for w in words)


def _with_mistake(text: str, error: EquationError) -> str:
    wrong = escape(text[error.start : error.end]) or "&nbsp;…"
    marked = f'<b><u style="color:{theme.colour("trip").name()}">{wrong}</u></b>'
    return escape(text[: error.start]) + marked + escape(text[error.end :])


class EquationPanel(QWidget):
    def __init__(self, workspace: Workspace, form: EquationForm) -> None:
        super().__init__()
        self._workspace, self._form = workspace, form
        self.equations = QLabel(wordWrap=True, textFormat=Qt.TextFormat.RichText)
        self.source = label(kind="muted", wrap=True)
        self.search = QLineEdit(placeholderText=self.tr("Find a bit"), clearButtonEnabled=True)
        self.search.textChanged.connect(self._filter)
        self.bits = QTreeWidget()
        self.bits.setRootIsDecorated(False)
        self.bits.setHeaderLabels([self.tr("Bit"), self.tr("Now"), self.tr("Meaning")])
        self.bits.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # so that the equation keeps its cursor
        self.bits.itemDoubleClicked.connect(lambda item: form.insert(item.text(_NAME)))
        self.items = {
            name: QTreeWidgetItem(self.bits, [name, "", declared_text(meaning)])
            for name, meaning in READABLE.items()
        }
        for number in (_NAME, _VALUE):
            self.bits.resizeColumnToContents(number)
        hint = self.tr(
            "Use AND, OR, NOT, brackets, TIMER(bit, pickup s, dropout s) and LATCH(set, reset). "
            "Double-click a bit to insert it."
        )
        parts = self.equations, self.source, self.search, self.bits, label(hint, "muted", wrap=True)
        self.setLayout(column(*parts, margin=6))
        form.typed.connect(self.refresh)
        workspace.link.updated.connect(self.refresh)
        theme.on_change(self.refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def refresh(self) -> None:
        if not self.isVisible():
            return
        link = self._workspace.link
        reading, settings = link.state.reading, link.own_settings
        values: Values = {}
        if reading and settings and not link.stale:
            values = present_values(reading.status, settings)
            text = self.tr("The values are the device's, now. ? is one that it does not report.")
        else:
            text = self.tr("Connect to the relay to see its values.")
        self.source.setText(text)
        rows = "".join(self._row(key, values) for key in _ORDER)
        self.equations.setText(f'<table cellspacing="6">{rows}</table>')
        for name, item in self.items.items():
            item.setText(_VALUE, _MARKS[values.get(name)])

    def _row(self, key: str, values: Values) -> str:
        """Of an equation that the device holds, it has the result. Another is worked out here."""
        name, text = OUTPUTS[key], self._form.boxes[f"logic.{key}"].text()
        if name in VARIABLES and text == "0":
            return ""
        try:
            term = parse(text, known_names())
        except EquationError as error:
            value, shown = None, _with_mistake(text, error)
        else:
            value, shown = value_of(term, values), _with_values(text, values)
            held = self._workspace.link.own_settings
            if held and held.logic.term(key) == term and values.get(name) is not None:
                value = values[name]
        title = self.tr("Trip") if name == TRIP_CONDITION else name
        return f"<tr><td>{_chip(title, value)}</td><td>←</td><td>{shown}</td></tr>"

    def _filter(self, text: str) -> None:
        for name, item in self.items.items():
            item.setHidden(text.casefold() not in f"{name} {item.text(_MEANING)}".casefold())
