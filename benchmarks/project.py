"""A large project against the example, and collecting from many relays against one.

`python -m benchmarks.project FOLDER` writes the large project there, to try by hand.
"""

import json
import math
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

from app import api
from app.formats.comtrade.write import file_set
from app.project.folder import PROJECT_FILE, ProjectFolder
from app.project.library import Library
from app.protection.settings.files import load_settings
from app.protection.settings.neutral import describe
from app.simulator.server import ListeningPort
from app.storage.folders import RESOURCES
from benchmarks import Result
from tests.device.lines import frozen_relay, serving

RELAYS, RECORDS = 500, 10_000
SERVED = 20
RUNS = 5
MAIN = str(Path(__file__).resolve().parents[1] / "main.py")
LINE = "nominal_kv = 230\nfrequency_hz = 60\nlength_km = 100\n"
LINE += "z1_ohm = 37.88\nz1_deg = 87.17\nz0_ohm = 126.09\nz0_deg = 73.26\n"


def measure():
    with tempfile.TemporaryDirectory() as scratch:
        small, large = Path(scratch, "small"), Path(scratch, "large")
        generate(large / "example")
        _first_frame_s(small)  # which makes the example
        ratio = _ratio(lambda: _first_frame_s(large), lambda: _first_frame_s(small))
        name = f"First live frame with {RELAYS} relays and {RECORDS:,} records"
        yield Result(name, ratio, "× the example", at_most=1.2)
    with _served(SERVED) as ports:
        ratio = _ratio(lambda: _collect_s(ports), lambda: _collect_s(ports[:1]))
        yield Result(f"Collecting from {SERVED} relays", ratio, "× one relay", at_most=3)
        ratio = _ratio(lambda: _collect_s(ports, "--json"), lambda: _collect_s(ports[:1], "--json"))
        yield Result(
            "The same with --json, which analyses nothing", ratio, "× one relay", at_most=3
        )


def generate(path, relays=RELAYS, records=RECORDS):
    """The example, and then lines with a relay at each end. No port is named but the example's."""
    text = (RESOURCES / "example" / PROJECT_FILE).read_text(encoding="utf-8")
    for number in range(1, relays):
        line, end = divmod(number - 1, 2)
        ends = [f"Station {line // 3}", f"Station {line // 3 + 1}"]
        if end == 0:
            text += f'\n[[line]]\nname = "L{line}"\nends = {json.dumps(ends)}\n{LINE}'
        text += f'\n[[relay]]\nname = "L{line} 21-{end + 1}"\nsubstation = "{ends[end]}"\n'
        text += f'line = "L{line}"\nprofile = "native"\n'
    path.mkdir(parents=True)
    (path / PROJECT_FILE).write_text(text, encoding="utf-8")
    folder, settings = ProjectFolder.open(path), describe(load_settings())
    with tempfile.TemporaryDirectory() as scratch:
        parts = file_set(Library(Path(scratch)).add(api.simulate("ag-50")))
        for relay in folder.project.relays:
            folder.history(relay.name).add(settings, "save")
            _fill(folder.library(relay.name).folder, parts, math.ceil(records / relays))


def _fill(library, parts, count):
    """One record under many names, as hard links so that it takes little room."""
    library.mkdir()
    for part in parts:
        first = shutil.copy(part, library)
        for number in range(1, count):
            os.link(first, library / f"{part.stem[:-4]}-{number:03}{part.suffix}")


def _ratio(measured, baseline):
    pairs = [(measured(), baseline()) for _ in range(RUNS)]
    ours, base = (statistics.median(times) for times in zip(*pairs, strict=True))
    return ours / base


def _run(home, *arguments):
    environment = os.environ | {"MHOSCOPE_HOME": str(home)}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        environment["QT_QPA_PLATFORM"] = "offscreen"
    command = [sys.executable, *arguments]
    return subprocess.check_output(command, env=environment, text=True, timeout=120)


def _first_frame_s(home):
    began = time.time()
    return json.loads(_run(home, "-m", "benchmarks._window", "start_ours"))["at"] - began


def _collect_s(ports, *flags):
    """The whole command, on a new project."""
    text = f'format = 1\nname = "Served"\n[[line]]\nname = "L"\n{LINE}'
    for number, port in enumerate(ports):
        text += f'[[relay]]\nname = "R{number}"\nline = "L"\nprofile = "native"\nport = "{port}"\n'
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, PROJECT_FILE).write_text(text)
        began = time.perf_counter()
        said = _run(scratch, MAIN, "collect", scratch, *flags)
        took_s = time.perf_counter() - began
    assert said.count(".cfg" if flags else "AG fault") == len(ports), said
    return took_s


@contextmanager
def _served(count):
    """Relays on loopback, each holding one fault.

    Their engines are stopped, as real relays take none of this computer's time to measure.
    """

    with ExitStack() as stack:
        relays = [frozen_relay("ag-50", at_s=2.0) for _ in range(count)]
        ports = [ListeningPort("127.0.0.1", 0, relay.hang_up) for relay in relays]
        yield [stack.enter_context(serving(*pair)) for pair in zip(relays, ports, strict=True)]


if __name__ == "__main__":
    generate(Path(sys.argv[1]))
