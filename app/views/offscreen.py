"""Running Qt with no display."""

import os
import sys
from pathlib import Path

from PySide6.QtGui import QFont

# The families that Qt asks for, and what Windows has for each. Only the symbol font has ∠.
_WINDOWS_FAMILIES = {
    "Sans Serif": ["Segoe UI", "Segoe UI Symbol", "Arial", "Liberation Sans"],
    "monospace": ["Consolas", "Courier New", "Liberation Mono"],
}


def go_offscreen() -> None:
    """Call this before the application is made."""
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    if sys.platform == "win32":
        _find_windows_fonts()


def _find_windows_fonts() -> None:
    """Offscreen, Qt asks Windows for no fonts. Given a folder, it takes the first by name."""
    folder = Path(os.environ.get("WINDIR", "C:/Windows"), "Fonts")
    os.environ.setdefault("QT_QPA_FONTDIR", str(folder))
    for family, substitutes in _WINDOWS_FAMILIES.items():
        QFont.insertSubstitutions(family, substitutes)
