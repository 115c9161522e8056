"""What the shipped settings are called on the screen."""

from PySide6.QtCore import QCoreApplication


def preset_title(name: str) -> str:
    translate = QCoreApplication.translate
    return {
        "intertie-690v": translate("presets", "Wind intertie, 690 V"),
        "line-230kv": translate("presets", "Line, 230 kV"),
        "line-230kv-pott": translate("presets", "Line with POTT and reclosing, 230 kV"),
        "nine-bus-230kv": translate("presets", "Nine-bus system, 230 kV"),
        "two-machine-500kv": translate("presets", "Two-machine system, 500 kV"),
    }.get(name, name)
