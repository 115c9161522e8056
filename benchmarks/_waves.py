"""Travelling-wave location: real events, solved faults, and speed against `comtrade`."""

import tempfile
import time
import zipfile
from collections.abc import Iterator
from pathlib import Path

import comtrade
import numpy as np

from benchmarks import Result
from tests.analysis.travelling import cases

_SHARED = Path(__file__).resolve().parents[2] / "shared"
_INTERNAL, _EXTERNAL = 150, 50


def measure() -> Iterator[Result]:
    yield from _real()
    yield from _solved()
    yield _speed()


def _real() -> Iterator[Result]:
    errors_km, as_expected = [], []
    for event in cases.events(_SHARED):
        both, km = cases.located_event(_SHARED, event), event["truth"]["location_km"]
        location, expected = both.analysis.location, event["expect"]
        if expected == "locate":
            errors_km.append(abs(location.km - km) if location else np.inf)
        if expected == "refuse":
            as_expected.append(bool(both.refusal))
        elif expected == "external":
            as_expected.append(both.analysis.on_line is False)
        else:
            as_expected.append(
                bool(location) and location.range_km[0] <= km <= location.range_km[1]
            )
    yield Result("Waves, clear events: median", float(np.median(errors_km)), "km", at_most=0.3)
    yield Result("Waves, clear events: worst", max(errors_km), "km", at_most=0.75)
    yield Result("Waves: events as expected", 100 * float(np.mean(as_expected)), "%", at_least=100)


def _solved() -> Iterator[Result]:
    errors_km, widths_km, held = [], [], 0
    for seed in range(_INTERNAL):
        near, far, line, km = cases.solved(seed)
        location = cases.located(near, far, line).analysis.location
        errors_km.append(abs(location.km - km) if location else np.inf)
        if location:
            widths_km.append(np.ptp(location.range_km))
            held += location.range_km[0] <= km <= location.range_km[1]
    yield Result("Waves, solved faults: median", float(np.median(errors_km)), "km", at_most=0.3)
    yield Result("Waves, solved faults: worst", max(errors_km), "km")
    yield Result("Waves, solved faults: in range", 100 * held / _INTERNAL, "%", at_least=90)
    yield Result("Waves, solved faults: median range", float(np.median(widths_km)), "km")
    outside = [
        cases.located(*cases.solved(seed, external=True)[:3]).analysis.on_line is False
        for seed in range(_EXTERNAL)
    ]
    yield Result("Waves, solved external faults: called so", 100 * float(np.mean(outside)), "%")


def _speed() -> Result:
    """Ours also unzips the records, which `comtrade` is spared."""
    event = next(each for each in cases.events(_SHARED) if each["open_a"].endswith(".ZIC"))
    with tempfile.TemporaryDirectory() as name:
        with zipfile.ZipFile(_SHARED / "waves" / event["name"] / event["open_a"]) as archive:
            archive.extractall(name)
        files = [str(next(Path(name).glob(f"*.{ending}"))) for ending in ("CFG", "DAT")]
        began = time.perf_counter()
        comtrade.load(*files, use_numpy_arrays=True, encoding="latin-1", ignore_warnings=True)
        peer = time.perf_counter() - began
    began = time.perf_counter()
    assert cases.located_event(_SHARED, event).analysis.location
    ratio = (time.perf_counter() - began) / peer
    return Result("Read and locate a 26 MB pair", ratio, "× comtrade's reading of one", at_most=1)
