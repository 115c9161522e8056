"""Choosing the project: a new one, one on the disk, the last one, or the example."""

import atexit
import shutil
import tempfile
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from app.errors import MhoscopeError
from app.project.folder import PROJECT_FILE, ProjectFolder
from app.project.home import default_project, example_path
from app.storage.folders import RESOURCES
from app.views.preferences import remember, remembered_text
from app.views.shell.recent import RecentFiles
from app.views.widgets.basics import action
from app.views.widgets.files import ask_open, ask_save


def is_project(path: Path) -> bool:
    return path.name.lower() == PROJECT_FILE or (path / PROJECT_FILE).is_file()


class Projects(QObject):
    chosen = Signal(object)  # a ProjectFolder
    created = Signal(object)  # the one just chosen, if it is new
    failed = Signal(str)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self.new = action(window, self.tr("&New project…"), self._new, "Ctrl+Shift+N")
        self.ask = action(window, self.tr("Open a pro&ject…"), self._ask)
        self.example = action(window, self.tr("Open the e&xample"), lambda: self.open(None))
        self.recent = RecentFiles(window, self.tr("Recen&t projects"), "recent-projects")
        self.recent.chosen.connect(self.open)

    def first(self, path: Path | None) -> tuple[ProjectFolder, str]:
        """The project to start with, and what went wrong with any that came before it."""
        last = remembered_text("project")
        wanted, problems = path or (Path(last) if last else None), list[str]()
        for choice in dict.fromkeys((wanted, None)):
            try:
                return _open(choice), "\n".join(problems)
            except MhoscopeError as error:
                problems.append(str(error))
        problems.append(self.tr("This is a copy of the example, which is gone when you quit."))
        return _passing_example(), "\n".join(problems)

    def open(self, path: Path | None) -> None:
        """None is the example."""
        try:
            folder = _open(path)
        except MhoscopeError as error:
            self.failed.emit(str(error))
        else:
            self.chosen.emit(folder)

    def note_opened(self, folder: ProjectFolder) -> None:
        is_example = folder.path == example_path().absolute()
        remember("project", "" if is_example else str(folder.path))
        if not is_example:
            self.recent.add(folder.path)

    def _new(self) -> None:
        title, filters = self.tr("Name the new project's folder"), self.tr("Project folder (*)")
        if path := ask_save(self._window, title, filters, self.tr("New project")):
            try:
                folder = ProjectFolder.create(path)
            except MhoscopeError as error:
                self.failed.emit(str(error))
            else:
                self.chosen.emit(folder)
                self.created.emit(folder)

    def _ask(self) -> None:
        filters = self.tr("Projects ({0})").format(PROJECT_FILE)
        if path := ask_open(self._window, self.tr("Open a project"), filters):
            self.open(path)


def _open(path: Path | None) -> ProjectFolder:
    return default_project() if path is None else ProjectFolder.open(path)


def _passing_example() -> ProjectFolder:
    """So that lone files and the simulated relay work even if the user's folder does not."""
    folder = tempfile.mkdtemp(prefix="mhoscope-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    shutil.copyfile(RESOURCES / "example" / PROJECT_FILE, Path(folder, PROJECT_FILE))
    return ProjectFolder.open(folder)
