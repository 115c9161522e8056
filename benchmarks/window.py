"""The window against a bare pyqtgraph window that draws the same curves.

Each measurement runs in a process of its own, at 1600×900. It uses the display if there is one.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks import Result

SIZE = (1600, 900)
WATCH_S = 6
STARTS = 5
LONG_RECORD = 500_000  # samples
TOURS = 3  # of the window; each stall is the median of theirs


def measure():
    # The children import this module, and their start-up is timed.
    from app.formats.files import write_record
    from benchmarks.records import synthetic_record

    starts = {kind: [] for kind in ("bare", "ours")}
    for _ in range(STARTS):
        for kind, times in starts.items():
            began = time.time()
            times.append(child("_window", f"start_{kind}")["at"] - began)
    ratio = statistics.median(starts["ours"]) / statistics.median(starts["bare"])
    yield Result("First live frame", ratio, "× bare start-up", at_most=1.3)
    bare, ours = child("_window", "watch_bare"), child("_window", "watch_ours")
    yield Result("Live page", ours["fps"], "frames a second", at_least=29.5)
    yield Result("Cost of a live frame", ours["cost"] / bare["cost"], "× bare frame", at_most=1)
    yield Result("Window's thread, minimised", 100 * ours["hidden"], "% of a core", at_most=2)
    yield Result("Window's thread, on a still page", 100 * ours["idle"], "% of a core", at_most=2)
    with tempfile.TemporaryDirectory() as folder:
        record = write_record(synthetic_record(LONG_RECORD), Path(folder) / "long.cfg")
        runs = [child("_window", "stalls", str(record)) for _ in range(TOURS)]
    for what in runs[0]["stalls"]:
        stall = statistics.median(run["stalls"][what] for run in runs)
        yield Result(f"Longest stall: {what}", 1000 * stall, "ms", at_most=100)


def child(module, *arguments, timeout_s=None):
    """What a module here prints as JSON, and the time at which its process ended."""
    with tempfile.TemporaryDirectory() as home:
        environment = os.environ | {"MHOSCOPE_HOME": home}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # as installed, ours is compiled too
        if sys.platform == "linux" and not os.environ.get("DISPLAY"):
            environment["QT_QPA_PLATFORM"] = "offscreen"
        command = [sys.executable, "-m", f"benchmarks.{module}", *arguments]
        output = subprocess.run(
            command, env=environment, capture_output=True, text=True, timeout=timeout_s
        )
    if output.returncode:
        raise RuntimeError(output.stderr)
    return json.loads(output.stdout) | {"ended_at": time.time()}
