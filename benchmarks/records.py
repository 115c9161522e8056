"""Opening large records, against the `comtrade` package, and refusing absurd ones."""

import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

import comtrade
import numpy as np

from app.analysis.analyze import analyze
from app.errors import FileError
from app.formats.files import read_record, write_record
from app.formats.limits import MAX_EXPANDED_BYTES
from app.model.record import AnalogChannel, Record, StatusChannel
from app.protection.settings.files import load_settings
from benchmarks import Result, cpu_s

ANALOG, STATUS = 16, 32  # 44 bytes a sample, as BINARY
RATE_HZ = 4800
SIZE = 100_000_000

# The peak of the whole process, with the interpreter and numpy, once every value has been read.
_PEAK = """
import sys
from app.formats.files import read_record
record = read_record(sys.argv[1])
assert all(channel.limits for channel in record.analog)
print(next(line.split()[1] for line in open("/proc/self/status") if "VmHWM" in line))
"""


def measure() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        large = write_record(synthetic_record(SIZE // 44), folder / "large.cfg")
        small = write_record(synthetic_record(SIZE // 440), folder / "small.cfg")
        ours = cpu_s(lambda: read_record(large))
        # With numpy arrays, which is its quicker way.
        peer = cpu_s(lambda: comtrade.load(str(large), use_numpy_arrays=True), repeats=1)
        yield Result("Open 100 MB of binary COMTRADE", ours, "s")
        yield Result("Open 100 MB, against comtrade", peer / ours, "× as fast", at_least=8)
        if sys.platform == "linux":
            kib = subprocess.run(
                [sys.executable, "-c", _PEAK, large], capture_output=True, check=True
            )
            yield Result(
                "Peak memory for 100 MB", int(kib.stdout) * 1024 / SIZE, "× its size", at_most=3
            )
        growth = ours / cpu_s(lambda: read_record(small))
        yield Result("Open ten times the binary data", growth, "× the time", at_most=12)
        yield from _growth(folder)
        yield from _refusals(folder, small)


def _growth(folder: Path) -> Iterator[Result]:
    short, long = (
        write_record(synthetic_record(n), folder / f"{n}.csv") for n in (10_000, 100_000)
    )
    growth = cpu_s(lambda: read_record(long)) / cpu_s(lambda: read_record(short))
    yield Result("Open ten times the CSV", growth, "× the time", at_most=12)
    settings = load_settings()
    one, ten = (cpu_s(partial(analyze, synthetic_record(n * RATE_HZ), settings)) for n in (2, 20))
    yield Result("Analyse and replay 2 s", one, "s")
    yield Result("Analyse ten times the data", ten / one, "× the time", at_most=12)


def _refusals(folder: Path, honest: Path) -> Iterator[Result]:
    boastful = folder / "boastful.cfg"
    boastful.write_text(honest.read_text().replace(f",{SIZE // 440}\n", ",9000000000\n"))
    bomb = folder / "bomb.zip"
    with zipfile.ZipFile(bomb, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.write(honest, "bomb.cfg")
        archive.writestr("bomb.dat", bytes(MAX_EXPANDED_BYTES + 1))
    for name, path in (("nine billion samples", boastful), ("a zip past the limit", bomb)):
        yield Result(f"Refuse {name}", 1000 * cpu_s(partial(_refuse, path)), "ms", at_most=50)


def _refuse(path: Path) -> None:
    with suppress(FileError):
        read_record(path)
        raise AssertionError(f"{path} was read")


def synthetic_record(count: int) -> Record:
    """Three-phase load in 16-bit counts, and status channels that all change."""
    time_s = np.arange(count) / RATE_HZ
    phases = [np.rint(18_000 * np.cos(2 * np.pi * (60 * time_s - n / 3))) for n in range(3)]
    analog = [
        AnalogChannel(f"{kind}{phase}", unit, a * counts, scaling=(a, 0))
        for kind, unit, a in (("V", "V", 10.5), ("I", "A", 0.03125))
        for phase, counts in zip("ABC", phases, strict=True)
    ]
    analog += [AnalogChannel(f"X{n}", "Hz", phases[n % 3]) for n in range(len(analog), ANALOG)]
    bits = time_s % 1 > 0.5
    status = tuple(StatusChannel(f"S{n}", bits) for n in range(STATUS))
    return Record(time_s, tuple(analog), status, frequency_hz=60)
