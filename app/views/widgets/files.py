"""File dialogs that start in the folder last used."""

import re
from collections.abc import Iterable
from pathlib import Path

from PySide6.QtCore import QCoreApplication
from PySide6.QtWidgets import QFileDialog, QWidget

from app.views.preferences import remember, remembered_text
from app.views.widgets.feedback import confirm


def _ask(dialog: QFileDialog, folder: Path | None = None) -> list[Path]:
    dialog.setDirectory(str(folder) if folder else remembered_text("folder", str(Path.home())))
    paths = [Path(name) for name in dialog.selectedFiles()] if dialog.exec() else []
    dialog.deleteLater()
    if paths:
        remember("folder", str(paths[0].parent))
    return paths


def ask_open_many(
    parent: QWidget, title: str, filters: str, folder: Path | None = None
) -> list[Path]:
    dialog = QFileDialog(parent, title, filter=filters)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles)
    return _ask(dialog, folder)


def ask_open(parent: QWidget, title: str, filters: str) -> Path | None:
    dialog = QFileDialog(parent, title, filter=filters)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    return next(iter(_ask(dialog)), None)


def ask_folder(parent: QWidget, title: str) -> Path | None:
    dialog = QFileDialog(parent, title)
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    return next(iter(_ask(dialog)), None)


def ask_save(parent: QWidget, title: str, filters: str, name: str) -> Path | None:
    """Ask where to save. A name typed with no extension takes that of the chosen filter."""
    return ask_save_as(parent, title, filters, name)[0]


def ask_save_as(parent: QWidget, title: str, filters: str, name: str) -> tuple[Path | None, int]:
    """Where to save, and which of the filters was chosen."""
    dialog = QFileDialog(parent, title, filter=filters)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)

    def follow(chosen: str) -> None:
        suffix = re.search(r"\*\.(\w+)", chosen)
        dialog.setDefaultSuffix(suffix[1] if suffix else "")

    dialog.filterSelected.connect(follow)
    follow(filters)
    dialog.selectFile(re.sub(r'[\\/:*?"<>|\x00-\x1f]', "_", name))
    path = next(iter(_ask(dialog)), None)
    names, chosen = dialog.nameFilters(), dialog.selectedNameFilter()
    return path, names.index(chosen) if chosen in names else 0


def may_replace(parent: QWidget, title: str, paths: Iterable[Path]) -> bool:
    """Ask before a save replaces files that no file dialog has asked about."""
    present = [path for path in paths if path.is_file()]
    if not present:
        return True
    question = (
        QCoreApplication.translate("Files", "{0} already exists. Replace it?")
        if len(present) == 1
        else QCoreApplication.translate("Files", "{0} and {1} more already exist. Replace them?")
    )
    verb = QCoreApplication.translate("Files", "Replace")
    return confirm(parent, title, question.format(present[0].name, len(present) - 1), verb)
