"""The windows of `benchmarks.endurance`. Any unexpected error ends one with a failure."""

import json
import os
import sys
import threading
import time
import traceback

from PySide6.QtCore import QObject, QTimer

from app.device.state import Connection
from app.dsp.signals import FAULT_TYPES
from app.views.shell.application import open_window, start_application
from app.views.shell.screenshot import pause
from benchmarks.soak import resident_bytes

_PATIENCE_S = 20
_LASTING_THREADS = 3  # the window's, and one for each pipe to the simulator's process


def _fail(*error):
    traceback.print_exception(*error)
    os._exit(1)


def _until(condition):
    deadline_s = time.monotonic() + _PATIENCE_S
    while not condition():
        if time.monotonic() > deadline_s:
            raise TimeoutError
        pause(2)


def _begin_download(window, port, wait_ms):
    """Connect to the port, and say whether its record is still coming after that long."""
    window.workbench.connections.open(Connection(port, options={"baud": 4800}))
    link, downloads = window.relay_view.workspace.link, window.relay_view.downloads
    _until(lambda: link.state.records and link.own_settings)
    before = link.session.traffic.bytes_received
    downloads.latest.trigger()
    _until(lambda: link.session.traffic.bytes_received > before)
    pause(wait_ms)
    return downloads.bar.busy


def _main_job(window, fault_type):
    window.workbench.connections.open(Connection())
    view = window.relay_view
    link, viewer = view.workspace.link, view.page("records").viewer
    view.navigation.select("live")
    _until(lambda: link.state.snapshot)
    view.test_set.controls.edited.emit("fault.type", fault_type)
    view.test_set.apply_action.trigger()
    _until(lambda: link.state.targets and link.state.records)
    before = viewer.opened.result
    view.downloads.latest.trigger()
    _until(lambda: viewer.opened.result not in (None, before))


def _work(port, rounds):
    """Each round has the main job, a look at a page, and a disconnection in mid-download."""
    start_application()
    window = open_window()
    view = window.relay_view
    pages, settled_after, cut_short = list(view.navigation.page_actions), rounds // 3, 0
    for name in pages:
        view.navigation.select(name)
        pause(500)

    def at_rest():
        view.navigation.select("live")
        pause(1500)
        return resident_bytes(), len(window.findChildren(QObject)), threading.active_count()

    for number in range(1, rounds + 1):
        _main_job(window, FAULT_TYPES[number % len(FAULT_TYPES)])
        view.navigation.select(pages[number % len(pages)])
        cut_short += _begin_download(window, port, 3 * (number % 10))
        window.relay_view.toggle.trigger()
        view.toggle.trigger()
        if number == settled_after:
            settled = at_rest()
    for other in window.workbench.views.relays():  # the example's far end is still connected
        other.workspace.link.close()
    size, objects, threads = at_rest()
    return {
        "settled_after": settled_after,
        "growth": 100 * (size / settled[0] - 1),
        "objects": objects - settled[1],
        "threads": threads - _LASTING_THREADS,
        "cut_short": cut_short,
    }


def _quit(port, wait_ms):
    application, figures = start_application(), {}
    window = open_window()

    def close():
        figures["cut_short"] = _begin_download(window, port, wait_ms)
        figures["closed_at"] = time.time()
        window.close()

    QTimer.singleShot(0, close)
    application.exec()
    return figures


if __name__ == "__main__":
    sys.excepthook = _fail
    threading.excepthook = lambda caught: _fail(*caught[:3])
    trial, port, number = sys.argv[1:]
    print(json.dumps({"work": _work, "quit": _quit}[trial](port, int(number))))
