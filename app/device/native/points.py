"""Polling the native relay's DNP3 points."""

import math
from dataclasses import replace

from app.device.dnp3.client import Client
from app.device.dnp3.native_points import METERING_READ, PROTECTION_READ, to_reading
from app.device.dnp3.native_table import METERING_ROWS
from app.device.port import Port
from app.device.state import Reading
from app.protocol.dnp3.application import STATIC
from app.protocol.dnp3.objects import Point

FULL_INTERVAL_S = 0.5

_FULL_SHARE = 1 / 6  # of the line's time, at most
_METERING = {(row.kind, row.index) for row in METERING_ROWS}


class PointPoller:
    """Now and then it reads everything: class 0, and the metering that lies outside it.

    Metering is bulky and changes slowly, so the reads in between leave it out.
    """

    def __init__(self, port: Port, client: Client, tries: int) -> None:
        self._port, self._client, self._tries = port, client, tries
        self._full_due_s = -math.inf
        self._metering: list[Point] = []
        self._metered = Reading(0.0)

    def reset(self) -> None:
        self._full_due_s = -math.inf

    def read(self) -> tuple[tuple[Point, ...], Reading]:
        due = self._port.now() >= self._full_due_s
        points = self._read_all() if due else self._client.read(PROTECTION_READ, self._tries)
        reading, metered = to_reading(points, self._port.now()), self._metered
        quantities = {**reading.quantities, **metered.quantities}
        reading = replace(reading, quantities=quantities, metered_s=metered.received_s)
        return (*points, *self._metering), reading

    def _read_all(self) -> list[Point]:
        """Keep the metering, and return the rest."""
        began_s = self._port.now()
        found = {
            (p.kind, p.index): p for p in self._client.read(STATIC + METERING_READ, self._tries)
        }
        now_s = self._port.now()
        self._full_due_s = began_s + max(FULL_INTERVAL_S, (now_s - began_s) / _FULL_SHARE)
        self._metering = [point for key, point in found.items() if key in _METERING]
        self._metered = to_reading(self._metering, now_s)
        return [point for key, point in found.items() if key not in _METERING]
