"""Fault analysis, over the records in ../shared and over seeded cases."""

from collections.abc import Iterator

from benchmarks import Result, _events, _location


def measure() -> Iterator[Result]:
    yield from _events.measure()
    yield from _location.measure()
