"""What the connected device meters, and its latest values."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from app.device.dnp3.point_map import Key, PointMap, key_label
from app.device.dnp3.roles import UNITS
from app.device.dnp3.table import points_of
from app.device.profile import Profile
from app.device.quantities import FREQUENCY, MAGNITUDES
from app.device.state import DeviceState
from app.protection.metering import quantities as names
from app.protection.metering.quantities import QUANTITIES

MAX_OTHERS = 200

# Protection's measurements, each with the metered one that makes it needless.
_STAND_INS = {
    FREQUENCY: names.MEAN_FREQUENCY,
    **dict(zip(MAGNITUDES, names.VOLTAGES + names.CURRENTS[:3], strict=True)),
}


@dataclass(frozen=True)
class Metered:
    units: Mapping[str, str] = field(default_factory=dict)  # of all that it gives, by name
    values: Mapping[str, float] = field(default_factory=dict)  # of those now known
    others: tuple[str, ...] = ()  # the names of the points that have no role
    taken_s: float = 0.0  # as `Reading.received_s`


def metered(profile: Profile, state: DeviceState) -> Metered:
    if state.reading is None:
        return Metered()
    point_map, reading = points_of(state).map, state.reading
    given = point_map.by_role if point_map is not None else profile.metered
    wanted = [name for name, better in _STAND_INS.items() if better not in given]
    units = {name: UNITS[name] for name in (*wanted, *QUANTITIES) if name in given}
    values = {name: reading.quantities[name] for name in units if name in reading.quantities}
    others = {} if point_map is None else _others(point_map)
    if point_map is not None:
        units |= {name: point_map.by_key[key].unit for key, name in others.items()}
        for point in points_of(state).points:
            if point.usable and (key := (point.kind, point.index)) in others:
                values[others[key]] = point_map.by_key[key].scaled(point)
    return Metered(units, values, tuple(others.values()), reading.metered_s or reading.received_s)


def _others(point_map: PointMap) -> dict[Key, str]:
    """The measurements that the map names but gives no role."""
    points = [p for p in point_map.points if p.name and not (p.role or p.kind.is_state)]
    return {point.key: f"{point.name} ({key_label(point.key)})" for point in points[:MAX_OTHERS]}
