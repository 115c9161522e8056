"""What a DNP3 driver publishes beyond what any device has."""

from dataclasses import dataclass

from app.device.dnp3.point_map import PointMap
from app.device.state import DeviceState
from app.protocol.dnp3.objects import Point


@dataclass(frozen=True, eq=False)
class PointTable:
    points: tuple[Point, ...] = ()  # every point found, as the device sent it
    map: PointMap | None = None  # in force, if the profile takes one


def points_of(state: DeviceState) -> PointTable:
    """Empty for a device that does not speak DNP3."""
    return state.detail if isinstance(state.detail, PointTable) else PointTable()
