"""Fault analysis, over the records in ../shared and over seeded cases."""

from collections.abc import Iterator

from benchmarks import Result, _events


def measure() -> Iterator[Result]:
    yield from _events.measure()
