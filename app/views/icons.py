"""Icons from the Material Design font, in the theme's colours."""

import json
from collections.abc import Callable
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import (
    QAction,
    QColor,
    QFont,
    QFontDatabase,
    QGuiApplication,
    QIcon,
    QPainter,
    QPixmap,
)
from PySide6.QtWidgets import QAbstractButton

from app.views import theme

_USUAL_PX = 16  # in menus, tool bars and lists
_GLYPH_SHARE = 0.875


def icon(name: str, role: str = "text", largest_px: int = _USUAL_PX) -> QIcon:
    return _icon(name, largest_px, theme.colour(role).name(), theme.colour("disabled").name())


@cache
def _icon(name: str, largest_px: int, colour: str, disabled_colour: str) -> QIcon:
    result = QIcon()
    for ratio in {screen.devicePixelRatio() for screen in QGuiApplication.screens()}:
        for size in {_USUAL_PX, largest_px}:
            pixels = round(size * ratio)
            result.addPixmap(_glyph(name, pixels, colour))
            result.addPixmap(_glyph(name, pixels, disabled_colour), QIcon.Mode.Disabled)
    return result


@cache
def _font() -> tuple[str, dict[str, str]]:
    """The font's family, and each icon's code point in hexadecimal.

    Both come from qtawesome's files. Importing it would load qtpy and eleven other fonts.
    """
    package = find_spec("qtawesome")
    assert package is not None
    fonts = Path(str(package.origin)).with_name("fonts")
    font, codes = (next(fonts.glob(f"materialdesignicons6-*.{kind}")) for kind in ("ttf", "json"))
    number = QFontDatabase.addApplicationFont(str(font))
    return QFontDatabase.applicationFontFamilies(number)[0], json.loads(codes.read_bytes())


def _glyph(name: str, pixels: int, colour: str) -> QPixmap:
    family, codes = _font()
    font = QFont(family)
    font.setPixelSize(round(_GLYPH_SHARE * pixels))
    picture = QPixmap(pixels, pixels)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.setFont(font)
        painter.setPen(QColor(colour))
        painter.drawText(picture.rect(), Qt.AlignmentFlag.AlignCenter, chr(int(codes[name], 16)))
    return picture


class _Recolour(QObject):
    def __init__(self, target: QAction | QAbstractButton, draw: Callable[[], QIcon]) -> None:
        super().__init__(target)
        self._draw = draw
        theme.on_change(self.apply)
        self.apply()

    def apply(self) -> None:
        target = self.parent()
        assert isinstance(target, QAction | QAbstractButton)
        target.setIcon(self._draw())


def set_icon(target: QAction | QAbstractButton, name: str, largest_px: int = _USUAL_PX) -> None:
    """Give a button or an action, once, an icon that follows the theme."""
    _Recolour(target, partial(icon, name, "text", largest_px))
