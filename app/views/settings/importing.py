"""Reading a settings file that may hold several relays or groups."""

from pathlib import Path

from PySide6.QtWidgets import QInputDialog, QWidget

from app.formats.settings_files import choices, read_settings
from app.model.settings import RelaySettings


def ask_settings(parent: QWidget, path: Path) -> RelaySettings | None:
    """The engineer is asked which only if there are several. None if they cancel."""
    options: dict[str, tuple[str | None, int | None]] = {}
    for relay, groups in choices(path).items():
        for group in groups or (None,):
            name = parent.tr("Group {0}").format(group) if group else ""
            options[" · ".join(filter(None, (relay, name)))] = relay or None, group
    if len(options) < 2:
        return read_settings(path, *next(iter(options.values()), (None, None)))
    question = parent.tr("Which settings are this relay's?")
    name, agreed = QInputDialog.getItem(parent, path.name, question, list(options), 0, False)
    return read_settings(path, *options[name]) if agreed else None
