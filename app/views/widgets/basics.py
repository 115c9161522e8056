"""Labels, buttons, rows and panels, in the product's style."""

import html
from collections.abc import Callable, Sequence

from PySide6.QtCore import QByteArray, QSize, Qt, Signal
from PySide6.QtGui import QAction, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QButtonGroup,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QSizePolicy,
    QSplitter,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from app.views.icons import set_icon
from app.views.preferences import preferences

GAP = 6

Part = QWidget | QLayout | None  # None is stretchable space


def set_kind(widget: QWidget, kind: str, name: str = "kind") -> None:
    """Choose among the looks that the style sheet defines."""
    if widget.property(name) != kind:
        widget.setProperty(name, kind)
        widget.style().polish(widget)


def plain_tip(text: str) -> str:
    """A tooltip that wraps, and shows markup as the text it is."""
    return f"<qt>{html.escape(text)}</qt>".replace("\n", "<br>") if text else ""


def label(text: str = "", kind: str = "", wrap: bool = False) -> QLabel:
    """A plain-text label. Kinds are heading, muted, error, warning and ok."""
    result = QLabel()
    result.setTextFormat(Qt.TextFormat.PlainText)
    result.setText(text)
    result.setWordWrap(wrap)
    result.setProperty("kind", kind)
    return result


class ElidedLabel(QLabel):
    """One line of plain text that gives way when there is no room. Its tooltip has it all."""

    def __init__(self, text: str = "", kind: str = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("kind", kind)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self.show_text(text)

    def show_text(self, text: str) -> None:
        if text != self.text():
            self.setText(text)
            self.setToolTip(plain_tip(text))

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        area = self.contentsRect()
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, area.width())
        with QPainter(self) as painter:
            painter.drawText(area, self.alignment(), text)


def action(
    owner: QWidget,
    text: str,
    slot: Callable[[], object] | None = None,
    shortcut: str | QKeySequence.StandardKey = "",
    icon: str = "",
) -> QAction:
    result = QAction(text, owner)
    result.setShortcut(QKeySequence(shortcut))
    if slot is not None:
        result.triggered.connect(lambda: slot())
    if icon:
        set_icon(result, icon)
    return result


def button(text: str, slot: Callable[[], object], primary: bool = False) -> QPushButton:
    result = QPushButton(text)
    result.setProperty("kind", "primary" if primary else "")
    result.clicked.connect(lambda: slot())
    return result


def tool_button(default: QAction, with_text: bool = True) -> QToolButton:
    result = QToolButton()
    # Without an icon or an outline, a toggle that is off would pass for a label.
    is_bare_toggle = default.isCheckable() and default.icon().isNull()
    result.setProperty("kind", "toggle" if is_bare_toggle else "flat")
    result.setDefaultAction(default)
    if with_text and not default.icon().isNull():
        result.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return result


def _fill(layout: QBoxLayout, parts: Sequence[Part], margin: int) -> None:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(GAP)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)


def row(*parts: Part, margin: int = 0) -> QHBoxLayout:
    _fill(layout := QHBoxLayout(), parts, margin)
    return layout


def column(*parts: Part, margin: int = 0) -> QVBoxLayout:
    _fill(layout := QVBoxLayout(), parts, margin)
    return layout


def holding(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def splitter(name: str, *parts: tuple[QWidget, int], vertical: bool = False) -> QSplitter:
    """Widgets with their shares of the room. The window remembers the split by its name."""
    result = QSplitter(Qt.Orientation.Vertical if vertical else Qt.Orientation.Horizontal)
    result.setObjectName(name)
    result.setHandleWidth(GAP)
    result.setChildrenCollapsible(False)
    for widget, _ in parts:
        result.addWidget(widget)
    result.setSizes([share * 1000 for _, share in parts])
    if isinstance(state := preferences().value(f"layout/{name}"), QByteArray):
        result.setProperty("restored", result.restoreState(state))
    result.splitterMoved.connect(lambda: result.setProperty("moved", True))
    return result


class Panel(QFrame):
    """A card: a title, with tools to its right, above one widget."""

    def __init__(self, title: str, body: QWidget, *tools: QWidget) -> None:
        super().__init__()
        self.setProperty("kind", "panel")
        self.title = ElidedLabel(title, "heading")
        self.header = row(self.title, None, *tools)
        self.header.setContentsMargins(4, 0, 0, 0)
        self.header.setSpacing(2)
        layout = column(self.header, margin=4)
        layout.setSpacing(2)
        layout.addWidget(body, 1)
        self.setLayout(layout)
        self.title.setVisible(bool(title))


class Switch(QWidget):
    """A few buttons, of which one is down."""

    changed = Signal(int)

    def __init__(self, *texts: str) -> None:
        super().__init__()
        self.buttons = [QToolButton() for _ in texts]
        self._group = QButtonGroup(self)
        for index, (item, text) in enumerate(zip(self.buttons, texts, strict=True)):
            item.setText(text)
            item.setCheckable(True)
            item.setProperty("kind", "flat")
            self._group.addButton(item, index)
        self.buttons[0].setChecked(True)
        self._group.idToggled.connect(self._toggled)
        layout = row(*self.buttons)
        layout.setSpacing(0)
        self.setLayout(layout)
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)

    @property
    def index(self) -> int:
        return self._group.checkedId()

    def select(self, index: int) -> None:
        self.buttons[index].setChecked(True)

    def _toggled(self, index: int, down: bool) -> None:
        if down:
            self.changed.emit(index)
