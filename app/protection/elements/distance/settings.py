"""Settings of the distance zones."""

import cmath
import math
from dataclasses import dataclass
from functools import cached_property

from app.declarations.declaration import choice, flag, number, section
from app.declarations.system import OHMS
from app.dsp.impedance import MeasuringLoops
from app.protection.elements.distance.zone_settings import Zone
from app.protection.settings.system import GeneralSettings


@dataclass(frozen=True)
class Distance:
    enabled: bool = flag(True, "Distance protection", "Turns all the zones on or off.")
    sub_cycle: bool = flag(
        True,
        "Sub-cycle zone 1",
        "Trips for faults well inside a forward zone 1 in about half a cycle. The full-cycle "
        "element runs beside it and covers the rest.",
    )
    polarisation: str = choice(
        "memory",
        "Polarisation",
        {"memory": "Positive-sequence memory", "self": "Self"},
        "Memory expands a mho towards the source, so that it covers close-in and resistive "
        "faults. A self-polarised mho is exactly the circle that is set.",
    )
    least_current_a: float = number(
        lambda at: max(
            0.01 * at("system.ct_ratio") * at("system.ct_secondary_a"),
            min(
                0.1 * at("system.ct_ratio") * at("system.ct_secondary_a"),
                at("system.nominal_kv") * 1000 / math.sqrt(3) / (80 * at("line.z1_ohm")),
            ),
        ),
        "Minimum current",
        "A",
        (0.01, 250_000, 10),
        "A loop with less current does not pick up. By default 10 % of nominal, or less if that "
        "would miss a fault fed by a very weak source.",
        advanced=True,
    )
    loss_of_potential: bool = flag(
        True,
        "Loss-of-potential block",
        "Blocks the zones when voltage is lost with no change in current, as when a VT fuse blows.",
    )
    switch_on_to_fault: bool = flag(
        True,
        "Switch-on-to-fault",
        "For 0.2 s after a dead line is energised, trips with no delay for a fault on it.",
    )
    load_encroachment: bool = flag(
        True,
        "Load encroachment",
        "Blocks the zones while a balanced impedance is in the load region.",
    )
    load_ohm: float = number(
        lambda at: min(
            max(0.8 * at("system.nominal_kv") ** 2 / at("line.max_load_mva"), OHMS[0]), OHMS[1]
        ),
        "Load region from",
        "Ω",
        OHMS,
        "The least impedance that counts as load. By default 80 % of the heaviest load's.",
        applies=lambda at: at("load_encroachment"),
    )
    load_deg: float = number(
        35,
        "Load angle",
        "°",
        (5, 60, 1),
        "The load region spans this angle either side of the R axis, for export and import.",
        applies=lambda at: at("load_encroachment"),
    )


@dataclass(frozen=True)
class DistanceSettings(GeneralSettings):
    distance: Distance = section(Distance, "Distance")
    zone1: Zone = section(Zone, "Zone 1")
    zone2: Zone = section(Zone, "Zone 2", reach_ohm=lambda at: 1.2 * at("line.z1_ohm"), delay_s=0.3)
    zone3: Zone = section(Zone, "Zone 3", reach_ohm=lambda at: 2.0 * at("line.z1_ohm"), delay_s=1.0)
    zone4: Zone = section(
        Zone,
        "Zone 4",
        enabled=False,
        direction="reverse",
        reach_ohm=lambda at: 0.5 * at("line.z1_ohm"),
        delay_s=1.5,
    )
    zone5: Zone = section(
        Zone, "Zone 5", enabled=False, reach_ohm=lambda at: 2.5 * at("line.z1_ohm"), delay_s=2.0
    )

    @property
    def zones(self) -> tuple[Zone, ...]:
        return self.zone1, self.zone2, self.zone3, self.zone4, self.zone5

    @cached_property
    def zones_in_use(self) -> dict[str, Zone]:
        """By the names of their bits. The first three have bits even while they are off."""
        return {f"Z{n}": zone for n, zone in enumerate(self.zones, 1) if n <= 3 or zone.enabled}

    def k0_of(self, zone: Zone) -> complex:
        """Exactly the line's, where the zone's differs only by the rounding of a default."""
        own, line = zone.residual_factor, self.line.k0
        return line if cmath.isclose(own, line, rel_tol=1e-8, abs_tol=1e-8) else own

    @cached_property
    def loops(self) -> MeasuringLoops:
        """How a relay with these settings finds its impedances. Whatever draws them does too."""
        line = self.line.model(self.system.frequency_hz)
        return MeasuringLoops(line, reach_pu=self.zone1.reach_ohm / self.line.z1_ohm)
