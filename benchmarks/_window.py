"""The measurements of `benchmarks.window`. Each imports only what it needs, as start-up counts."""

import functools
import itertools
import json
import os
import sys
import time

from benchmarks.window import SIZE, WATCH_S


def _finish(figures):
    print(json.dumps(figures), flush=True)
    os._exit(0)


def _pause(seconds):
    from PySide6.QtCore import QEventLoop, QTimer

    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def _on_paint(curve, call):
    paint = curve.paint

    def painted(*arguments):
        paint(*arguments)
        call()

    curve.paint = painted


def _bare():
    """Six waveforms, six phasors, and an R-X plane with zones, blinders, line and six trails."""
    import numpy as np
    import pyqtgraph as pg

    application = pg.mkQApp()
    window = pg.GraphicsLayoutWidget()
    volts, amps, phasors = (window.addPlot(row, 0) for row in range(3))
    plane = window.addPlot(0, 1, rowspan=3)
    for plot, across in ((volts, (0, 50)), (amps, (0, 50)), (phasors, (-1, 1)), (plane, (-1, 1))):
        plot.setRange(xRange=across, yRange=(-1.2, 1.2))
        plot.showGrid(x=True, y=True)
    turn = np.exp(1j * np.linspace(0, 2 * np.pi, 181))
    box = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j, 1 + 1j])
    for shape in (*(r * (1j + turn) for r in (0.2, 0.3, 0.5)), 0.5 * box, box, np.array([0, 0.5j])):
        plane.plot(shape.real, shape.imag)
    waves = [plot.plot(pen=n) for plot in (volts, amps) for n in range(3)]
    arrows, trails = ([plot.plot(pen=n) for n in range(6)] for plot in (phasors, plane))
    times, random = np.linspace(0, 66, 96), np.random.default_rng(1)

    def frame():
        for n, (wave, arrow, trail) in enumerate(zip(waves, arrows, trails, strict=True)):
            wave.setData(times, np.sin(0.377 * times - 2.094 * n) + 1e-4 * random.normal(size=96))
            arrow.setData([0, np.cos(n)], [0, np.sin(n) + 1e-4 * random.normal()])
            trail.setData(1 + 1e-4 * random.normal(size=90), 1e-4 * random.normal(size=90))

    window.timer = pg.QtCore.QTimer(interval=33)
    window.timer.timeout.connect(frame)
    window.timer.start()
    frame()
    window.resize(*SIZE)
    window.show()
    return application, window, waves[0].curve


def _ours():
    from app.cli.window import get_ahead

    get_ahead()
    from app.views.shell.application import open_window, start_application

    application = start_application()
    window = open_window()
    window.resize(*SIZE)
    return application, window, window.relay_view.page("live").overview.waveforms.voltages.curves[0]


def _start(application, window, curve):
    _on_paint(curve, lambda: len(curve.xData) and _finish({"at": time.time()}))
    application.exec()


def _busy_share(seconds):
    began = time.thread_time()
    _pause(seconds)
    return (time.thread_time() - began) / seconds


def _watch(application, window, curve):
    frames = []
    _pause(3)
    _on_paint(curve, lambda: frames.append(time.perf_counter()))
    share = _busy_share(WATCH_S)
    return {
        "fps": (len(frames) - 1) / (frames[-1] - frames[0]),
        "cost": share * WATCH_S / len(frames),
    }


def _watch_ours():
    application, window, curve = _ours()
    figures = _watch(application, window, curve)
    window.relay_view.navigation.select("settings")
    _pause(1)
    figures["idle"] = _busy_share(3)
    window.relay_view.navigation.select("live")
    window.showMinimized()
    _pause(1)
    return figures | {"hidden": _busy_share(3)}


def _stalls():
    """The longest gap between the ticks of a fast timer, as an engineer works."""
    from pathlib import Path
    from unittest import mock

    from PySide6.QtCore import Qt, QTimer
    from PySide6.QtWidgets import QTabBar

    from app.grid.scenario import load_scenario
    from app.storage.folders import user_folder
    from app.views import theme

    _, window, _ = _ours()
    view = window.relay_view
    ticks, figures, relay = [], {}, window.workbench.node
    timer = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start()

    def measure(what, step, seconds=1.0):
        ticks[:] = [time.perf_counter()]
        QTimer.singleShot(0, step)
        _pause(seconds)
        longest = max(later - earlier for earlier, later in itertools.pairwise(ticks))
        figures[what] = max(longest, figures.get(what, 0))

    def visit_tabs(name):
        for bar in view.page(name).findChildren(QTabBar):
            usable = [n for n in range(bar.count()) if bar.isTabEnabled(n) and bar.isTabVisible(n)]
            for index in usable[::-1] if bar.isVisible() else ():
                measure(f"the tabs of {name}", functools.partial(bar.setCurrentIndex, index))

    measure("the first seconds", lambda: None, 0.5)
    figures.clear()  # the first frame has a target of its own
    measure("the first seconds", lambda: None, 4)
    measure("a fault", view.test_set.apply_action.trigger, 1.5)
    measure("download and view", view.downloads.latest.trigger, 2)
    measure(
        "edit and replay",
        lambda: view.workspace.document.edit({"zone1.reach_ohm": 15}),
    )
    for name, action in view.navigation.page_actions.items():
        measure(f"opening {name}", action.trigger)
        visit_tabs(name)
    bench, test_set = (
        view.page("studies").bench,
        view.workspace.link.session.test_set,
    )
    measure("opening studies", view.navigation.page_actions["studies"].trigger)
    measure("a test plan", bench.run_action.trigger, 6)
    with mock.patch("app.views.studies.bench.ask_save", return_value=user_folder() / "plan.pdf"):
        measure("its report", bench.report_action.trigger, 4)
    measure("opening a long record", lambda: window.open_files([Path(sys.argv[2])]), 5)
    measure("back to the relay", functools.partial(window.workbench.choose, relay))
    measure("a live swing", view.navigation.page_actions["live"].trigger)
    measure("a live swing", lambda: view.page("live").tabs.setCurrentIndex(1))
    measure("a live swing", lambda: test_set.load(load_scenario("swing-unstable")), 5)
    measure("secondary values", window.view_menu.secondary.trigger)
    measure("changing the colours", lambda: theme.install("dark"))
    return {"stalls": figures}


if __name__ == "__main__":
    _finish(
        {
            "start_bare": lambda: _start(*_bare()),
            "start_ours": lambda: _start(*_ours()),
            "watch_bare": lambda: _watch(*_bare()),
            "watch_ours": _watch_ours,
            "stalls": _stalls,
        }[sys.argv[1]]()
    )
