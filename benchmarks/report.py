"""A report of 200 records: its size on the disk, and its memory beside that of one of 10."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from app.closed_loop import simulate
from app.formats.files import write_record
from app.grid.scenario import load_scenario
from app.protection.settings.files import load_settings
from benchmarks import Result

_SCENARIOS = ("ag-50", "bc-95")
_COMMAND = """
import resource, sys
from app.cli import main
assert main(sys.argv[1:]) == 0
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def measure() -> Iterator[Result]:
    records = [simulate(load_scenario(name), load_settings()) for name in _SCENARIOS]
    peaks = []
    with tempfile.TemporaryDirectory() as name:
        folder, report = Path(name, "records"), Path(name, "report.pdf")
        for count in (10, 200):
            for number in range(count):
                write_record(records[number % len(records)], folder / f"{number}.cff")
            command = ["analyze", str(folder), "--report", str(report)]
            output = subprocess.check_output([sys.executable, "-c", _COMMAND, *command])
            peaks.append(int(output.split()[-1]))
        megabytes = report.stat().st_size / 1e6
    yield Result("A report of 200 records, on the disk", megabytes, "MB", at_most=20)
    yield Result("Its peak memory", peaks[1] / peaks[0], "× that of 10 records", at_most=1.3)
