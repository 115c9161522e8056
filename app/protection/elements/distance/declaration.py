"""The distance element, 21: five zones, with their supervision."""

from app.protection.declaration import Bit, Element, Trace, pickup_and_target, timer_trace
from app.protection.element import ZONES
from app.protection.elements.distance.settings import DistanceSettings
from app.protection.elements.distance.zones import DistanceZones

ELEMENT = Element(
    settings=DistanceSettings,
    switches=("distance",),
    algorithm=DistanceZones,
    bits=(
        *pickup_and_target("Z1", "Zone 1", 2),
        *pickup_and_target("Z2", "Zone 2", 4),
        *pickup_and_target("Z3", "Zone 3", 6),
        Bit("Z1_FAST", "Sub-cycle zone 1 picked up", 8),
        Bit("PHASE_A", "A zone sees a fault on phase A", 9),
        Bit("PHASE_B", "A zone sees a fault on phase B", 10),
        Bit("PHASE_C", "A zone sees a fault on phase C", 11),
        Bit("GROUND", "A zone sees a fault to ground", 12),
        *pickup_and_target("SOTF", "Switch-on-to-fault", 13),
        Bit("LOP", "Loss of potential: the zones are blocked", 15, alarm=True),
        Bit("LOAD", "Load encroachment is blocking a zone", 16),
        *pickup_and_target("Z4", "Zone 4", 17),
        *pickup_and_target("Z5", "Zone 5", 19),
        Bit("FORWARD", "A fault is ahead of the relay", 21),
        Bit("REVERSE", "A fault is behind the relay", 22),
    ),
    lamps=ZONES,
    traces=(
        timer_trace("Z1", 26, "zone 1"),
        timer_trace("Z2", 27, "zone 2"),
        timer_trace("Z3", 28, "zone 3"),
        Trace("mho_tail_r_ohm", "Ω", "R at the expanded mho's tail; a trip holds it", 29),
        Trace("mho_tail_x_ohm", "Ω", "X at the expanded mho's tail; a trip holds it", 30),
        timer_trace("Z4", 31, "zone 4"),
        timer_trace("Z5", 32, "zone 5"),
    ),
)
