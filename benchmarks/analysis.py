"""Fault analysis, over the records in ../shared and over seeded cases."""

from collections.abc import Iterator

from benchmarks import Result, _events, _location, _waves


def measure() -> Iterator[Result]:
    yield from _events.measure()
    yield from _location.measure()
    yield from _waves.measure()
