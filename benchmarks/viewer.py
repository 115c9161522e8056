"""Panning six channels of a million samples, against pyqtgraph, and listing a large library."""

import os
import statistics
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks import Result

SAMPLES, RATE_HZ, SIZE, STEPS = 1_000_000, 10_000, (1200, 700), 20
RECORDS = 5000


def measure():
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    import pyqtgraph as pg

    application = pg.mkQApp()
    time_s = np.arange(SAMPLES) / RATE_HZ
    noise = np.random.default_rng(1).normal(0, 0.01, (6, SAMPLES))
    channels = np.sin(2 * np.pi * (60 * time_s - np.arange(6)[:, None] / 3)) + noise
    views = _ours(time_s, channels), _peer(pg, time_s, channels)
    for share in (0.9, 0.5, 0.1):
        ours, peer = (_pan(application, show, share * time_s[-1], time_s[-1]) for _, show in views)
        name = f"Panning, with {share:.0%} of the record in view"
        yield Result(name, peer / ours, "× pyqtgraph", at_least=5)
    yield from _library(application)


def _library(application):
    from app.formats.files import write_record
    from app.project.library import Library
    from app.views.records.library.shelves import library_row
    from app.views.widgets.table import Table
    from benchmarks.records import synthetic_record

    with tempfile.TemporaryDirectory() as name:
        first = write_record(synthetic_record(100), Path(name, "0.cfg"))
        for number in range(1, RECORDS):
            first.with_stem(str(number)).hardlink_to(first)
        library, costs = Library(Path(name)), []
        for _ in range(2):
            began = time.thread_time()
            rows = [library_row(entry) for entry in library.entries()]
            costs.append(time.thread_time() - began)
    table = Table(["", ""])
    table.show()
    began = time.thread_time()
    table.set_rows(rows)
    application.processEvents()
    stall_ms = 1000 * (time.thread_time() - began)
    yield Result(f"List {RECORDS} records, off the window's thread", costs[0], "s")
    yield Result("List them again", costs[0] / costs[1], "× as fast")
    yield Result("Show that list", stall_ms, "ms", at_most=100)


def _ours(time_s, channels):
    from app.dsp.envelope import Envelope
    from app.views.records.traces.lanes import AnalogLane, Trace
    from app.views.records.traces.view import Traces

    view = Traces()
    view.show_time(time_s)
    view.show_lanes([AnalogLane([Trace("VA", "A", time_s, c, Envelope(c))], "V") for c in channels])
    view.resize(*SIZE)
    view.show()
    return view, view.show_span


def _peer(pg, time_s, channels):
    view = pg.GraphicsLayoutWidget()
    plots = [view.addPlot(row, 0) for row in range(len(channels))]
    for plot, values in zip(plots, channels, strict=True):
        plot.setDownsampling(auto=True, mode="peak")
        plot.setClipToView(True)
        plot.plot(time_s, values)
        plot.setYRange(-1.1, 1.1)
    view.resize(*SIZE)
    view.show()
    return view, lambda start, end: [plot.setXRange(start, end, padding=0) for plot in plots]


def _pan(application, show, width_s, duration_s):
    costs = []
    for start_s in np.linspace(0, duration_s - width_s, STEPS):
        began = time.thread_time()
        show(start_s, start_s + width_s)
        application.processEvents()
        application.processEvents()  # a graphics scene asks for its repaint one turn late
        costs.append(time.thread_time() - began)
    return statistics.median(costs)
