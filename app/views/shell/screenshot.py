"""Playing the main job with no display, and saving a picture of the window."""

import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import cast

from PySide6.QtCore import QDeadlineTimer, QEventLoop, QTimer, qInstallMessageHandler
from PySide6.QtWidgets import QApplication, QDialog

from app.errors import MhoscopeError
from app.storage.atomic import write_bytes
from app.views.offscreen import go_offscreen
from app.views.plots.export import png_bytes
from app.views.records.page import RecordsPage
from app.views.shell.application import open_window, start_application
from app.views.shell.paged_view import PagedView
from app.views.shell.projects import is_project
from app.views.shell.relay_view import RelayView
from app.views.shell.window import MainWindow

_PATIENCE_MS = 60_000
_SIZE = (1366, 768)


def save_screenshot(path: Path, file: Path | None) -> str:
    """Return a line that says what the picture shows. The engineer's own folder is left alone."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
        os.environ["MHOSCOPE_HOME"] = home
        go_offscreen()
        qInstallMessageHandler(_unless_about_size_hints)
        answers = QTimer(start_application(), interval=100)
        answers.timeout.connect(_take_the_first_choice)
        answers.start()
        window = open_window(file)
        window.resize(*_SIZE)
        try:
            outcome = play_main_job(window) if file is None else _show_file(window, file)
            pause(600)
            write_bytes(path, png_bytes(window.grab().toImage()))
        finally:
            window.shut_down()
    return f"{outcome} Saved {path}."


def _take_the_first_choice() -> None:
    """Nobody is there to say which group of a settings file to open."""
    if isinstance(dialog := QApplication.activeModalWidget(), QDialog):
        dialog.accept()


def _unless_about_size_hints(_kind: object, _context: object, message: str) -> None:
    """Qt's offscreen platform complains of every change of a window's least size."""
    if "propagateSizeHints" not in message:
        print(message, file=sys.stderr)


def play_main_job(window: MainWindow) -> str:
    """Apply a fault, let the relay trip, download the record, and view it."""
    view = window.relay_view
    link, test_set = view.workspace.link, view.test_set
    _wait(window, "a first reading", lambda: link.state.snapshot is not None and not link.stale)
    pause(400)
    test_set.apply_action.trigger()
    _wait(window, "the trip", lambda: link.state.targets is not None and bool(link.state.records))
    view.downloads.latest.trigger()
    viewer = cast(RecordsPage, view.page("records")).viewer
    _wait(window, "the download", lambda: viewer.opened.result is not None)
    return viewer.answer.text()


def pause(milliseconds: int) -> None:
    """Let the window run for a while."""
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def _show_file(window: MainWindow, file: Path) -> str:
    _wait(window, "the file", lambda: True)
    view = window.workbench.view
    if (
        is_project(file)
        or not isinstance(view, PagedView)
        or view.navigation.stack.current != "records"
    ):
        return f"Opened {file.name}."
    page = view.show_records()

    def shown() -> bool:
        if page.banner.text:
            raise MhoscopeError(page.banner.text)
        tabled = page.main.currentWidget() is page.batch and not page.batch.bar.busy
        return tabled or page.viewer.opened.result is not None

    _wait(window, "the record", shown)
    return page.viewer.answer.text() or f"Analysed {len(page.batch.summaries)} records."


def _problem(window: MainWindow) -> str:
    view = window.workbench.view
    link = view.link_banner.text if isinstance(view, RelayView) else ""
    return window.workbench.banner.text or view.banner.text or link


def _wait(window: MainWindow, what: str, done: Callable[[], bool]) -> None:
    deadline = QDeadlineTimer(_PATIENCE_MS)
    while not (problem := _problem(window)) and not done():
        if deadline.hasExpired():
            raise MhoscopeError(f"gave up waiting for {what}.")
        pause(20)
    if problem:
        raise MhoscopeError(problem)
