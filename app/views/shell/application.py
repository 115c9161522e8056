"""Starting the application, and keeping it alive through unexpected errors."""

import gc
import logging
import signal
import sys
import threading
import traceback
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication, QMessageBox

from app import __version__
from app.storage.folders import RESOURCES, user_folder
from app.views import theme
from app.views.preferences import remembered_text
from app.views.shell.navigation import import_pages
from app.views.shell.projects import is_project
from app.views.shell.window import MainWindow

LOG_NAME = "mhoscope.log"
_LOG_BYTES = 2**20
_WARM_UP_MS = 1500


def _log_file() -> logging.Handler:
    logging.raiseExceptions = False  # a full disk must not make the log a second error
    with suppress(OSError):
        user_folder().mkdir(parents=True, exist_ok=True)
    path = user_folder() / LOG_NAME
    handler = RotatingFileHandler(path, "a", _LOG_BYTES, 2, encoding="utf-8", delay=True)
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
    return handler


class ErrorReporter(QObject):
    """Logs an unexpected error from any thread, and shows each kind of it once."""

    _caught = Signal(str, str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._seen: set[str] = set()
        self.box: QMessageBox | None = None
        self._file = _log_file()
        self._caught.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def install(self) -> None:
        logging.getLogger().addHandler(self._file)
        sys.excepthook = self.report
        threading.excepthook = lambda caught: self.report(*caught[:3])

    def report(
        self, kind: type[BaseException], error: BaseException | None, trace: TracebackType | None
    ) -> None:
        place = "".join(traceback.format_tb(trace))
        if place in self._seen:  # an error in a frame comes again thirty times a second
            return
        self._seen.add(place)
        details = "".join(traceback.format_exception(kind, error, trace))
        with suppress(OSError):
            message = f"Mhoscope {__version__} met an unexpected error.\n{details}"
            self._file.handle(logging.makeLogRecord({"msg": message, "levelname": "ERROR"}))
        self._caught.emit(f"{kind.__name__}: {error}"[:300], details)

    def _show(self, summary: str, details: str) -> None:
        if self.box is not None and self.box.isVisible():
            return
        self.box = QMessageBox(QMessageBox.Icon.Warning, self.tr("Unexpected error"), "")
        self.box.setTextFormat(Qt.TextFormat.PlainText)
        self.box.setText(
            self.tr(
                "Mhoscope met an unexpected error. Your work is intact, and you can go on.\n\n"
                "{summary}\n\nThe details are in {log}."
            ).format(summary=summary, log=user_folder() / LOG_NAME)
        )
        self.box.setDetailedText(details)
        self.box.show()


def start_application() -> QApplication:
    application = QApplication(["mhoscope"])
    application.setApplicationName("Mhoscope")
    application.setApplicationVersion(__version__)
    application.setDesktopFileName("mhoscope")
    application.setWindowIcon(QIcon(str(RESOURCES / "icons" / "mhoscope.svg")))
    theme.install(remembered_text("scheme", "system"))
    _collect_garbage_here(application)
    return application


def open_window(file: Path | None = None) -> MainWindow:
    """`file` is a project to open in place of the last one, or else a file to show."""
    project = file if file is not None and is_project(file) else None
    window = MainWindow(project)
    window.show()
    if file is not None and project is None:
        window.open_files([file])
    gc.freeze()  # what start-up made is here to stay, so no collection need look at it again
    QTimer.singleShot(_WARM_UP_MS, window, import_pages)
    return window


def run_window(file: Path | None) -> int:
    application = start_application()
    ErrorReporter(application).install()
    window = open_window(file)
    # A signal's handler runs in the middle of whatever slot it interrupts, so it only asks.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: QTimer.singleShot(0, application.exit))
    application.aboutToQuit.connect(window.shut_down)
    return application.exec()


def _collect_garbage_here(application: QApplication) -> None:
    """Python would collect on whichever thread was running, but widgets must die on this one."""

    def collect() -> None:
        counts = zip(gc.get_count(), gc.get_threshold(), strict=True)
        due = [age for age, (count, limit) in enumerate(counts) if count > limit]
        if due:
            gc.collect(max(due))

    gc.disable()
    timer = QTimer(application, interval=500)
    timer.timeout.connect(collect)
    timer.start()
