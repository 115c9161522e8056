"""From polled points to a reading, through a point map."""

import math
from collections.abc import Iterable

import numpy as np

from app.device.dnp3.native_table import ANGLES, REACTANCES, RESISTANCES
from app.device.dnp3.point_map import PointMap
from app.device.quantities import FREQUENCY, MAGNITUDES
from app.device.state import Reading
from app.dsp.signals import Complexes, Floats
from app.protocol.dnp3.objects import Point


def mapped_reading(point_map: PointMap, points: Iterable[Point], received_s: float) -> Reading:
    """A point that the device does not vouch for counts as unknown."""
    status: dict[str, bool] = {}
    values: dict[str, float] = {}
    states, measurements = point_map.states, point_map.measurements
    for point in points:
        if not point.usable:
            continue
        key = point[:2]
        if entry := measurements.get(key):
            if math.isfinite(value := entry.scaled(point) * entry.unit_factor):
                values[entry.role] = value
        elif (entry := states.get(key)) and (state := entry.state(point)) is not None:
            status[entry.role] = state

    def row(roles: tuple[str, ...]) -> Floats:
        return np.array([values.get(role, np.nan) for role in roles])

    def mapped(roles: tuple[str, ...]) -> bool:
        return not point_map.by_role.keys().isdisjoint(roles)

    angles = row(ANGLES)
    if mapped(ANGLES) and not mapped(ANGLES[:1]):  # devices often leave out their reference
        angles[0] = 0.0
    phasors: Complexes = np.multiply(row(MAGNITUDES), np.exp(1j * np.radians(angles)))
    return Reading(
        received_s,
        phasors=phasors if mapped(MAGNITUDES) else None,
        impedances=row(RESISTANCES) + 1j * row(REACTANCES) if mapped(RESISTANCES) else None,
        frequency_hz=values.get(FREQUENCY),
        status=status,
        quantities=values,
    )
