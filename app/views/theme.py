"""Every colour in the product, by role, for light and dark.

The phases take three colours of the Okabe-Ito palette, which colour-blind eyes tell apart.
"""

import re
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from string import Template
from typing import cast

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QPalette, QPen
from PySide6.QtWidgets import QApplication, QWidget
from shiboken6 import isValid

from app.storage.folders import RESOURCES

SOLID, DASHED, DOTTED = Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine
SCHEMES = ("system", "light", "dark")
_ZONE_COLOURS = 8
_FIELDS = ("QLineEdit", "QAbstractSpinBox", "QComboBox")
_FUSION_OUTLINE = 140  # it outlines a field in the window's colour, made darker by this factor

_COLOURS = {  # role: (light, dark)
    "window": ("#eef0f3", "#16191d"),
    "panel": ("#ffffff", "#20242a"),
    "field": ("#ffffff", "#121519"),
    "stripe": ("#f6f7f9", "#262b32"),
    "button": ("#f8f9fb", "#30363e"),
    "border": ("#d3d8df", "#39404a"),
    "grid": ("#e6e9ee", "#2f353d"),
    "text": ("#1c2128", "#e4e8ee"),
    "muted": ("#606a77", "#99a3b0"),
    "disabled": ("#a2a9b3", "#616a76"),
    "accent": ("#1a64c8", "#5ca2f7"),
    "on-accent": ("#ffffff", "#0e1116"),
    "selection": ("#dbe8fa", "#28405f"),
    "trip": ("#c62828", "#ff6f66"),
    "trip-fill": ("#fdeceb", "#40252a"),
    "warning": ("#8f5d00", "#ecb949"),
    "warning-fill": ("#fff5dc", "#3a3220"),
    "ok": ("#1b7a43", "#58c98a"),
    "ok-fill": ("#e6f5ec", "#1f3a2d"),
    "A": ("#d55e00", "#ff8b3d"),
    "B": ("#009068", "#2fcb9f"),
    "C": ("#0072b2", "#56b4e9"),
    "N": ("#606a77", "#99a3b0"),
    "Z1": ("#b3307c", "#ef86c0"),
    "Z2": ("#9c7a00", "#e6cf4e"),
    "Z3": ("#6450c8", "#a79bf5"),
    "Z4": ("#2f7d1f", "#8fd86f"),
    "Z5": ("#8a4b2a", "#d9a584"),
    "Z6": ("#1f4e79", "#8fb8de"),
    "Z7": ("#c0392b", "#f5a097"),
    "Z8": ("#4d5d53", "#b5c7bb"),
    "blinder": ("#7b8694", "#7f8a98"),
    "overlay": ("#00838f", "#4dd0e1"),
}


class _Theme(QObject):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.scheme = "system"
        self.dark = False
        self.installed = False
        self.on_paper = False
        self._waiting: deque[tuple[QWidget, Callable[[], object]]] = deque()
        self._idle = QTimer(self)
        self._idle.timeout.connect(self._take_turn)

    def refresh(self) -> None:
        system_is_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        self.dark = self.scheme == "dark" or (self.scheme == "system" and system_is_dark)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.setPalette(palette := _palette())
        for name in _FIELDS:
            application.setPalette(_field_palette(palette), name)  # type: ignore[arg-type]
        self.changed.emit()

    def in_turn(self, widget: QWidget, recolour: Callable[[], object]) -> None:
        """Nine widgets in ten are out of sight. They wait, and go one by one between events."""
        if widget.isVisible():
            recolour()
        else:
            self._waiting.append((widget, recolour))
            self._idle.start()

    def _take_turn(self) -> None:
        widget, recolour = self._waiting.popleft()
        if not self._waiting:
            self._idle.stop()
        if isValid(widget):
            recolour()


@cache
def _theme() -> _Theme:
    return _Theme()


def install(scheme: str = "system") -> None:
    """Colour the application. `scheme` is one of `SCHEMES`."""
    theme = _theme()
    if theme.installed and theme.scheme == scheme:
        return
    if not theme.installed:
        QApplication.setStyle("Fusion")
        QApplication.styleHints().colorSchemeChanged.connect(theme.refresh)
    theme.installed, theme.scheme = True, scheme
    theme.refresh()


def dress(window: QWidget) -> None:
    """Give a window, and the dialogs that it owns, the style sheet.

    On the application, the sheet would restyle a page at every step of its assembly, which takes
    three times as long.
    """
    _Dress(window)


class _Dress(QObject):
    """Setting another sheet would restyle every page at once, so ours holds both schemes."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        window.setObjectName(_window_name(_theme().dark))
        window.setStyleSheet(_sheet(dark=False) + _sheet(dark=True))
        on_change(self._switch)

    def _switch(self) -> None:
        window = cast(QWidget, self.parent())
        window.setObjectName(_window_name(_theme().dark))
        _restyle(window)


def _window_name(dark: bool) -> str:
    """Qt matches a name in half the time that it takes for a property."""
    return "dark" if dark else "light"


def _restyle(widget: QWidget) -> None:
    if widget.testAttribute(Qt.WidgetAttribute.WA_WState_Polished):
        style = widget.style()
        style.unpolish(widget)
        style.polish(widget)
    for child in widget.findChildren(QWidget, options=Qt.FindChildOption.FindDirectChildrenOnly):
        _theme().in_turn(child, partial(_restyle, child))


def _sheet(dark: bool) -> str:
    """The rules in one scheme's colours, for the widgets of a window that is in that scheme."""
    text = re.sub(r"/\*.*?\*/", "", (RESOURCES / "style.qss").read_text(encoding="utf-8"))
    within = f"#{_window_name(dark)} "
    rules = (
        ",".join(within + selector.strip() for selector in selectors.split(",")) + body
        for selectors, body in re.findall(r"([^{}]+)(\{.*?\})", text, re.DOTALL)
    )
    names = {role.replace("-", "_"): pair[dark] for role, pair in _COLOURS.items()}
    return Template("\n".join(rules)).substitute(names, icons=(RESOURCES / "icons").as_posix())


class _Follower(QObject):
    def __init__(self, widget: QWidget, method: Callable[[], object]) -> None:
        super().__init__(widget)
        self._name = method.__name__  # the method itself would keep the widget alive

    def follow(self) -> None:
        widget = cast(QWidget, self.parent())
        _theme().in_turn(widget, getattr(widget, self._name))


def on_change(method: Callable[[], object]) -> None:
    """Call a QObject's method whenever the colours change, for as long as the object lives.

    A widget that is out of sight is called a moment after those in sight.
    """
    owner = getattr(method, "__self__", None)
    slot = _Follower(owner, method).follow if isinstance(owner, QWidget) else method
    _theme().changed.connect(slot)


@contextmanager
def paper() -> Iterator[None]:
    """Give light colours to the plots made and drawn meanwhile, for a report."""
    theme = _theme()
    before = theme.dark, theme.on_paper
    theme.dark, theme.on_paper = False, True
    try:
        yield
    finally:
        theme.dark, theme.on_paper = before


def on_paper() -> bool:
    return _theme().on_paper


def colour(role: str, alpha: int = 255) -> QColor:
    return QColor.fromRgba(alpha << 24 | int(_COLOURS[role][_theme().dark][1:], 16))


def pen(role: str, width: float = 1, style: Qt.PenStyle = SOLID, alpha: int = 255) -> QPen:
    """A pen whose width is in pixels.

    Anything redrawn live should keep to 1, which stays one device pixel, as that is fastest.
    """
    if on_paper():
        width *= 0.8
    elif width > 1:
        width *= QApplication.primaryScreen().devicePixelRatio()
    result = QPen(colour(role, alpha), width, style)
    result.setCosmetic(True)
    if style != SOLID:  # the usual square cap fills the gaps, until dots and dashes look alike
        result.setCapStyle(Qt.PenCapStyle.FlatCap)
    return result


def phase_role(name: str) -> str:
    """The role for a channel or loop: "A" for VA, IA, AG and AB, and "N" for anything else."""
    letter = name[1:] if name[:1] in ("V", "I") else name[:1] if len(name) == 2 else name
    return letter if letter in ("A", "B", "C") else "N"


def zone_role(number: int | None) -> str:
    """The colours repeat after the eighth zone. An area with no number has a colour apart."""
    return "overlay" if number is None else f"Z{(number - 1) % _ZONE_COLOURS + 1}"


def _palette() -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(colour("button"), colour("window"))
    for name, targets in {
        "panel": (role.Base, role.ToolTipBase),
        "stripe": (role.AlternateBase,),
        "text": (role.Text, role.WindowText, role.ButtonText, role.ToolTipText),
        "muted": (role.PlaceholderText,),
        "accent": (role.Highlight, role.Link, role.Accent),
        "on-accent": (role.HighlightedText,),
    }.items():
        for target in targets:
            palette.setColor(target, colour(name))
    for target in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, target, colour("disabled"))
    return palette


def _field_palette(usual: QPalette) -> QPalette:
    """With an outline that can be seen on a dark window too."""
    palette = QPalette(usual)
    palette.setColor(QPalette.ColorRole.Base, colour("field"))
    if _theme().dark:
        palette.setColor(QPalette.ColorRole.Window, colour("disabled").lighter(_FUSION_OUTLINE))
    return palette
